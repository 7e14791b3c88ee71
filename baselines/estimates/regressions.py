"""What the forecast regresses on. Each function is given hourly means, by day and hour of lead.

No predictor is a constant, so the same weights serve a site of any size.
"""

from typing import NamedTuple

import numpy as np

from ..views import Floats
from .past import UsualDays

_TINY = 1e-24
_KEPT_A_DAY = 0.7
"""Of the weight of a day in the mean of the recent like days."""


class Regression(NamedTuple):
    usual: Floats
    """By hour of lead."""
    predictors: Floats
    """Of the distance from `usual`, by hour of lead and predictor."""

    def forecast(self, weights: Floats) -> Floats:
        return self.usual + np.vecdot(self.predictors, weights)


def of_load(days: Floats, off: Floats, off_ahead: Floats, outdoor_c: Floats) -> Regression:
    """A home's errors are gone in an hour, and an office's last for days.

    So each predictor counts three times: as it is, and times how far errors have lasted for an
    hour, and for a day.
    """
    profiles = UsualDays.of(days, off)
    usual, errors = profiles.on(off_ahead), days - profiles.on(off)
    flat, noise = errors.ravel(), np.mean(errors**2) + _TINY
    alike = (off == off_ahead) * _KEPT_A_DAY ** np.arange(len(days))[::-1, None]
    spread = np.sqrt(np.mean(errors**2, axis=0) + 0.1 * noise)
    then = errors[:-1, -1]  # at this hour of earlier days
    warmth_k = (outdoor_c - outdoor_c.mean(axis=0)).ravel()
    per_k = warmth_k @ flat / (warmth_k @ warmth_k + len(flat))
    predictors = _side_by_side(
        _blur(usual, noise / len(days)),
        errors[::7].mean(axis=0) * _lasting(flat, 7 * 24),
        errors[-7],
        errors[-3:].mean(axis=0),
        errors[-1],
        (alike * errors).sum(axis=0) / (alike.sum(axis=0) + _TINY),
        *(flat[-hours:].mean() for hours in (1, 4, 12, 24)),
        spread * np.mean(flat[-4:] / spread[-4:]),
        flat[-1] * then @ errors[1:] / (then @ then + 3 * noise),
        *(per_k * warmth_k[-hours:].mean() for hours in (1, 24)),
    )
    factors = (1.0, _lasting(flat, 1) - 0.5, _lasting(flat, 24) - 0.5)
    return Regression(usual, np.hstack([factor * predictors for factor in factors]))


def of_sunlight(days: Floats) -> Regression:
    """Clouds take a share of the usual output."""
    usual = days.mean(axis=0)
    errors, floor = (days - usual).ravel(), 0.1 * usual.max() + 1e-12
    shares = (errors[-hours:].sum() / (usual[-hours:].sum() + floor) for hours in (1, 3, 24))
    own = days.max(axis=0) - usual, *(share * usual for share in shares)
    return Regression(usual, _side_by_side(*_of_earlier_days(days), *own))


def of_weather(days: Floats) -> Regression:
    """For wind and temperature, whose departures from the usual day persist."""
    usual = days.mean(axis=0)
    errors = (days - usual).ravel()
    recent = [errors[-hours:].mean() for hours in (1, 2, 4, 12, 24, 72)]
    in_proportion = errors[-24:].mean() * np.abs(usual) / (np.abs(usual).mean() + 1e-12)
    return Regression(usual, _side_by_side(*_of_earlier_days(days), *recent, in_proportion))


def _of_earlier_days(days: Floats) -> list[Floats]:
    usual = days.mean(axis=0)
    errors, noise = (days - usual).ravel(), days.var(axis=0).mean() + _TINY
    weekly = max(errors[: 7 * 24] @ errors[7 * 24 :] / (7 * 24 * noise), 0.0)
    return [
        _blur(usual, noise / len(days)),
        (days[::7].mean(axis=0) - usual) * weekly,
        *(days[-count:].mean(axis=0) - usual for count in (7, 3, 1)),
    ]


def _blur(usual: Floats, noise: float) -> Floats:
    """It counts as far as the noise explains it: a sharp peak that comes daily is not blurred."""
    times = np.arange(24)
    blur = (usual[times - 1] + usual[times - 23]) / 2 - usual
    return blur * min(noise / (np.mean(blur**2) + _TINY), 1.0)


def _lasting(errors: Floats, lag: int) -> float:
    """Their autocorrelation, from 0 to 1."""
    shared = errors[lag:] @ errors[:-lag] / (len(errors) - lag)
    return min(max(float(shared / (errors @ errors / len(errors) + _TINY)), 0.0), 1.0)


def _side_by_side(*predictors: Floats | float) -> Floats:
    table = np.empty((len(predictors), 24))
    for row, values in zip(table, predictors, strict=True):
        row[:] = values
    return table.T
