"""The least bill with the whole episode known: the bound, and the schedule that reaches it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from mgym import Clairvoyant, Site

from ...estimates.vehicles import known_visits
from ...model import SCOPE, Schedule
from ...model.assets.battery import Batteries
from ...model.long import Ahead, LongModel
from ...options import require_number
from ...solving.per_unit import PerUnit
from ...solving.solvers import (
    MILP_SOLVERS,
    USUAL_SECONDS,
    Solution,
    SolveError,
    Solver,
    solver_named,
)
from ...views import Floats, View
from .looseness import why_loose

Rises = list[tuple[float, float]]
"""From what amount on a price is higher, and by how much."""
_LOOSE = 0.015
"""The share of the gain by which a bound may lie below the best schedule."""
_LONGER = 30
"""So many times the nodes."""


class Hindsight(PerUnit, Clairvoyant):
    scope = SCOPE

    def __init__(
        self,
        milp_solver: str = "highs",
        nodes: int = 100,
        gap: float = 1e-5,
        seconds: float = USUAL_SECONDS,
    ) -> None:
        """Where the bill is not convex, the search stops after `nodes`, or within `gap` of it.

        If that leaves the bound loose on a site without generators, a longer search follows.
        """
        require_number("gap", gap)
        self._gap = gap
        self._solver = solver_named(
            "milp_solver", milp_solver, MILP_SOLVERS, nodes=nodes, seconds=seconds
        )
        self._schedule: Schedule | None = None

    def foresee(self, view: View, future: View) -> float:
        known = KnownEpisode(self.task.site, self.units.view(future))
        problem, self._schedule = known.problem, None
        solver = replace(self._solver, gap=self._gap * known.money_at_stake)
        try:
            # The simplex method's time grows with the square of an episode's length, but
            # only its presolve takes out the chargers that stand empty.
            by_simplex = problem.is_mixed_integer() or self.task.site.chargers
            solution = (solver if by_simplex else Solver("clarabel")).solve(problem)
            self._schedule = known.model.schedule()
            if solution.cut_short and not (solution.timed_out or self.task.site.generators):
                solution = self._searched_on(known, solver, solution)
        except SolveError:
            self.fallbacks += 1
            return float("-inf")
        self.fallbacks += solution.timed_out
        self.why_loose = why_loose(self.task.site, solution)
        return solution.lower_bound / self.units.money

    def _searched_on(self, known: "KnownEpisode", solver: Solver, first: Solution) -> Solution:
        """The better schedule and the higher bound of both searches."""
        with suppress(SolveError):  # the first stands
            allowed = _LOOSE * (solver.solve(known.at_rest()).value - first.lower_bound)
            if first.value - first.lower_bound > allowed:
                longer = replace(solver, nodes=_LONGER * solver.nodes, gap=max(allowed, solver.gap))
                second = longer.solve(known.problem)
                if second.value < first.value:
                    self._schedule = known.model.schedule()
                return second._replace(
                    value=min(first.value, second.value),
                    lower_bound=max(first.lower_bound, second.lower_bound),
                )
        return first

    def decide(self, view: View) -> ArrayLike:
        if self._schedule is None:
            return self.task.action_for(view)
        return self._schedule.action(self.task, view, view["interval"])


class KnownEpisode:
    """The bill is exact, with two exceptions that keep it a lower bound.

    Where rates differ in what their later blocks add, each block counts at its best rate. And under
    net metering, energy may be paid for a month early.
    """

    def __init__(self, site: Site, future: View) -> None:
        assert site.tariff
        self._tariff, self._future, self._hours = site.tariff, future, site.timing.interval_hours
        buy, sell, steps = future["import_price"], future["export_price"], len(future["load_kw"])
        cheapest = buy + future["import_rates"] @ _extreme_rise(site.tariff.energy, min)
        dearest = sell + future["export_rates"] @ _extreme_rise(site.tariff.export, max)
        lowest = sell + future["export_rates"] @ _extreme_rise(site.tariff.export, min)
        either_way = np.flatnonzero((dearest > cheapest) & (site.tariff.netting != "monthly"))
        horizon = Ahead(site, future | known_visits(site, future), np.arange(steps + 1))
        exact = bool(min(cheapest.min(), lowest.min()) < 0 or site.penalties.curtailment)
        self.model = model = LongModel(site, steps, exact, either_way, horizon)
        self._most_kw = np.abs(model.connection.range_kw(horizon)).max(axis=0)
        highest = np.abs([buy, cheapest, sell, dearest]).max(axis=0)
        self.money_at_stake = float(self._hours * self._most_kw @ highest)
        at_full_load = sum(each.max_kw * each.full_load_cost for each in site.generators)
        self.money_at_stake += steps * self._hours * at_full_load
        self._constraints = [*model.constraints, *(self._no_waste(horizon) if exact else ())]
        if (exact or len(either_way)) and not site.generators:  # their search is cut short anyway
            self._constraints += self._cuts(horizon, either_way)
        self._credit_kwh: Any = np.zeros(len(site.tariff.energy))
        self._measured_kw = [list(each) for each in future["earlier_peaks_kw"].T]
        """By demand charge, then by months back from the period at hand. Only ratchets have any."""
        bills = [self._bill(*each) for each in enumerate(pairwise(future["period_edges"]))]
        self.problem = cp.Problem(cp.Minimize(model.cost + sum(bills)), self._constraints)

    def at_rest(self) -> cp.Problem:
        """The same with idle batteries. It tells how much there is to gain."""
        batteries = self.model.find(Batteries)
        idle = [batteries.charge_kw == 0, batteries.discharge_kw == 0] if batteries else []
        return cp.Problem(self.problem.objective, [*self._constraints, *idle])

    def _no_waste(self, horizon: Ahead) -> list[cp.Constraint]:
        """Waste pays below a price of zero, or to spare priced curtailment. No action can waste."""
        site, connection = self.model.site, self.model.connection
        batteries, outage = self.model.find(Batteries), np.flatnonzero(horizon.mean("off_grid"))
        if site.grid.export_limit_kw is None and not len(outage):
            return []
        rules = []
        if batteries:  # where the site balances itself, each yields, and else their sum
            net_kw, each_kw = -batteries.total_kw, cp.sum(batteries.discharge_kw, axis=1)
            discharge_kw = each_kw if site.balances_itself else net_kw
            rules += connection.discharging_within_the_limit(discharge_kw, batteries.most_supply_kw)
        if site.balances_itself:
            curtails = cp.Variable(len(horizon.hours), boolean=True)
            rules += connection.curtailing_at_the_limit(curtails)
            rules += batteries.filling_first(outage, curtails) if batteries and len(outage) else []
        return rules

    def _cuts(self, horizon: Ahead, steps: Any) -> list[cp.Constraint]:
        """They only shorten the search. In `steps`, the meter either buys or sells."""
        model, batteries = self.model, self.model.find(Batteries)
        if not batteries or not len(steps):
            return batteries.cuts() if batteries else []
        others = [each for each in model.asset_blocks if each is not batteries]
        least_kw = horizon.net_load_kw - sum(each.most_supply_kw for each in others)
        selling_kw = cp.multiply(-least_kw[steps], 1 - model.buys)
        discharge_kw = cp.sum(batteries.discharge_kw, axis=1)[steps]
        return [*batteries.cuts(), model.sold_kw[steps] <= selling_kw + discharge_kw]

    def _bill(self, period: int, edges: tuple[int, int]) -> cp.Expression:
        tariff, steps = self._tariff, slice(*edges)
        months, days = (self._future[name][period] for name in ("period_months", "period_days"))
        bill = self._energy(period, steps) + sum(self._demand(period, steps))
        bill += months * tariff.fixed_per_month + days * tariff.fixed_per_day
        if least := months * tariff.minimum_per_month + days * tariff.minimum_per_day:
            most_credit = (
                self.money_at_stake
                + abs(months * tariff.fixed_per_month)
                + abs(days * tariff.fixed_per_day)
            )
            paid, in_credit = cp.Variable(), cp.Variable(boolean=True)
            self._constraints += [
                paid >= bill + least * in_credit,
                paid >= least - most_credit * in_credit,
            ]
            return paid
        return bill

    def _energy(self, period: int, steps: slice) -> cp.Expression:
        tariff, future, model = self._tariff, self._future, self.model
        most_kwh = self._hours * self._most_kw[steps].sum()
        bought_kwh, sold_kwh = (self._hours * kw[steps] for kw in (model.bought_kw, model.sold_kw))
        imports = self._best_rises(tariff.energy, future["import_rates"][steps], period, 1)
        if tariff.netting == "monthly":
            billed_kwh = cp.Variable(len(tariff.energy), bounds=[0, most_kwh])
            net_kwh = future["import_rates"][steps].T @ (bought_kwh - sold_kwh) - self._credit_kwh
            self._constraints.append(billed_kwh >= net_kwh)
            heirs = future["credit_heirs"][period]
            self._credit_kwh = (heirs == np.arange(len(heirs))[:, None]) @ (billed_kwh - net_kwh)
            prices = np.array([rate.first_price for rate in tariff.energy])
            return prices @ billed_kwh + self._on_top(cp.sum(billed_kwh), imports, most_kwh)
        exports = self._best_rises(tariff.export, future["export_rates"][steps], period, -1)
        cost = future["import_price"][steps] @ bought_kwh - future["export_price"][steps] @ sold_kwh
        cost += self._on_top(cp.sum(bought_kwh), imports, most_kwh)
        return cost + self._on_top(cp.sum(sold_kwh), exports, most_kwh)

    def _demand(self, period: int, steps: slice) -> Iterator[cp.Expression]:
        length = max(self.model.site.timing.intervals_in(self._tariff.demand_minutes), 1)
        for index, charge in enumerate(self._tariff.demand):
            starts = steps.start + length * np.flatnonzero(
                self._future["in_window"][steps][::length, index]
            )
            most_kw, peak_kw = self._most_kw.max(), cp.Constant(0.0)
            if len(starts):
                peak_kw = cp.Variable(bounds=[0, most_kw])
                mean_kw = sum(self.model.grid_kw[starts + part] for part in range(length)) / length
                self._constraints.append(mean_kw <= peak_kw)
            if charge.ratchet:
                most_kw = max(most_kw, self._future["earlier_peaks_kw"].max())
                peak_kw = self._ratcheted(index, peak_kw, most_kw)
            if len(starts) or charge.ratchet:
                cost = self._on_top(peak_kw, charge.rises, most_kw)
                months = self._future["charge_months"][period, index]
                yield months * (charge.first_price * peak_kw + cost)

    def _ratcheted(self, charge: int, peak_kw: cp.Expression, most_kw: float) -> cp.Variable:
        """The demand that is billed for a period's peak. Periods must come in their order."""
        ratchet, measured_kw = self._tariff.demand[charge].ratchet, self._measured_kw[charge]
        assert ratchet
        billed_kw = cp.Variable(bounds=[0, most_kw])
        earlier_kw = measured_kw[: ratchet.months + 1]
        self._constraints += [
            billed_kw >= kw for kw in (peak_kw, *(ratchet.share * each for each in earlier_kw))
        ]
        measured_kw[0] = cp.maximum(measured_kw[0], peak_kw)
        measured_kw.insert(0, 0.0)  # for the next month
        return billed_kw

    def _best_rises(self, rates: tuple[Any, ...], shares: Floats, period: int, sign: int) -> Rises:
        """Those of `sign` times the price, along the cheapest of the rates that hold at all."""
        scales = {
            daily: self._future["period_days" if daily else "period_months"][period]
            for daily in (True, False)
        }
        own = [
            [(start * scales[rate.daily_blocks], sign * rise) for start, rise in rate.rises]
            for rate, holds in zip(rates, shares.sum(axis=0), strict=True)
            if holds
        ]
        starts = sorted({start for rises in own for start, _ in rises})
        added = [
            min(sum(rise for at, rise in each if at <= start) for each in own) for start in starts
        ]
        return list(zip(starts, np.diff(added, prepend=0.0).tolist(), strict=True))

    def _on_top(self, amount: cp.Expression, rises: Rises, most: float) -> cp.Expression:
        cost = cp.Constant(0.0)
        for start, rise in rises:
            if rise > 0:
                cost += rise * cp.pos(amount - start)
            elif rise < 0 and start < most:  # a cheaper block must be reached first
                beyond, reached = cp.Variable(nonneg=True), cp.Variable(boolean=True)
                self._constraints += [beyond <= amount - start * reached, beyond <= most * reached]
                cost += rise * beyond
        return cost


def _extreme_rise(rates: tuple[Any, ...], extreme: Any) -> Floats:
    """For each rate, how far its cheapest or dearest block lies above its first."""
    return np.array([extreme(np.cumsum([0, *(rise for _, rise in r.rises)])) for r in rates], float)
