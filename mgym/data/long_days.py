"""The days of a site with long episodes, and where in them an episode may start."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Table
from ..errors import InputError, require_choice
from ..site import Site
from ..site.events import DrawnOutages
from .cambridge import is_fetched
from .conditions import Source, read_carbon, read_conditions
from .days import Conditions, Days, as_date
from .named_series import CARBON, EXPORT_PRICE, SPOT_PRICE, blaming, with_mean_loads
from .outages import OutageTable, outage_table
from .series import SiteSeries, site_digest
from .sessions import Session, session_table
from .splits import (
    ALL,
    BLOCK_DAYS,
    PAST_DAYS,
    SPLITS,
    block_of,
    days_needed,
    end_to_end,
    episode_starts,
    evenly_picked,
    in_stress_periods,
)

USUAL_DAYS = 7
"""The built-in forecast is the mean of so many days, at the same time of day."""

Rows = NDArray[np.int64]


class MeterRow(NamedTuple):
    """Where an episode lies."""

    meter: str | None
    unseen: bool
    block: int


@dataclass(frozen=True, eq=False)
class LongDays(Days):
    """Each meter has a row for every date, so that an episode goes from one row to the next.

    The dates start `PAST_DAYS` before the data, and end a day after it. A day that a meter lacks
    repeats the one before, and is part of no episode.
    """

    site: Site
    meters: tuple[Site, ...]
    """Each as a site of its own."""
    measured: NDArray[np.bool_]
    """By meter and date."""
    usual_carbon: Floats
    """The mean of the 7 days before, as `day_ahead_forecast` is where none is given."""
    sessions: Table[Session]
    outages: OutageTable
    given: NDArray[np.bool_]
    """By meter and field of `Conditions`, whether its forecast is the user's own."""
    price_unit: float | None = None
    """Of the vector observation, if that does not come from these days."""

    @cached_property
    def first_steps(self) -> NDArray[np.uint32]:
        """By row, counted from the first date."""
        return (np.arange(len(self)) % self.span * len(self.actual)).astype(np.uint32)

    @property
    def span(self) -> int:
        return int(self.measured.shape[1])

    @cached_property
    def labels(self) -> NDArray[np.str_]:
        names = np.repeat([f"/{each.name}" for each in self.site.meters] or [""], self.span)
        return np.char.add(self.dates.astype("U10"), names)

    @cached_property
    def days_known(self) -> Rows:
        """By row, how many days before it belong to its meter's data, up to `PAST_DAYS`."""
        since = np.arange(self.span) - self.measured.argmax(axis=1)[:, None]
        return np.asarray(since.clip(0, PAST_DAYS).ravel())

    def in_time(self, table: Any) -> Any:
        """A table by interval and row, as one by meter and step."""
        return table.T.reshape(len(self.meters), -1)

    def place_of(self, day: str) -> MeterRow:
        index, date = divmod(self.row_of(day), self.span)
        meter = self.site.meters[index] if self.site.meters else None
        block = block_of(date - PAST_DAYS, self.site.episode_days)
        return MeterRow(meter.name if meter else None, bool(meter and meter.unseen), block)

    @property
    def any_split(self) -> str:
        return next((each for each in SPLITS if len(self._starts(each, False))), "test")

    def all_rows(self) -> Rows:
        return np.unique(np.concatenate([self._starts(split, False) for split in SPLITS]))

    def rows_in(self, split: str) -> Rows:
        require_choice("split", split, (*SPLITS, ALL))
        if not len(rows := self._history() if split == ALL else self._starts(split, sliding=False)):
            raise InputError(f"{self.site.name} has no episode in '{split}': {self._lack(split)}")
        return rows

    def rows_to_draw(self, split: str) -> Rows:
        """Training episodes may start on any day, so that there are more of them."""
        rows = self.rows_in(split)
        return self._starts(split, sliding=True) if split == "train" else rows

    def row_of(self, day: object) -> int:
        """Of a date, or of `DATE/METER`. A date alone is the first meter's."""
        text, _, name = day.partition("/") if isinstance(day, str) else (day, "", "")
        names = [each.name for each in self.site.meters]
        if name:
            require_choice("meter", name, names)
        meter, wanted = names.index(name) if name else 0, as_date(text, self.dates[PAST_DAYS])
        possible = np.flatnonzero(self._can_start[meter])
        distances = np.abs(self.dates[possible] - np.datetime64(wanted)).astype(int)
        if distances.all():
            nearest = (
                f" The nearest is '{self.dates[possible[distances.argmin()]]}'."
                if len(possible)
                else ""
            )
            raise InputError(
                f"No episode of {self.site.episode_days} days fits the data from '{day}'.{nearest}"
            )
        return meter * self.span + int(possible[distances.argmin()])

    @cached_property
    def _can_start(self) -> NDArray[np.bool_]:
        length = self.site.episode_days
        lacking = np.pad(~self.measured, ((0, 0), (1, length)), constant_values=True).cumsum(axis=1)
        return np.asarray(lacking[:, length:-1] == lacking[:, : self.span])

    def _starts(self, split: str, sliding: bool) -> Rows:
        """By date, then by meter, so that an even spread of them covers both."""
        rows, count = self._of_all_meters(split, sliding), self.site.calendar.episodes_per_split
        rows = rows[np.isin(self._only_in, ["", split])[rows // self.span]]
        return rows if count is None or split == "train" else self._cut(rows, count)

    def _of_all_meters(self, split: str, sliding: bool) -> Rows:
        stressed = in_stress_periods(self.dates[PAST_DAYS : self.span - 1], self.site.calendar)
        dates = PAST_DAYS + episode_starts(stressed, self.site.episode_days, split, sliding)
        rows = dates[:, None] + self.span * np.arange(len(self.meters))
        return np.asarray(rows[self._can_start.ravel()[rows]])

    @cached_property
    def _only_in(self) -> NDArray[np.str_]:
        """By meter, the one split that it is in, or nothing."""
        marks = [each.unseen for each in self.site.meters] or [False]
        return np.array(["test" if mark is True else mark or "" for mark in marks])

    def _cut(self, rows: Rows, count: int) -> Rows:
        meters, dates = np.divmod(rows, self.span)
        unseen, kept = self._only_in[meters] != "", np.zeros(len(rows), bool)
        for group, most in ((unseen, max(count // 2, count - (~unseen).sum())), (~unseen, count)):
            kept[group] = evenly_picked(dates[group], meters[group], most - kept.sum())
        return rows[kept]

    def _history(self) -> Rows:
        """Each meter's episodes from its own first two weeks on, whatever the blocks."""
        length = self.site.episode_days
        if length > BLOCK_DAYS:  # then the splits share their time anyway
            return self._of_all_meters("test", sliding=False)
        has_a_past = self.days_known.reshape(self._can_start.shape) == PAST_DAYS
        starts = sorted(
            (date, meter)
            for meter, possible in enumerate(self._can_start & has_a_past)
            for date in end_to_end(possible, length)
        )
        return np.array([meter * self.span + date for date, meter in starts], np.int64)

    def _lack(self, split: str) -> str:
        length, days = self.site.episode_days, self.span - PAST_DAYS - 1
        split = "test" if split == ALL else split  # whose block comes first
        if split == "stress":
            return f"it needs calendar.stress_periods, and episodes of up to {BLOCK_DAYS} days."
        if days < (needed := days_needed(length, split)):
            shorter = "episode_days (--episode-days)" if days >= days_needed(1, split) else ""
            layout = (
                f" The first {PAST_DAYS} days are the first episode's past, and blocks of "
                f"{BLOCK_DAYS} days then go to test, train, train, test and validation."
            )
            return (
                f"its series share {days} whole days of local time, and with episodes of {length} "
                f"it needs {needed}.{layout * (length <= BLOCK_DAYS)} Give longer files"
                + (f", or lower {shorter}." if shorter else ".")
            )
        if not np.isin(self._only_in, ["", split]).any():
            return "all its meters are unseen. Take that mark off one."
        return (
            f"each of {length} days would hold a day that is left out, as `mgym site check` shows. "
            "Lower episode_days (--episode-days), or raise calendar.longest_gap_hours "
            f"({self.site.calendar.longest_gap_hours:g})."
        )


def meter_sites(site: Site) -> tuple[Site, ...]:
    """Each meter as a site of its own."""
    own = (
        Site.from_mapping(
            dict(site, name=f"{site.name}, {each.name}", meters=[], loads=each.loads, pv=each.pv),
            "Site",
        )
        for each in site.meters
    )
    return tuple(map(with_mean_loads, own)) or (with_mean_loads(site),)


def long_days(site: Site) -> LongDays:
    meters, steps = meter_sites(site), site.timing.intervals_per_day
    series = [SiteSeries(each) for each in meters]
    first, last = min(each.dates[0] for each in series), max(each.dates[-1] for each in series)
    dates = np.arange(first - np.timedelta64(PAST_DAYS, "D"), last + np.timedelta64(2, "D"))
    measured = np.zeros((len(meters), len(dates)), bool)
    actual, usual = (Conditions.zeros(steps, len(meters), len(dates)) for _ in range(2))
    given = np.zeros((len(meters), len(Conditions.names)), bool)
    shared = {field: np.zeros((steps, len(dates))) for field in (SPOT_PRICE, EXPORT_PRICE, CARBON)}
    for index, (meter, own) in enumerate(zip(meters, series, strict=True)):
        measured[index, (own.dates - dates[0]).astype(int)] = True
        conditions, sources = read_conditions(meter, own, ("weather", "loads", "pv", "wind"))
        actual[:, index, measured[index]] = conditions
        actual[:, index] = actual[:, index, _latest(measured[index])]
        for place, name in enumerate(Conditions.names):
            foreseen = [
                each for each in sources if each.field == name and each.given_kw is not None
            ]
            usual[name][:, index] = _forecast(actual[name][:, index], foreseen, measured[index])
            given[index, place] = bool(foreseen)
        for field in (each for each in (SPOT_PRICE, EXPORT_PRICE) if each in own.named):
            shared[field][:, measured[index]] = own.read(field)
        shared[CARBON][:, measured[index]] = read_carbon(meter, own)
        own.report_gaps()
    *prices, carbon = (each.take(_latest(measured.max(axis=0)), axis=1) for each in shared.values())
    spot, export_price = (np.tile(each, len(meters)) for each in prices)
    if site.carbon and isinstance(site.carbon.intensity, float):
        carbon[:] = site.carbon.intensity  # also before the data
    with blaming(site, "outages"):
        outages = outage_table(site, dates)
    sessions = session_table(site, dates)
    site_fingerprint = site_digest(site).hexdigest()[:16]
    digests = [site_fingerprint, str(dates[0]), *(each.digest.hexdigest() for each in series)]
    events = b"".join([outages.off_grid.tobytes(), *(sessions[n].tobytes() for n in Session.names)])
    digests += [hashlib.sha256(events).hexdigest()] * bool(events)
    return LongDays(
        dates=np.tile(dates, len(meters)),
        actual=actual.reshape(steps, -1),
        day_ahead_forecast=usual.reshape(steps, -1),
        day_ahead_price=spot,
        export_price=export_price if EXPORT_PRICE in series[0].named else np.zeros((0, 0)),
        modelled=tuple(dict.fromkeys(_modelled(site, series))),
        site_fingerprint=site_fingerprint,
        fingerprint=hashlib.sha256(" ".join(digests).encode()).hexdigest()[:16],
        site=site,
        meters=meters,
        measured=measured,
        carbon=carbon,
        usual_carbon=mean_of_days_before(carbon, measured.max(axis=0)),
        sessions=sessions,
        outages=outages,
        given=given,
    )


def _latest(measured: NDArray[np.bool_]) -> Rows:
    """For each date, the last one so far that is measured. Before any, the first, which is zero."""
    return np.maximum.accumulate(np.arange(len(measured)) * measured)


def _forecast(actual: Floats, foreseen: list[Source], measured: NDArray[np.bool_]) -> Floats:
    """The given forecasts of those sources, and the usual day of all others."""
    theirs = np.zeros((2, *actual.shape))
    for source in foreseen:
        theirs[:, :, measured] += np.array([source.actual_kw, source.given_kw])
    actual_kw, given_kw = theirs[:, :, _latest(measured)]
    return mean_of_days_before(actual - actual_kw, measured) + given_kw


def mean_of_days_before(values: Floats, measured: NDArray[np.bool_]) -> Floats:
    """By interval and date."""
    sums, dates = np.zeros(values.shape), np.arange(len(measured))
    for back in range(1, USUAL_DAYS + 1):
        sums[..., back:] += values[..., :-back]
    return sums / (dates - measured.argmax()).clip(1, USUAL_DAYS)


def _modelled(site: Site, series: list[SiteSeries]) -> list[str]:
    prefixes = [f"{each.name}: " for each in site.meters] or [""]
    named = zip(prefixes, series, strict=True)
    # The campus's buildings all share its one modelled series.
    labels = [name * (not is_fetched(each)) + each for name, own in named for each in own.modelled]
    arrays = site._all_pv
    labels += [f"the PV of '{each.name}' (from the weather)" for each in arrays if each.module]
    events = {f"the sessions at '{each.name}'": each.sessions for each in site.chargers}
    return labels + [
        name
        for name, source in (events | {"outages": site.outages}).items()
        if isinstance(source, DrawnOutages) or getattr(source, "modelled", False)
    ]
