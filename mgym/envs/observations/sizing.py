"""A situation, in both forms of observation."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ...data.prices import price_scale
from ...data.series import resampled
from ..episodes.sizing import SizingEpisodes
from ..tasks import View
from .dict_form import DICT_BOUND, first_of
from .vector_kernel import BOUND
from .vector_sources import USUAL_PRICE

_BLOCKS = 12
_USUAL_DAYS = 2500
"""About how many days pay for a battery."""


class SituationDict:
    def __init__(self, episodes: SizingEpisodes) -> None:
        self._episodes, self.names = episodes, tuple(episodes.view)
        self.space = spaces.Dict(
            {
                name: spaces.Box(-DICT_BOUND, DICT_BOUND, values.shape[1:], np.float64)
                for name, values in episodes.view.items()
            }
        )

    def batch(self) -> View:
        return {name: values.copy() for name, values in self._episodes.view.items()}

    def first(self) -> View:
        return first_of(self.batch())

    future = first


class SituationVector:
    """Series come as means over two hours."""

    def __init__(self, episodes: SizingEpisodes) -> None:
        self._episodes = episodes
        self.names = tuple(
            f"{name}_at_{2 * block}h" if values.shape[1] > 1 else name
            for name, values in self._features().items()
            for block in range(values.shape[1])
        )
        self.space = spaces.Box(-BOUND, BOUND, (len(self.names),), np.float32)

    def batch(self) -> Any:
        return np.hstack(list(self._features().values())).clip(-BOUND, BOUND).astype(np.float32)

    def first(self) -> Any:
        return self.batch()[0]

    def _features(self) -> View:
        view, unit_kw = self._episodes.view, self._episodes.task.largest_size[0] / 2
        price = view["price"]
        level = price_scale(price).mean(axis=1, keepdims=True)

        def blocks(values: Any) -> Any:
            return resampled(values.T, _BLOCKS).T

        features = {
            "log_price_level": np.log(level / USUAL_PRICE),
            "price_range": np.ptp(price, axis=1, keepdims=True) / level,
            "price": blocks(price) / level - 1,
            "demand": blocks(view["demand_kw"]) / unit_kw,
        }
        if "export_price" in view:
            features["export_price"] = blocks(view["export_price"]) / level - 1
        if "baseline_kw" not in view:
            return features | {
                name: view[name] / (level * _USUAL_DAYS / 10) - 1
                for name in ("energy_cost", "power_cost")
            }
        return features | {
            **{name: 2 * view[name] - 1 for name in ("battery_power", "battery_energy")},
            "order_price": view["order_price"].mean(axis=1, keepdims=True) / level - 1,
            "baseline_over_demand": 4 * blocks(view["baseline_kw"] - view["demand_kw"]) / unit_kw,
        }
