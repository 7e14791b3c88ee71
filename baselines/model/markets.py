"""A site in the day-ahead markets, and in real time. Costs bear the names of the ledger's lines."""

from collections.abc import Sequence

import cvxpy as cp
import numpy as np

from mgym import Site
from mgym.site import PeakRegulation

from ..views import Floats, View
from .inputs import Formula, Inputs, Outlook
from .site import Schedule, SiteModel
from .zones import Commitment


class DayAheadPlan(SiteModel):
    """Tomorrow on its forecast, with the bid and, if it `offers`, peak regulation (eq. 27-31)."""

    def __init__(self, site: Site, offers: bool, baseline: "DayAheadPlan | None" = None) -> None:
        """The baseline is the observed one, unless another plan of the same problem declares it."""
        steps = 24 * 60 // site.timing.day_ahead_minutes
        super().__init__(
            site, Inputs(steps), "exact", lambda now: _worthwhile_kw(now, "day_ahead_price")
        )
        money_per_kw = self.inputs.each_step(lambda now: now.hours * now.mean("day_ahead_price"))
        self.costs["day_ahead_energy"] = money_per_kw @ self.grid_kw
        self.service = site.market.peak_regulation if offers else None
        self._declared = baseline
        if self.service:
            self._add_offer(self.service)

    def outlook(self, view: View) -> Outlook:
        return Outlook.even(self.site, view, self.inputs.steps, self.site.timing.day_ahead_minutes)

    def schedule(self) -> Schedule:
        offer_kw = float(self.offer_kw.value) if self.service else 0.0
        return super().schedule()._replace(offer_kw=offer_kw)

    def cost_of_delivering(self, surprises_kw: Sequence[Formula]) -> cp.Expression:
        """The mean worth of the PV that is curtailed to keep the offer.

        Each of `surprises_kw` is a way in which the real day may need less than was forecast.
        """
        if not self.service:
            return cp.Constant(0.0)
        money_per_kw = self.inputs.each_step(lambda now: _real_time_money_per_kw(now).clip(0))
        curtailed_kw = cp.Variable((len(surprises_kw), *self._margin_kw.shape), nonneg=True)
        for row, surprise_kw in enumerate(surprises_kw):
            needed_kw = self.inputs.each_step(surprise_kw)[self._window] * self.offering
            self.constraints.append(curtailed_kw[row] >= needed_kw - self._margin_kw)
        return cp.mean(curtailed_kw @ money_per_kw[self._window])

    def _add_offer(self, service: PeakRegulation) -> None:
        self.offer_kw, self.offering = cp.Variable(), cp.Variable(boolean=True)
        self.baseline_kw = (
            self._declared.grid_kw
            if self._declared
            else self.inputs.each_step(lambda now: now.mean("baseline_kw"))
        )
        self._window = _window(service, self.inputs.steps)
        release_kw = self.inputs.each_step(
            lambda now: self.highest_baseline_kw(now) - self.least_exchange_kw(now)
        )
        backed_kw = self.grid_kw - self.baseline_kw + release_kw * (1 - self.offering)
        self._margin_kw = backed_kw[self._window] - self.offer_kw
        self.constraints += [
            self._margin_kw >= 0,
            self.offer_kw >= service.min_kw * self.offering,
            self.offer_kw <= service.max_kw * self.offering,
        ]
        self.costs["peak_regulation"] = -service.price * service.hours * self.offer_kw

    def highest_baseline_kw(self, now: Outlook) -> Floats:
        return self.grid_range_kw(now)[1] if self._declared else now.mean("baseline_kw")


class RealTimeOperation(SiteModel):
    """The real day, settled against a bid and bound by an offer (eq. 32-33)."""

    def __init__(
        self, site: Site, steps: int, commitment: Commitment, plan: DayAheadPlan | None = None
    ) -> None:
        """Bid and offer are the observed ones, unless a `plan` of the same problem decides them."""
        self._plan, self._service = plan, site.market.peak_regulation
        super().__init__(site, Inputs(steps), commitment, self._curtails_up_to_kw)
        money_per_kw = self.inputs.each_step(_real_time_money_per_kw)
        if plan:
            sold_back = money_per_kw @ self.from_plan(plan.grid_kw)
            self.costs["day_ahead_energy"] = plan.costs["day_ahead_energy"]
        else:
            sold_back = self.inputs.given(
                (), lambda now: _real_time_money_per_kw(now) @ now.mean("plan_grid_kw")
            )
            self.costs["day_ahead_energy"] = self.inputs.given((), _observed_bids_cost)
        self.costs["real_time_energy"] = money_per_kw @ self.grid_kw - sold_back
        if self._service and plan:
            self._add_planned_offer(self._service, plan)
        elif self._service:
            self._add_observed_offer(self._service)

    def from_plan(self, planned: cp.Expression) -> cp.Expression:
        """A plan's values, held over this model's shorter steps."""
        steps = planned.shape[0]
        return np.eye(steps).repeat(self.inputs.steps // steps, axis=0) @ planned

    def _add_observed_offer(self, service: PeakRegulation) -> None:
        shortfall_costs = self.inputs.excess(
            lambda now: _shortfall_money_per_kw(now) * self._bound_by_offer(now),
            -self.grid_kw,
            lambda now: -np.nan_to_num(self.promised_kw(now), neginf=0.0),
        )
        self.costs["undelivered"] = cp.sum(shortfall_costs)
        self.costs["peak_regulation"] = self.inputs.given(
            (), lambda now: -service.price * service.hours * now.view["offer_kw"][0]
        )

    def _add_planned_offer(self, service: PeakRegulation, plan: DayAheadPlan) -> None:
        # Without an offer, the promise drops below anything that the site can draw.
        release_kw = self.from_plan(plan.inputs.each_step(plan.highest_baseline_kw))
        release_kw -= self.inputs.each_step(self.least_exchange_kw)
        promised_kw = self.from_plan(plan.baseline_kw) + plan.offer_kw
        promised_kw -= release_kw * (1 - plan.offering)
        shortfall_kw = cp.Variable(self.inputs.steps, nonneg=True)
        window = _window(service, self.inputs.steps)
        self.constraints.append((self.grid_kw + shortfall_kw - promised_kw)[window] >= 0)
        self.costs["undelivered"] = self.inputs.each_step(_shortfall_money_per_kw) @ shortfall_kw
        self.costs["peak_regulation"] = plan.costs["peak_regulation"]

    def promised_kw(self, now: Outlook) -> Floats:
        """The least exchange that the observed offer allows."""
        return np.where(
            self._bound_by_offer(now), now.mean("baseline_kw") + now.view["offer_kw"], -np.inf
        )

    def _bound_by_offer(self, now: Outlook) -> np.ndarray:
        if self._service is None or not (self._plan or now.view["offer_kw"][0] > 0):
            return np.zeros(self.inputs.steps, bool)
        return now.within(self._service.start_hour, self._service.end_hour)

    def _curtails_up_to_kw(self, now: Outlook) -> Floats:
        # An offer that is still to be decided may call for any amount.
        least_kw = (
            np.where(self._bound_by_offer(now), np.inf, -np.inf)
            if self._plan
            else self.promised_kw(now)
        )
        if self.site.market.real_time.published == "at_start":
            return np.maximum(least_kw, _worthwhile_kw(now, "real_time_price"))
        return least_kw


def _window(service: PeakRegulation, steps_per_day: int) -> slice:
    return slice(service.start_hour * steps_per_day // 24, service.end_hour * steps_per_day // 24)


def _worthwhile_kw(now: Outlook, price_entry: str) -> Floats:
    """The exchange below which a negative price pays for curtailing."""
    price = now.mean(price_entry)
    return np.select(
        [price + now.site.grid.transmission_fee < 0, price < 0], [np.inf, 0.0], -np.inf
    )


def _real_time_money_per_kw(now: Outlook) -> Floats:
    return now.hours * now.mean("real_time_price")


def _shortfall_money_per_kw(now: Outlook) -> Floats:
    assert now.site.market.peak_regulation
    penalty = now.site.market.peak_regulation.shortfall_price
    return now.hours * (penalty + now.mean("real_time_price").clip(0))


def _observed_bids_cost(now: Outlook) -> float:
    return float(now.hours * now.mean("day_ahead_price") @ now.mean("plan_grid_kw"))
