"""Batteries (Sun et al., eq. 9-15). Variables are indexed by step, then by battery."""

import cvxpy as cp
import numpy as np

from mgym.site import Battery

from ..views import column
from .inputs import Inputs


class Batteries:
    def __init__(self, batteries: tuple[Battery, ...], inputs: Inputs, exact: bool) -> None:
        self._batteries, shape = batteries, (inputs.steps, len(batteries))
        self._shape, each = shape, self._each
        self.charge_kw = cp.Variable(shape, bounds=[0, each("max_charge_kw")])
        self.discharge_kw = cp.Variable(shape, bounds=[0, each("max_discharge_kw")])
        self.stored_kwh = cp.Variable(shape, bounds=[each("min_kwh"), each("max_kwh")])
        self.net_kw = self.charge_kw - self.discharge_kw
        self.total_kw = cp.sum(self.net_kw, axis=1)

        hours = inputs.each_step(lambda now: now.hours[:, None], len(batteries))
        start_kwh = inputs.given((1, len(batteries)), lambda now: now.view["stored_kwh"])
        gained_kw = cp.multiply(each("charge_efficiency"), self.charge_kw)
        drawn_kw = cp.multiply(1 / each("discharge_efficiency"), self.discharge_kw)
        before_kwh = cp.vstack([start_kwh, self.stored_kwh])[:-1]
        self.constraints = [
            self.stored_kwh == before_kwh + cp.multiply(hours, gained_kw - drawn_kw)
        ]
        if exact:
            charging = cp.Variable(shape, boolean=True)
            self.constraints += [
                self.charge_kw <= cp.multiply(each("max_charge_kw"), charging),
                self.discharge_kw <= cp.multiply(each("max_discharge_kw"), 1 - charging),
            ]

        self.moved_kwh = cp.sum(cp.multiply(hours, self.charge_kw + self.discharge_kw))
        throughput_cost = cp.multiply(each("wear_cost"), self.charge_kw + self.discharge_kw)
        holding_cost = cp.multiply(each("holding_cost"), self.stored_kwh)
        self.wear_cost = cp.sum(cp.multiply(hours, throughput_cost + holding_cost))
        self.gain_over_day_kwh = self.stored_kwh[-1] - column(batteries, "initial_kwh")
        self.deficit_cost = cp.sum(
            inputs.excess(
                lambda now: (
                    (now.day_end_price + now.ends_day * each("wear_cost")[0])
                    / each("charge_efficiency")[0]
                ),
                -self.gain_over_day_kwh,
                lambda now: 0.0,
            )
        )

    def reserve_kw(self, response_hours: float) -> cp.Expression:
        """Eq. 19 of Fan et al."""
        per_kwh = self._each("discharge_efficiency") / response_hours
        lasting_kw = cp.multiply(per_kwh, self.stored_kwh - self._each("min_kwh"))
        return cp.sum(cp.minimum(lasting_kw, self._each("max_discharge_kw") + self.net_kw), axis=1)

    def _each(self, parameter: str) -> np.ndarray:
        return np.broadcast_to(column(self._batteries, parameter), self._shape)
