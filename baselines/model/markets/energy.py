"""What the exchange with the grid costs. `price` names an entry of the observation."""

from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np

from ...views import Floats
from ..blocks import MarketBlock, Model
from ..inputs import Horizon, Inputs
from ..variables import binary


def blocks(model: Model) -> list[MarketBlock]:
    if model.plans:
        return [Bid(model)]
    return [Settlement(model), *([Deviation(model)] if model.site.penalties.deviation else [])]


class Bid(MarketBlock):
    """The planned exchange, at the day-ahead price (Sun et al., eq. 27)."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.exchange_costs = _bill(model, "day_ahead_price", self.constraints)
        self.costs = {"day_ahead_energy": cp.sum(self.exchange_costs)}

    def floor_kw(self, now: Horizon) -> Floats:
        return _worthwhile_kw(now, "day_ahead_price")


class Settlement(MarketBlock):
    """The bid's bill, and the real exchange against it. `real_time_energy` includes `imbalance`."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model, market = model, model.site.market.real_time
        self._prices = (
            "day_ahead_price",
            "day_ahead_price" if market.reprices else "real_time_price",
        )
        plan, charge = model.earlier, market.imbalance_charge
        bid_bills, refunds = self._planned_bills(plan) if plan else self._observed_bills()
        self._settled = settled = _bill(model, "real_time_price", self.constraints) - refunds
        # The imbalance charge is not convex on its own.
        charged = (1 - charge) * settled + 2 * charge * cp.pos(settled) if charge else settled
        self.exchange_costs = charged
        self.costs = {"day_ahead_energy": cp.sum(bid_bills), "real_time_energy": cp.sum(charged)}

    def floor_kw(self, now: Horizon) -> Floats:
        if now.site.market.real_time.published == "at_start":
            return _worthwhile_kw(now, "real_time_price")
        return super().floor_kw(now)

    def imbalances(self) -> cp.Expression:
        """By step, how far the real bill lies from that of the observed bid, either way.

        Where an import turns into an export, the import's price is kept, which keeps this convex.
        """

        def slope(now: Horizon) -> Floats:
            importing = now.mean("bid_kw") > 0
            return money_per_kw(now, "real_time_price", np.where(importing, 1.0, -1.0))

        refunds = self._observed_bills()[1]
        below = refunds - cp.multiply(self._model.inputs.each_step(slope), self._model.grid_kw)
        return cp.maximum(self._settled, below)

    def _observed_bills(self) -> list[cp.Expression]:
        inputs = self._model.inputs
        return [inputs.each_step(partial(_observed_bill, price=price)) for price in self._prices]

    def _planned_bills(self, plan: Model) -> list[cp.Expression]:
        """A refund is subtracted, so the bid's bill must be linear: exports get binaries."""
        model, apart = self._model, plan.site.market.prices_exports_apart
        exported_kw: Any = (
            _exported_kw(plan, self.constraints) if apart else np.zeros(plan.inputs.steps)
        )
        bid_kw, exported_kw = model.from_plan(plan.grid_kw), model.from_plan(exported_kw)
        return [_linear_bill(model.inputs, bid_kw, exported_kw, price) for price in self._prices]


class Deviation(MarketBlock):
    """The penalty for straying from the bid."""

    def __init__(self, model: Model) -> None:
        super().__init__()

        def price(now: Horizon) -> Floats:
            return now.site.penalties.deviation * np.abs(money_per_kw(now, "day_ahead_price"))

        prices = model.inputs.each_step(price)
        if model.earlier:
            of_bid = cp.multiply(prices, model.from_plan(model.earlier.grid_kw))
        else:
            of_bid = model.inputs.each_step(lambda now: price(now) * now.mean("bid_kw"))
        self.exchange_costs = cp.abs(cp.multiply(prices, model.grid_kw) - of_bid)
        self.costs = {"deviation": cp.sum(self.exchange_costs)}


def money_per_kw(now: Horizon, price: str, direction: Floats | float = 1.0) -> Floats:
    """For imports, or where `direction` is negative, for exports."""
    return now.hours * np.where(np.greater(direction, 0), now.mean(price), _earned(now, price))


def _earned(now: Horizon, price: str) -> Floats:
    """By a kWh of exports."""
    market = now.site.market
    if market.export_price is not None:
        return now.mean("export_price")
    return np.minimum(
        now.mean(price), np.inf if market.feed_in_price is None else market.feed_in_price
    )


def _bill(model: Model, price: str, constraints: list[cp.Constraint]) -> cp.Expression:
    """It is convex unless an `export_price` lies above the import price.

    Then an exact model decides the direction, and the bound's takes the convex hull. Any other has
    one price in such a step: that of the direction which it expects.
    """
    inputs, grid_kw, market = model.inputs, model.grid_kw, model.site.market
    if market.export_price is not None and model.commitment in ("exact", "convex"):
        return _linear_bill(inputs, grid_kw, _exported_kw(model, constraints), price)

    def slope(now: Horizon) -> Floats:
        if market.export_price is None:
            return money_per_kw(now, price)
        net_kw = now.net_load_kw
        expected_kw = net_kw if model.plans else now.mean("plan_grid_kw")
        return money_per_kw(now, price, np.where(_discount(now, price) < 0, expected_kw, 1.0))

    bill = cp.multiply(inputs.each_step(slope), grid_kw)
    if not market.prices_exports_apart:
        return bill
    return bill + inputs.excess(
        lambda now: _discount(now, price).clip(0), -grid_kw, lambda now: 0.0
    )


def _exported_kw(model: Model, constraints: list[cp.Constraint]) -> cp.Expression:
    """The exchange's negative part. Unless the model is exact, it may be up to its secant."""
    inputs, range_kw = model.inputs, model.connection.range_kw
    exported_kw = cp.Variable(inputs.steps, nonneg=True)
    exports = binary(inputs.steps, model.commitment == "exact")
    least_kw = inputs.each_step(lambda now: range_kw(now)[0].clip(max=0))
    most_kw = inputs.each_step(lambda now: range_kw(now)[1].clip(0))
    constraints += [
        exported_kw <= cp.multiply(-least_kw, exports),
        model.grid_kw + exported_kw >= 0,
        model.grid_kw + exported_kw <= cp.multiply(most_kw, 1 - exports),
    ]
    return exported_kw


def _linear_bill(
    inputs: Inputs, grid_kw: cp.Expression, exported_kw: cp.Expression, price: str
) -> cp.Expression:
    as_imports = cp.multiply(inputs.each_step(lambda now: money_per_kw(now, price)), grid_kw)
    return as_imports + cp.multiply(
        inputs.each_step(lambda now: _discount(now, price)), exported_kw
    )


def _observed_bill(now: Horizon, price: str) -> Floats:
    """Of the bid in the observation."""
    bid_kw = now.mean("bid_kw")
    return money_per_kw(now, price, bid_kw) * bid_kw


def _worthwhile_kw(now: Horizon, price_entry: str) -> Floats:
    """The exchange below which a negative price pays for curtailing."""
    buy, sell = now.mean(price_entry) + now.site.grid.transmission_fee, _earned(now, price_entry)
    return np.select([(buy < 0) & (sell <= 0), sell < 0], [np.inf, 0.0], -np.inf)


def _discount(now: Horizon, price: str) -> Floats:
    return money_per_kw(now, price) - money_per_kw(now, price, -1.0)
