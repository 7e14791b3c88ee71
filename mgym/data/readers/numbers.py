"""Numbers, with either decimal mark and whatever a spreadsheet has added."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as compute
from numpy.typing import NDArray

from ...compiled import Floats
from ...errors import InputError
from .notes import Notes
from .tables import Table
from .units import unit_named

_MISSING = (
    r"^(?:[-.?*]*|#?n/?[ae]|n\.a\.|-?nan|nat|null|none|missing|unavailable|unknown|nodata|#.*[!?])$"
)
_TIDYING = (
    ("[\\s'\N{RIGHT SINGLE QUOTATION MARK}\"=$€£¥]", ""),
    ("[\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}]", "-"),
    (r"^\((.*)\)$", r"-\1"),
    (r"^([\d.,]*\d)-$", r"-\1"),
)
_NUMBER = r"^(?:usd|eur)?(?P<number>[-+]?[\d.,]*\d[.,]?(?:e[-+]?\d+)?)(?P<unit>[^\d.,:/-].*|)$"
_EITHER = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_WRITTEN_WITH = {
    ".": r"^[-+]?(?:[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}|\d*)(?:\.\d*)?(?:e[-+]?\d+)?$",
    ",": r"^[-+]?(?:[1-9]\d{0,2}(?:\.\d{3})+|\d*)(?:,\d*)?(?:e[-+]?\d+)?$",
}
_OTHER = {".": ",", ",": "."}


class Column:
    """The cells of one column, each spelling looked at once."""

    def __init__(self, cells: "pd.Series[str] | list[str]") -> None:
        self._codes, uniques = pd.factorize(np.asarray(cells, object))
        texts = compute.utf8_lower(compute.utf8_normalize(pa.array(uniques, pa.string()), "NFKC"))
        for pattern, replacement in _TIDYING:
            texts = compute.replace_substring_regex(texts, pattern, replacement)
        found = compute.extract_regex(texts, _NUMBER).flatten()
        self._digits, suffixes = (each.fill_null("") for each in found)
        suffix_codes, self.suffixes = pd.factorize(suffixes.to_numpy(zero_copy_only=False))
        known = np.array([_may_follow_a_number(each) for each in self.suffixes], bool)
        has_digits = self._matches(r"\d") & known[suffix_codes]
        self._fits = {mark: has_digits & self._matches(_WRITTEN_WITH[mark]) for mark in ".,"}
        self._empty = _flags(compute.match_substring_regex(texts, _MISSING))
        self._unclear = has_digits & self._matches(_EITHER)

    @property
    def is_number(self) -> NDArray[np.bool_]:
        return (self._fits["."] | self._fits[","])[self._codes]

    @property
    def is_empty(self) -> NDArray[np.bool_]:
        return self._empty[self._codes]

    @property
    def is_unclear(self) -> NDArray[np.bool_]:
        """Such as 1,234."""
        return self._unclear[self._codes]

    @property
    def marks(self) -> set[str]:
        """The decimal marks that some cell leaves no doubt about."""
        return {mark for mark in ".," if (self._fits[mark] & ~self._fits[_OTHER[mark]]).any()}

    def values(self, decimal: str) -> Floats:
        """`decimal` decides only where a cell could be read both ways."""
        values = np.full(len(self._digits), np.nan)
        for mark in (_OTHER[decimal], decimal):
            digits = compute.replace_substring(
                self._digits.filter(self._fits[mark]), _OTHER[mark], ""
            )
            plain = compute.replace_substring(digits, ",", ".")
            values[self._fits[mark]] = plain.cast(pa.float64()).to_numpy()
        return values[self._codes]

    def _matches(self, pattern: str) -> NDArray[np.bool_]:
        return _flags(compute.match_substring_regex(self._digits, pattern))


def is_numeric(table: Table, name: str) -> bool:
    column = Column(table.sample(name))
    return bool(column.is_number.sum() > (~column.is_number & ~column.is_empty).sum())


def numbers_in(
    table: Table, name: str, decimal: str | None, usual: str | None, notes: Notes
) -> Floats:
    """NaN where a cell is empty or says that it is missing. `usual` is the provider's mark."""
    column = Column(table.cells[name])
    if column.is_unclear.any() and decimal is None:
        decimal = _decimal_mark(table, name, column, usual, notes)
    values = column.values(decimal or ".")
    if len(wrong := np.flatnonzero(~np.isfinite(values) & ~column.is_empty)):
        raise InputError(
            f"{table.place(wrong[0])}: '{table.cells[name].iloc[wrong[0]]:.60}' under '{name}' is "
            "no number. Mend it, or leave the cell empty."
        )
    if len(units := {unit.name for each in column.suffixes if (unit := unit_named(each))}) > 1:
        raise InputError(f"{table.name}: '{name}' mixes {' and '.join(sorted(units))}. Use one.")
    return values


def _decimal_mark(table: Table, name: str, column: Column, usual: str | None, notes: Notes) -> str:
    row = int(column.is_unclear.argmax())
    example = table.cells[name].iloc[row]
    marks = column.marks or {
        mark for other in table.names for mark in Column(table.sample(other)).marks
    }
    likely = table.decimal if table.decimal and table.decimal in example else usual
    if (mark := marks.pop() if len(marks) == 1 else likely) is None:
        raise InputError(
            f"{table.place(row)}: in '{example}', the mark may be a decimal one or group "
            "thousands. Give the decimal mark with `decimal` (--decimal)."
        )
    if len(column.marks) != 1 and mark != usual and not (mark == table.decimal and mark in example):
        notes.warn(
            f"'{example}' under '{name}' is read as {column.values(mark)[row]:g}. If that is "
            "wrong, give the decimal mark with `decimal` (--decimal)."
        )
    return mark


def _may_follow_a_number(suffix: str) -> bool:
    return bool(re.fullmatch("|usd|eur|gbp|aud", suffix) or unit_named(suffix))


def _flags(array: pa.Array) -> NDArray[np.bool_]:
    return np.asarray(array.to_numpy(zero_copy_only=False), bool)
