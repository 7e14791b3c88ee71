"""A site's tariff as tables for the kernels, and its prices as they are known ahead."""

from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Index, Record, Table
from ..data.long_days import LongDays
from ..site.tariffs import Charge
from .bills import counted_kw
from .rates import StepRates, day_kinds_of, heirs_of, prices_of, rates_over

AHEAD_DAYS = 7
"""How far ahead a policy is shown the tariff."""
LONGEST_PERIOD_DAYS = 31
"""An episode up to this long is one billing period. A longer one is billed by the month."""


class TariffStep(Record):
    import_price: float
    export_price: float
    months_before: float
    """Since the table's first step. A difference of two is the length of a billing period."""
    days_before: float
    month: Index
    next_month: Index
    """The step with which it begins."""


class Rise(Record):
    """From an amount on, a price is higher by so much. The first rise is from zero."""

    start: float
    start_per_day: float
    price: float


class Lookback(Record):
    """A demand charge's ratchet. Without one, its share is zero."""

    share: float
    months: int


class Spot(Record):
    price: float
    import_factor: float
    export_factor: float
    export_price: float
    """Where the site has a series for it, which is published with the spot price."""
    published: Index
    """Up to what step prices are known in this one."""


class TariffTables(NamedTuple):
    """By step, then by rate or demand charge, unless they say otherwise."""

    first_steps: NDArray[np.uint32]
    """By row of the days."""
    steps: Table[TariffStep]
    spot: Table[Spot]
    import_shares: Floats
    export_shares: Floats
    in_window: Floats
    months_in_season: Floats
    """As `months_before`, but only those in which a demand charge has a window."""
    import_rises: Table[Table[Rise]]
    """By rate and block."""
    export_rises: Table[Table[Rise]]
    demand_rises: Table[Table[Rise]]
    heirs: NDArray[np.int64]
    """By month and rate."""
    ratchets: Table[Lookback]
    """By demand charge."""
    earlier_peaks_kw: Floats
    """Of the readings before a row: by row, billing months back from its own, and charge."""


@lru_cache(maxsize=4)
def site_rates(days: LongDays) -> StepRates:
    """From the first of its dates, to well past the last."""
    site, spot = days.site, _by_step(days, days.day_ahead_price)
    assert site.tariff
    assert site.timezone
    count, minutes = days.span + AHEAD_DAYS, site.timing.intraday_minutes
    rates = rates_over(site.tariff, site.timezone, days.dates[0], count, minutes, spot)
    if days.export_price.size:
        return replace(rates, export_price=_by_step(days, days.export_price))
    return rates


@lru_cache(maxsize=4)
def site_weekdays(days: LongDays) -> NDArray[np.int64]:
    """As `StepRates.day_kinds`, with the site's own holidays too."""
    rates = site_rates(days)
    holidays = rates.tariff.holidays + days.site.calendar.holidays
    return day_kinds_of(rates.clock.astype("datetime64[D]"), holidays)


@lru_cache(maxsize=4)
def tariff_tables(days: LongDays) -> TariffTables:
    rates = site_rates(days)
    tariff = rates.tariff
    steps = TariffStep.zeros(len(rates.clock))
    steps["import_price"], steps["export_price"] = rates.import_price, rates.export_price
    steps["months_before"], steps["days_before"] = map(
        _before, (rates.month_shares, rates.day_shares)
    )
    months, ratchets = rates.months, [charge.ratchet for charge in tariff.demand]
    steps["month"] = months.astype(int) % 12
    steps["next_month"] = np.searchsorted(months, months, "right")
    lookbacks = Lookback.zeros(len(ratchets))
    for name in Lookback.names:
        lookbacks[name] = [getattr(each, name, 0) for each in ratchets]
    return TariffTables(
        first_steps=days.first_steps,
        steps=steps,
        spot=_spot_table(rates, days) if _has_series(days) else Spot.zeros(0),
        import_shares=rates.import_shares,
        export_shares=rates.export_shares,
        in_window=np.ascontiguousarray(rates.in_window, float),
        months_in_season=_before(rates.month_shares[:, None] * rates.in_season),
        import_rises=_rises(tariff.energy),
        export_rises=_rises(tariff.export),
        demand_rises=_rises(tariff.demand),
        heirs=heirs_of(tariff),
        ratchets=lookbacks,
        earlier_peaks_kw=_earlier_peaks_kw(rates, days),
    )


def prices_ahead(tables: TariffTables, now: Any, leads: Any, per_day: int) -> tuple[Floats, Floats]:
    """Import and export prices as they are known `now`, by that step and by lead.

    A spot price that is not published yet is taken to repeat the last day that is.
    """
    later = now[:, None].astype(int) + leads
    buy, sell = (tables.steps[name][later] for name in ("import_price", "export_price"))
    if not len(spot := tables.spot):
        return buy, sell
    unknown_days = ((later - spot["published"][now, None].astype(int)) // per_day + 1).clip(0)
    error, export_error = (
        spot[name][later - per_day * unknown_days] - spot[name][later]
        for name in ("price", "export_price")
    )
    # Rounded, or the last digits would tell what was taken out.
    return (
        (buy + error * spot["import_factor"][later]).round(9),
        (sell + export_error + error * spot["export_factor"][later]).round(9),
    )


def _earlier_peaks_kw(rates: StepRates, days: LongDays) -> Floats:
    """They are those of the fixed load less PV and wind, as nothing was controlled then."""
    charges, lookback, per_day = (
        len(rates.tariff.demand),
        rates.tariff.ratchet_months,
        len(days.actual),
    )
    if not lookback:
        return np.zeros((len(days), 0, charges))
    actual, months = np.asarray(days.actual), rates.months.astype(int)
    net_kw = days.in_time(actual["load_kw"] - actual["pv_kw"] - actual["wind_kw"])
    net_kw = np.pad(net_kw * days.measured.repeat(per_day, 1), ((0, 0), (0, AHEAD_DAYS * per_day)))
    peaks_kw = np.zeros((len(net_kw), days.span, lookback + 1, charges))
    for own_kw, meter_kw in zip(peaks_kw, net_kw, strict=True):
        counted = counted_kw(rates, meter_kw)
        by_month = np.zeros((lookback + 1 + months[-1] - months[0], charges))
        places = lookback + months - months[0]
        for date in range(1, days.span):
            before = slice((date - 1) * per_day, date * per_day)
            np.maximum.at(by_month, places[before], counted[before])
            own_kw[date] = by_month[places[before.stop] - np.arange(lookback + 1)]
    return peaks_kw.reshape(len(days), lookback + 1, charges)


def _has_series(days: LongDays) -> bool:
    return bool(days.export_price.size or (days.site.tariff and days.site.tariff.spot_price))


def _by_step(days: LongDays, prices: Floats) -> Floats:
    known = days.in_time(prices)[0]
    return np.concatenate([known, *[known[-len(days.actual) :]] * AHEAD_DAYS])


def _spot_table(rates: StepRates, days: LongDays) -> Any:
    tariff, table = rates.tariff, Spot.zeros(len(rates.clock))
    table["price"], one = _by_step(days, days.day_ahead_price), np.ones(len(table))
    if days.export_price.size:
        table["export_price"] = rates.export_price
    for side, own, shares in (
        ("import", tariff.energy, rates.import_shares),
        ("export", tariff.export, rates.export_shares),
    ):
        table[f"{side}_factor"] = prices_of(own, shares, one) - prices_of(own, shares, None)
    dates = rates.clock.astype("datetime64[D]")
    tomorrow_too = rates.hour_of_day >= tariff.spot_published_hour
    table["published"] = np.searchsorted(dates, dates + tomorrow_too.astype(int), "right")
    return table


def _before(shares: Floats) -> Floats:
    return np.ascontiguousarray(shares.cumsum(axis=0) - shares)


def _rises(charges: tuple[Charge, ...]) -> Any:
    table = Rise.zeros(len(charges), 1 + max((len(each.rises) for each in charges), default=0))
    for row, charge in zip(table, charges, strict=True):
        starts, prices = np.array([(0.0, charge.first_price), *charge.rises]).T
        field = "start_per_day" if getattr(charge, "daily_blocks", False) else "start"
        row[field][: len(starts)], row["price"][: len(starts)] = starts, prices
    return table
