"""Modelled real-time prices, and the forecast of real-time prices from published ones."""

import math
from typing import Any

import numpy as np

from ..compiled import Floats, formula, kernel
from ..site.markets import CALM_PRICE, RealTimeMarket
from .forecasts import moving_average
from .noise import Stream, keyed, normal_pair

# Fitted so that hourly means match PJM Western Hub, May to July 2025: see docs/data.md.
_SLOW_HOURS = 5.2
_FAST_HOURS = 0.35
_SLOW_VARIANCE = 0.44
_SPREAD = 0.382
_SKEW = 0.16

# E[exp(a g + b g²)] for a standard normal g, in closed form.
_LOG_MEAN = _SPREAD**2 / (2 - 4 * _SPREAD * _SKEW) - math.log(1 - 2 * _SPREAD * _SKEW) / 2
LOWEST_SPIKY_SHOCK = -1 / (2 * _SKEW)
"""Below it, which one shock in a thousand is, the spread rises again, but hardly."""


@formula
def price_scale(day_ahead_price: Any, calm_price: float = CALM_PRICE) -> Any:
    """What spreads are proportional to: the price's size, which stays positive around zero."""
    return np.sqrt(day_ahead_price**2 + calm_price**2)


@kernel
def model_spiky_prices(
    prices: Floats,
    day_ahead_prices: Floats,
    episode_key: int,
    period: int,
    calm: float = CALM_PRICE,
) -> None:
    """Fill one day's `prices`, constant over `period` intervals. Their mean is the day-ahead price.

    A slow and a fast autoregression add up to a standard normal shock, which is then skewed.
    """
    hours = 24 * period / len(prices)
    slow_kept, fast_kept = math.exp(-hours / _SLOW_HOURS), math.exp(-hours / _FAST_HOURS)
    key = keyed(episode_key, Stream.PRICE.value)
    slow, fast = normal_pair(key)
    for first in range(0, len(prices), period):
        slow_news, fast_news = normal_pair(keyed(key, first))
        slow = slow_kept * slow + math.sqrt(1 - slow_kept**2) * slow_news
        fast = fast_kept * fast + math.sqrt(1 - fast_kept**2) * fast_news
        shock = math.sqrt(_SLOW_VARIANCE) * slow + math.sqrt(1 - _SLOW_VARIANCE) * fast
        prices[first] = _SPREAD * (shock + _SKEW * shock**2) - _LOG_MEAN
    for first in range(0, len(prices), period):  # apart, so that the exponentials overlap
        _hold(prices, first, period, day_ahead_prices[first], math.exp(prices[first]) - 1.0, calm)


def spiky_spread(shock: Floats) -> Floats:
    """The spread that `model_spiky_prices` makes of a shock."""
    return np.exp(_SPREAD * (shock + _SKEW * shock**2) - _LOG_MEAN) - 1.0


def spiky_correlations(hours: Floats) -> Floats:
    """Of two of its shocks, so far apart."""
    slow, fast = np.exp(-hours / _SLOW_HOURS), np.exp(-hours / _FAST_HOURS)
    return _SLOW_VARIANCE * slow + (1 - _SLOW_VARIANCE) * fast


@kernel
def model_normal_prices(
    prices: Floats,
    day_ahead_prices: Floats,
    episode_key: int,
    period: int,
    error: tuple[float, float, float],
    calm: float = CALM_PRICE,
) -> None:
    """Likewise for a `PriceError`, given as its size, correlation and moving average."""
    size, kept, echo = error
    key = keyed(episode_key, Stream.PRICE.value)
    drift = normal_pair(key)[0]
    for first in range(0, len(prices), period):
        following = kept * drift + math.sqrt(1 - kept**2) * normal_pair(keyed(key, first))[0]
        spread, drift = size * moving_average(drift, following, kept, echo), following
        _hold(prices, first, period, day_ahead_prices[first], spread, calm)


@kernel
def _hold(
    prices: Floats, first: int, period: int, day_ahead: float, spread: float, calm: float
) -> None:
    prices[first] = day_ahead + price_scale(day_ahead, calm) * spread
    if period > 1:  # even an empty loop takes as long as the exponential
        prices[first + 1 : first + period] = prices[first]


def forecast_real_time_prices(
    market: RealTimeMarket, day_ahead_prices: Floats, published: Floats, calm: float = CALM_PRICE
) -> Floats:
    """Whole days of prices, by interval and day: the `published` ones, then their forecast."""
    known = len(published)
    if known == 0:
        return day_ahead_prices.copy()
    minutes = 24 * 60 // len(day_ahead_prices)
    periods_ahead = np.arange(len(day_ahead_prices) - known) * minutes // market.settlement_minutes
    hours_ahead = (periods_ahead + 1) * market.settlement_minutes / 60
    leads, shares = zip((0.0, 1.0), *market.persistence, strict=True)
    remaining = np.interp(hours_ahead, leads, shares)[:, None]
    last, ahead = day_ahead_prices[known - 1], day_ahead_prices[known:]
    spread = (published[-1] - last) / price_scale(last, calm)
    return np.concatenate([published, ahead + price_scale(ahead, calm) * remaining * spread])
