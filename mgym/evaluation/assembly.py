"""From what a policy did, to its result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.component import Curves
from ..errors import InputError
from .bounds import Bounds
from .episode_sets import EpisodeSet, spread
from .replay import Outcome, replayed
from .results import Attempt, Episode, Result
from .scores import figures_of, scores_of_runs
from .yearly import yearly_figures

_TRACED_DAYS = 4


def result_of(
    episode_set: EpisodeSet, attempts: Sequence[Attempt], bounds: Bounds | None, **entrant: Any
) -> Result:
    """`entrant` holds the fields that say who played."""
    traced = spread(episode_set.days, min(_TRACED_DAYS, len(episode_set.days)))
    actions = {each.day: each.actions for each in attempts}
    outcomes = replayed(episode_set.task, episode_set.seed, actions, episode_set.sealed)
    episodes, traces = [], {}
    for attempt, outcome in zip(attempts, outcomes, strict=True):
        episodes.append(_episode(attempt, outcome))
        if attempt.day in traced:
            traces[attempt.day] = _rounded(outcome.trace)
    references = episode_set.references(bounds)
    episode_days = episode_set.task.site.calendar.episode_days
    loose_bound = bounds.loose if bounds else None
    return Result.model_validate(
        {
            **entrant,
            **episode_set.sources,
            **scores_of_runs([episodes], references, loose_bound),
            **figures_of(episodes, references),
            **yearly_figures([episodes], references, episode_set.split, episode_days),
            "bound": float(np.mean(bounds.proved)) if bounds else None,
            "episodes": episodes,
            "references": references,
            "traces": traces,
        }
    )


def _episode(attempt: Attempt, outcome: Outcome) -> Episode:
    taken = len(attempt.actions)
    if taken > outcome.steps or (taken < outcome.steps and not attempt.failure):
        raise InputError(f"{attempt.day} has {taken} actions, and {outcome.steps} steps.")
    done = {name: getattr(attempt, name) for name in Attempt.model_fields}
    return Episode(**done, ledger=outcome.ledger, **outcome.figures)


def _rounded(trace: Curves) -> dict[str, dict[str, list[float]]]:
    return {
        title: {
            name: [float(f"{value:.5g}") for value in values.round(4).tolist()]
            for name, values in curves.items()
        }
        for title, curves in trace.items()
    }
