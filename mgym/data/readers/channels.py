"""A meter that counts imports and exports apart, read as one net exchange."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .intervals import Intervals
from .layouts import Layout
from .names import words
from .numbers import Column, is_numeric
from .tables import Table

_MEANINGS = {  # exports first, as `teruglevering` holds `levering`
    "export": r"export|inje[ck]t|einspeis|terug|feed ?in|received|to grid|immi[ss]|immess|vertid"
    r"|exceden|inmat|\bsold\b|^b\d\b|\b2 (8|29) \d\b",
    "import": r"import|afname|bezug|levering|delivered|from grid|soutir|prél[eè]v|preliev|prelev"
    r"|uttag|bought|purchas|^e\d\b|\b1 (8|29) \d\b",
    "generation": r"generat|generac|produ[ckz]|erzeug|opwek|tuotanto",
    "consumption": r"consum|consomm|verbrauch|verbruik|forbru[gk]|förbrukning|kulutus|\busage\b",
}
_PAIRS = (("import", "export"), ("consumption", "generation"), ("consumption", "export"))
"""Each gives the net exchange. The first that a file has counts."""
_NO_ENERGY = (
    r"cost|price|preis|prix|prijs|tari[ef]+ ?rate|credit|\b(eur|usd|gbp|aud)\b|co2|qualit|status"
    r"|r[eé]a[ck]ti|var|blind|capaciti|inducti"
)
_MOST_REGISTERS = 12


class Channel(NamedTuple):
    name: str
    sign: int
    """1 for imports, and -1 for exports."""
    table: Table
    column: str


def channels_by_column(table: Table, layout: Layout) -> list[Channel]:
    names = [name for name in table.names if name not in layout.columns and is_numeric(table, name)]
    signs = _signs(names)
    two_way = len(set(signs.values())) > 1
    registers = len(signs) > 1 and all(re.match(r"E\d", name) for name in signs)  # of NEM12
    return [
        Channel(name, sign, table, name) for name, sign in signs.items() if two_way or registers
    ]


def channels_by_row(table: Table, layout: Layout, column: str) -> list[Channel]:
    """Registers that take turns, such as those of day and night, are one channel."""
    for name in (each for each in table.names if each not in {*layout.columns, column}):
        if (
            not 1
            < len(set(table.sample(name)) | set(table.cells[name].iloc[:8]))
            <= _MOST_REGISTERS
        ):
            continue
        registers = [str(each) for each in table.cells[name].unique() if each.strip()]
        signs = _signs(registers)
        others = (each for each in registers if each not in signs)
        if len(signs) < 2 or not all(re.search(_NO_ENERGY, words(each)) for each in others):
            continue
        channels = []
        for sign in sorted(set(signs.values()), reverse=True):
            alike = [each for each in signs if signs[each] == sign]
            overlap = table.cells[table.cells[name].isin(alike)].duplicated(layout.telling).mean()
            for group in [[each] for each in alike] if overlap > 0.25 else [alike]:
                rows = table.only(table.cells[name].isin(group))
                if not Column(rows.cells[column]).is_empty.all():
                    channels.append(Channel(" and ".join(group), sign, rows, column))
        return channels
    return []


def netted(parts: Sequence[tuple[int, Intervals]], amounts: bool) -> Intervals:
    """Imports less exports, given by sign. `amounts` are shared out where intervals differ.

    Meters leave out a channel that rests, so a value is missing only if nothing shows a flow or
    an import of zero.
    """
    edges = np.unique(np.concatenate([edge for _, part in parts for edge in part[:2]]))
    starts, lengths = edges[:-1], np.diff(edges)
    net, known, covered = np.zeros(len(starts)), *np.zeros((2, len(starts)), bool)
    for sign, part in parts:
        rows = (np.searchsorted(part.starts, starts, "right") - 1).clip(0)
        inside = (part.starts[rows] <= starts) & (starts < part.ends[rows])
        values = part.values[rows] * (lengths / part.lengths[rows] if amounts else 1.0)
        values = np.where(inside, values, np.nan)
        net += np.nan_to_num(values if sign > 0 else -np.abs(values))  # some give exports a minus
        known |= np.isfinite(values) & ((sign == parts[0][0]) | (values != 0))
        covered |= inside
    return Intervals(starts[covered], edges[1:][covered], np.where(known, net, np.nan)[covered])


def _signs(names: Sequence[str]) -> dict[str, int]:
    """Of those names that make up the exchange, imports first."""
    meanings = {name: _meaning_of(words(name)) for name in names}
    present = set(meanings.values())
    alone = [("import", "")] if present <= {"import", None} else []
    for plus, minus in (*(pair for pair in _PAIRS if present >= set(pair)), *alone):
        signs = {name: 1 for name in names if meanings[name] == plus}
        signs |= {name: -1 for name in names if meanings[name] == minus}
        return {} if _has_a_total(signs) else signs
    return {}


def _has_a_total(signs: dict[str, int]) -> bool:
    """Beside its parts, it would count them twice."""
    totals = (name for name in signs if re.search(r"total|gesamt|summ?e?\b|8 0\b", words(name)))
    return any(list(signs.values()).count(signs[name]) > 1 for name in totals)


def _meaning_of(text: str) -> str | None:
    if re.search(_NO_ENERGY, text):
        return None
    return next((name for name, marks in _MEANINGS.items() if re.search(marks, text)), None)
