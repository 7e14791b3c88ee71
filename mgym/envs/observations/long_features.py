"""The entries of a long episode's vector that no action changes, worked out once for all steps."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...assets import KINDS
from ...billing.tables import prices_ahead, site_rates, site_weekdays, tariff_tables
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
    per_day, level = len(days.actual), days.price_unit or price_unit(days)
    meters = MeterFeatures.zeros(per_day, len(per_kw), days.span)
    for meter, own in enumerate(per_kw):  # one at a time, to save memory
        meters[:, meter] = _table(MeterFeatures, _of_a_meter(days, meter, own), per_day)
    return LongSources(
        meter=meters.reshape(per_day, -1),
        prices=_table(PriceFeatures, _of_the_prices(days, level), per_day),
        dates=(np.arange(len(days)) % days.span).astype(np.uint32),
        per_kw=per_kw.repeat(days.span),
        price_level=level,
        columns=np.zeros(0, np.uint32),
    )


def price_unit(days: LongDays) -> float:
    """The price that the vector shows as 1: the mean over the data's first two weeks."""
    first_days = site_rates(days).import_price.reshape(-1, len(days.actual))[PAST_DAYS:][:PAST_DAYS]
    return float(np.abs(first_days).mean()) or 1.0


def _of_a_meter(days: LongDays, meter: int, per_kw: float) -> dict[str, Floats]:
    """By step."""
    per_day, site, rows = (
        len(days.actual),
        days.site,
        slice(meter * days.span, (meter + 1) * days.span),
    )
    tables: Any = [np.asarray(each)[:, rows].T for each in days.conditions]
    per_hour, pv = per_day // 24, per_kw * tables[0]["pv_kw"].ravel()
    net, usual = (
        per_kw * (each["load_kw"] - each["pv_kw"] - each["wind_kw"]).ravel() for each in tables
    )
    highest = np.max([_shifted(net, -per_day * back) for back in range(1, USUAL_DAYS + 1)], axis=0)
    daily_peaks = _trailing_max(net, per_day)
    peaks = [_shifted(daily_peaks, -per_day * back) for back in range(PAST_DAYS - 1)]
    controlled_kw = sum(kind.installed_kw(unit) for kind in KINDS for unit in kind.units(site))
    return {
        "net_load": net,
        "pv": pv,
        "net_load_1h_ago": _shifted(net, -per_hour),
        "usual_net_load": usual,
        "over_usual_for_3h": _trailing_mean(net - usual, 3 * per_hour),
        "over_usual_for_24h": _trailing_mean(net - usual, per_day),
        **{f"usual_in_{hours}h": _shifted(usual, hours * per_hour) for hours in _LEAD_HOURS},
        "highest_in_next_4h": _shifted(_trailing_max(highest, 4 * per_hour), 4 * per_hour),
        "highest_in_next_12h": _shifted(_trailing_max(highest, 12 * per_hour), 12 * per_hour),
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
        "day_off": site_weekdays(days)[now] >= 5,
        "import_price": buy[:, 0],
        "export_price": sell[:, 0],
        **{f"price_in_{hours}h": buy[:, hours] for hours in _LEAD_HOURS},
        "lowest_price_ahead": buy.min(axis=1),
        "highest_price_ahead": buy.max(axis=1),
        "hours_to_demand_window": np.where(charged.any(axis=1), charged.argmax(axis=1), 24) / 12,
    }


def _shifted(values: Floats, steps: int) -> Floats:
    """Each step gets the value of so many steps later. The ends wrap, but no episode lies there."""
    return np.roll(values, -steps)


def _trailing_mean(values: Floats, steps: int) -> Floats:
    """Over each step and those just before it."""
    return sliding_window_view(np.pad(values, (steps - 1, 0)), steps).mean(axis=1)


def _trailing_max(values: Floats, steps: int) -> Floats:
    """Likewise. Each pass doubles the steps that are covered."""
    highest, covered = np.pad(values, (steps - 1, 0)), 1
    while covered < steps:
        shift = min(covered, steps - covered)
        highest, covered = np.maximum(highest[shift:], highest[:-shift]), covered + shift
    return highest


def _table(record: Any, features: dict[str, Floats], per_day: int) -> Any:
    """By interval and date."""
    by_step = np.array([features[name] for name in record.names], np.float32).T
    by_interval = by_step.reshape(-1, per_day, len(record.names)).swapaxes(0, 1)
    return np.ascontiguousarray(by_interval).view(record.dtype)[..., 0]
