"""Buying and selling energy."""

import math

from ..compiled import kernel


@kernel
def exchange_cost(imported_kwh: float, price: float, feed_in_price: float) -> float:
    """Exports never earn more than imports cost (Wang et al., eq. 24 and 32)."""
    return max(imported_kwh * price, imported_kwh * min(price, feed_in_price))


@kernel
def least_worthwhile_exchange(price: float, transmission_fee: float) -> float:
    """The exchange below which, at a published price, curtailing PV pays."""
    if price >= 0:
        return -math.inf
    return math.inf if price + transmission_fee < 0 else 0.0


@kernel
def day_end_price(highest_price: float, transmission_fee: float, markup: float) -> float:
    """What energy missing at midnight costs: more than it could have been bought for."""
    return markup * max(highest_price + transmission_fee, 0.0)
