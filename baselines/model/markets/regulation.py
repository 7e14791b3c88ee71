"""Peak regulation: the offer of a plan, and its delivery (Sun et al., eq. 29-31 and 33)."""

from collections.abc import Sequence
from typing import Any

import cvxpy as cp
import numpy as np

from mgym.site import PeakRegulation
from mgym.toolkit import Ratings

from ...solving.per_unit import OUT_OF_REACH
from ...views import Floats
from ..blocks import MarketBlock, Model
from ..inputs import Formula, Horizon
from ..variables import binary
from .energy import money_per_kw


def blocks(model: Model) -> list[MarketBlock]:
    service = model.site.market.peak_regulation
    if service is None or model.stage == "baseline":
        return []
    if model.plans:
        return [Offer(model, service)]
    offer = model.earlier.find(Offer) if model.earlier else None
    return [PlannedDelivery(model, service, offer) if offer else Delivery(model, service)]


class Offer(MarketBlock):
    def __init__(self, model: Model, service: PeakRegulation) -> None:
        super().__init__()
        self.model, inputs = model, model.inputs
        self.offer_kw, self.offering = cp.Variable(), binary((), model.commitment == "exact")
        self.baseline_kw = (
            model.earlier.grid_kw
            if model.earlier
            else inputs.each_step(lambda now: now.mean("baseline_kw"))
        )
        self._window = _window(service, inputs.steps)
        release_kw = inputs.each_step(
            lambda now: self.highest_baseline_kw(now) - model.connection.least_kw(now)
        )
        backed_kw = model.grid_kw - self.baseline_kw + release_kw * (1 - self.offering)
        self._margin_kw = backed_kw[self._window] - self.offer_kw
        most_kw = min(service.max_kw, OUT_OF_REACH * Ratings.of(model.site).size_kw)
        self.constraints = [
            self._margin_kw >= 0,
            self.offer_kw >= service.min_kw * self.offering,
            self.offer_kw <= most_kw * self.offering,
        ]
        self.costs = {"peak_regulation": -service.price * service.hours * self.offer_kw}

    def targets(self) -> dict[str, Any]:
        return {"offer_kw": np.full(self.model.inputs.steps, float(self.offer_kw.value))}

    def highest_baseline_kw(self, now: Horizon) -> Floats:
        declared = self.model.earlier is not None
        return self.model.connection.range_kw(now)[1] if declared else now.mean("baseline_kw")

    def curtailment_risk(
        self, surprises_kw: Sequence[Formula]
    ) -> tuple[cp.Expression, list[cp.Constraint]]:
        inputs, constraints = self.model.inputs, []
        worth = inputs.each_step(lambda now: money_per_kw(now, "real_time_price").clip(0))
        curtailed_kw = cp.Variable((len(surprises_kw), *self._margin_kw.shape), nonneg=True)
        for row, surprise_kw in enumerate(surprises_kw):
            needed_kw = inputs.each_step(surprise_kw)[self._window] * self.offering
            constraints.append(curtailed_kw[row] >= needed_kw - self._margin_kw)
        return cp.mean(curtailed_kw @ worth[self._window]), constraints


class Delivery(MarketBlock):
    """Of the offer in the observation."""

    promises_whole_bid = False
    """As eq. 33 does. The bid may be more than the baseline and the offer."""

    def __init__(self, model: Model, service: PeakRegulation) -> None:
        super().__init__()
        self._service = service
        shortfall_costs = model.inputs.excess(
            lambda now: _shortfall_money_per_kw(service, now) * self._binds(now),
            -model.grid_kw,
            lambda now: -np.nan_to_num(self.floor_kw(now), neginf=0.0),
        )
        self.costs["undelivered"] = cp.sum(shortfall_costs)
        self.costs["peak_regulation"] = model.inputs.given(
            (), lambda now: -service.price * service.hours * now.view["offer_kw"][0]
        )

    def floor_kw(self, now: Horizon) -> Floats:
        promised_kw = now.mean("baseline_kw") + now.view["offer_kw"]
        least_kw = now.mean("bid_kw") if self.promises_whole_bid else promised_kw
        return np.where(self._binds(now), least_kw, -np.inf)

    def _binds(self, now: Horizon) -> np.ndarray:
        offered = now.view["offer_kw"][0] > 0
        return offered & now.within(self._service.start_hour, self._service.end_hour)


class PlannedDelivery(MarketBlock):
    """Of an offer that the same problem decides."""

    def __init__(self, model: Model, service: PeakRegulation, offer: Offer) -> None:
        super().__init__()
        self._service, inputs = service, model.inputs
        # Without an offer, the promise drops below anything that the site can draw.
        release_kw = model.from_plan(offer.model.inputs.each_step(offer.highest_baseline_kw))
        release_kw -= inputs.each_step(model.connection.least_kw)
        promised_kw = model.from_plan(offer.baseline_kw) + offer.offer_kw
        promised_kw -= release_kw * (1 - offer.offering)
        shortfall_kw = cp.Variable(inputs.steps, nonneg=True)
        window = _window(service, inputs.steps)
        self.constraints = [(model.grid_kw + shortfall_kw - promised_kw)[window] >= 0]
        prices = inputs.each_step(lambda now: _shortfall_money_per_kw(service, now))
        self.costs = {"undelivered": prices @ shortfall_kw, **offer.costs}

    def floor_kw(self, now: Horizon) -> Floats:
        """An offer that is still to be decided may call for any amount."""
        inside = now.within(self._service.start_hour, self._service.end_hour)
        return np.where(inside, np.inf, -np.inf)


def _window(service: PeakRegulation, steps_per_day: int) -> slice:
    return slice(service.start_hour * steps_per_day // 24, service.end_hour * steps_per_day // 24)


def _shortfall_money_per_kw(service: PeakRegulation, now: Horizon) -> Floats:
    return now.hours * (service.shortfall_price + now.mean("real_time_price").clip(0))
