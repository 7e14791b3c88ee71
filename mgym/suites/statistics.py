"""The figures of Agarwal et al. (2021), from matrices of scores by run and task."""

from collections.abc import Sequence

import numpy as np

from ..compiled import Floats
from ..evaluation.results import Training
from ..evaluation.scores import Score

_RESAMPLES, _ENDS = 2000, (2.5, 97.5)


def profile(matrix: Floats, thresholds: Floats) -> Floats:
    """For each threshold: the share of runs that score above it, and that share's 95% interval."""

    def share_above(scores: Floats) -> Floats:
        return (scores[..., None] > thresholds).mean(axis=(-3, -2))

    ends = np.percentile(share_above(_resampled(matrix, 0)), _ENDS, axis=0)
    return np.array([share_above(matrix), *ends])


def chance_of_improvement(own: Floats, other: Floats) -> Score:
    """That a run of `own` beats one of `other` on a task drawn at random. A tie counts half."""

    def chance(first: Floats, second: Floats) -> Floats:
        signs = np.sign(first[..., :, None, :] - second[..., None, :, :])
        return (1 + signs.mean(axis=(-3, -2, -1))) / 2

    if len(own) == 1:
        return Score(float(chance(own, other)), note="an interval needs several seeds")
    low, high = np.percentile(chance(_resampled(own, 0), _resampled(other, 1)), _ENDS)
    return Score(float(chance(own, other)), float(low), float(high))


def curves_on_one_grid(trainings: Sequence[Training]) -> tuple[Floats, Floats]:
    """The steps at which all have a score, and their scores by run, interpolated to those."""
    curves = [np.transpose(each.curve) for each in trainings]
    first = max(steps[0] for steps, _ in curves)
    grid = np.unique(np.concatenate([steps for steps, _ in curves]).clip(first))
    return grid, np.array([np.interp(grid, *curve) for curve in curves])


def _resampled(matrix: Floats, stream: int) -> Floats:
    """Runs are drawn within each task, and tasks are not drawn."""
    runs = np.random.default_rng(stream).integers(len(matrix), size=(_RESAMPLES, *matrix.shape))
    return np.take_along_axis(matrix[None], runs, axis=1)
