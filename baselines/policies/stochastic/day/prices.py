"""A day's real-time prices as a Markov chain.

Its state is the *outlook*: the mean shock of the next period that is not published. News moves the
outlook, and then it fades.
"""

import numpy as np

from mgym import Site
from mgym.toolkit import SpreadModel

from ....estimates.publication import periods_known
from ....views import Floats, View

_OUTLOOKS = np.linspace(-2.8, 2.8, 9)
"""In standard deviations."""
_NEWS = np.linspace(-2.7, 3.3, 11)
"""It reaches further up, where the spikes are."""
NEWS_CHANCES = np.exp(-(_NEWS**2) / 2) / np.exp(-(_NEWS**2) / 2).sum()
_FITTED_HOURS = 4.0
"""What is stored is used within about this time, so the fading is fitted to it."""


class PriceChain:
    def __init__(self, site: Site, model: SpreadModel) -> None:
        self._site, self._model = site, model
        market, periods = site.market.real_time, len(model.correlations)
        self._period = site.timing.intervals_per_day // periods
        self._early = int(market.published == "at_start")
        own, *later = model.loadings[-1, ::-1][: 2 + int(_FITTED_HOURS * periods / 24)]
        self._fading, moved = _geometric_fit(np.array(later))
        variance = max(moved**2 / (1 - self._fading**2), 1e-12)
        self._outlooks = np.sqrt(variance) * _OUTLOOKS
        outlooks = self._outlooks[:, None] + 0 * _NEWS
        after_news = self._fading * outlooks + moved * _NEWS
        self._places = self.place_of(outlooks), self.place_of(after_news)
        if self._early:  # later in a period, its price is what the outlook remembers of it
            remembered = outlooks * (self._fading + own * moved / variance)
            self._spreads = model.spread(remembered), model.spread(outlooks + own * _NEWS)
        else:
            shocks = np.array([outlooks, after_news])[..., None] + own * _NEWS
            self._spreads = tuple(model.spread(shocks) @ NEWS_CHANCES)

    def ahead(self, view: View) -> tuple[Floats, Floats]:
        """By interval, outlook and news: the price, and the place of the outlook that follows."""
        day_ahead = view["day_ahead_price"][:: self._period].repeat(self._period)[:, None, None]
        starts = (np.arange(len(day_ahead)) % self._period == 0).astype(int)
        spreads, places = np.array(self._spreads)[starts], np.array(self._places)[starts]
        return day_ahead + self._model.scale(day_ahead) * spreads, places

    def now(self, view: View) -> tuple[float, float]:
        """The price of this step, or its mean if it is not published, and the outlook's place."""
        model, interval = self._model, int(view["interval"])
        current = interval // self._period
        known = min(int(periods_known(self._site, interval)), current + 1)
        day_ahead, prices = (
            view[name][:: self._period] for name in ("day_ahead_price", "real_time_price")
        )
        shocks = model.loadings[known:, :known] @ model.news(day_ahead, prices[:known])
        fading = self._fading ** np.arange(len(shocks))
        place = float(self.place_of(shocks @ fading / max(fading @ fading, 1.0)))
        if known > current:
            return float(prices[current]), place
        spread = model.spread(shocks[0] + model.loadings[known, known] * _NEWS) @ NEWS_CHANCES
        return float(day_ahead[current] + model.scale(day_ahead[current]) * spread), place

    def place_of(self, outlook: Floats) -> Floats:
        """As a fractional index of the chain's states."""
        return np.interp(outlook, self._outlooks, np.arange(len(self._outlooks)))


def _geometric_fit(values: Floats) -> tuple[float, float]:
    """The ratio and the first term of the geometric series that is nearest to `values`."""
    ratios = np.linspace(0, 0.99, 100)
    series = ratios[:, None] ** np.arange(len(values))
    firsts = series @ values / (series**2).sum(axis=1)
    best = ((firsts[:, None] * series - values) ** 2).sum(axis=1).argmin()
    return float(ratios[best]), float(firsts[best])
