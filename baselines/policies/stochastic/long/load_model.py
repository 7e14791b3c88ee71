"""The net load as a Markov chain, fitted to the days that a policy has seen."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from mgym import Site

from ....estimates.past import UsualDays, days_off, last_days, past_kw, past_net_kw
from ....views import Floats, View

_BLUR_HOURS = 1.3
"""Fourteen days are too few to tell each hour from its neighbours."""
_PRIOR_DAYS = 4
"""The spread of working days, or of days off, is drawn towards that of all as by so many days."""
_UNDERSTATED = 0.95 / 0.85
"""Errors around profiles of the same days are smaller than those to come. Tuned on `train`."""
_ERRORS = np.array([-2.0, -1.0, -0.45, 0.0, 0.5, 1.1, 1.9, 3.0, 4.5, 7.0])
_LEVELS = np.array([-0.6, 0.0, 0.6, 1.5])
"""The chain's states are all pairs of these."""


class Fitting(NamedTuple):
    """The options of `stochastic` that shape the model."""

    memory_hours: float
    caution: float


class State(NamedTuple):
    """In standard deviations of the net load at that time of day."""

    error: float
    """How far a step's net load is from the usual."""
    level: float
    """The moving average of that."""


class LoadModel(NamedTuple):
    """net load = usual + spread × error, and error = weights · the state before + a surprise.

    Both profiles go by step, from the one in which the model was fitted.
    """

    usual_kw: Floats
    spread_kw: Floats
    weights: Floats
    surprises: Floats
    """Those of the past, which are all as likely."""
    smoothing: float
    """The weight of each new error in the level."""

    def state_after(self, before: State, step: int, net_kw: float) -> State:
        return self._following(before, (net_kw - self.usual_kw[step]) / self.spread_kw[step])

    def centred_on(self, forecast_kw: Floats, state: State) -> "LoadModel":
        """The model whose mean from `state` on is the forecast, as far as that reaches."""
        usual_kw = self.usual_kw.copy()
        for step, kw in enumerate(forecast_kw[: len(usual_kw)]):
            usual_kw[step] = kw - self.spread_kw[step] * state.error
            state = self._following(state, float(self.weights @ state))
        return self._replace(usual_kw=usual_kw)

    def _following(self, before: State, error: float) -> State:
        return State(error, before.level + self.smoothing * (error - before.level))

    def chances(self, states: ArrayLike) -> Floats:
        """Of each state, one step after one or many. An outcome is shared among those around it."""
        before = np.asarray(states)
        errors = (before @ self.weights)[..., None] + self.surprises
        levels = before[..., 1:] + self.smoothing * (errors - before[..., 1:])
        pairs = _shared(errors, _ERRORS).mT @ _shared(levels, _LEVELS)
        return pairs.reshape(*before.shape[:-1], -1) / len(self.surprises)

    @property
    def transitions(self) -> Floats:
        return self.chances([(error, level) for error in _ERRORS for level in _LEVELS])

    @property
    def net_kw(self) -> Floats:
        """By step and state of the chain."""
        return self.usual_kw[:, None] + self.spread_kw[:, None] * _ERRORS.repeat(len(_LEVELS))

    @property
    def highest_kw(self) -> Floats:
        """By step."""
        return self.usual_kw + self.spread_kw * (1 + self.surprises.max())


def fitted_load_model(
    site: Site, view: View, steps: int, fitting: Fitting
) -> tuple[LoadModel, State]:
    """For so many steps from the current one on, with its state in that one."""
    per_day, (past_off, week_off) = site.timing.intervals_per_day, days_off(site, view)
    off, load_kw, net_kw = (
        last_days(each, max(len(each) // per_day, 1), per_day)
        for each in (past_off, past_kw(view, "load_kw"), past_net_kw(view))
    )
    when_off_kw = UsualDays.of(load_kw, off).when_off  # PV would only blur it
    usual = UsualDays(_smoothed(net_kw - when_off_kw * off), when_off_kw)
    errors_kw = net_kw - usual.on(off)
    spread = _spreads(errors_kw, off, 1e-6 * np.mean(net_kw**2) + 1e-18)
    errors = (errors_kw / spread.on(off)).ravel()
    smoothing = 1 / (1 + fitting.memory_hours * per_day / 24)
    states = np.stack([errors, lfilter([smoothing], [1, smoothing - 1], errors)], axis=1)
    before = np.vstack([np.zeros(2), states[:-1]])
    weights = np.linalg.solve(before.T @ before + np.eye(2), before.T @ errors)
    surprises = fitting.caution * _UNDERSTATED * (errors - before @ weights)
    # Beyond the week that is shown, what was off in the last one too comes again: the weekend.
    weekends = week_off * past_off[-len(week_off) :] if len(off) >= 7 else week_off
    off_ahead = np.concatenate([past_off[-1:], week_off, np.resize(weekends, steps)])[:steps]
    times = np.arange(-1, steps - 1) % per_day
    usual_kw, spread_kw = (each.at(times).on(off_ahead) for each in (usual, spread))
    return LoadModel(usual_kw, spread_kw, weights, surprises, smoothing), State(*states[-1])


def _blurred(by_time: Floats, hours: float) -> Floats:
    return gaussian_filter1d(by_time, hours * by_time.shape[-1] / 24, mode="wrap")


def _smoothed(days_kw: Floats) -> Floats:
    """Their mean, blurred as far as their noise explains its edges."""
    blurs_kw = _blurred(days_kw, _BLUR_HOURS) - days_kw
    blur_kw, noise = blurs_kw.mean(axis=0), blurs_kw.var(axis=0).mean() / len(days_kw)
    return days_kw.mean(axis=0) + blur_kw * min(2 * noise / (np.mean(blur_kw**2) + 1e-24), 1.0)


def _spreads(errors_kw: Floats, off: Floats, least_variance: float) -> UsualDays:
    overall, kinds = np.mean(errors_kw**2, axis=0), np.stack([1 - off, off])
    sums = (kinds * errors_kw**2).sum(axis=1) + _PRIOR_DAYS * overall
    variances = _blurred(sums / (kinds.sum(axis=1) + _PRIOR_DAYS), hours=1)
    working_kw, idle_kw = np.sqrt(variances + 0.02 * overall.mean() + least_variance)
    return UsualDays(working_kw, idle_kw - working_kw)


def _shared(values: Floats, points: Floats) -> Floats:
    """By value and point, the weights of linear interpolation."""
    places = np.interp(values, points, np.arange(len(points)))
    return (1 - np.abs(places[..., None] - np.arange(len(points)))).clip(0)
