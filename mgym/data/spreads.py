"""How real-time prices scatter around day-ahead ones, for those who reason about it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from ..compiled import Floats
from ..site import Site
from ..site.markets import PriceError
from .days import SingleDays
from .prices import LOWEST_SPIKY_SHOCK, price_scale, spiky_correlations, spiky_spread
from .site_days import single_days_of

_NODES, _WEIGHTS = hermegauss(24)
_HIGHEST_SHOCK = 9.0


@dataclass(frozen=True, eq=False)
class SpreadModel:
    """Each settlement period of a day has a standard normal *shock*, and its spread rises with it.

    The price is the day-ahead price plus the spread times `scale`. Shocks are correlated. A
    period's *news* is the part of its shock that earlier periods did not foretell.
    """

    correlations: Floats
    """Of two shocks, by the periods between them."""
    shocks: Floats
    spreads: Floats
    """At those shocks. Between them it is linear."""
    calm_price: float

    @cached_property
    def loadings(self) -> Floats:
        """What each period's news, by column, adds to each period's shock, by row."""
        periods = np.arange(len(self.correlations))
        return np.linalg.cholesky(self.correlations[np.abs(periods[:, None] - periods)])

    def scale(self, day_ahead_price: Floats) -> Floats:
        return price_scale(day_ahead_price, self.calm_price)

    def spread(self, shock: Floats) -> Floats:
        return np.interp(shock, self.shocks, self.spreads)

    def news(self, day_ahead_price: Floats, published: Floats) -> Floats:
        """Of the day's first periods, from their prices. Both arguments go by period."""
        known = len(published)
        spread = (published - day_ahead_price[:known]) / self.scale(day_ahead_price[:known])
        # Where many shocks have one spread, this takes their middle.
        highest = np.interp(spread, self.spreads, self.shocks)
        lowest = np.interp(-spread, -self.spreads[::-1], self.shocks[::-1])
        return np.asarray(np.linalg.solve(self.loadings[:known, :known], (highest + lowest) / 2))

    def expected_prices(self, day_ahead_price: Floats, prices: Floats) -> Floats:
        """Row k is the day's mean course, given its first k `prices`. Columns are periods."""
        known, before = len(prices), np.zeros((1, len(self.correlations)))
        effects = self.loadings.T[:known]
        means = np.vstack([before, effects * self.news(day_ahead_price, prices)[:, None]]).cumsum(0)
        variances = (1 - np.vstack([before, effects**2]).cumsum(0)).clip(0)
        shocks = means[..., None] + np.sqrt(variances)[..., None] * _NODES
        spreads = self.spread(shocks) @ _WEIGHTS / _WEIGHTS.sum()
        expected = day_ahead_price + self.scale(day_ahead_price) * spreads
        expected[:, :known] = np.where(np.tri(known + 1, known, -1), prices, expected[:, :known])
        return expected


@lru_cache(maxsize=16)
def spread_model(site: Site) -> SpreadModel | None:
    """The model that draws a site's real-time prices, or for measured ones, its fit on `train`.

    It is None where a tariff leaves no doubt of them.
    """
    market = site.market.real_time
    if not site.trades_day_ahead or site.market.tariff_is_final:
        return None
    days, lags = single_days_of(site), np.arange(24 * 60 / market.settlement_minutes)
    if market.price:
        return _fitted(days, site.timing.intervals_in(market.settlement_minutes))
    if error := market.price_error:
        shocks = np.array([-_HIGHEST_SHOCK, _HIGHEST_SHOCK])
        correlations, spreads = _normal_correlations(error, lags), error.size * shocks
    else:
        shocks = np.linspace(LOWEST_SPIKY_SHOCK, _HIGHEST_SHOCK, 2000)
        correlations = spiky_correlations(lags * market.settlement_minutes / 60)
        spreads = spiky_spread(shocks)
    return SpreadModel(correlations, shocks, spreads, days.calm_price)


def _normal_correlations(error: PriceError, lags: Floats) -> Floats:
    kept, echo = error.correlation, error.moving_average
    covariances = (1 + echo**2) * kept**lags + echo * (kept ** (lags + 1) + kept ** abs(lags - 1))
    return covariances / covariances[0]


def _fitted(days: SingleDays, period: int) -> SpreadModel:
    """A Gaussian copula: the measured spreads, with the correlations of their normal scores."""
    from scipy.stats import norm, rankdata  # slow to import, and seldom needed

    assert days.real_time_price is not None
    rows = days.rows_in("train")
    day_ahead, prices = (
        each[::period, rows] for each in (days.day_ahead_price, days.real_time_price)
    )
    spreads = (prices - day_ahead) / price_scale(day_ahead, days.calm_price)
    scores = norm.ppf((rankdata(spreads).reshape(spreads.shape) - 0.5) / spreads.size)
    # Sums, not means, as only they are sure to make a correlation matrix.
    sums = np.array(
        [np.sum(scores[lag:] * scores[: len(scores) - lag]) for lag in range(len(scores))]
    )
    sums[0] += 1.0  # for prices that never leave the day-ahead ones
    shocks = norm.ppf((np.arange(spreads.size) + 0.5) / spreads.size)
    return SpreadModel(sums / sums[0], shocks, np.sort(spreads, None), days.calm_price)
