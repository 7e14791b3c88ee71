"""Chargers. A slot stands for a vehicle, a cohort of them, or a charger with all that come to it.

It reads these entries, by step and slot, which `estimates.vehicles` adds to an observation:

    vehicle_plugged, vehicle_there        whether it may be there, and the chance that it is
    vehicle_max_kw, _max_discharge_kw     its limits
    vehicle_wish_kwh                      the most that it takes in all
    vehicle_stays                         0 where the slot starts anew
    vehicle_leaving, vehicle_owed_kwh     the chance that it leaves, and that times what it is owed

By slot alone, it reads `vehicle_given_kwh`, `vehicle_efficiency` and `vehicle_missing_price`. The
share `vehicle_haste` of that price steers it, for each hour that a kWh is given sooner.
"""

from dataclasses import replace
from typing import Any

import cvxpy as cp
import numpy as np

from ...views import Floats
from ..blocks import TIE_BREAK, AssetBlock, Model
from ..inputs import Horizon, Inputs

KEY = "chargers"


def blocks(model: Model) -> list[AssetBlock]:
    return [Chargers(model.inputs, model.commitment == "exact" and model.inputs.fixed)]


class Chargers(AssetBlock):
    """Its cost is the expected one, over the times at which each vehicle may leave."""

    def __init__(self, inputs: Inputs, exact: bool) -> None:
        """Unless it is `exact`, a vehicle may charge and discharge at once."""
        super().__init__()
        self.assets = groups = inputs.site.chargers
        shape = (inputs.steps, len(inputs.now.view["vehicle_given_kwh"]))
        self.most_draw_kw = sum(each.max_kw * len(each.stations) for each in groups)
        self.most_supply_kw = sum(each.max_discharge_kw * len(each.stations) for each in groups)

        def given(formula: Any) -> cp.Parameter:
            return inputs.given(shape, formula)

        def per_kw(power: int) -> cp.Parameter:
            return given(lambda now: now.hours[:, None] * now.view["vehicle_efficiency"] ** power)

        self.draw_kw = charge_kw = cp.Variable(shape, nonneg=True)
        given_kwh, start_kwh = cp.Variable(shape, nonneg=True), cp.Variable((1, shape[1]))
        gained_kwh = cp.multiply(per_kw(1), charge_kw)
        self.constraints = [charge_kw <= given(lambda now: now.mean("vehicle_max_kw"))]
        self.steering = TIE_BREAK * cp.sum(inputs.each_step(lambda now: now.hours) @ charge_kw)
        self.steering -= cp.sum(cp.multiply(given(_reward_for_haste), given_kwh))
        if self.most_supply_kw:
            discharge_kw = cp.Variable(shape, nonneg=True)
            most_kw = given(lambda now: now.mean("vehicle_max_discharge_kw"))
            self.constraints.append(discharge_kw <= most_kw)
            if exact:
                charging = cp.Variable(shape, boolean=True)
                self.constraints += [
                    charge_kw
                    <= cp.multiply(given(lambda now: now.mean("vehicle_max_kw")), charging),
                    discharge_kw <= cp.multiply(most_kw, 1 - charging),
                ]
            self.draw_kw = charge_kw - discharge_kw
            gained_kwh -= cp.multiply(per_kw(-1), discharge_kw)
        stays = given(lambda now: now.at_ends("vehicle_stays"))
        before_kwh = cp.vstack([start_kwh, given_kwh])[:-1]
        self.constraints += [
            start_kwh == inputs.given(start_kwh.shape, lambda now: now.view["vehicle_given_kwh"]),
            given_kwh == cp.multiply(stays, before_kwh) + gained_kwh,
            given_kwh <= given(lambda now: now.at_ends("vehicle_wish_kwh")),
        ]
        self.total_kw = cp.sum(cp.multiply(given(_chance_of_drawing), self.draw_kw), axis=1)
        owed = given(lambda now: _priced(now, "vehicle_owed_kwh"))
        paid = cp.multiply(given(lambda now: _priced(now, "vehicle_leaving")), given_kwh)
        paid -= cp.multiply(given(_forgone), given_kwh - before_kwh)
        self.costs["missing"] = cp.sum(cp.pos(owed - paid))

    def targets(self) -> dict[str, Any]:
        return {"vehicle_kw": self.draw_kw.value}

    def planned_draw_kw(self, now: Horizon) -> Floats:
        raise NotImplementedError("Long episodes have no plan.")


def _reward_for_haste(now: Horizon) -> Floats:
    per_hour = now.view.get("vehicle_haste", 0.0) * now.view["vehicle_missing_price"]
    return per_hour * now.hours[:, None]


def _forgone(now: Horizon) -> Floats:
    """The price of a step's energy that a vehicle would miss by leaving within it."""
    plugged = np.cumsum(
        np.vstack([0 * now.view["vehicle_given_kwh"], now.view["vehicle_plugged"]]), 0
    )
    step = np.searchsorted(now.edges, np.arange(now.edges[-1]), "right")
    start, end = plugged[now.edges[step - 1]], plugged[now.edges[step]]
    to_come = now.view["vehicle_leaving"] * (end - plugged[1:]) / (end - start).clip(1)
    return _priced(replace(now, view=now.view | {"to_come": to_come}), "to_come")


def _chance_of_drawing(now: Horizon) -> Floats:
    return now.mean("vehicle_there") / now.mean("vehicle_plugged").clip(1e-9)


def _priced(now: Horizon, entry: str) -> Floats:
    """Its sum over each step, in money."""
    return now.mean(entry) * np.diff(now.edges)[:, None] * now.view["vehicle_missing_price"]
