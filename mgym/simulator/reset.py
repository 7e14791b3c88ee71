"""How an episode starts: its prices are drawn, and each stage finds the assets at rest."""

import math

from ..compiled import Floats, Packed, Table, hot_kernel, kernel
from ..core.context import EpisodeState
from ..data.prices import model_normal_prices, model_spiky_prices
from .components import declared
from .state import StepArrays

_reset_components = declared("reset")


@hot_kernel
def reset(arrays: Packed[StepArrays], first: int, end: int) -> None:
    shared, components, _ = arrays.contents
    context = shared.contents
    for env in range(first, end):
        flows, episode, site = context.flows[env], context.episodes[env], context.site
        episode.off_grid = site.island
        episode.highest_price = site.dearest_own_price if site.island else -math.inf
        flows.spare_reserve_kw, flows.lowest_pu, flows.highest_pu = 0.0, 1.0, 1.0
    _reset_components(components, shared, range(first, end))


@kernel
def model_prices(
    real_time_price: Floats,
    day_ahead_price: Floats,
    episodes: Table[EpisodeState],
    period: int,
    error: tuple[float, float, float] | None,
    calm: float,
    first: int,
    end: int,
) -> None:
    for env in range(first, end):
        prices, day_ahead = real_time_price[:, env], day_ahead_price[:, episodes[env].day]
        if error is None:
            model_spiky_prices(prices, day_ahead, episodes[env].noise_key, period, calm)
        else:
            model_normal_prices(prices, day_ahead, episodes[env].noise_key, period, error, calm)
