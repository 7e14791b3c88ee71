"""Interruptible load (Fan et al., eq. 20-23 and 35). Variables go by step, then by aggregator."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np

from mgym.site import Aggregator

from ..views import Floats, column
from .inputs import Inputs, Outlook
from .variables import binary


class Contracts(NamedTuple):
    """What is settled before a stage orders more."""

    capacity_kw: cp.Expression
    ordered_kw: cp.Expression
    cost: cp.Expression
    constraints: list[cp.Constraint]


def negotiated(aggregators: tuple[Aggregator, ...], inputs: Inputs, exact: bool) -> Contracts:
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
    cost = cp.sum(cp.multiply(inputs.given(shape, _money_per_kw), capacity_kw))
    return Contracts(capacity_kw, cp.Constant(np.zeros(shape)), cost, constraints)


def observed_contracts(count: int, inputs: Inputs) -> Contracts:
    return Contracts(
        capacity_kw=inputs.each_step(lambda now: now.mean("plan_capacity_kw"), count),
        ordered_kw=inputs.each_step(lambda now: now.mean("plan_interrupt_kw"), count),
        cost=inputs.given((), lambda now: np.sum(_money_per_kw(now) * now.mean("plan_paid_kw"))),
        constraints=[],
    )


class Interruptions:
    def __init__(self, inputs: Inputs, contracts: Contracts, stage: str) -> None:
        """Further orders are paid at the factor of `stage`."""
        factors = column(inputs.site.aggregators, f"{stage}_factor")
        self.capacity_kw = contracts.capacity_kw
        self.more_kw = cp.Variable(self.capacity_kw.shape, nonneg=True)
        self.power_kw = cp.Variable(self.capacity_kw.shape)
        self.total_kw = cp.sum(self.power_kw, axis=1)
        self.reserve_kw = cp.sum(self.capacity_kw - self.power_kw, axis=1)
        self.constraints = [
            *contracts.constraints,
            self.power_kw == contracts.ordered_kw + self.more_kw,
            self.power_kw <= self.capacity_kw,
        ]
        prices = inputs.given(self.more_kw.shape, lambda now: factors * _money_per_kw(now))
        self.cost = contracts.cost + cp.sum(cp.multiply(prices, self.more_kw))


def _money_per_kw(now: Outlook) -> Floats:
    hourly = np.transpose([aggregator.hourly_prices for aggregator in now.site.aggregators])
    hour = (now.edges[1:] - 1) // now.site.timing.intervals_in(60)
    return now.hours[:, None] * hourly[hour]
