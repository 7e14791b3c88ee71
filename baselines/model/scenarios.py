"""A day-ahead plan whose generators are dispatched anew in each scenario (Fan et al., eq. 1-26)."""

from collections.abc import Callable

import cvxpy as cp
import numpy as np

from ..views import Floats
from .assets.generator import Outputs
from .feeder import Draws, LinearFeeder, sources_kw
from .inputs import Horizon
from .markets.carbon import emitted_by
from .markets.energy import money_per_kw
from .markets.reserve import Reserve
from .stages import DayAheadPlan

_NOMINAL_WEIGHT = 0.01
"""The dispatch on the forecast itself is what gets played, so it must be an economic one too."""


class Scenarios:
    """Commitments, batteries, aggregators and the bid are the plan's, in every scenario."""

    def __init__(
        self,
        plan: DayAheadPlan,
        probabilities: Floats,
        errors: Callable[[Horizon], Floats],
        deviation_factor: float,
    ) -> None:
        """`errors` are relative, by load, PV and wind, then by scenario and step.

        What generators cannot make up goes to the grid, at the price and its `deviation_factor`.
        """
        planned = plan.find(Outputs)
        assert planned
        site, inputs, count = plan.site, plan.inputs, len(probabilities)
        outputs = [
            Outputs(site.generators, inputs, planned.commitments, False) for _ in range(count)
        ]
        cases = [[each if b is planned else b for b in plan.asset_blocks] for each in outputs]
        self.constraints = [each for output in outputs for each in output.constraints]
        more_losses_kw = np.zeros((count, inputs.steps))
        self.cost = _NOMINAL_WEIGHT * plan.costs["fuel"]
        """Takes the place of the plan's own fuel."""
        if site.feeder:
            draws = [plan.draws(blocks) for blocks in cases]
            curtailed_kw = cp.hstack([each.curtailed_kw for each in draws])
            feeder = LinearFeeder(
                inputs,
                Draws(cp.vstack([each.kw for each in draws]), draws[0].buses, curtailed_kw),
                probabilities,
                None if plan.constant_losses else plan.planned_draws_kw,
                lambda now: sources_kw(now, errors(now)),
            )
            losses_kw = cp.reshape(feeder.losses_kw, (count, inputs.steps), "C")
            more_losses_kw = losses_kw - cp.vstack([plan.losses_kw] * count)
            self.cost += feeder.penalty / count
        surprises_kw = inputs.given(
            (count, inputs.steps), lambda now: _surprises_kw(now, errors(now))
        )
        prices = inputs.each_step(lambda now: money_per_kw(now, "day_ahead_price"))
        for index, (probability, output) in enumerate(zip(probabilities, outputs, strict=True)):
            deviation_kw = cp.Variable(inputs.steps)
            made_up_kw = cp.sum(output.power_kw, axis=1) - cp.sum(planned.power_kw, axis=1)
            self.constraints.append(
                made_up_kw + deviation_kw == surprises_kw[index] + more_losses_kw[index]
            )
            bills = cp.multiply(prices, deviation_kw)
            cost = output.costs["fuel"] + cp.sum(bills) + deviation_factor * cp.norm1(bills)
            if site.carbon and site.carbon.price:  # the plan's own is booked in full
                price = site.carbon.price
                cost += emitted_by(output, plan, price) - emitted_by(planned, plan, price)
            if site.reserve:
                reserve = Reserve(plan, cases[index])
                cost += reserve.costs["reserve"]
                self.constraints += reserve.constraints
            self.cost += (1 - _NOMINAL_WEIGHT) * probability * cost


def _surprises_kw(now: Horizon, errors: Floats) -> Floats:
    load, pv, wind = errors
    return load * now.mean("load_kw") - pv * now.mean("pv_kw") - wind * now.mean("wind_kw")
