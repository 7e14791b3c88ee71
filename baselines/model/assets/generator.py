"""Generators (Fan et al., eq. 2-3 and 7-12)."""

from typing import Any

import cvxpy as cp
import numpy as np

from mgym.site import Generator

from ...views import Floats, column
from ..blocks import AssetBlock, Model
from ..commitments import Commitments, going_on, held, observed, planned_for_a_day
from ..inputs import Horizon, Inputs

KEY = "generators"
_TANGENTS = 5
_TIE_BREAK = -1e-6


def blocks(model: Model) -> list[AssetBlock]:
    generators, inputs = model.site.generators, model.inputs
    if model.stage == "operation":
        commitments = going_on(generators, inputs, model.whole_steps)
    elif model.plans:
        commitments = planned_for_a_day(generators, inputs.steps, model.commitment == "exact")
    elif planned := model.earlier and model.earlier.find(Outputs):
        commitments = held(generators, planned.commitments, inputs.steps)
    else:
        commitments = observed(generators, inputs)
    lean = model.stage == "operation" and model.rolls
    outputs = Outputs(generators, inputs, commitments, model.commitment == "convex", lean)
    outputs.constraints[:0] = commitments.constraints
    outputs.costs["start_ups"] = commitments.cost
    return [outputs]


class Outputs(AssetBlock):
    """What the committed generators produce."""

    overflows = True

    def __init__(
        self,
        generators: tuple[Generator, ...],
        inputs: Inputs,
        units: Commitments,
        quadratic: bool,
        lean: bool = False,
    ) -> None:
        """Without `quadratic`, fuel curves are tangents: linear, and never above the true cost.

        A `lean` model leaves out what cannot bind. In others, that would break ties another way.
        """
        super().__init__()
        self.assets, self.commitments, self._lean = generators, units, lean
        self.power_kw = cp.Variable(units.running.shape)
        self.draw_kw, self.total_kw = -self.power_kw, -cp.sum(self.power_kw, axis=1)
        self.most_supply_kw = column(generators, "max_kw").sum()
        last_kw = inputs.given((1, len(generators)), lambda now: now.view["output_kw"])
        self.change_kw = self.power_kw - cp.vstack([last_kw, self.power_kw])[:-1]
        self.constraints = [
            self.power_kw >= cp.multiply(self._each("min_kw"), units.running),
            self.power_kw <= units.most_kw,
        ]
        if self._is_held_back_within(inputs.site.timing.interval_hours):
            self.constraints += [self.change_kw <= units.rise_kw, -self.change_kw <= units.fall_kw]
        per_hour = cp.Variable(self.power_kw.shape)
        linear = cp.multiply(self._each("fuel_per_hour"), units.running)
        linear += cp.multiply(self._each("cost_per_kwh"), self.power_kw)
        hours = inputs.each_step(lambda now: now.hours)
        self.costs["fuel"] = hours @ cp.sum(per_hour, axis=1)
        curvature = self._each("fuel_per_kw2h")
        if quadratic:
            self.constraints.append(per_hour == linear)
            roots = np.sqrt(curvature * 24 / inputs.steps)
            self.costs["fuel"] += cp.sum_squares(cp.multiply(roots, self.power_kw))
            return
        # Twins would tie, and trade places from one solve to the next.
        linear += self.power_kw @ np.diag(_TIE_BREAK * np.arange(len(generators)))
        if lean and not curvature.any():
            self.costs["fuel"] = hours @ cp.sum(linear, axis=1)
            return
        tangents = _TANGENTS if curvature.any() or inputs.site.trades_day_ahead else 1
        for kw in np.linspace(self._each("min_kw"), self._each("max_kw"), tangents):
            tangent = cp.multiply(2 * kw, self.power_kw) - cp.multiply(kw**2, units.running)
            self.constraints.append(per_hour >= linear + cp.multiply(curvature, tangent))

    def targets(self) -> dict[str, Any]:
        return {"output_kw": self.power_kw.value}

    def planned_draw_kw(self, now: Horizon) -> Floats:
        return -now.mean("plan_output_kw")

    def reserve_kw(self, response_hours: float) -> cp.Expression:
        running = self.commitments.running
        headroom_kw = cp.multiply(self._each("max_kw"), running) - self.power_kw
        if not self._is_held_back_within(response_hours):
            return cp.sum(headroom_kw, axis=1)
        reachable_kw = cp.multiply(response_hours * self._each("ramp_kw_per_hour"), running)
        return cp.sum(cp.minimum(headroom_kw, reachable_kw), axis=1)

    def _is_held_back_within(self, hours: float) -> bool:
        """Whether the model needs ramps over so long a time."""
        slow = hours * self._each("ramp_kw_per_hour") < self._each("max_kw")
        return bool(slow.any()) or not self._lean

    def _each(self, parameter: str) -> Floats:
        return np.broadcast_to(column(self.assets, parameter), self.power_kw.shape)
