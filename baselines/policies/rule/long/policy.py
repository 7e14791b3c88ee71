"""What an installer would set: self-consumption, least laxity first, and load following."""

import numpy as np
from numpy.typing import ArrayLike

from mgym import InputError, Policy, Task
from mgym.sizing import DAYS_A_YEAR
from mgym.toolkit import Scope

from ....estimates.fleet import Fleet, feasible_kw, stored_kwh
from ....estimates.loads.heat_pump import unregulated_kw
from ....estimates.outages import is_off_grid, likely_needs_kwh
from ....estimates.past import PAST_DAYS, last_days, past_net_kw
from ....estimates.prices import (
    charging_caps_kw,
    demand_prices,
    likely_peaks_kw,
    marginal_prices,
    steps_left,
)
from ....options import require_number, require_shares
from ....solving.per_unit import binding_limits
from ....views import Floats, View, column
from .least_laxity import shared_by_laxity
from .load_following import STRATEGIES, beside_generators, dispatched, starting_kw, where_cheaper
from .self_consumption import Outlook, Reserves, SelfConsumption, in_merit_order

SCOPE = Scope(
    *("batteries", "batteries.ageing", "heat_pumps", "generators", "chargers"),
    *("carbon.price", "reserve", "outages", "grid.island", "penalties.curtailment"),
    *("market.tariff.demand.power_factor", "market.tariff.demand.ratchet"),
)
_PEAK_MARGIN = 2
"""A reserve for peaks is at most so many times the energy above the cap on the worst past day."""


class Rule(Policy):
    """Runs each battery for self-consumption, the best one first.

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
        SCOPE.require(task.site, "rule")
        super().reset(task, seed)
        self._fleet, self._grid = Fleet.of(task.site), binding_limits(task).grid
        self._order = self.self_consuming = in_merit_order(task.site, task.price_level)
        needs_backup = bool(task.site.outages and not task.site.generators)
        self._kept = Reserves(*self._reserves, self._backup * needs_backup)
        is_covered = starting_kw(task.site) >= task.peak_load_kw
        self._loss_in_outages = 0.0 if is_covered else task.site.penalties.unserved

    def act(self, view: View) -> ArrayLike:
        site, targets = self.task.site, dict[str, Floats]()
        net_kw = (view["load_kw"] - view["pv_kw"] - view["wind_kw"])[: steps_left(site, view)]
        if site.heat_pumps:
            net_kw = net_kw + np.sum(unregulated_kw(site, view), axis=0)[: len(net_kw)]
        off_grid, limit_kw = is_off_grid(site, view), site.grid.import_limit_kw
        limit_kw = 0.0 if off_grid else np.inf if limit_kw is None else limit_kw
        if site.chargers:
            caps_kw = charging_caps_kw(site, view, self._caps[1])
            cap_kw = caps_kw[view["in_window"][0] > 0].min(
                initial=limit_kw + self._own_kw(view, net_kw)
            )
            targets["vehicle_kw"], drawn_kw = shared_by_laxity(site, view, cap_kw - net_kw[0])
            net_kw[0] += drawn_kw
        else:
            caps_kw = likely_peaks_kw(site, view, self._caps[0])
        if site.generators and (off_grid or net_kw[0] > limit_kw):
            beyond_kw = net_kw[0] - limit_kw
            total_kw, targets["output_kw"] = dispatched(site, view, beyond_kw, self._charge_to)
            charge_kw = self._in_turn(view, total_kw)
        elif off_grid:
            charge_kw = self._in_turn(view, -net_kw[0])
        else:
            if site.generators:
                targets["output_kw"] = where_cheaper(site, view, net_kw)
                net_kw[0] -= targets["output_kw"].sum()
            charge_kw = self.batteries_kw(view, net_kw, caps_kw, limit_kw)
        return self.task.action_for(view, charge_kw=charge_kw, **targets)

    def _own_kw(self, view: View, net_kw: Floats) -> float:
        """What vehicles may count on beyond the grid. In an outage, the load comes first."""
        site, fleet = self.task.site, self._fleet
        batteries_kw = fleet.max_discharge_kw * site.grid.island
        if site.outages and is_off_grid(site, view):
            usable_kwh = stored_kwh(site, view) * fleet.discharge_efficiency
            spare_kwh = usable_kwh - likely_needs_kwh(view, net_kw).max()
            batteries_kw = np.clip(
                spare_kwh / site.timing.interval_hours, 0, fleet.max_discharge_kw
            )
        return float(batteries_kw + column(site.generators, "max_kw").sum())

    def batteries_kw(self, view: View, net_kw: Floats, caps_kw: Floats, limit_kw: float) -> Floats:
        """On the grid, each battery in turn takes what the better ones have left."""
        site, hours = self.task.site, self.task.site.timing.interval_hours
        buy, sell = (prices[: len(net_kw)] for prices in marginal_prices(site, view))
        peak_prices = demand_prices(site, view, caps_kw) * view["in_window"][: len(net_kw)]
        cap_kw = caps_kw[peak_prices[0] > 0].min(initial=limit_kw)
        export_limit_kw, past_kw = self._grid.export_limit_kw, past_net_kw(view)
        past_days_kw = last_days(past_kw, PAST_DAYS, site.timing.intervals_per_day)
        above_kw = (past_days_kw - self._caps[0] * past_days_kw.max(axis=1).mean()).clip(0)
        ahead = Outlook(
            net_kw=net_kw,
            buy=beside_generators(site, buy),
            sell=sell,
            export_limit_kw=np.inf if export_limit_kw is None else export_limit_kw,
            step_hours=hours,
            steps_left=steps_left(site, view),
            period_days=view["period_days"][0],
            peak_price=peak_prices.sum(axis=1).max(),
            peak_kwh=_PEAK_MARGIN * hours * above_kw.sum(axis=1).max(),
            outage_price=self._loss_in_outages * view.get("outages_per_year", [0])[0] / DAYS_A_YEAR,
        )
        charge_kw = np.zeros(len(site.batteries))
        for index in self.self_consuming:
            battery, stored_kwh = site.batteries[index], view["stored_kwh"][index]
            store = SelfConsumption(battery, stored_kwh, ahead)
            shaved_kw = min(max(cap_kw, store.worth_shaving_kw(past_kw)), limit_kw)
            most_kw = np.clip(0, cap_kw - ahead.net_kw[0], shaved_kw - ahead.net_kw[0])
            wanted_kw = min(store.charge_kw(self._kept), most_kw)
            charge_kw[index] = feasible_kw(battery, stored_kwh, wanted_kw, hours)
            ahead = store.left_over(charge_kw[index])
        return charge_kw

    def _in_turn(self, view: View, total_kw: float) -> Floats:
        """A power that the batteries must take or give, shared out from the best one on."""
        site, charge_kw = self.task.site, np.zeros(len(self._order))
        for index in self._order:
            rest_kw, hours = total_kw - charge_kw.sum(), site.timing.interval_hours
            charge_kw[index] = feasible_kw(
                site.batteries[index], view["stored_kwh"][index], rest_kw, hours
            )
        return charge_kw
