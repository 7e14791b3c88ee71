"""Which column holds the values, and in which unit."""

import re

from ...errors import InputError
from .channels import is_reactive
from .layouts import WIDE_VALUES, Layout
from .names import UNIT_NAMES, key, matching, without_unit, words
from .numbers import Column, is_numeric
from .providers import Provider
from .tables import Table, listed
from .units import Unit, unit_named, unit_within

_ALIASES = {  # pvlib's names, which work for every source of weather
    "ghi": ("G(h)", "ALLSKY_SFC_SW_DWN", "shortwave_radiation", "Global Horizontal Radiation"),
    "temp_air": ("Dry-bulb", "Temperature", "T2m", "temperature_2m", "Ambient Temperature"),
}
_LABELS = "(channel|kanal|(flow)?direction)(id|number|no)?"
_CURRENCY_IN_HEADER = (
    r"(?i)(currency|(?<![a-z])(?!cts|ore|snt|(?-i:GBp)|gbx|[a-z]{2}c/)[a-z]{3})(?=/[km]wh)"
)


def spellings_of(wanted: str | None) -> list[str]:
    return [] if wanted is None else [wanted, *_ALIASES.get(wanted.lower(), ())]


def named_column(table: Table, wanted: str) -> str:
    present = (each for each in spellings_of(wanted) if matching(each, table.names))
    column = table.column(next(present, wanted))
    twin = f"{column} #2"  # AEMO names a record's type after its main column
    return twin if twin in table.names and not is_numeric(table, column) else column


def only_column(table: Table, layout: Layout) -> str:
    if WIDE_VALUES in table.cells:
        return WIDE_VALUES
    others = [name for name in table.names if name not in {*layout.columns, "sheet", "NMI"}]
    numeric = [name for name in others if is_numeric(table, name)]
    # An unnamed column beside named ones is the row numbers that pandas writes.
    named = [name for name in numeric if not name.startswith("column ")] or numeric or others
    named = [name for name in named if not _is_id(table, name)] or named
    named = [name for name in named if not _is_code(table, name)] or named
    named = [name for name in named if not is_reactive(name)] or named
    named = [name for name in named if not re.fullmatch(_LABELS, key(name))] or named
    if len(named) == 1:
        return named[0]
    if not named:
        raise InputError(f"{table.name} has stamps, but no column of values.")
    raise InputError(
        f"{table.name} has several columns of values: {listed(named, 20)}. Choose one with "
        "`column` (--column)."
    )


def _is_id(table: Table, name: str) -> bool:
    return (
        bool(
            re.search(
                r"\b(pt|esi)?id$|^\d+$|^(mprn|mpan|nmi|prm|pdl|ean)\b|\b(number|nummer|tunnus)$",
                words(name),
            )
        )
        and len(_values_in_rows(table, name)) == 1
    )


def _is_code(table: Table, name: str) -> bool:
    """One long number in every row."""
    values = _values_in_rows(table, name)
    return len(values) == 1 and bool(re.fullmatch(r"\W*\d{8,}\W*", values[0]))


def _values_in_rows(table: Table, name: str) -> list[str]:
    """Each once, without those of empty rows and rules."""
    return [each for each in table.cells[name].unique() if re.search(r"\d", each)]


def unit_of(table: Table, column: str, provider: Provider) -> Unit | None:
    """The provider's, or the nearest statement: in the cells, the header, then the notes."""
    for pattern, name in provider.units.items():
        stated = unit_within(column)
        if re.search(pattern, key(column)) and (
            not stated or pattern == "" or stated.currency == "$"
        ):
            return unit_named(name)
    suffixes = Column(table.sample(column)).suffixes
    in_cells = next(filter(None, map(unit_named, suffixes)), None)
    header = column
    if currency := _sole_value(table, "currency"):  # it overrules the header's
        header = re.sub(_CURRENCY_IN_HEADER, lambda _: currency, column)
    return (
        in_cells
        or unit_within(header)
        or unit_named(_sole_value(table, UNIT_NAMES) or "")
        or _unit_in_notes(table.notes, column)
        or _unit_in_texts(table, column)
    )


def _sole_value(table: Table, pattern: str) -> str | None:
    for name in (each for each in table.names if re.fullmatch(pattern, key(each))):
        values = {cell.strip().lower(): cell.strip() for cell in table.cells[name].unique()}
        if len(found := [value for value in values.values() if value]) > 1:
            raise InputError(
                f"{table.name} mixes {listed(found)} under '{name}'. Choose one with `where` "
                f"(--where '{name}={found[0]}')."
            )
        return found[0] if found else None
    return None


def _unit_in_texts(table: Table, column: str) -> Unit | None:
    """Of a column such as `Read Type`, all of whose cells name one. A lone letter is a flag."""
    for name in (each for each in table.names if each != column):
        if not all(map(_unit_of_text, set(table.sample(name)) or [""])):
            continue
        texts = [each.strip() for each in table.cells[name].unique()]
        units = {unit.name: unit for unit in map(_unit_of_text, texts) if unit}
        if len(units) > 1:
            raise InputError(
                f"{table.name} mixes {listed(units)} under '{name}'. Choose one with `where` "
                f"(--where '{name}={texts[0]}')."
            )
        return next(iter(units.values()))
    return None


def _unit_of_text(text: str) -> Unit | None:
    if re.match(r"\s*(\S?\s*$|[-+]?[\d.,]+\s*\w*$)", text):  # such as a size of 5 kW
        return None
    unit = unit_named(text) or unit_within(text.strip())
    return unit if unit and unit.kind in ("power", "energy", "price") else None


def _unit_in_notes(notes: str, column: str) -> Unit | None:
    """A legend's line about the column, or a title that gives one unit for all."""
    name = re.escape(column)
    for pattern in (
        rf"^(?:{name}|{re.escape(without_unit(column))} units)[: \t]+(.*)",
        rf"^(?:{UNIT_NAMES})(?: (?:of|de|di) \w+)? ?: (?P<unit>.*)",
        r"^.*\b(in \S*[/]?[km]?wh?)\b",
    ):
        if found := re.search(pattern, notes, re.IGNORECASE | re.MULTILINE):
            text = found.groups()[-1]
            return unit_named(text) or unit_within(text)
    return None
