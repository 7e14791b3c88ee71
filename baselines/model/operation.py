"""A site after its bid. Costs bear the names of the ledger's lines."""

from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np

from mgym import Site
from mgym.site import PeakRegulation

from ..views import Floats
from .aggregators import Contracts, Interruptions, observed_contracts
from .bills import bill, linear_bill, money_per_kw, observed_bill, window_of, worthwhile_kw
from .day_ahead import DayAheadPlan
from .generators import Commitments, held, observed
from .inputs import Outlook
from .orders import order_costs
from .site import SiteModel
from .variables import Commitment, Switching, binary


class RealTimeOperation(SiteModel):
    """The real day, settled against a bid and bound by an offer (eq. 32-33)."""

    def __init__(
        self,
        site: Site,
        steps: int,
        commitment: Commitment,
        switching: Switching,
        stage: str = "real_time",
        plan: DayAheadPlan | None = None,
        constant_losses: bool = False,
    ) -> None:
        """Bid and offer are the observed ones, unless a `plan` of the same problem decides them.

        `stage` says what further interruptions cost.
        """
        self._plan, self._service, self._stage = plan, site.market.peak_regulation, stage
        super().__init__(
            site, steps, commitment, switching, self._curtails_up_to_kw, constant_losses
        )
        real_time = site.market.real_time
        self._buy_back = "day_ahead_price" if real_time.reprices else "real_time_price"
        bid_bills, refunds = self._planned_bills(plan) if plan else self._observed_bills()
        self._settled = bill(self.inputs, self.grid_kw, "real_time_price") - refunds
        # With the imbalance charge, as that is not convex on its own.
        settled, charge = self._settled, real_time.imbalance_charge
        charged = (1 - charge) * settled + 2 * charge * cp.pos(settled) if charge else settled
        self.exchange_costs += charged
        self.costs |= {"day_ahead_energy": cp.sum(bid_bills), "real_time_energy": cp.sum(charged)}
        if site.penalties.deviation:
            self._add_deviation()
        if site.takes_orders:
            self._add_orders()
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
            importing = now.mean("bid_kw") > 0
            return money_per_kw(now, "real_time_price", np.where(importing, 1.0, -1.0))

        refunds = self._observed_bills()[1]
        below = refunds - cp.multiply(self.inputs.each_step(slope), self.grid_kw)
        return cp.maximum(self._settled, below)

    def _commitments(self) -> Commitments:
        if self._plan and self._plan.commitments:
            return held(self.site.generators, self._plan.commitments, self.inputs.steps)
        return observed(self.site.generators, self.inputs)

    def _interruptions(self) -> Interruptions:
        if self._plan and (planned := self._plan.aggregators):
            powers_kw = self.from_plan(planned.capacity_kw), self.from_plan(planned.power_kw)
            contracts = Contracts(*powers_kw, planned.cost, [])
        else:
            contracts = observed_contracts(len(self.site.aggregators), self.inputs)
        return Interruptions(self.inputs, contracts, self._stage)

    def _add_deviation(self) -> None:
        def price(now: Outlook) -> Floats:
            return now.site.penalties.deviation * np.abs(money_per_kw(now, "day_ahead_price"))

        prices = self.inputs.each_step(price)
        if self._plan:
            of_bid = cp.multiply(prices, self.from_plan(self._plan.grid_kw))
        else:
            of_bid = self.inputs.each_step(lambda now: price(now) * now.mean("bid_kw"))
        costs = cp.abs(cp.multiply(prices, self.grid_kw) - of_bid)
        self.exchange_costs += costs
        self.costs["deviation"] = cp.sum(costs)

    def _add_orders(self) -> None:
        payments, fines = order_costs(self.inputs, self.grid_kw)
        self.exchange_costs += payments + fines
        self.costs |= {"orders": cp.sum(payments), "order_fines": cp.sum(fines)}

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
            exports = binary(plan.inputs.steps, self.commitment == "exact")
            least_kw = plan.inputs.each_step(
                lambda now: plan.connection.range_kw(now)[0].clip(max=0)
            )
            most_kw = plan.inputs.each_step(lambda now: plan.connection.range_kw(now)[1].clip(0))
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
        release_kw -= self.inputs.each_step(self.connection.least_kw)
        promised_kw = self.from_plan(plan.baseline_kw) + plan.offer_kw
        promised_kw -= release_kw * (1 - plan.offering)
        shortfall_kw = cp.Variable(self.inputs.steps, nonneg=True)
        window = window_of(service, self.inputs.steps)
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
            return np.maximum(least_kw, worthwhile_kw(now, "real_time_price"))
        return least_kw


def _shortfall_money_per_kw(now: Outlook) -> Floats:
    assert now.site.market.peak_regulation
    penalty = now.site.market.peak_regulation.shortfall_price
    return now.hours * (penalty + now.mean("real_time_price").clip(0))
