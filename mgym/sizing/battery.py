"""The lifetime cost of a battery (Xie et al., eq. 22-28)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compiled import Floats, Table, kernel
from ..errors import InputError
from ..site import Site
from ..site.sizing import BatterySizing
from .bills import buy_and_sell, checked_sizes, energy_bills
from .dispatcher import Cell, Kink, Workspace, least_cost, scaled, scratch_for

DAYS_A_YEAR = 365


def economics_of(site: Site) -> BatterySizing:
    """The site's `battery_sizing` section, or else the default one.

    Raises:
        InputError: If the default costs, which are in USD, would meet another currency.
    """
    economics, usual = site.battery_sizing or BatterySizing(), BatterySizing()
    unchanged = (economics.energy_cost, economics.power_cost) == (
        usual.energy_cost,
        usual.power_cost,
    )
    if unchanged and site.currency != "USD":
        raise InputError(
            f"{site.name}: the default battery costs are in USD, and the site is in "
            f"{site.currency}. Add a battery_sizing section with energy_cost, power_cost, "
            "energy_upkeep and power_upkeep."
        )
    return economics


@dataclass(frozen=True, eq=False)
class BatteryCase:
    """A site's days without a battery. Each day starts and ends with the battery empty."""

    site: Site
    economics: BatterySizing
    demand_kw: Floats
    """By day and step, net of renewables."""
    price: Floats
    weights: Floats
    """Each day's share of the year."""
    export_price: Floats | None = None
    """As `price`, on a site that states one."""

    def __post_init__(self) -> None:
        shape = np.shape(self.demand_kw)  # the kernels check no bounds
        if len(shape) != 2 or np.shape(self.price) != shape or np.shape(self.weights) != shape[:1]:
            raise InputError("demand_kw and price should go by day and step, and weights by day.")

    @property
    def prices(self) -> tuple[Floats, Floats]:
        """For buying and for selling."""
        return buy_and_sell(self.site, self.price, self.export_price, self.demand_kw)

    def investment(self, power_kw: Any, energy_kwh: Any) -> Any:
        """Eq. 23. Sizes may be numbers, arrays or a solver's variables."""
        return self.economics.power_cost * power_kw + self.economics.energy_cost * energy_kwh

    def upkeep(self, power_kw: Any, energy_kwh: Any) -> Any:
        """A year's (eq. 26)."""
        return self.economics.power_upkeep * power_kw + self.economics.energy_upkeep * energy_kwh

    def yearly_bill(self, power_kw: ArrayLike, energy_kwh: ArrayLike) -> Floats:
        """With the battery run at the least cost (eq. 25). Sizes broadcast."""
        sizes = checked_sizes(power_kw, energy_kwh)
        pairs = sizes.reshape(-1, 2).repeat(len(self.weights), axis=0)
        days = np.arange(len(pairs)) % len(self.weights)
        bills = daily_bills(self.economics, self.demand_kw, self._bills, days, pairs)
        return DAYS_A_YEAR * bills.reshape(*sizes.shape[:-1], -1) @ self.weights

    def present_cost(self, power_kw: ArrayLike, energy_kwh: ArrayLike) -> Floats:
        """Eq. 22."""
        size = np.asarray(power_kw), np.asarray(energy_kwh)
        yearly = self.yearly_bill(*size) + self.upkeep(*size)
        return self.investment(*size) + self.economics.years_worth * yearly

    @cached_property
    def _bills(self) -> Any:
        return energy_bills(self.site, *self.prices)


def daily_bills(
    economics: BatterySizing, demand_kw: Floats, bills: Any, days: Any, sizes: Floats
) -> Floats:
    """For each of `sizes`, on its one of `days`."""
    steps, costs = demand_kw.shape[1], np.empty(len(sizes))
    per_unit = Cell(
        usable_kwh=economics.max_soc - economics.min_soc,
        start_kwh=0.0,
        charge_kw=1.0,
        discharge_kw=1.0,
        charge_efficiency=economics.charge_efficiency,
        discharge_efficiency=economics.discharge_efficiency,
        kept_per_step=(1 - economics.self_discharge_per_day) ** (1 / steps),
    )
    _operate(
        per_unit,
        np.array(demand_kw, float, order="C"),
        bills,
        days,
        sizes,
        scratch_for(steps),
        costs,
    )
    return costs


@kernel
def _operate(
    per_unit: Cell,
    demand_kw: Floats,
    bills: Table[Table[Table[Kink]]],
    days: Table[int],
    sizes: Floats,
    scratch: Workspace,
    costs: Floats,
) -> None:
    for index in range(len(sizes)):
        cell = scaled(per_unit, sizes[index, 0], sizes[index, 1])
        costs[index] = least_cost(cell, demand_kw[days[index]], bills[days[index]], scratch)
