"""A site in the day-ahead markets, and in real time. Costs bear the names of the ledger's lines."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np

from mgym import Site
from mgym.site import PeakRegulation

from ..views import Floats
from .bills import bill, linear_bill, money_per_kw, observed_bill
from .inputs import Formula, Outlook
from .site import Schedule, SiteModel
from .zones import Commitment, Switching


class DayAheadPlan(SiteModel):
    """Tomorrow on its forecast, with the bid and, if it `offers`, peak regulation (eq. 27-31)."""

    def __init__(
        self,
        site: Site,
        offers: bool,
        commitment: Commitment = "exact",
        switching: Switching = "exact",
        baseline: "DayAheadPlan | None" = None,
    ) -> None:
        """The baseline is the observed one, unless another plan of the same problem declares it."""
        steps = 24 * 60 // site.timing.day_ahead_minutes
        super().__init__(
            site, steps, commitment, switching, lambda now: _worthwhile_kw(now, "day_ahead_price")
        )
        self._exact = commitment == "exact"
        bills = bill(self.inputs, self.grid_kw, "day_ahead_price")
        self.exchange_costs += bills
        self.costs["day_ahead_energy"] = cp.sum(bills)
        self.service = site.market.peak_regulation if offers else None
        self._declared = baseline
        if self.service:
            self._add_offer(self.service)

    def schedule(self) -> Schedule:
        offer_kw = float(self.offer_kw.value) if self.service else 0.0
        return super().schedule()._replace(offer_kw=offer_kw)

    def cost_of_delivering(self, surprises_kw: Sequence[Formula]) -> cp.Expression:
        """The mean worth of the PV that is curtailed to keep the offer.

        Each of `surprises_kw` is a way in which the real day may need less than was forecast.
        """
        if not self.service:
            return cp.Constant(0.0)
        worth = self.inputs.each_step(lambda now: money_per_kw(now, "real_time_price").clip(0))
        curtailed_kw = cp.Variable((len(surprises_kw), *self._margin_kw.shape), nonneg=True)
        for row, surprise_kw in enumerate(surprises_kw):
            needed_kw = self.inputs.each_step(surprise_kw)[self._window] * self.offering
            self.constraints.append(curtailed_kw[row] >= needed_kw - self._margin_kw)
        return cp.mean(curtailed_kw @ worth[self._window])

    def _add_offer(self, service: PeakRegulation) -> None:
        self.offer_kw, self.offering = (
            cp.Variable(),
            cp.Variable(**({"boolean": True} if self._exact else {"bounds": [0, 1]})),
        )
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
        self,
        site: Site,
        steps: int,
        commitment: Commitment,
        switching: Switching,
        plan: DayAheadPlan | None = None,
    ) -> None:
        """Bid and offer are the observed ones, unless a `plan` of the same problem decides them."""
        self._plan, self._service = plan, site.market.peak_regulation
        super().__init__(site, steps, commitment, switching, self._curtails_up_to_kw)
        real_time = site.market.real_time
        self._buy_back = "day_ahead_price" if real_time.reprices else "real_time_price"
        bid_bills, refunds = self._planned_bills(plan) if plan else self._observed_bills()
        self._settled = bill(self.inputs, self.grid_kw, "real_time_price") - refunds
        # With the imbalance charge, as that is not convex on its own.
        settled, charge = self._settled, real_time.imbalance_charge
        charged = (1 - charge) * settled + 2 * charge * cp.pos(settled) if charge else settled
        self.exchange_costs += charged
        self.costs |= {"day_ahead_energy": cp.sum(bid_bills), "real_time_energy": cp.sum(charged)}
        if self._service and plan:
            self._add_planned_offer(self._service, plan)
        elif self._service:
            self._add_observed_offer(self._service)

    def from_plan(self, planned: cp.Expression) -> cp.Expression:
        """A plan's values, held over this model's shorter steps."""
        steps = planned.shape[0]
        return planned[np.arange(steps).repeat(self.inputs.steps // steps)]

    def imbalances(self) -> cp.Expression:
        """By step, how far the real bill lies from that of the observed bid, either way.

        Where an import turns into an export, the import's price is kept, which keeps this convex.
        """

        def slope(now: Outlook) -> Floats:
            importing = now.mean("plan_grid_kw") > 0
            return money_per_kw(now, "real_time_price", np.where(importing, 1.0, -1.0))

        refunds = self._observed_bills()[1]
        below = refunds - cp.multiply(self.inputs.each_step(slope), self.grid_kw)
        return cp.maximum(self._settled, below)

    def _observed_bills(self) -> list[cp.Expression]:
        return [
            self.inputs.each_step(partial(observed_bill, price=price))
            for price in ("day_ahead_price", self._buy_back)
        ]

    def _planned_bills(self, plan: DayAheadPlan) -> list[cp.Expression]:
        """A refund is subtracted, so the bid's bill must be linear: exports get binaries."""
        exported_kw: Any = np.zeros(plan.inputs.steps)
        if self.site.market.feed_in_price is not None:
            exported_kw = cp.Variable(plan.inputs.steps, nonneg=True)
            exports = cp.Variable(plan.inputs.steps, boolean=True)
            least_kw = plan.inputs.each_step(lambda now: plan.grid_range_kw(now)[0].clip(max=0))
            most_kw = plan.inputs.each_step(lambda now: plan.grid_range_kw(now)[1].clip(0))
            self.constraints += [
                exported_kw <= cp.multiply(-least_kw, exports),
                plan.grid_kw + exported_kw >= 0,
                plan.grid_kw + exported_kw <= cp.multiply(most_kw, 1 - exports),
            ]
        bid_kw, exported_kw = self.from_plan(plan.grid_kw), self.from_plan(exported_kw)
        return [
            linear_bill(self.inputs, bid_kw, exported_kw, price)
            for price in ("day_ahead_price", self._buy_back)
        ]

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


def _shortfall_money_per_kw(now: Outlook) -> Floats:
    assert now.site.market.peak_regulation
    penalty = now.site.market.peak_regulation.shortfall_price
    return now.hours * (penalty + now.mean("real_time_price").clip(0))
