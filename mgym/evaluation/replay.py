"""Days simulated from stored actions. Every figure of a result comes from here."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.component import Curves
from ..data.site_days import days_of
from ..data.splits import SEALED
from ..envs.factory import Episodes, Observer, set_up
from ..envs.rendering.trace import trace_of
from ..envs.tasks import Task
from .figures import physical_figures

_LARGEST_BATCH = 256
"""Episodes. Each is recorded whole."""


class Outcome(NamedTuple):
    ledger: dict[str, float]
    figures: dict[str, Any]
    trace: Curves
    steps: int


def replayed(
    task: Task, seed: int, actions: Mapping[str, list[list[float]]], sealed: Task | None = None
) -> Iterator[Outcome]:
    """Each day's outcome. Where its `actions` end before the day does, passive goes on."""
    rest = [0.0] * len(task.action_names)
    for days in batches_of(list(actions)):
        episodes, _ = batch_for(task, "vector", len(days), sealed)
        episodes.reset([seed] * len(days), days)
        lines, step = np.zeros((len(days), len(episodes.lines))), 0
        while not episodes.done:
            taken = [actions[day][step] if step < len(actions[day]) else rest for day in days]
            lines += episodes.step(np.array(taken, np.float32), (len(days), len(rest)))[1]
            step += 1
        for env, booked in enumerate(lines.tolist()):
            ledger = dict(zip(episodes.lines, booked, strict=True))
            yield Outcome(ledger, physical_figures(episodes, env), trace_of(episodes, env), step)


def batches_of(days: Sequence[str], size: int = _LARGEST_BATCH) -> list[tuple[str, ...]]:
    return [tuple(days[start : start + size]) for start in range(0, len(days), size)]


def batch_for(
    task: Task, form: str, size: int, sealed: Task | None = None
) -> tuple[Episodes, Observer]:
    """For days that are named, so of any split, or as they are drawn for a `sealed` task."""
    return set_up(
        task,
        SEALED if sealed else days_of(task.site).any_split,
        form,
        size,
        recording=True,
        drawn_for=sealed,
    )
