"""Batteries (Sun et al., eq. 9-15)."""

from typing import Any

import cvxpy as cp
import numpy as np

from mgym.site import Battery

from ...views import Floats, column
from ..blocks import TIE_BREAK, AssetBlock, Model, Store
from ..inputs import Horizon, Inputs

KEY = "batteries"


def blocks(model: Model) -> list[AssetBlock]:
    return [Batteries(model.site.batteries, model.inputs, model.commitment == "exact")]


class Batteries(AssetBlock):
    def __init__(self, batteries: tuple[Battery, ...], inputs: Inputs, exact: bool) -> None:
        super().__init__()
        self.assets, shape = batteries, (inputs.steps, len(batteries))
        self._shape, each = shape, self._each
        self.charge_kw = cp.Variable(shape, bounds=[0, each("max_charge_kw")])
        self.discharge_kw = cp.Variable(shape, bounds=[0, each("max_discharge_kw")])
        self.stored_kwh = cp.Variable(shape, bounds=[each("min_kwh"), each("max_kwh")])
        self.draw_kw = self.charge_kw - self.discharge_kw
        self.total_kw = cp.sum(self.draw_kw, axis=1)
        self.most_draw_kw = column(batteries, "max_charge_kw").sum()
        self.most_supply_kw = column(batteries, "max_discharge_kw").sum()

        hours = inputs.each_step(lambda now: now.hours[:, None], len(batteries))
        start_kwh = inputs.given((1, len(batteries)), lambda now: now.view["stored_kwh"])
        gained_kw = cp.multiply(each("charge_efficiency"), self.charge_kw)
        drawn_kw = cp.multiply(1 / each("discharge_efficiency"), self.discharge_kw)
        before_kwh = cp.vstack([start_kwh, self.stored_kwh])[:-1]
        self.constraints = [
            self.stored_kwh == before_kwh + cp.multiply(hours, gained_kw - drawn_kw)
        ]
        self._moves = before_kwh, hours, gained_kw, drawn_kw
        if exact:
            charging = cp.Variable(shape, boolean=True)
            self.constraints += [
                self.charge_kw <= cp.multiply(each("max_charge_kw"), charging),
                self.discharge_kw <= cp.multiply(each("max_discharge_kw"), 1 - charging),
            ]

        self.steering = TIE_BREAK * cp.sum(cp.multiply(hours, self.charge_kw + self.discharge_kw))
        if inputs.site.penalties.curtailment and not exact:
            self.steering += self._burning_cost(inputs)
        throughput_cost = cp.multiply(each("wear_cost"), self.charge_kw + self.discharge_kw)
        holding_cost = cp.multiply(each("holding_cost"), self.stored_kwh)
        self.costs["wear"] = cp.sum(cp.multiply(hours, throughput_cost + holding_cost))
        self.gain_over_day_kwh = self.stored_kwh[-1] - column(batteries, "initial_kwh")
        self.costs["battery_deficit"] = cp.sum(
            inputs.excess(
                lambda now: (
                    (now.day_end_price + now.ends_day * each("wear_cost")[0])
                    / each("charge_efficiency")[0]
                ),
                -self.gain_over_day_kwh,
                lambda now: 0.0,
            )
        )

    def _burning_cost(self, inputs: Inputs) -> cp.Expression:
        """Takes back what charging and discharging at once would seem to spare of curtailment."""
        lost = 1 / (self._each("charge_efficiency") * self._each("discharge_efficiency")) - 1

        def prices(now: Horizon) -> Floats:
            has_a_surplus = now.net_load_kw.min() < 0
            return has_a_surplus * now.site.penalties.curtailment * now.hours[:, None] * lost

        return cp.sum(cp.multiply(inputs.each_step(prices, len(self.assets)), self.discharge_kw))

    def targets(self) -> dict[str, Any]:
        return {"charge_kw": self.draw_kw.value}

    def planned_draw_kw(self, now: Horizon) -> Floats:
        return now.mean("plan_charge_kw")

    def stores(self) -> list[Store]:
        def store(index: int, battery: Battery) -> Store:
            return Store(
                kwh=self.stored_kwh[:, index],
                planned_kwh=lambda now: now.at_ends("plan_stored_kwh")[:, index],
                resting_kwh=battery.initial_kwh,
                emptying_hours=(battery.max_kwh - battery.min_kwh) / battery.max_discharge_kw,
                leak_hours=np.inf,
            )

        return [store(*each) for each in enumerate(self.assets)]

    def following(self, planned: "Batteries", model: Model) -> list[cp.Constraint]:
        grid = model.site.grid
        if grid.import_limit_kw is None and grid.export_limit_kw is None:
            return [self.draw_kw == model.from_plan(planned.draw_kw)]
        return [  # a grid limit may cut them back
            self.charge_kw <= model.from_plan(planned.charge_kw),
            self.discharge_kw <= model.from_plan(planned.discharge_kw),
        ]

    def cuts(self) -> list[cp.Constraint]:
        """What holds for any battery that does not charge and discharge at once."""
        each, (before_kwh, hours, gained_kw, drawn_kw) = self._each, self._moves
        shares = (
            cp.multiply(1 / each("max_charge_kw"), self.charge_kw),
            cp.multiply(1 / each("max_discharge_kw"), self.discharge_kw),
        )
        return [
            cp.multiply(hours, gained_kw) <= each("max_kwh") - before_kwh,
            cp.multiply(hours, drawn_kw) <= before_kwh - each("min_kwh"),
            sum(shares) <= 1,
        ]

    def filling_first(self, steps: Any, curtails: cp.Expression) -> list[cp.Constraint]:
        """In those `steps` without a grid, PV is curtailed only once each takes all that it can."""
        each, is_full = self._each, cp.Variable((len(steps), len(self.assets)), boolean=True)
        forced = cp.vstack([curtails[steps]] * len(self.assets)).T
        return [
            self.charge_kw[steps] >= cp.multiply(each("max_charge_kw")[steps], forced - is_full),
            self.stored_kwh[steps] >= cp.multiply(each("max_kwh")[steps], is_full),
        ]

    def reserve_kw(self, response_hours: float) -> cp.Expression:
        """Eq. 19 of Fan et al."""
        per_kwh = self._each("discharge_efficiency") / response_hours
        lasting_kw = cp.multiply(per_kwh, self.stored_kwh - self._each("min_kwh"))
        return cp.sum(cp.minimum(lasting_kw, self._each("max_discharge_kw") + self.draw_kw), axis=1)

    def _each(self, parameter: str) -> np.ndarray:
        return np.broadcast_to(column(self.assets, parameter), self._shape)
