"""A whole site over one horizon: its assets, its power balance, and what running it costs."""

from abc import ABC, abstractmethod

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

from mgym import Site

from ..views import Floats, View, column
from .aggregators import Interruptions
from .batteries import Batteries
from .cones import ConicFeeder
from .feeder import Draws, LinearFeeder
from .generators import Commitments, Outputs
from .grid import Connection
from .inputs import Formula, Inputs, Outlook
from .schedule import Schedule
from .variables import Commitment, Switching
from .zones import GivenLoad, Zones

_TIE_BREAK = 1e-5
"""Money per kWh moved. Of equally cheap schedules, it picks the one that does the least."""


class SiteModel(ABC):
    """Physics, and the ledger lines that are the same in every market.

    With the commitment `exact` it is a MILP that the simulator can replay. Otherwise a battery may
    charge and discharge at once.
    """

    def __init__(
        self,
        site: Site,
        steps: int,
        commitment: Commitment,
        switching: Switching,
        least_grid_kw: Formula,
        constant_losses: bool,
    ) -> None:
        self.site, self.commitment, self.constant_losses = site, commitment, constant_losses
        self.inputs = inputs = Inputs(site, steps)
        self.hours = inputs.each_step(lambda now: now.hours)
        self.connection = Connection(inputs, least_grid_kw)
        self.grid_kw = self.connection.grid_kw
        self.constraints: list[cp.Constraint] = []
        imported_kwh = inputs.excess(lambda now: now.hours, self.grid_kw, lambda now: 0.0)
        self.exchange_costs = site.grid.transmission_fee * imported_kwh
        """By step, the costs that depend on the grid's power alone."""
        self.costs = {"transmission": cp.sum(self.exchange_costs)}
        self.steering = cp.Constant(0.0)
        """Costs that are in no ledger: they break ties, and hold a linear feeder to its limits."""
        self.demand_kw = inputs.each_step(
            lambda now: now.mean("load_kw") - now.mean("pv_kw") - now.mean("wind_kw")
        )
        self._book(wear=inputs.given((), _wind_maintenance))
        kinds = {zone.on_off for zone in site.zones}
        self.batteries = self._add_batteries() if site.batteries else None
        self.zones = self._add_zones(False, commitment) if False in kinds else None
        self.units = self._add_units(switching) if True in kinds else None
        self.commitments = self._commitments() if site.generators else None
        self.generators = self._add_generators(self.commitments) if self.commitments else None
        self.aggregators = self._add_aggregators() if site.aggregators else None
        if site.reserve:
            self.costs["reserve"], constraint = self.reserve_shortfall(self.generators)
            self.constraints.append(constraint)
        if site.feeder:
            self.losses_kw = self._add_feeder()
            self.demand_kw += self.losses_kw
        self.constraints += self.connection.balancing(self.demand_kw, commitment == "exact")
        self._book(unserved=self.connection.unserved_cost)

    @abstractmethod
    def _commitments(self) -> Commitments: ...

    @abstractmethod
    def _interruptions(self) -> Interruptions: ...

    def outlook(self, view: View) -> Outlook:
        """For a model whose even steps would span a day."""
        return Outlook.even(self.site, view, self.inputs.steps, 24 * 60 // self.inputs.steps)

    def give(self, running: NDArray[np.bool_]) -> None:
        """Set what the on/off groups do, where that is `given`."""
        assert isinstance(self.units, GivenLoad)
        self.units.running.save_value(running.astype(float))

    def schedule(self) -> Schedule:
        """The solution, as actions can ask for it."""
        shape, nothing = (self.inputs.steps, len(self.site.zones)), np.zeros((self.inputs.steps, 0))
        setpoint_c, running = np.zeros(shape), np.zeros(shape, bool)
        if self.zones:
            setpoint_c[:, self.zones.chosen] = self.zones.setpoints_c()
        if self.units:
            running[:, self.units.chosen] = self.units.running.value > 0.5
        return Schedule(
            charge_kw=self.batteries.net_kw.value if self.batteries else nothing,
            setpoint_c=setpoint_c,
            running=running,
            output_kw=self.generators.power_kw.value if self.generators else nothing,
            interrupt_kw=self.aggregators.power_kw.value if self.aggregators else nothing,
            capacity_kw=self.aggregators.capacity_kw.value if self.aggregators else nothing,
        )

    def reserve_shortfall(self, generators: Outputs | None) -> tuple[cp.Expression, cp.Constraint]:
        """Its cost, and eq. 6 of Fan et al."""
        reserve = self.site.reserve
        assert reserve
        missing_kw, hours = (
            cp.Variable(self.inputs.steps, nonneg=True),
            reserve.response_minutes / 60,
        )
        held_kw = sum(each.reserve_kw(hours) for each in (self.batteries, generators) if each)
        held_kw += self.aggregators.reserve_kw if self.aggregators else 0.0
        return reserve.shortfall_price * self.hours @ missing_kw, held_kw + missing_kw >= reserve.kw

    def draws(self, generators: Outputs | None) -> Draws:
        """In the order of `Site.controlled`."""
        assert self.site.feeder
        columns = [self.batteries.net_kw] if self.batteries else []
        if blocks := [each for each in (self.zones, self.units) if each]:
            order = np.argsort([index for each in blocks for index in each.chosen])
            columns.append(cp.hstack([each.groups_kw for each in blocks])[:, order])
        columns += [-each.power_kw for each in (generators, self.aggregators) if each]
        buses = [self.site.feeder.index_of(asset.bus) for asset in self.site.controlled]
        return Draws(cp.hstack(columns), buses, self.connection.curtailed_kw)

    def standing_draws_kw(self, now: Outlook) -> Floats:
        zones_kw = now.mean("plan_power_kw") * column(self.site.zones, "rooms")
        supplies_kw = (-now.mean(name) for name in ("plan_output_kw", "plan_interrupt_kw"))
        return np.hstack([now.mean("plan_charge_kw"), zones_kw, *supplies_kw])

    def _book(self, **costs: cp.Expression) -> None:
        self.costs |= {line: self.costs.get(line, 0.0) + cost for line, cost in costs.items()}

    def _add_batteries(self) -> Batteries:
        batteries = Batteries(self.site.batteries, self.inputs, self.commitment == "exact")
        self.constraints += batteries.constraints
        self.demand_kw += batteries.total_kw
        self._book(wear=batteries.wear_cost, battery_deficit=batteries.deficit_cost)
        self.steering += _TIE_BREAK * batteries.moved_kwh
        return batteries

    def _add_zones(self, on_off: bool, commitment: Commitment) -> Zones:
        zones = Zones(self.site, on_off, self.inputs, commitment)
        self.constraints += zones.constraints
        self.demand_kw += zones.total_kw
        self._book(
            discomfort=zones.discomfort_cost,
            switching=zones.switching_cost,
            thermal_deficit=zones.deficit_cost,
        )
        if not on_off:
            self.steering += _TIE_BREAK * self.hours @ zones.total_kw
        return zones

    def _add_units(self, switching: Switching) -> Zones | GivenLoad:
        if switching != "given":
            return self._add_zones(True, switching)
        units = GivenLoad(self.site, self.inputs)
        self.constraints += units.constraints
        self.demand_kw += units.total_kw
        return units

    def _add_generators(self, commitments: Commitments) -> Outputs:
        quadratic = self.commitment == "convex"
        generators = Outputs(self.site.generators, self.inputs, commitments, quadratic)
        self.constraints += commitments.constraints + generators.constraints
        self.demand_kw -= generators.total_kw
        self._book(fuel=generators.fuel_cost, start_ups=commitments.cost)
        return generators

    def _add_aggregators(self) -> Interruptions:
        aggregators = self._interruptions()
        self.constraints += aggregators.constraints
        self.demand_kw -= aggregators.total_kw
        self._book(demand_response=aggregators.cost)
        return aggregators

    def _add_feeder(self) -> cp.Expression:
        draws = self.draws(self.generators)
        if self.commitment == "convex":
            cones = ConicFeeder(self.inputs, draws)
            self.constraints += cones.constraints
            self._book(voltage=cones.voltage_cost, overload=cones.overload_cost)
            return cones.losses_kw
        first_guess = None if self.constant_losses else self.standing_draws_kw
        feeder = LinearFeeder(self.inputs, draws, np.ones(1), first_guess)
        self.steering += feeder.penalty
        return feeder.losses_kw


def _wind_maintenance(now: Outlook) -> float:
    return float(now.site.wind_maintenance_cost * now.hours @ now.mean("wind_kw"))
