"""What an installer would set: self-consumption, least laxity first, and load following."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mgym import InputError, Policy, Site, Task

from ..loads.heat_pump import unregulated_kw
from ..options import require_number, require_shares
from ..per_unit import binding_limits
from ..views import Floats, View, column
from .fleet import Fleet, shared_out, stored_kwh
from .least_laxity import shared_by_laxity
from .load_following import STRATEGIES, dispatched
from .outages import is_off_grid
from .prices import charging_caps_kw, demand_prices, likely_peaks_kw, marginal_prices, steps_left

Mask = NDArray[np.bool_]

_REFILL_HOURS = 6


class Rule(Policy):
    """Stores surplus and serves the load from it, and charges from the grid before dear hours.

    Under a demand charge it holds imports below a cap, and keeps a reserve for that. It keeps
    another for outages. Vehicles share what the cap leaves. Generators run for what the grid cannot
    give, and where they are cheaper than it.
    """

    observation = "dict"

    def __init__(
        self,
        cap: float = 0.6,
        reserve: float = 1.0,
        dear_reserve: float = 0.5,
        backup: float = 0.4,
        charging_cap: float = 1.3,
        strategy: str = "load_following",
        charge_to: float = 0.8,
    ) -> None:
        """The cap is `cap` times the mean daily peak of the past, or the peak so far if higher.

        The reserve is a share of the capacity; `dear_reserve` is that in dear hours, and `backup`
        the one for outages. With vehicles, `charging_cap` takes the place of `cap`. Under the
        `strategy` cycle_charging, generators fill the batteries to the share `charge_to`. The
        defaults were tuned on train splits.
        """
        require_number("cap", cap)
        require_number("charging_cap", charging_cap)
        require_shares(
            reserve=reserve, dear_reserve=dear_reserve, backup=backup, charge_to=charge_to
        )
        if strategy not in STRATEGIES:
            raise InputError.unknown("strategy", strategy, STRATEGIES)
        self._caps, self._reserves = (cap, charging_cap), (reserve, dear_reserve)
        self._backup, self._charge_to = backup, charge_to if strategy == STRATEGIES[1] else None

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        self._fleet, self._grid = Fleet.of(task.site), binding_limits(task).grid
        self._ageing_cost = _usual_ageing_cost(task.site)

    def act(self, view: View) -> ArrayLike:
        site, targets = self.task.site, dict[str, Floats]()
        net_kw = (view["load_kw"] - view["pv_kw"] - view["wind_kw"])[: steps_left(site, view)]
        if site.heat_pumps:
            net_kw = net_kw + np.sum(unregulated_kw(site, view), axis=0)[: len(net_kw)]
        off_grid, limit_kw = is_off_grid(site, view), site.grid.import_limit_kw
        limit_kw = 0.0 if off_grid else np.inf if limit_kw is None else limit_kw
        if site.chargers:
            caps_kw = charging_caps_kw(site, view, self._caps[1])
            cap_kw = caps_kw[view["in_window"][0] > 0].min(initial=limit_kw + self._own_kw())
            targets["vehicle_kw"], drawn_kw = shared_by_laxity(site, view, cap_kw - net_kw[0])
            net_kw[0] += drawn_kw
        else:
            caps_kw = likely_peaks_kw(site, view, self._caps[0])
        charge_kw = 0.0
        if site.batteries and not off_grid:
            charge_kw = self._charge_kw(view, net_kw, caps_kw, limit_kw)
        if site.generators and (off_grid or net_kw[0] > limit_kw):
            beyond_kw = net_kw[0] - limit_kw
            charge_kw, targets["output_kw"] = dispatched(site, view, beyond_kw, self._charge_to)
        elif site.generators:
            targets["output_kw"] = _where_cheaper(site, view, net_kw[0] + charge_kw)
        return self.task.action_for(view, charge_kw=shared_out(site, view, charge_kw), **targets)

    def _own_kw(self) -> float:
        """What vehicles may count on beyond the grid. In an outage, batteries are for the load."""
        site = self.task.site
        return self._fleet.max_discharge_kw * site.grid.island + float(
            column(site.generators, "max_kw").sum()
        )

    def _charge_kw(self, view: View, net_kw: Floats, caps_kw: Floats, limit_kw: float) -> float:
        site, fleet, left = self.task.site, self._fleet, steps_left(self.task.site, view)
        buy, sell = (prices[: len(net_kw)] for prices in marginal_prices(site, view))
        dear = (self._worth(buy) > buy.min()) & (buy > (buy.min() + buy.max()) / 2)
        held_kwh = stored_kwh(site, view)
        peak_prices = demand_prices(site, view, caps_kw) * view["in_window"][: len(net_kw)]
        keep_kwh = self._reserve_kwh(view, dear[0], peak_prices.sum(axis=1).max(), buy, sell)
        if site.outages and not site.generators:
            keep_kwh = max(keep_kwh, self._backup * fleet.usable_kwh)
        keep_kwh = (
            min(keep_kwh, held_kwh) if dear[0] else max(keep_kwh, self._needed_kwh(net_kw, dear))
        )
        if left * site.timing.interval_hours <= _REFILL_HOURS:
            keep_kwh = max(keep_kwh, fleet.initial_kwh)
        missing_kwh = keep_kwh - held_kwh
        efficiency = 1 / fleet.charge_efficiency if missing_kwh > 0 else fleet.discharge_efficiency
        charge_kw = -net_kw[0] * self._follows_the_load(net_kw[0], buy, sell, dear)
        charge_kw = max(charge_kw, missing_kwh * efficiency / site.timing.interval_hours)
        return min(charge_kw, caps_kw[peak_prices[0] > 0].min(initial=limit_kw) - net_kw[0])

    def _worth(self, price: Any) -> Any:
        """Of a kWh that is put into the battery, and later saves one at `price`."""
        fleet = self._fleet
        return fleet.round_trip * (price - fleet.wear_cost) - fleet.wear_cost - self._ageing_cost

    def _follows_the_load(self, net_kw: float, buy: Floats, sell: Floats, dear: Mask) -> bool:
        """Where exports earn nearly what imports cost, the grid is the better store."""
        if self._grid.export_limit_kw is not None:
            return True
        if net_kw < 0:
            return bool(self._worth(buy[dear].mean() if dear.any() else buy.mean()) > sell[0])
        return bool(dear[0] or self._worth(buy[0]) > sell.mean())

    def _reserve_kwh(
        self, view: View, dear: bool, peak_price: float, buy: Floats, sell: Floats
    ) -> float:
        """It shrinks where a kWh of self-consumption a day is worth much beside a kW of peak."""
        cycling = view["period_days"][0] * max(self._worth(buy.min()) - sell.min(), 0.0)
        share = peak_price and peak_price / (peak_price + cycling)
        return float(self._fleet.usable_kwh * self._reserves[int(dear)] * share)

    def _needed_kwh(self, net_kw: Floats, dear: Mask) -> float:
        """To serve the coming dear hours, less the surplus that is expected before them."""
        fleet, hours = self._fleet, self.task.site.timing.interval_hours
        needed_kwh = min(
            hours * net_kw.clip(0) @ dear / fleet.discharge_efficiency, fleet.usable_kwh
        )
        return float(needed_kwh + hours * net_kw[: np.argmax(dear)].clip(max=0).sum())


def _usual_ageing_cost(site: Site) -> float:
    """Per kWh stored, in a cycle of full depth."""
    costs = [battery.replacement_cost * battery.life_per_kwh.mean() for battery in site.batteries]
    return (
        float(np.average(costs, weights=column(site.batteries, "capacity_kwh"))) if costs else 0.0
    )


def _where_cheaper(site: Site, view: View, demand_kw: float) -> Floats:
    """From the cheapest on, each serves the demand where that saves more than a start costs."""
    output_kw, buy = np.zeros(len(site.generators)), marginal_prices(site, view)[0]
    for index in np.argsort(column(site.generators, "full_load_cost"), kind="stable"):
        generator = site.generators[index]
        kw = np.clip(demand_kw - output_kw.sum(), 0, generator.max_kw)
        per_kwh = generator.cost_per_kwh + generator.fuel_per_kw2h * kw
        saved = site.timing.interval_hours * (kw * (buy - per_kwh) - generator.fuel_per_hour)
        starting = generator.start_cost * (view["output_kw"][index] == 0)
        pays = saved[0] > 0 and saved[: len(view["load_kw"])].cumsum().max() > starting
        output_kw[index] = kw * (pays and kw >= generator.min_kw)
    return output_kw
