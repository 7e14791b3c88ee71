"""Interruptible load (Fan et al., eq. 20-23 and 35)."""

from functools import partial
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from mgym.physics import interruptible_kw
from mgym.site import Aggregator

from ...views import Floats, column
from ..blocks import AssetBlock, Model
from ..inputs import Horizon, Inputs
from ..variables import binary

KEY = "aggregators"


def blocks(model: Model) -> list[AssetBlock]:
    aggregators, inputs = model.site.aggregators, model.inputs
    if model.plans:
        contracts = _negotiated(aggregators, inputs, model.commitment == "exact")
    elif planned := model.earlier and model.earlier.find(Interruptions):
        powers_kw = model.from_plan(planned.capacity_kw), model.from_plan(planned.power_kw)
        contracts = Contracts(*powers_kw, planned.costs["demand_response"], [])
    else:
        contracts = _observed(len(aggregators), inputs)
    of_a_bound = model.earlier or model.commitment == "convex"
    if of_a_bound and not model.plans and any(each.within_load for each in aggregators):
        contracts = _within_the_load(contracts, inputs)
    return [Interruptions(inputs, contracts, "day_ahead" if model.plans else model.stage)]


class Contracts(NamedTuple):
    """What is settled before a stage orders more."""

    capacity_kw: cp.Expression
    ordered_kw: cp.Expression
    cost: cp.Expression
    constraints: list[cp.Constraint]


def _negotiated(aggregators: tuple[Aggregator, ...], inputs: Inputs, exact: bool) -> Contracts:
    """For a whole day."""
    shape, hours = (inputs.steps, len(aggregators)), 24 / inputs.steps
    start, end = (column(aggregators, name) for name in ("start_hour", "end_hour"))
    hour = np.arange(inputs.steps)[:, None] * 24 / inputs.steps
    least_kw, most_kw = (
        np.broadcast_to(column(aggregators, n), shape) for n in ("min_kw", "max_kw")
    )
    contracted, capacity_kw = binary(shape, exact), cp.Variable(shape)
    constraints = [
        contracted <= ((start <= hour) & (hour < end)).astype(float),
        hours * cp.sum(contracted, axis=0) <= column(aggregators, "max_hours"),
        capacity_kw >= cp.multiply(least_kw, contracted),
        capacity_kw <= cp.multiply(most_kw, contracted),
    ]
    if any(each.within_load for each in aggregators):
        constraints.append(capacity_kw <= inputs.given(shape, _reach_kw))
    cost = cp.sum(cp.multiply(inputs.given(shape, _money_per_kw), capacity_kw))
    return Contracts(capacity_kw, cp.Constant(np.zeros(shape)), cost, constraints)


def _observed(count: int, inputs: Inputs) -> Contracts:
    return Contracts(
        capacity_kw=inputs.each_step(partial(_reachable_kw, "plan_capacity_kw"), count),
        ordered_kw=inputs.each_step(partial(_reachable_kw, "plan_interrupt_kw"), count),
        cost=inputs.given((), lambda now: np.sum(_money_per_kw(now) * now.mean("plan_paid_kw"))),
        constraints=[],
    )


def _within_the_load(planned: Contracts, inputs: Inputs) -> Contracts:
    """What is left of them on the day. It is relaxed: more may lapse than has to."""
    shape = planned.capacity_kw.shape
    capacity_kw, ordered_kw = cp.Variable(shape), cp.Variable(shape, nonneg=True)
    constraints = [
        capacity_kw <= planned.capacity_kw,
        capacity_kw <= inputs.given(shape, _reach_kw),
        ordered_kw <= planned.ordered_kw,
    ]
    return Contracts(capacity_kw, ordered_kw, planned.cost, constraints)


class Interruptions(AssetBlock):
    overflows = True

    def __init__(self, inputs: Inputs, contracts: Contracts, stage: str) -> None:
        """Further orders are paid at the factor of `stage`."""
        super().__init__()
        self.assets = inputs.site.aggregators
        factors = column(self.assets, f"{stage}_factor")
        self.capacity_kw = contracts.capacity_kw
        self.more_kw = cp.Variable(self.capacity_kw.shape, nonneg=True)
        self.power_kw = cp.Variable(self.capacity_kw.shape)
        self.draw_kw, self.total_kw = -self.power_kw, -cp.sum(self.power_kw, axis=1)
        self.most_supply_kw = column(self.assets, "max_kw").sum()
        self.constraints = [
            *contracts.constraints,
            self.power_kw == contracts.ordered_kw + self.more_kw,
            self.power_kw <= self.capacity_kw,
        ]
        prices = inputs.given(self.more_kw.shape, lambda now: factors * _money_per_kw(now))
        self.costs["demand_response"] = contracts.cost + cp.sum(cp.multiply(prices, self.more_kw))

    def targets(self) -> dict[str, Any]:
        return {"interrupt_kw": self.power_kw.value, "capacity_kw": self.capacity_kw.value}

    def planned_draw_kw(self, now: Horizon) -> Floats:
        return -now.mean("plan_interrupt_kw")

    def reserve_kw(self, response_hours: float) -> cp.Expression:
        return cp.sum(self.capacity_kw - self.power_kw, axis=1)


def _money_per_kw(now: Horizon) -> Floats:
    hourly = np.transpose([aggregator.hourly_prices for aggregator in now.site.aggregators])
    hour = (now.edges[1:] - 1) // now.site.timing.intervals_in(60)
    return now.hours[:, None] * hourly[hour]


def _reach_kw(now: Horizon) -> Floats:
    reach_kw = interruptible_kw(now.site, now.mean("load_kw"), now.mean("shares"))
    return np.minimum(reach_kw, column(now.site.aggregators, "max_kw"))


def _reachable_kw(entry: str, now: Horizon) -> Floats:
    limited = any(each.within_load for each in now.site.aggregators)
    return np.minimum(now.mean(entry), _reach_kw(now)) if limited else now.mean(entry)
