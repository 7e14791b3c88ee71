"""A meter that counts imports and exports apart, read as one net exchange."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...mended import Fault
from .intervals import Intervals
from .layouts import Layout
from .names import key, words
from .notes import Notes
from .numbers import Column, is_numeric
from .tables import Table, listed

_MEANINGS = {
    "export": r"export|inje[ck]t|einspeis|terug|feed ?in|to (the )?grid|immi[ss]|immess|vertid"
    r"|exceden|inmat|\bsold\b|\b2 (8|29) \d\b",
    "import": r"import|afname|bezug|(?<!terug)(?<!terug )levering|from (the )?grid|soutir|prél[eè]v"
    r"|preliev|prelev|uttag|bought|purchas|\b1 (8|29) \d\b",
    "generation": r"generat|generac|produ[ckz]|erzeug|opwek|tuotanto",
    "consumption": r"consum|consomm|verbrauch|verbruik|forbru[gk]|förbrukning|kulutus|\busage\b",
}
_METERING_TERMS = {"export": r"received|lieferung|abgabe|^b\d\b", "import": r"delivered|^e\d\b"}
"""As a utility sees it. Alone, and outside a meter's own format, these may mean anything."""
_DIRECTION = r"direction|richt[ui]ng|\b(sens|flow|dir)\b"
_DIRECTION_CODES = {
    "export": r"out(flow|going)?|e|exp|reverse|rev|rec|a ?-|-|19",
    "import": r"in(flow|coming)?|i|imp|forward|fwd|del|a ?\+|\+|1",
}
"""In a column that is named for the direction."""
_CHANNEL = r"(meter)?(channel|regist(er|re)|kanal|canal|obis|suffix)(id|name|code|type|kennzahl)?"
_NOT_ITS_OWN = r"\b(excl\w*|without|less|minus|net of|ohne|hors|sans|zonder)\b.*|injection mou?ld"
"""As in `Load excl. export`."""
_REGISTER = r"channel|regist|kanal|canal|obis|tari[ef]+|\brate\b"
_PAIRS = (("import", "export"), ("consumption", "generation"), ("consumption", "export"))
"""Each gives the net exchange. The first that a file has counts."""
_REACTIVE = r"r[eé]a[ck]ti|va(?:rh?|h)\b|\bk ?va\b|blind|power factor|\bpf\b|capaciti|inducti"
_NO_ENERGY = (
    r"cost|price|preis|prix|prijs|tari[ef]+ ?rate|credit|\b(eur|usd|gbp|aud)\b|co2|qualit|status"
    rf"|var|{_REACTIVE}"
)
_MOST_REGISTERS = 12


class Channel(NamedTuple):
    name: str
    sign: int
    """1 for imports, and -1 for exports."""
    table: Table
    column: str


def is_reactive(name: str) -> bool:
    """Or apparent: no tariff of ours bills it."""
    return bool(re.search(_REACTIVE, words(name)))


def channels_by_column(table: Table, layout: Layout) -> list[Channel]:
    names = [name for name in table.names if name not in layout.columns and is_numeric(table, name)]
    signs = _signs({name: _meaning_of(name) for name in names})
    marks = r"[EB]\d" if table.notes.startswith("NEM12") else r"E\d"
    two_way = len(set(signs.values())) > 1
    registers = len(signs) > 1 and all(re.match(marks, name) for name in signs)
    return [
        Channel(name, sign, table, name) for name, sign in signs.items() if two_way or registers
    ]


def channels_by_row(table: Table, layout: Layout, column: str, notes: Notes) -> list[Channel]:
    """Registers that take turns, such as those of day and night, are one channel."""
    for name, meanings in _labelling_columns(table, layout, column):
        signs = _signs(meanings)
        others = [each for each in meanings if each not in signs and _is_energy(each)]
        if len(signs) < 2 or others:
            if _tells_direction(name) and len(meanings) > 1 and _is_two_way(meanings):
                raise _unclear(table, name, meanings)
            continue
        channels = []
        for sign in sorted(set(signs.values()), reverse=True):
            rows = table.only(table.cells[name].isin([e for e in signs if signs[e] == sign]))
            for label, part in _registers(rows, layout, name):
                if not Column(part.cells[column]).is_empty.all():
                    channels.append(Channel(label, sign, part, column))
        if _tells_direction(name):
            notes.mended.add(Fault.DIRECTION)
        return channels
    return []


def counts_exports(table: Table, layout: Layout, column: str, is_meter_format: bool) -> bool:
    """Whether a single channel is that of exports, by its own name or by the label of its rows."""
    both_ways = is_meter_format or any(_meaning_of(name) == "import" for name in table.names)
    if (own := _meaning_of(column, both_ways)) in ("import", "export"):
        return own == "export"
    for name, meanings in _labelling_columns(table, layout, column):
        if _tells_direction(name) or re.fullmatch(_CHANNEL, key(name)):
            found = set(meanings.values())
        elif re.fullmatch("((read(ing)?|usage|energy|measurement)?type|entityid)", key(name)):
            found = {_meaning_of(label, is_meter_format) for label in meanings}
        else:
            continue
        if found in ({"export"}, {"import"}):
            return found == {"export"}
    return False


def _labelling_columns(
    table: Table, layout: Layout, column: str
) -> Iterator[tuple[str, dict[str, str | None]]]:
    """Those with few labels, each with its meaning. A column of directions comes first."""
    names = [each for each in table.names if each not in {*layout.columns, column}]
    for name in sorted(names, key=lambda each: not _tells_direction(each)):
        if len(set(table.sample(name))) > _MOST_REGISTERS:
            continue
        labels = [str(each) for each in table.cells[name].unique() if each.strip()]
        if 0 < len(labels) <= _MOST_REGISTERS:
            coded = _DIRECTION_CODES.items() if _tells_direction(name) else ()
            yield (
                name,
                {
                    label: next(
                        (way for way, codes in coded if re.fullmatch(codes, label.strip().lower())),
                        _meaning_of(label),
                    )
                    for label in labels
                },
            )


def _registers(rows: Table, layout: Layout, name: str) -> Iterator[tuple[str, Table]]:
    """The rows of one direction, apart where several registers count at the same time."""
    keys = [name]
    for other in (each for each in rows.names if re.search(_REGISTER, words(each))):
        if other != name and _overlap(rows, [*layout.telling, *keys]):
            keys.append(other)
    if not _overlap(rows, layout.telling):
        yield " and ".join(rows.cells[name].unique()), rows
        return
    for labels, cells in rows.cells.groupby(keys, sort=False):
        yield " ".join(map(str, labels)), replace(rows, cells=cells)


def _overlap(rows: Table, columns: list[str]) -> bool:
    return bool(rows.cells.duplicated(columns).mean() > 0.25)


def _tells_direction(name: str) -> bool:
    return bool(re.search(_DIRECTION, words(name))) and "wind" not in key(name)


def _is_two_way(meanings: dict[str, str | None]) -> bool:
    """Or may be: directions that are not understood must not be added up."""
    found = {meaning for label, meaning in meanings.items() if _is_energy(label)}
    words_only = not any(re.fullmatch(r"[\d.,]{2,}|[NESW]{1,3}", each) for each in meanings)
    return "export" in found and len(found) > 1 if any(found) else words_only


def _is_energy(label: str) -> bool:
    return not re.search(_NO_ENERGY, words(label))


def _unclear(table: Table, name: str, labels: Iterable[str]) -> InputError:
    return InputError(
        f"{table.name}: which of {listed(labels)} under '{name}' are imports and which exports is "
        "unclear. Rename them Import and Export, or choose one with `where` (--where)."
    )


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


def _signs(meanings: dict[str, str | None]) -> dict[str, int]:
    """Of those names that make up the exchange, imports first."""
    present = set(meanings.values())
    one_way = [("import", "export")] * (present <= {"import", None} or present <= {"export", None})
    for plus, minus in (*(pair for pair in _PAIRS if present >= set(pair)), *one_way):
        signs = {name: 1 for name in meanings if meanings[name] == plus}
        signs |= {name: -1 for name in meanings if meanings[name] == minus}
        return {} if _has_a_total(signs) else signs
    return {}


def _has_a_total(signs: dict[str, int]) -> bool:
    """Beside its parts, it would count them twice."""
    totals = (name for name in signs if re.search(r"total|gesamt|summ?e?\b|8 0\b", words(name)))
    return any(list(signs.values()).count(signs[name]) > 1 for name in totals)


def _meaning_of(name: str, metering_terms: bool = True) -> str | None:
    """None for a name that has both directions, as a net exchange's may."""
    text = re.sub(_NOT_ITS_OWN, "", words(name))
    found = [meaning for meaning, marks in _MEANINGS.items() if re.search(marks, text)]
    if not _is_energy(name) or found[:2] == ["export", "import"]:
        return None
    if metering_terms and not {"export", "import"} & set(found):
        found[:0] = [way for way, marks in _METERING_TERMS.items() if re.search(marks, text)]
    return next(iter(found), None)
