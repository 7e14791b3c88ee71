"""What an exchange with the grid costs in each step. `price` names an entry of the observation."""

import cvxpy as cp
import numpy as np

from mgym.site import PeakRegulation

from ..views import Floats
from .inputs import Inputs, Outlook


def money_per_kw(now: Outlook, price: str, direction: Floats | float = 1.0) -> Floats:
    """For imports, or where `direction` is negative, for exports."""
    prices, feed_in_price = now.mean(price), now.site.market.feed_in_price
    if feed_in_price is not None:
        prices = np.where(np.greater(direction, 0), prices, prices.clip(max=feed_in_price))
    return now.hours * prices


def bill(inputs: Inputs, grid_kw: cp.Expression, price: str) -> cp.Expression:
    """Convex, as exports never earn more than imports cost."""
    as_imports = cp.multiply(inputs.each_step(lambda now: money_per_kw(now, price)), grid_kw)
    if inputs.site.market.feed_in_price is None:
        return as_imports
    return as_imports + inputs.excess(lambda now: _discount(now, price), -grid_kw, lambda now: 0.0)


def linear_bill(
    inputs: Inputs, grid_kw: cp.Expression, exported_kw: cp.Expression, price: str
) -> cp.Expression:
    as_imports = cp.multiply(inputs.each_step(lambda now: money_per_kw(now, price)), grid_kw)
    return as_imports + cp.multiply(
        inputs.each_step(lambda now: _discount(now, price)), exported_kw
    )


def observed_bill(now: Outlook, price: str) -> Floats:
    """Of the bid in the observation."""
    bid_kw = now.mean("bid_kw")
    return money_per_kw(now, price, bid_kw) * bid_kw


def window_of(service: PeakRegulation, steps_per_day: int) -> slice:
    return slice(service.start_hour * steps_per_day // 24, service.end_hour * steps_per_day // 24)


def worthwhile_kw(now: Outlook, price_entry: str) -> Floats:
    """The exchange below which a negative price pays for curtailing."""
    price = now.mean(price_entry)
    return np.select(
        [price + now.site.grid.transmission_fee < 0, price < 0], [np.inf, 0.0], -np.inf
    )


def _discount(now: Outlook, price: str) -> Floats:
    return money_per_kw(now, price) - money_per_kw(now, price, -1.0)
