"""A whole site over one horizon: its assets, its power balance, and what running it costs."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np

from mgym import Site

from ..views import Floats, column
from .batteries import Batteries
from .inputs import Formula, Inputs, Outlook
from .zones import Commitment, Zones

_TIE_BREAK = 1e-5
"""Money per kWh moved. Of equally cheap schedules, it picks the one that does the least."""


class Schedule(NamedTuple):
    """What to ask for, by step and asset."""

    charge_kw: Floats
    setpoint_c: Floats
    offer_kw: float = 0.0


class SiteModel:
    """Physics, and the ledger lines that are the same in every market.

    With the commitment `exact` it is a MILP that the simulator can replay. Otherwise it is an LP,
    in which a battery may charge and discharge at once and PV may go wherever some could.
    """

    def __init__(
        self, site: Site, inputs: Inputs, commitment: Commitment, least_grid_kw: Formula
    ) -> None:
        """`least_grid_kw` gives the exchange up to which the market's rules curtail PV."""
        self.site, self.inputs, self._least_grid_kw = site, inputs, least_grid_kw
        self.hours = inputs.each_step(lambda now: now.hours)
        self.grid_kw = cp.Variable(inputs.steps)
        self.constraints: list[cp.Constraint] = []
        imported_kwh = inputs.excess(lambda now: now.hours, self.grid_kw, lambda now: 0.0)
        self.costs = {"transmission": site.grid.transmission_fee * cp.sum(imported_kwh)}
        self.tie_break = cp.Constant(0.0)
        self._demand_kw = inputs.each_step(lambda now: now.mean("load_kw") - now.mean("pv_kw"))
        self.batteries = self._add_batteries(commitment == "exact") if site.batteries else None
        self.zones = self._add_zones(commitment) if site.zones else None
        self._add_grid(commitment == "exact")

    def schedule(self) -> Schedule:
        """The solution, as actions can ask for it."""
        charge_kw = setpoint_c = np.zeros((self.inputs.steps, 0))
        if self.batteries:
            charge_kw = self.batteries.net_kw.value
        if self.zones:
            sign, cheap_c = column(self.site.zones, "sign"), column(self.site.zones, "cheap_c")
            air_c, power_kw = self.zones.air_c.value, self.zones.power_kw.value
            off = power_kw <= column(self.site.zones, "min_kw") / 2
            # Aiming at a drifting room's temperature would start its unit on the least error.
            setpoint_c = np.where(off & (sign * (air_c - cheap_c) > 0), cheap_c, air_c)
        return Schedule(charge_kw, setpoint_c)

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
        self._demand_kw += batteries.total_kw
        self.costs["battery_deficit"] = batteries.deficit_cost
        self.tie_break += _TIE_BREAK * batteries.moved_kwh
        return batteries

    def _add_zones(self, commitment: Commitment) -> Zones:
        zones = Zones(self.site.zones, self.inputs, commitment)
        self.constraints += zones.constraints
        self._demand_kw += zones.total_kw
        self.costs["discomfort"] = zones.discomfort_cost
        self.costs["switching"] = zones.switching_cost
        self.costs["thermal_deficit"] = zones.deficit_cost
        self.tie_break += _TIE_BREAK * self.hours @ zones.total_kw
        return zones

    def _add_grid(self, exact: bool) -> None:
        """Eq. 1-4 of Sun et al."""
        grid, inputs = self.site.grid, self.inputs
        curtailable_kw = inputs.each_step(
            lambda now: self._curtailable_kw(now, self.grid_range_kw(now)[0])
        )
        curtailed_kw = cp.Variable(inputs.steps, nonneg=True)
        drawn_kw = self._demand_kw + curtailed_kw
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
        self.constraints += [self.grid_kw == drawn_kw, curtailed_kw <= curtailable_kw]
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
