"""A user's series in a site's terms: its units, its standard time, its steps."""

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..compiled import Floats
from ..errors import InputError, warn
from ..mended import Fault
from ..site import Site, TimeSeries
from ..site.parameters import LARGEST
from ..site.timezones import standard_offset
from .daily import Daily, Quantity, filled
from .open_files import KEPT_SERIES
from .readers.intervals import DAY, HOUR, Intervals
from .readers.units import Unit, is_in

if TYPE_CHECKING:
    from .readers.reading import Reading

_MOST_DAYS = 50 * 366
_ALWAYS_CENTS = ("c", "ct", "cent", "cents", "¢", "snt", "p", "öre", "øre", "ore", "rp")
"""Spellings that no version took for anything else."""
_POWERS = ("power", "energy", "share")
_KINDS = {
    "price": (("price",), "EUR/MWh"),
    "temperature": (("temperature",), "degC"),
    "irradiance": (("irradiance", "irradiation"), "W/m2"),
    "load": (_POWERS, "kW, or kWh per interval"),
    "exchange": (("power", "energy"), "kW, or kWh per interval"),
    "pv": (_POWERS, "kW, kWh per interval, or p.u."),
    "wind": (_POWERS, "kW, kWh per interval, or p.u."),
    "carbon": (("carbon",), "g/kWh or lb/MWh"),
}
_RANGES = {"temperature": (-70.0, 60.0, "°C"), "irradiance": (-0.05, 1.6, "kW/m²")}
_PEAK_SHARES = (0.03, 1.5)
"""Of its rated power, what a plant's highest output may be. Beyond, a unit or a size is wrong."""
_DULL_DAYS = 4
"""A shorter series, such as a forecast, may have next to no sun or wind."""
_STANDBY_SHARE = 0.05
_MOST_CARBON = 5.0


class Setting(NamedTuple):
    """What of a site decides how its series are taken."""

    timezone: str | None
    currency: str | None
    steps: int
    longest_gap_hours: float

    @classmethod
    def of(cls, site: Site) -> "Setting":
        steps, gap_hours = site.timing.intervals_per_day, site.calendar.longest_gap_hours
        return cls(site.timezone, site.currency, steps, gap_hours)


def reading_of(source: TimeSeries) -> "Reading":
    """The first time, it warns of what was guessed."""
    reading = _whole_reading(_whole(source))
    if source.until is None:
        return reading
    count = np.searchsorted(reading.intervals.ends, source.until.timestamp() + 1e-3)
    kept = Intervals(*(each[:count] for each in reading.intervals))
    if not np.isfinite(kept.values).any():
        raise InputError(f"{reading.name} has no value before {source.until.isoformat()}.")
    return replace(reading, intervals=kept)


def _whole(source: TimeSeries) -> TimeSeries:
    return source.model_copy(update={"until": None}) if source.until else source


@lru_cache(maxsize=KEPT_SERIES)
def _whole_reading(source: TimeSeries) -> "Reading":
    from .readers.reading import read_series  # the named tasks need not import the readers

    reading = read_series(source)
    reading.notes.announce(reading.name)
    return reading


class Steps(NamedTuple):
    """A series on whole days of standard time, with its gaps still open."""

    first_day: np.datetime64
    means: Floats
    """Over the part of each step that is known. NaN if none is."""
    covered: Floats
    """How large that part is."""
    notes: list[str]


def own_steps(source: TimeSeries, quantity: Quantity, setting: Setting, rated_kw: float) -> Steps:
    """Powers come as shares of `rated_kw`."""
    reading = reading_of(source)
    if setting.timezone is None:
        raise InputError(
            "the site needs a `timezone` of its own, such as Europe/Berlin, to say where its days "
            "begin."
        )
    unit, (starts, ends, values) = (
        _fitting_unit(reading, source, quantity, setting),
        reading.intervals,
    )
    if np.nanmax(np.abs(values)) > LARGEST / max(abs(source.scale or 1), 1):
        raise InputError(
            f"'{reading.column}' of {reading.name} reaches {np.nanmax(np.abs(values)):.3g}, so a "
            "bill would overflow. Empty the cells that stand for missing values."
        )
    values = (values * unit.factor + unit.offset) * _scale_of(_whole(source))
    if quantity == "exchange" and _turns_sign(_whole(source)):
        values = -values
    if unit.accumulates:
        values = values / (reading.intervals.lengths / HOUR)
    if unit.kind in ("power", "energy"):
        values = values / rated_kw
    notes = _require_plausible(reading, quantity, values, rated_kw)
    if quantity in ("pv", "wind", "irradiance", "carbon"):
        values = values.clip(0)
    year = 1970 + int(starts[0] / DAY / 365.25)
    offset = standard_offset(setting.timezone, year)
    local = Intervals(starts + offset, ends + offset, values)
    if reading.typical_year:
        local = _wrapped(local)
    if local.ends[-1] - local.starts[0] > _MOST_DAYS * DAY:
        raise InputError(f"{reading.name} spans over 50 years. Look for a wrong date in it.")
    first_day = int(local.starts[0] // DAY)
    return Steps(np.datetime64(first_day, "D"), *on_grid(local, first_day, setting.steps), notes)


@lru_cache(maxsize=2 * KEPT_SERIES)
def own_daily(source: TimeSeries, quantity: Quantity, setting: Setting, rated_kw: float) -> Daily:
    """The days of `own_steps` that are whole once short gaps are filled."""
    first_day, means, covered, notes = own_steps(source, quantity, setting, rated_kw)
    reading = reading_of(source)
    if quantity == "exchange":
        means = without_false_peaks(means, covered)
    longest = setting.longest_gap_hours * setting.steps / 24
    means = filled(means, longest, hold=quantity in ("price", "carbon")).reshape(-1, setting.steps)
    whole = np.isfinite(means).all(axis=1)
    if not whole.any():
        raise InputError(
            f"{reading.name} covers no whole day of the site's standard time without a gap of over "
            f"{setting.longest_gap_hours:g} hours. `mgym data inspect` shows how it is read."
        )
    return Daily(
        quantity=quantity,
        dates=first_day + np.flatnonzero(whole),
        values=means[whole],
        repeats=reading.typical_year,
        modelled=reading.provider.modelled if source.modelled is None else source.modelled,
        filled_hours=round((1 - covered.reshape(means.shape)[whole]).sum() * 24 / setting.steps, 2),
        notes=tuple(notes),
    )


@lru_cache(maxsize=KEPT_SERIES)
def _scale_of(source: TimeSeries) -> float:
    """Sites of version 0.2, which took `cEUR` for euros, may have made up for that."""
    reading = reading_of(source)
    coin = reading.unit.name.partition("/")[0] if reading.unit else ""
    if source.scale == 0.01 and Fault.CENTS in reading.notes.mended and coin not in _ALWAYS_CENTS:
        warn(reading.name, f"'{reading.column}' is read as cents, so `scale: 0.01` is not applied.")
        return 1.0
    return 1.0 if source.scale is None else source.scale


@lru_cache(maxsize=KEPT_SERIES)
def _turns_sign(source: TimeSeries) -> bool:
    """Exports are below zero in an exchange. The file or the user may have seen to that."""
    reading = reading_of(source)
    if not reading.is_export or (source.scale or 1) < 0 or np.nanmax(reading.intervals.values) <= 0:
        return False
    warn(
        reading.name,
        f"'{reading.column}' is read as exports, which count below zero. If it holds imports, "
        "take the word for exports out of its name, or out of the label of its rows.",
    )
    return True


def _fitting_unit(
    reading: "Reading", source: TimeSeries, quantity: Quantity, setting: Setting
) -> Unit:
    unit, (kinds, example) = reading.unit, _KINDS[quantity]
    subject = f"'{reading.column}' of {reading.name}"
    if unit is None:
        raise InputError(f"{subject} states no unit. Give `unit`, such as {example}.")
    if unit.kind not in kinds:
        raise InputError(
            f"{subject} is in {unit.name}, which is no unit of {quantity}. Choose another "
            f"`column`, or give `unit`, such as {example}."
        )
    currency = setting.currency if source.scale is None else None
    if unit.kind == "price" and currency and not is_in(unit, currency):
        raise InputError(
            f"{subject} is in {unit.name}, but the site's currency is {setting.currency}. Change "
            "`currency`, or give the exchange rate as `scale`."
        )
    if reading.running_total and not unit.accumulates:
        raise InputError(
            f"{subject} is a running total, so its unit is one of energy, such as kWh."
        )
    if reading.may_be_total:
        raise InputError(
            f"{subject} only rises. Give `running_total`: true for a meter's readings, false for "
            "the energy of each interval."
        )
    return unit


def _require_plausible(
    reading: "Reading", quantity: Quantity, values: Floats, rated_kw: float
) -> list[str]:
    """A wrong unit or sign must not pass for data. Returns notes on what is odd, but possible."""
    least, most = np.nanmin(values), np.nanmax(values)
    subject = f"'{reading.column}' of {reading.name}"
    if quantity in _RANGES and not _RANGES[quantity][0] <= least <= most <= _RANGES[quantity][1]:
        raise InputError(
            f"{subject} runs from {least:.4g} to {most:.4g} {_RANGES[quantity][2]}, which no "
            "weather does. Check `unit`, and empty the cells that stand for missing values."
        )
    if quantity == "carbon" and most > _MOST_CARBON:
        raise InputError(f"{subject} reaches {most:.4g} kg/kWh, which no plant does. Check `unit`.")
    is_plant = quantity in ("pv", "wind")
    if (is_plant and least < -_STANDBY_SHARE) or (quantity == "load" and np.nanmean(values) <= 0):
        raise InputError(
            f"{subject} falls to {least * rated_kw:.4g} kW, but {quantity} counts as positive. "
            "Choose another `column`, or turn the sign with `scale: -1`."
        )
    may_be_dull = reading.intervals.lengths.sum() < _DULL_DAYS * DAY
    if is_plant and not (0 if may_be_dull else _PEAK_SHARES[0]) <= most <= _PEAK_SHARES[1]:
        raise InputError(
            f"{subject} peaks at {most * rated_kw:.4g} kW, from a plant of {rated_kw:g} kW. Check "
            "`unit` and `peak_kw`; for a file of another plant, give that one's size as `rated_kw`."
        )
    if least >= 0 or quantity in ("price", "temperature", "exchange"):
        return []
    fate = "are kept" if quantity == "load" else "count as zero"
    return [f"{(values < 0).sum()} values below zero {fate}."]


def _wrapped(year: Intervals) -> Intervals:
    """A year that is cut at another zone's midnight gets its own ends for the missing hours."""
    span = year.ends[-1] - year.starts[0]
    if round(span / DAY, 2) not in (365, 366) or year.starts[0] % DAY == 0:
        return year
    head = year.starts < year.starts[0] + DAY
    tail = year.ends > year.ends[-1] - DAY
    shifts = (span, span, 0.0)
    return Intervals(
        *(
            np.concatenate([part[tail] - shift, part, part[head] + shift])
            for part, shift in zip(year, shifts, strict=True)
        )
    )


def on_grid(local: Intervals, first_day: int, steps: int) -> tuple[Floats, Floats]:
    """Each step's mean over time, which keeps the energy, and the share of it that is known."""
    known, step = np.isfinite(local.values), DAY / steps
    starts, ends = (each[known] - first_day * DAY for each in (local.starts, local.ends))
    edges = step * np.arange(steps * int(np.ceil(ends[-1] / DAY)) + 1)
    cuts = np.unique(np.concatenate([edges, starts, ends]))
    source = np.searchsorted(starts, cuts[:-1], "right") - 1
    weights = np.diff(cuts) / step * ((source >= 0) & (cuts[:-1] < ends[source]))
    target = (cuts[:-1] // step).astype(int)
    covered = np.bincount(target, weights).astype(float)
    sums = np.bincount(target, weights * local.values[known][source])
    return sums / np.where(covered > 0, covered, np.nan), covered


def without_false_peaks(means: Floats, covered: Floats) -> Floats:
    """A high reading beside a gap must not stand for its whole step, and so set a demand charge."""
    whole = np.flatnonzero(covered > 1 - 1e-9)
    if not len(whole):
        return means
    around = np.interp(np.arange(len(means)), whole, means[whole])
    return means - (1 - covered).clip(0) * (means - around).clip(0)
