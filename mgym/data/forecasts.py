"""Forecast errors of weather and load (Sun et al., eq. 5-8; Wang et al., eq. 21-22)."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Record, Table, formula, kernel
from ..site.conditions import ErrorModel, ForecastErrors, Timing
from .noise import Stream, keyed, normal_pair, normals

_WALKS = 1024
_LATER_KEYS = 2**32


class IntradayError(Record, floats=np.float32):
    pv: float
    load: float
    temperature: float
    wind: float


Walks = Table[Table[IntradayError]]


def day_ahead_errors(model: ErrorModel, dates: NDArray[Any], steps: int, stream: Stream) -> Floats:
    """Errors by planning step and day. They depend on the date alone, like an archived forecast."""
    kept, echo = model.correlation, model.moving_average
    drift = normals(dates.astype(np.int64), steps + 1, stream).T
    for step in range(1, steps + 1):
        drift[step] = kept * drift[step - 1] + math.sqrt(1 - kept**2) * drift[step]
    errors = moving_average(drift[:-1], drift[1:], kept, echo)
    if model.beta_shapes:
        from scipy.special import betaincinv, ndtr  # slow to import, and seldom needed

        a, b = model.beta_shapes
        spread = math.sqrt(a * b / (a + b + 1)) / (a + b)
        errors = (betaincinv(a, b, ndtr(errors)) - a / (a + b)) / spread
    return model.day_ahead * errors


def hour_ahead_errors(model: ErrorModel, dates: NDArray[Any], steps: int, stream: Stream) -> Floats:
    """Likewise fixed for a day, so that the plans that were revised on them can be stored."""
    return model.hour_ahead * normals(dates.astype(np.int64) + _LATER_KEYS, steps, stream).T


@formula
def moving_average(drift: Any, neighbour: Any, correlation: float, echo: float) -> Any:
    """ARIMA(1, 0, 1) of unit variance, from neighbouring values of such an autoregression."""
    return (drift + echo * neighbour) / math.sqrt(1 + 2 * correlation * echo + echo**2)


def intraday_walks(errors: ForecastErrors, timing: Timing, envs: int = 1) -> Walks:
    """A stock of random walks, by lead and walk. Each forecast takes one of them.

    Drawing a new walk at every step is slower. For a site that asks for that,
    these are blank columns, one for each env, which `redraw_walks` fills.
    """
    strides = walk_strides(errors, timing)
    if errors.fresh_walks:
        return IntradayError.zeros(len(strides), envs)
    walks: Walks = IntradayError.zeros(len(strides), _WALKS)
    for name, spreads in zip(IntradayError.names, strides.T, strict=True):
        # Negative keys, as those of the day-ahead errors are dates.
        steps = normals(-1 - np.arange(_WALKS // 2), len(strides), Stream[name.upper()]) * spreads
        walks[name] = np.concatenate([steps, -steps]).cumsum(axis=1).T  # mirrored: no bias
        if name != "temperature":  # the others are relative, and no power is negative
            walks[name] = np.maximum(walks[name], -1.0)
    return walks


def walk_strides(errors: ForecastErrors, timing: Timing) -> Floats:
    """The standard deviation of what each lead adds, by lead and field of `IntradayError`."""
    models = [getattr(errors, name) for name in IntradayError.names]
    stride = [each.per_step * math.sqrt(timing.intraday_minutes / 15) for each in models]
    later = timing.intervals_in(errors.intraday_hours * 60) - 1
    return np.array([[each.first_step for each in models], *[stride] * later], float)


@kernel
def stock_walk(episode_key: int, interval: int) -> int:
    return _forecast_key(episode_key, interval) & (_WALKS - 1)


@kernel
def redraw_walks(
    walks: Walks, strides: Floats, keys: NDArray[np.int64], interval: int, first: int, end: int
) -> None:
    """For those envs' forecasts at `interval`. `keys` are their episodes'."""
    for env in range(first, end):
        key, pv, load, temperature, wind = _forecast_key(keys[env], interval), 0.0, 0.0, 0.0, 0.0
        for lead in range(len(walks)):
            one, two = normal_pair(keyed(key, 2 * lead))
            three, four = normal_pair(keyed(key, 2 * lead + 1))
            pv, load = pv + strides[lead, 0] * one, load + strides[lead, 1] * two
            temperature, wind = (
                temperature + strides[lead, 2] * three,
                wind + strides[lead, 3] * four,
            )
            error = walks[lead][env]
            error.pv, error.load, error.wind = max(pv, -1.0), max(load, -1.0), max(wind, -1.0)
            error.temperature = temperature


@kernel
def _forecast_key(episode_key: int, interval: int) -> int:
    return keyed(keyed(episode_key, Stream.INTRADAY_FORECAST.value), interval)


def with_relative_error(value: Any, error: Any) -> Any:
    return value * (1.0 + error) * (error > -1.0)
