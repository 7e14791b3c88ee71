"""A tariff laid over steps of time."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats
from ..site.tariffs import DAYS, MINUTES_A_DAY, Rate, Tariff, first_holding
from ..site.timezones import standard_offset, wall_offsets

_HEIR_HOURS = (0, 5, 11, 17)

_MONTH = np.timedelta64(1, "M")


@dataclass(frozen=True, eq=False)
class StepRates:
    """Every array goes by step."""

    tariff: Tariff
    minutes: int
    clock: NDArray[np.datetime64]
    """What the wall clock shows as the step starts."""
    day_kinds: NDArray[np.int64]
    """As an index of `DAYS`."""
    month_shares: Floats
    """The step's part of its billing month. Monthly charges fall pro rata by these."""
    day_shares: Floats
    """The same in days of that month, which add up to its whole number despite a clock change."""
    import_shares: Floats
    """By step and rate, the part of the step in which that rate holds."""
    export_shares: Floats
    import_price: Floats
    """In the first block."""
    export_price: Floats
    in_window: NDArray[np.bool_]
    """By step and demand charge. The middle of the time over which a peak is measured decides."""
    in_season: NDArray[np.bool_]
    """Whether the charge has a window in the step's month."""

    @property
    def hours(self) -> float:
        return self.minutes / 60

    @property
    def hour_of_day(self) -> Floats:
        return (self.clock - self.clock.astype("datetime64[D]")) / np.timedelta64(1, "h")

    @property
    def months(self) -> NDArray[np.datetime64]:
        """Those in which the steps' bills begin."""
        return _billing_months(self.clock, self.tariff)

    @property
    def steps_per_peak(self) -> int:
        return max(self.tariff.demand_minutes // self.minutes, 1)


def rates_over(
    tariff: Tariff,
    zone: str,
    first_day: np.datetime64,
    days: int,
    minutes: int,
    spot: Floats | None,
) -> StepRates:
    """For whole days of the standard time of `zone`. `spot` has the spot price of each step."""
    rates = _laid_over(tariff, zone, first_day, days, minutes)
    return replace(
        rates,
        import_price=prices_of(tariff.energy, rates.import_shares, spot),
        export_price=prices_of(tariff.export, rates.export_shares, spot),
    )


@lru_cache(maxsize=2)
def _laid_over(
    tariff: Tariff, zone: str, first_day: np.datetime64, days: int, minutes: int
) -> StepRates:
    """All but the prices. A live controller asks for the same days at every step."""
    offset = standard_offset(zone, int(str(first_day)[:4]))
    steps = np.arange(days * MINUTES_A_DAY // minutes)
    utc = first_day + (minutes * 60 * steps - int(offset)).astype("timedelta64[s]")
    clock = utc + wall_offsets(utc, tariff.timezone or zone)
    dates, months = clock.astype("datetime64[D]"), _billing_months(clock, tariff)
    month, day = (
        clock.astype("datetime64[M]").astype(int) % 12,
        day_kinds_of(dates, tariff.holidays),
    )
    minute = (clock - dates).astype("timedelta64[m]").astype(int)
    peak_minutes = max(tariff.demand_minutes, minutes)
    middle = minute // peak_minutes * peak_minutes + peak_minutes // 2
    windows = np.array([charge.minutes for charge in tariff.demand], bool)
    windows = np.moveaxis(windows.reshape(-1, 12, len(DAYS), MINUTES_A_DAY), 0, -1)
    month_shares = minutes / _minutes_in(months, tariff.billing_day, tariff.timezone or zone)
    imports, exports = (
        _shares(rates, month, day, minute, minutes) for rates in (tariff.energy, tariff.export)
    )
    return StepRates(
        tariff=tariff,
        minutes=minutes,
        clock=clock,
        day_kinds=day,
        month_shares=month_shares,
        day_shares=month_shares * _days_in(months),
        import_shares=imports,
        export_shares=exports,
        import_price=np.zeros(0),
        export_price=np.zeros(0),
        in_window=windows[month, day, middle],
        in_season=windows.max(axis=(1, 2))[month],
    )


def prices_of(rates: tuple[Rate, ...], shares: Floats, spot: Floats | None) -> Floats:
    price = shares @ np.array([rate.first_price for rate in rates], float)
    if spot is None:
        return price
    return price + spot * (shares @ np.array([rate.times_spot for rate in rates], float))


@lru_cache(maxsize=4)
def heirs_of(tariff: Tariff) -> NDArray[np.int64]:
    """By billing month and rate, the rate that gets its net-metering credit in the next, or -1.

    As in NREL's System Advisor Model, that is the same rate, or else the one that takes its place
    on weekdays at the first of 0, 5, 11 and 17 o'clock.
    """
    holding, heirs = first_holding(tariff.energy), np.full((12, len(tariff.energy)), -1)
    for month in set(range(12)) - {tariff.credit_lapse_month - 1}:
        billed_next = holding[(month + 1 + np.arange(1 + (tariff.billing_day > 1))) % 12]
        for hour in reversed(_HEIR_HOURS):
            heirs[month, holding[month, 0, 60 * hour]] = billed_next[0, 0, 60 * hour]
        lasting = np.setdiff1d(billed_next, [-1])
        heirs[month, lasting] = lasting
    return heirs


def _billing_months(clock: NDArray[Any], tariff: Tariff) -> NDArray[np.datetime64]:
    return (clock - np.timedelta64(tariff.billing_day - 1, "D")).astype("datetime64[M]")


def _shares(rates: tuple[Rate, ...], month: Any, day: Any, minute: Any, length: int) -> Floats:
    holding = first_holding(rates)
    within = np.minimum(minute[:, None] + np.arange(length), MINUTES_A_DAY - 1)
    by_minute = holding[month[:, None], day[:, None], within]
    shares = np.zeros((len(minute), len(rates)))
    for index in range(len(rates)):
        shares[:, index] = (by_minute == index).mean(axis=1)
    return shares


def day_kinds_of(dates: NDArray[Any], holidays: tuple[str, ...]) -> NDArray[np.int64]:
    distinct, places = np.unique(dates, return_inverse=True)
    kinds = [
        DAYS.index("holiday") if {str(day), str(day)[5:]} & set(holidays) else day.weekday()
        for day in distinct.tolist()
    ]
    return np.array(kinds)[places]


def _days_in(months: NDArray[Any]) -> NDArray[np.int64]:
    return ((months + _MONTH).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(int)


def _minutes_in(months: NDArray[Any], first_day: int, zone: str) -> Floats:
    """As they pass, so with an hour more or less where the clocks change."""
    distinct, places = np.unique(months, return_inverse=True)
    edges = np.array([distinct, distinct + _MONTH]).astype("datetime64[s]").ravel()
    edges += np.timedelta64(first_day - 1, "D")
    start, end = (edges - wall_offsets(edges - wall_offsets(edges, zone), zone)).reshape(2, -1)
    return np.asarray((end - start) / np.timedelta64(1, "m"))[places]
