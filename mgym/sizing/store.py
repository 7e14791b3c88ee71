"""The expected cost of a day as a virtual store (Lee and Jo, eq. 5-16)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compiled import Floats, Table, kernel
from ..errors import InputError
from ..markets.orders import Rules, draw_orders, order_fine, order_payment, rules_of
from ..site import Site
from ..site.sizing import VirtualStore
from .bills import TARIFF_KINKS, buy_and_sell, checked_sizes, energy_bills
from .dispatcher import (
    Cell,
    Kink,
    Workspace,
    cheapest_day,
    least_cost,
    price_step,
    scaled,
    scratch_for,
)


def store_of(site: Site) -> VirtualStore:
    if site.virtual_store is None or len(site.batteries) != 1:
        raise InputError(
            f"{site.name}: sizing a virtual store needs a virtual_store section, and one battery."
        )
    return site.virtual_store


@dataclass(frozen=True, eq=False)
class StoreCase:
    """One day of a site with its battery. Series go by step."""

    site: Site
    demand_kw: Floats
    price: Floats
    baseline_kw: Floats
    order_price: Floats
    export_price: Floats | None = None
    """On a site that states one."""

    def __post_init__(self) -> None:
        series = self.demand_kw, self.price, self.baseline_kw, self.order_price
        steps = np.size(self.price)  # the kernels check no bounds
        if not steps or steps % 24 or any(np.shape(each) != (steps,) for each in series):
            raise InputError("A store's four series should have one length, a multiple of 24.")

    @property
    def prices(self) -> tuple[Floats, Floats]:
        """For buying and for selling."""
        return buy_and_sell(self.site, self.price, self.export_price, self.demand_kw)

    def orders_kw(self, power_kw: float, energy_kwh: float) -> Floats:
        """By scenario and step. Every size meets the same random numbers."""
        store = store_of(self.site)
        orders_kw = np.empty((store.scenarios, len(self.demand_kw)))
        for scenario, row in enumerate(orders_kw):
            draw_orders(row, rules_of(store), float(power_kw), float(energy_kwh), scenario)
        return orders_kw

    def cost(self, power_kw: ArrayLike, energy_kwh: ArrayLike) -> Floats:
        """The mean over the scenarios, each run with its orders known. Sizes broadcast."""
        sizes = checked_sizes(power_kw, energy_kwh)
        series = np.array([[self.demand_kw, self.price, self.baseline_kw, self.order_price]], float)
        pairs, tariffs = sizes.reshape(-1, 2), energy_bills(self.site, *self.prices)[None]
        return expected_costs(
            self.site, series, tariffs, np.ones((1, 2)), np.zeros(len(pairs), int), pairs
        ).reshape(sizes.shape[:-1])


def expected_costs(
    site: Site, series: Floats, tariffs: Any, factors: Floats, days: Any, sizes: Floats
) -> Floats:
    """For each of `sizes`, on its one of `days`. `series` go by day, then as in `StoreCase`.

    `tariffs` are their `energy_bills`. `factors` scale the site's battery, by day: its power, and
    its energy.
    """
    store, (battery,), steps = store_of(site), site.batteries, series.shape[2]
    cell = Cell(
        usable_kwh=battery.max_kwh - battery.min_kwh,
        start_kwh=battery.initial_kwh - battery.min_kwh,
        charge_kw=battery.max_charge_kw,
        discharge_kw=battery.max_discharge_kw,
        charge_efficiency=battery.charge_efficiency,
        discharge_efficiency=battery.discharge_efficiency,
        kept_per_step=1.0,
    )
    costs = np.zeros(len(sizes))
    scratch = np.empty(steps), tariffs[0, 0].copy(), scratch_for(steps)
    _operate(
        cell,
        rules_of(store),
        store.scenarios,
        series,
        factors,
        tariffs,
        days,
        sizes,
        *scratch,
        costs,
    )
    return costs


@kernel
def _operate(
    battery: Cell,
    rules: Rules,
    scenarios: int,
    series: Floats,
    factors: Floats,
    tariffs: Table[Table[Table[Kink]]],
    days: Table[int],
    sizes: Floats,
    orders_kw: Floats,
    kinks: Table[Kink],
    work: Workspace,
    costs: Floats,
) -> None:
    steps = len(orders_kw)
    in_market = range(rules.start_hour * steps // 24, rules.end_hour * steps // 24)
    for index in range(len(sizes)):
        day, tariff, power_kw, energy_kwh = (
            series[days[index]],
            tariffs[days[index]],
            sizes[index, 0],
            sizes[index, 1],
        )
        cell = scaled(battery, factors[days[index], 0], factors[days[index], 1])
        if power_kw == 0 or energy_kwh == 0:
            costs[index] = least_cost(cell, day[0], tariff, work)
            continue
        for step in range(steps):  # out of the market's hours, every scenario is the same
            price_step(cell, day[0, step], tariff[step], work, step)
        for scenario in range(scenarios):
            draw_orders(orders_kw, rules, power_kw, energy_kwh, scenario)
            money = 0.0
            for step in in_market:
                order_kw, baseline_kw = orders_kw[step], day[2, step]
                price = day[3, step] * 24 / steps
                _add_order(rules, order_kw, baseline_kw, price, tariff[step], kinks)
                price_step(cell, day[0, step], kinks, work, step)
                money += order_payment(rules, order_kw, baseline_kw, price)  # at no import
                money += order_fine(rules, order_kw, baseline_kw, price)
            costs[index] += (money + cheapest_day(cell, work)) / scenarios


@kernel
def _add_order(
    rules: Rules,
    order_kw: float,
    baseline_kw: float,
    price: float,
    tariff: Table[Kink],
    kinks: Table[Kink],
) -> None:
    """Fill `kinks` with a step's tariff and its order."""
    for index in range(TARIFF_KINKS):
        kinks[index] = tariff[index]
    low, high = kinks[TARIFF_KINKS], kinks[TARIFF_KINKS + 1]
    band_kw = rules.tolerance * abs(order_kw)
    low.kw, low.money = baseline_kw - order_kw - band_kw, price * (1 + (order_kw > 0))
    high.kw, high.money = baseline_kw - order_kw + band_kw, price
    kinks[0].money += price * (rules.charge_share * (order_kw < 0) - 1)
