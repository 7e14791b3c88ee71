"""Random numbers that depend on a key alone, never on what was drawn before.

So an episode's noise is the same whatever the actions, the batch size or the worker.
"""

from enum import IntEnum
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, kernel

# Looking a quantile up is several times faster than a logarithm. The tails end at 3.7 σ.
_LEVELS = 4096
_QUANTILES = np.array([NormalDist().inv_cdf((level + 0.5) / _LEVELS) for level in range(_LEVELS)])


class Stream(IntEnum):
    """What a number is for. Changing a value changes every score."""

    DAY = 1
    PRICE = 2
    INTRADAY_FORECAST = 3
    PV = 4
    LOAD = 5
    TEMPERATURE = 6
    CLOUDS = 7
    WIND = 8
    FLICKER = 9
    ORDERS = 10
    SITUATION = 11
    OUTAGES = 12
    SEALED = 13


@kernel
def keyed(key: int, part: int) -> int:
    """A new non-negative key, by the SplitMix64 finaliser of Steele, Lea and Flood (2014)."""
    bits = np.uint64(key) * np.uint64(0xD1342543DE82EF95)
    bits += (np.uint64(part) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@kernel
def normal_pair(key: int) -> tuple[float, float]:
    """Two independent standard normal numbers."""
    return _QUANTILES[key % _LEVELS], _QUANTILES[key // _LEVELS % _LEVELS]


@kernel
def uniform(key: int) -> float:
    """From 0 to below 1."""
    return (key >> 10) / 2**53


def normals(keys: NDArray[Any], count: int, stream: Stream) -> Floats:
    """A row of `count` standard normal numbers for each key."""
    drawn = np.empty((len(keys), count))
    _fill(drawn, keys.astype(np.int64), stream.value)
    return drawn


@kernel
def _fill(drawn: Floats, keys: NDArray[np.int64], stream: int) -> None:
    for row in range(drawn.shape[0]):
        for column in range(drawn.shape[1]):
            drawn[row, column] = normal_pair(keyed(keyed(keys[row], stream), column))[0]
