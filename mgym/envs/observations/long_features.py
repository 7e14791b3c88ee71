"""The entries of a long episode's vector that no action changes, worked out once for all steps."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...assets import KINDS
from ...billing.tables import prices_ahead, site_rates, tariff_tables
from ...compiled import Floats
from ...core.features import LongSources, MeterFeatures, PriceFeatures
from ...data.long_days import USUAL_DAYS, LongDays
from ...data.splits import PAST_DAYS
from .vector_sources import power_unit_kw

_LEAD_HOURS = (1, 2, 3, 4, 6, 8, 12)


@lru_cache(maxsize=4)
def long_sources(days: LongDays) -> LongSources:
    """Its `columns` are left to the observer."""
    per_kw = np.array([1 / power_unit_kw(meter) for meter in days.meters])
    first_days = site_rates(days).import_price.reshape(-1, len(days.actual))[PAST_DAYS:][:PAST_DAYS]
    level = float(np.abs(first_days).mean()) or 1.0
    return LongSources(
        meter=_table(MeterFeatures, _of_the_meters(days, per_kw[:, None]), days),
        prices=_table(PriceFeatures, _of_the_prices(days, level), days),
        dates=(np.arange(len(days)) % days.span).astype(np.uint32),
        per_kw=per_kw.repeat(days.span),
        price_level=level,
        columns=np.zeros(0, np.uint32),
    )


def _of_the_meters(days: LongDays, per_kw: Floats) -> dict[str, Floats]:
    """By meter and step."""
    per_day, site = len(days.actual), days.site
    per_hour, pv = per_day // 24, per_kw * days.in_time(days.actual["pv_kw"])
    net, usual = (
        per_kw * days.in_time(each["load_kw"] - each["pv_kw"] - each["wind_kw"])
        for each in (days.actual, days.day_ahead_forecast)
    )
    highest = np.max([_shifted(net, -per_day * back) for back in range(1, USUAL_DAYS + 1)], axis=0)
    daily_peaks = _trailing(net, per_day, np.max)
    peaks = [_shifted(daily_peaks, -per_day * back) for back in range(PAST_DAYS - 1)]
    controlled_kw = sum(kind.installed_kw(unit) for kind in KINDS for unit in kind.units(site))
    return {
        "net_load": net,
        "pv": pv,
        "net_load_1h_ago": _shifted(net, -per_hour),
        "usual_net_load": usual,
        "over_usual_for_3h": _trailing(net - usual, 3 * per_hour, np.mean),
        "over_usual_for_24h": _trailing(net - usual, per_day, np.mean),
        **{f"usual_in_{hours}h": _shifted(usual, hours * per_hour) for hours in _LEAD_HOURS},
        "highest_in_next_4h": _shifted(_trailing(highest, 4 * per_hour, np.max), 4 * per_hour),
        "highest_in_next_12h": _shifted(_trailing(highest, 12 * per_hour, np.max), 12 * per_hour),
        "peak_of_24h": daily_peaks,
        "mean_daily_peak": np.mean(peaks[:USUAL_DAYS], axis=0),
        "highest_daily_peak": np.max(peaks, axis=0),
        "controlled_power": controlled_kw * per_kw + 0 * net,
    }


def _of_the_prices(days: LongDays, level: float) -> dict[str, Floats]:
    """By step."""
    rates, tables, per_day = site_rates(days), tariff_tables(days), len(days.actual)
    now, hours_ahead = np.arange(days.span * per_day), np.arange(24) * (per_day // 24)
    buy, sell = (each / level for each in prices_ahead(tables, now, hours_ahead, per_day))
    hour = rates.hour_of_day[now]
    charged = rates.in_window.max(axis=1, initial=False)[now[:, None] + hours_ahead]
    return {
        "time_sin": np.sin(hour * np.pi / 12),
        "time_cos": np.cos(hour * np.pi / 12),
        "day_off": rates.day_kinds[now] >= 5,
        "import_price": buy[:, 0],
        "export_price": sell[:, 0],
        **{f"price_in_{hours}h": buy[:, hours] for hours in _LEAD_HOURS},
        "lowest_price_ahead": buy.min(axis=1),
        "highest_price_ahead": buy.max(axis=1),
        "hours_to_demand_window": np.where(charged.any(axis=1), charged.argmax(axis=1), 24) / 12,
    }


def _shifted(values: Floats, steps: int) -> Floats:
    """Each step gets the value of so many steps later. The ends wrap, but no episode lies there."""
    return np.roll(values, -steps, axis=1)


def _trailing(values: Floats, steps: int, reduce: Any) -> Floats:
    """Over each step and those just before it."""
    padded = np.pad(values, ((0, 0), (steps - 1, 0)))
    return reduce(sliding_window_view(padded, steps, axis=1), axis=2)


def _table(record: Any, features: dict[str, Floats], days: LongDays) -> Any:
    """By interval and row."""
    per_day = len(days.actual)
    table = record.zeros(per_day, next(iter(features.values())).size // per_day)
    for name in record.names:
        table[name] = features[name].reshape(-1, per_day).T
    return table
