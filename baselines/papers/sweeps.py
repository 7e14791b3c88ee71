"""What the sweeps of the two sizing replications share."""

from collections.abc import Iterable
from itertools import groupby

QUICK_DAYS = 4
"""A run of no more days is a quick look, so it sweeps only a few values."""
QUICK_NOTE = f" A run of {QUICK_DAYS} days or fewer sweeps only a few values, and can miss a range."


def ranges(outcomes: Iterable[tuple[float, bool]]) -> str:
    """The tried values that passed, as in "1 to 3 or 5". A value that failed splits a range."""
    runs = [
        [value for value, _ in run]
        for passed, run in groupby(sorted(outcomes), key=lambda outcome: outcome[1])
        if passed
    ]
    return " or ".join(f"{run[0]:g}" + (f" to {run[-1]:g}" if run[1:] else "") for run in runs)
