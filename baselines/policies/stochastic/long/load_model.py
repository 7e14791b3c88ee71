"""The net load as a Markov chain, fitted to the days that a policy has seen."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from ....views import Floats

_BLUR_HOURS = 1.3
"""Fourteen days are too few to tell each hour from its neighbours."""
_ERRORS = np.array([-2.0, -1.0, -0.45, 0.0, 0.5, 1.1, 1.9, 3.0, 4.5, 7.0])
_LEVELS = np.array([-0.6, 0.0, 0.6, 1.5])
"""The chain's states are all pairs of these."""


class State(NamedTuple):
    """In standard deviations of the net load at that time of day."""

    error: float
    """How far a step's net load is from the usual."""
    level: float
    """The moving average of that."""


class LoadModel(NamedTuple):
    """net load = usual + spread × error, and error = weights · the state before + a surprise.

    Profiles start with the step in which the model was fitted.
    """

    usual_kw: Floats
    spread_kw: Floats
    weights: Floats
    surprises: Floats
    """Those of the past, which are all as likely."""
    smoothing: float
    """The weight of each new error in the level."""

    def state_after(self, before: State, step: int, net_kw: float) -> State:
        time = step % len(self.usual_kw)
        error = (net_kw - self.usual_kw[time]) / self.spread_kw[time]
        return State(error, before.level + self.smoothing * (error - before.level))

    def chances(self, state: State) -> Floats:
        """Of each state, one step later. An outcome is shared among the states around it."""
        errors = self.weights @ state + self.surprises
        levels = state.level + self.smoothing * (errors - state.level)
        return (_shared(errors, _ERRORS).T @ _shared(levels, _LEVELS)).ravel() / len(errors)

    @property
    def transitions(self) -> Floats:
        return np.array(
            [self.chances(State(error, level)) for error in _ERRORS for level in _LEVELS]
        )

    @property
    def net_kw(self) -> Floats:
        """By time of day and state of the chain."""
        return self.usual_kw[:, None] + self.spread_kw[:, None] * _ERRORS.repeat(len(_LEVELS))

    @property
    def highest_kw(self) -> float:
        return float((self.usual_kw + self.spread_kw * (1 + self.surprises.max())).max())


def fitted_load_model(
    past_kw: Floats, per_day: int, memory_hours: float, caution: float
) -> tuple[LoadModel, State]:
    """With its state in the current step, which `past_kw` ends with."""
    usual_kw, errors_kw, times = _profile_of(past_kw, per_day)
    variance = np.bincount(times, errors_kw**2, per_day) / np.bincount(times, None, per_day).clip(1)
    variance = gaussian_filter1d(variance, per_day / 24, mode="wrap")
    spread_kw = np.sqrt(variance + 0.02 * variance.mean() + 1e-6 * np.mean(past_kw**2) + 1e-18)
    errors, smoothing = errors_kw / spread_kw[times], 1 / (1 + memory_hours * per_day / 24)
    states = np.stack([errors, lfilter([smoothing], [1, smoothing - 1], errors)], axis=1)
    before = np.vstack([np.zeros(2), states[:-1]])
    weights = np.linalg.solve(before.T @ before + np.eye(2), before.T @ errors)
    surprises = caution * (errors - before @ weights)
    return LoadModel(usual_kw, spread_kw, weights, surprises, smoothing), State(*states[-1])


def _profile_of(series: Floats, per_day: int) -> tuple[Floats, Floats, NDArray[np.int64]]:
    """The usual day from the last step on, each step's error, and its place in that day."""
    times, width = np.arange(1 - len(series), 1) % per_day, _BLUR_HOURS * per_day / 24
    sums, totals = (
        gaussian_filter1d(np.bincount(times, each, per_day), width, mode="wrap")
        for each in (series, np.ones(len(series)))
    )
    profile = np.where(totals > 0, sums / np.maximum(totals, 1e-300), series.mean())
    return profile, series - profile[times], times


def _shared(values: Floats, points: Floats) -> Floats:
    """By value and point, the weights of linear interpolation."""
    places = np.interp(values, points, np.arange(len(points)))
    return (1 - np.abs(places[:, None] - np.arange(len(points)))).clip(0)
