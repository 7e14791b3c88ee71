"""Solving one method's problem, with on/off groups and the rest of the site taking turns."""

from collections.abc import Callable
from functools import cached_property
from itertools import cycle, islice
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from mgym import Site

from ..model import Commitment, Horizon, Program, Schedule, SiteModel, Switching
from ..model.assets.zone import GivenPattern
from ..model.evaluation import evaluator
from ..solving.solvers import Solver
from ..views import Floats, column
from .pulses import ComfortSettings, Group, Pattern, cheapest_pattern, group_of, own_cost

_CAUTIONS = (0.25, 1.0, 0.05, 0.5, 0.0)
"""A proposal prices a pulse between the LP's dual (0) and its cost if nothing else yields (1)."""
_WORTHWHILE = 1e-6
_PLAIN_COMFORT = ComfortSettings()


class Formulation(NamedTuple):
    model: SiteModel
    program: Program
    exchange_costs: cp.Expression
    """By step, the part of the objective that depends on the grid's power alone."""

    @classmethod
    def of(cls, model: SiteModel, further_cost: cp.Expression | float = 0.0) -> "Formulation":
        """The problem whose objective is the ledger's."""
        objective = sum(model.costs.values()) + further_cost + model.steering
        return cls(
            model, Program(objective, model.constraints, [model.inputs]), model.exchange_costs
        )

    def adding(self, cost: cp.Expression | float = 0.0, *limits: cp.Constraint) -> "Formulation":
        """The same problem with a further cost, and further constraints."""
        objective, model = self.program.problem.objective.expr + cost, self.model
        model.constraints += limits
        return self._replace(program=Program(objective, model.constraints, [model.inputs]))


class SearchLimits(NamedTuple):
    """Limits by work, so that a schedule is the same on any machine."""

    proposals: int = 120
    width: int = 1024
    """Paths that the dynamic programme keeps for each group."""
    provable: int = 15
    """With no more decisions left than this, the solver proves the plain problem's optimum."""

    @classmethod
    def rolling(cls) -> "SearchLimits":
        """Enough for a step that starts from the last step's schedule."""
        return cls(proposals=2, width=256)


class _Trial(NamedTuple):
    running: Pattern
    """By step and group."""
    value: float
    prices: Floats
    """Money per kW of further demand, by step."""
    demand_kw: Floats
    schedule: Schedule


class Scheduler:
    """Without on/off groups, or with no `limits`, it hands the plain problem to the solver.

    Otherwise, the rest of the site is an LP in which those groups are a given load. Its duals price
    a dynamic programme for each group, whose proposals stand if the LP confirms that they are
    cheaper. That is a local search: `relaxed_value` says how much it may have missed.
    """

    def __init__(
        self,
        site: Site,
        formulate: Callable[[Commitment, Switching], Formulation],
        commitment: Commitment,
        limits: SearchLimits | None,
        comfort: ComfortSettings = _PLAIN_COMFORT,
    ) -> None:
        self._formulate, self._commitment, self._comfort = formulate, commitment, comfort
        self._units = [index for index, zone in enumerate(site.zones) if zone.on_off]
        self._limits = limits if self._units else None
        self._whole = formulate(commitment, "given" if self._limits else "exact")
        convex = not self._limits or commitment != "exact"
        self._search = self._whole if convex else formulate("relaxed", "given")
        self.model = self._whole.model
        self._exchange_costs = evaluator(self._search.exchange_costs)
        self.value = float("nan")
        """The objective of the last schedule."""
        self.demand_kw = np.zeros(0)
        """Its demand by step, before curtailment."""

    def solve(self, solver: Solver, now: Horizon, start: Pattern | None = None) -> Schedule:
        """`start` is a first guess of what runs, by step and zone group."""
        decisions = len(self._units) * (now.hours > 0).sum()
        # The plain problem knows only the site's own price of discomfort.
        if not self._limits or (
            decisions <= self._limits.provable and self._comfort == _PLAIN_COMFORT
        ):
            self.value = self._plain.program.solve(solver, now).value
            self.demand_kw = self._plain.model.solved_demand_kw()
            return self._plain.model.schedule()
        groups = [group_of(index, now, self._comfort) for index in self._units]
        best = self._searched(solver, now, groups, self._limits, start)
        if self._search is not self._whole:
            best = self._tried(self._whole, solver, now, groups, best.running)
        self.value, self.demand_kw = best.value, best.demand_kw
        return best.schedule

    @property
    def rounds(self) -> int:
        """How often the last problem was solved before a feeder's losses settled."""
        return max((len(feeder.history_kwh) for feeder in self._whole.program.feeders), default=1)

    def relaxed_value(self, solver: Solver, now: Horizon) -> float:
        """A proven lower bound, from letting units be a fraction on."""
        return self._formulate("relaxed", "relaxed").program.solve(solver, now).value

    @cached_property
    def _plain(self) -> Formulation:
        return self._formulate(self._commitment, "exact") if self._limits else self._whole

    def _searched(
        self,
        solver: Solver,
        now: Horizon,
        groups: list[Group],
        limits: SearchLimits,
        start: Pattern | None,
    ) -> _Trial:
        idle = np.zeros((len(now.hours), len(groups)), bool)
        first = idle if start is None else start[:, self._units] & (now.hours > 0)[:, None]
        best, failures = self._tried(self._search, solver, now, groups, first), 0
        for turn, caution in enumerate(islice(cycle(_CAUTIONS), limits.proposals)):
            order = np.roll(np.arange(len(groups)), turn // len(_CAUTIONS))
            proposal = self._proposal(now, groups, best, caution, order, limits.width)
            failures += 1
            if (proposal != best.running).any():
                trial = self._tried(self._search, solver, now, groups, proposal, again=True)
                if trial.value < best.value - _WORTHWHILE:
                    best, failures = trial, 0
            if failures == len(_CAUTIONS) * len(groups):
                break
        return best

    def _tried(
        self,
        form: Formulation,
        solver: Solver,
        now: Horizon,
        groups: list[Group],
        running: Pattern,
        again: bool = False,
    ) -> _Trial:
        model, live = form.model, now.hours > 0
        given = model.find(GivenPattern)
        assert given
        given.give(running)
        program = form.program
        value = (program.solve_again(solver) if again else program.solve(solver, now)).value
        value += sum(own_cost(group, running[live, at]) for at, group in enumerate(groups))
        prices = model.connection.marginal_prices if form is self._search else np.zeros(0)
        return _Trial(running, value, prices, model.solved_demand_kw(), model.schedule())

    def _proposal(
        self,
        now: Horizon,
        groups: list[Group],
        trial: _Trial,
        caution: float,
        order: np.ndarray,
        width: int,
    ) -> Pattern:
        """Each group in turn takes its cheapest pattern, given the others'."""
        zones = tuple(now.site.zones[index] for index in self._units)
        pulses_kw, live = column(zones, "rooms") * column(zones, "max_kw"), now.hours > 0
        running, demand_kw = trial.running.copy(), trial.demand_kw
        for at in order:
            without_kw = demand_kw - pulses_kw[at] * running[:, at]
            worth = trial.prices * pulses_kw[at]
            alone = self._cost(now, without_kw + pulses_kw[at]) - self._cost(now, without_kw)
            costs = worth + caution * (alone - worth)
            running[live, at] = cheapest_pattern(groups[at], costs[live], worth[live], width)
            demand_kw = without_kw + pulses_kw[at] * running[:, at]
        return running

    def _cost(self, now: Horizon, demand_kw: Floats) -> Floats:
        """By step, with only PV and then load yielding at the grid's limits."""
        model, grid = self._search.model, now.site.grid
        floor_kw = None if grid.export_limit_kw is None else -grid.export_limit_kw
        grid_kw = np.clip(demand_kw, floor_kw, grid.import_limit_kw)
        model.grid_kw.save_value(grid_kw)
        unserved_kwh = now.hours * (demand_kw - grid_kw).clip(0)
        return self._exchange_costs() + now.site.penalties.unserved * unserved_kwh
