"""Fast forward selection (Heitsch and Römisch, 2003): a few scenarios that stand for many."""

import numpy as np
from numpy.typing import NDArray

from ..views import Floats

_ROWS_AT_ONCE = 500


def fast_forward(scenarios: Floats, count: int) -> tuple[NDArray[np.int64], Floats]:
    """The rows that are picked from equally likely `scenarios`, in order, and their probabilities.

    Each pick most lowers the mean distance to the nearest one picked. The distances are kept in
    single precision: 400 MB for 10,000 scenarios.
    """
    blocks = [slice(row, row + _ROWS_AT_ONCE) for row in range(0, len(scenarios), _ROWS_AT_ONCE)]
    distances, norms = np.empty((len(scenarios),) * 2, np.float32), (scenarios**2).sum(axis=1)
    for rows in blocks:
        squares = norms[rows, None] + norms - 2 * scenarios[rows] @ scenarios.T
        distances[rows] = np.sqrt(squares.clip(0))
    nearest, picks = np.full(len(scenarios), np.inf, np.float32), np.zeros(0, np.int64)
    for _ in range(count):
        left = np.concatenate(
            [np.minimum(distances[rows], nearest).sum(axis=1, dtype=float) for rows in blocks]
        )
        left[picks] = np.inf
        picks = np.append(picks, left.argmin())
        nearest = np.minimum(nearest, distances[picks[-1]])
    return picks, np.bincount(distances[picks].argmin(axis=0), minlength=count) / len(scenarios)
