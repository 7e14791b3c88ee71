"""The size that Xie et al.'s method finds, as the load, PV and tariff are varied."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mgym import Site
from mgym.site import Battery
from mgym.sizing import DAYS_A_YEAR, BatteryCase

from ...sizing.optimum import Size
from ...views import View
from ..sweeps import ranges
from .method import evolved_size, scheduled_demand_kw

LOADS_KW = (500, 750, 1000, 1250, 1500, 1750, 2000)
"""The mean of the load that is not controlled."""
PV_RATIOS = (3, 4, 5, 6)
"""PV's peak over that mean."""
TARIFF_FACTORS = (1, 1.5, 2, 3, 4)
_NUDGE = 1e-6


class Trial(NamedTuple):
    load_kw: float
    pv_ratio: float
    case: BatteryCase
    size: Size
    """Both with the discounting as printed."""
    pv_used: float
    """The share of PV's output that is not sold."""
    peak_share: float
    """What is bought at the peak price, over that without a battery."""
    corrected: dict[float, Size]
    """With the discounting corrected, by the factor on the tariff."""


def sweep(typical: BatteryCase, view: View, quick: bool) -> list[Trial]:
    """On the day of `view`, from which `typical` was made. The 150 households stay as they are."""
    loads_kw, pv_ratios = (LOADS_KW[:3], PV_RATIOS[1:2]) if quick else (LOADS_KW, PV_RATIOS)
    return [_tried(typical, view, load_kw, ratio) for ratio in pv_ratios for load_kw in loads_kw]


def where(trials: list[Trial], holds: Callable[[Trial], bool]) -> str:
    """The loads at which something holds, for each amount of PV. Empty if there are none."""
    found = {
        ratio: ranges((each.load_kw, holds(each)) for each in trials if each.pv_ratio == ratio)
        for ratio in PV_RATIOS
    }
    return "; ".join(
        f"a mean load of {loads} kW with PV of {ratio} times that"
        for ratio, loads in found.items()
        if loads
    )


def as_printed(case: BatteryCase) -> BatteryCase:
    return replace(case, economics=case.economics.replace(printed_discounting=True))


def with_tariff(case: BatteryCase, factor: float) -> BatteryCase:
    """The feed-in price scales too, so that layer one's schedule still stands."""
    site = _with_feed_in(case.site, factor * (case.site.market.feed_in_price or 0.0))
    return replace(case, site=site, price=factor * case.price)


def rescheduled(case: BatteryCase, view: View, power_kw: float, energy_kwh: float) -> BatteryCase:
    """With the air conditioners scheduled beside a battery of this size, as eq. 29 allows."""
    economics = case.economics
    battery = Battery(
        name="battery",
        capacity_kwh=energy_kwh,
        max_charge_kw=power_kw,
        max_discharge_kw=power_kw,
        charge_efficiency=economics.charge_efficiency,
        discharge_efficiency=economics.discharge_efficiency,
        min_soc=economics.min_soc,
        max_soc=economics.max_soc,
        initial_soc=economics.min_soc,
    )
    return replace(case, demand_kw=scheduled_demand_kw(case.site, [view], battery))


def sold_kwh(case: BatteryCase, size: Size) -> float:
    """In a day. What a lower feed-in price would cost tells how much is sold."""
    site = _with_feed_in(case.site, (case.site.market.feed_in_price or 0.0) - _NUDGE)
    return _kwh_affected(case, replace(case, site=site), size)


def bought_at_peak_kwh(case: BatteryCase, size: Size) -> float:
    """In a day, likewise from a higher peak price."""
    price = case.price + _NUDGE * np.isclose(case.price, case.price.max())
    return _kwh_affected(case, replace(case, price=price), size)


def _kwh_affected(case: BatteryCase, nudged: BatteryCase, size: Size) -> float:
    return float(nudged.yearly_bill(*size[:2]) - case.yearly_bill(*size[:2])) / DAYS_A_YEAR / _NUDGE


def _with_feed_in(site: Site, price: float) -> Site:
    return site.replace(market={"feed_in_price": price})


def _tried(typical: BatteryCase, view: View, load_kw: float, pv_ratio: float) -> Trial:
    (load,), (pv,) = typical.site.loads, typical.site.pv
    assert load.mean_kw
    assert pv.peak_kw
    pv_kw = view["pv_kw"] * pv_ratio * load_kw / pv.peak_kw
    scaled = {**view, "load_kw": view["load_kw"] * load_kw / load.mean_kw, "pv_kw": pv_kw}
    case = replace(typical, demand_kw=scheduled_demand_kw(typical.site, [scaled]))
    printed = as_printed(case)
    size = evolved_size(printed)
    return Trial(
        load_kw,
        pv_ratio,
        printed,
        size,
        1 - sold_kwh(printed, size) / (24 * pv_kw.mean()),
        bought_at_peak_kwh(printed, size) / bought_at_peak_kwh(printed, Size(0, 0, 0)),
        {factor: evolved_size(with_tariff(case, factor)) for factor in TARIFF_FACTORS},
    )
