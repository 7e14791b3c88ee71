"""A whole site over one horizon: its assets, its power balance, and what running it costs."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

from mgym import Site

from ..views import Floats, View, column
from .batteries import Batteries
from .inputs import Formula, Inputs, Outlook
from .zones import Commitment, GivenLoad, Switching, Zones

_TIE_BREAK = 1e-5
"""Money per kWh moved. Of equally cheap schedules, it picks the one that does the least."""


class Schedule(NamedTuple):
    """What to ask for, by step and asset."""

    charge_kw: Floats
    setpoint_c: Floats
    running: NDArray[np.bool_]
    offer_kw: float = 0.0


class SiteModel:
    """Physics, and the ledger lines that are the same in every market.

    With the commitment `exact` it is a MILP that the simulator can replay. Otherwise it is an LP,
    in which a battery may charge and discharge at once and PV may go wherever some could.
    """

    def __init__(
        self,
        site: Site,
        steps: int,
        commitment: Commitment,
        switching: Switching,
        least_grid_kw: Formula,
    ) -> None:
        """`least_grid_kw` gives the exchange up to which the market's rules curtail PV."""
        self.site, self._least_grid_kw = site, least_grid_kw
        self.inputs = inputs = Inputs(site, steps)
        self.hours = inputs.each_step(lambda now: now.hours)
        self.grid_kw = cp.Variable(inputs.steps)
        self.constraints: list[cp.Constraint] = []
        imported_kwh = inputs.excess(lambda now: now.hours, self.grid_kw, lambda now: 0.0)
        self.exchange_costs = site.grid.transmission_fee * imported_kwh
        """By step, the costs that depend on the grid's power alone."""
        self.costs = {"transmission": cp.sum(self.exchange_costs)}
        self.tie_break = cp.Constant(0.0)
        self.demand_kw = inputs.each_step(lambda now: now.mean("load_kw") - now.mean("pv_kw"))
        self.batteries = self._add_batteries(commitment == "exact") if site.batteries else None
        kinds = {zone.on_off for zone in site.zones}
        self.zones = self._add_zones(False, commitment) if False in kinds else None
        self.units = self._add_units(switching) if True in kinds else None
        self._add_grid(commitment == "exact")

    def outlook(self, view: View) -> Outlook:
        """For a model whose even steps would span a day."""
        return Outlook.even(self.site, view, self.inputs.steps, 24 * 60 // self.inputs.steps)

    def give(self, running: NDArray[np.bool_]) -> None:
        """Set what the on/off groups do, where that is `given`."""
        assert isinstance(self.units, GivenLoad)
        self.units.running.save_value(running.astype(float))

    def schedule(self) -> Schedule:
        """The solution, as actions can ask for it."""
        steps, zones = self.inputs.steps, len(self.site.zones)
        charge_kw = self.batteries.net_kw.value if self.batteries else np.zeros((steps, 0))
        setpoint_c, running = np.zeros((steps, zones)), np.zeros((steps, zones), bool)
        if self.zones:
            setpoint_c[:, self.zones.chosen] = self.zones.setpoints_c()
        if self.units:
            running[:, self.units.chosen] = self.units.running.value > 0.5
        return Schedule(charge_kw, setpoint_c, running)

    @property
    def marginal_prices(self) -> Floats:
        """After an LP: what one more kW of demand would cost, by step."""
        return -np.asarray(self._balance.dual_value)

    def grid_range_kw(self, now: Outlook) -> tuple[Floats, Floats]:
        """The least and the most that the site can draw in each step, before any grid limit."""
        site, load_kw = self.site, now.mean("load_kw")
        hvac_kw = column(site.zones, "rooms") @ column(site.zones, "max_kw")
        least = load_kw - now.mean("pv_kw") - column(site.batteries, "max_discharge_kw").sum()
        most = load_kw - now.mean("pv_kw") + column(site.batteries, "max_charge_kw").sum() + hvac_kw
        return least, most + self._curtailable_kw(now, least)

    def least_exchange_kw(self, now: Outlook) -> Floats:
        """Where even the least demand is beyond the import limit, load is shed down to it."""
        limit_kw = self.site.grid.import_limit_kw
        return np.minimum(self.grid_range_kw(now)[0], np.inf if limit_kw is None else limit_kw)

    def _add_batteries(self, exact: bool) -> Batteries:
        batteries = Batteries(self.site.batteries, self.inputs, exact)
        self.constraints += batteries.constraints
        self.demand_kw += batteries.total_kw
        self.costs["wear"] = batteries.wear_cost
        self.costs["battery_deficit"] = batteries.deficit_cost
        self.tie_break += _TIE_BREAK * batteries.moved_kwh
        return batteries

    def _add_zones(self, on_off: bool, commitment: Commitment) -> Zones:
        zones = Zones(self.site, on_off, self.inputs, commitment)
        self.constraints += zones.constraints
        self.demand_kw += zones.total_kw
        costs = {
            "discomfort": zones.discomfort_cost,
            "switching": zones.switching_cost,
            "thermal_deficit": zones.deficit_cost,
        }
        self.costs |= {line: self.costs.get(line, 0.0) + cost for line, cost in costs.items()}
        if not on_off:
            self.tie_break += _TIE_BREAK * self.hours @ zones.total_kw
        return zones

    def _add_units(self, switching: Switching) -> Zones | GivenLoad:
        if switching != "given":
            return self._add_zones(True, switching)
        units = GivenLoad(self.site, self.inputs)
        self.demand_kw += units.total_kw
        return units

    def _add_grid(self, exact: bool) -> None:
        """Eq. 1-4 of Sun et al."""
        grid, inputs = self.site.grid, self.inputs
        curtailable_kw = inputs.each_step(
            lambda now: self._curtailable_kw(now, self.grid_range_kw(now)[0])
        )
        curtailed_kw = cp.Variable(inputs.steps, nonneg=True)
        drawn_kw = self.demand_kw + curtailed_kw
        if grid.import_limit_kw is not None:
            unserved_kw = cp.Variable(inputs.steps, nonneg=True)
            span_kw = inputs.each_step(self._span_kw) + grid.import_limit_kw
            drawn_kw -= unserved_kw
            self.constraints += [self.grid_kw <= grid.import_limit_kw, unserved_kw <= span_kw]
            self.costs["unserved"] = self.site.penalties.unserved * self.hours @ unserved_kw
            if exact:
                sheds = cp.Variable(inputs.steps, boolean=True)
                self.constraints += [
                    unserved_kw <= cp.multiply(span_kw, sheds),
                    self.grid_kw >= grid.import_limit_kw - cp.multiply(span_kw, 1 - sheds),
                ]
        if grid.export_limit_kw is not None:
            self.constraints.append(self.grid_kw >= -grid.export_limit_kw)
        self._balance = self.grid_kw == drawn_kw
        self.constraints += [self._balance, curtailed_kw <= curtailable_kw]
        if exact:
            # Curtailment is an outcome. Were it free, a plan could speculate with it.
            curtails = cp.Variable(inputs.steps, boolean=True)
            least_kw = inputs.each_step(self._reachable_least_kw)
            span_kw = inputs.each_step(
                lambda now: self.grid_range_kw(now)[1] - self._reachable_least_kw(now)
            )
            self.constraints += [
                curtailed_kw <= cp.multiply(curtailable_kw, curtails),
                self.grid_kw <= least_kw + cp.multiply(span_kw, 1 - curtails),
            ]

    def _span_kw(self, now: Outlook) -> Floats:
        return np.abs(self.grid_range_kw(now)).max(axis=0)

    def _floor_kw(self, now: Outlook) -> Floats:
        limit_kw = self.site.grid.export_limit_kw
        return np.maximum(self._least_grid_kw(now), -np.inf if limit_kw is None else -limit_kw)

    def _curtailable_kw(self, now: Outlook, least_demand_kw: Floats) -> Floats:
        return np.clip(self._floor_kw(now) - least_demand_kw, 0.0, now.mean("pv_kw"))

    def _reachable_least_kw(self, now: Outlook) -> Floats:
        return np.clip(self._floor_kw(now), *self.grid_range_kw(now))
