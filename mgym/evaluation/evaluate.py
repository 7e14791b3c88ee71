"""`mgym.evaluate`."""

import warnings
from os import PathLike
from pathlib import Path

from ..envs.tasks import load_task
from ..errors import FailureWarning
from ..site.yaml_files import SiteLike
from .episode_sets import EpisodeSet
from .evaluator import evaluating
from .results import Result, failure_note


def evaluate(
    task: str,
    policy: object,
    *,
    site: SiteLike | None = None,
    split: str = "test",
    days: int | None = None,
    episode_days: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    cluster: str | None = None,
    timeout: float | None = None,
    name: str | None = None,
    description: str | None = None,
    out: str | PathLike[str] | None = None,
    bound: bool = True,
    progress: bool = False,
) -> Result:
    """Play `policy` in each episode of a split, and score it between `passive` and the bound.

    Where the policy raises or runs out of time, `passive` finishes the day, the day counts as
    failed, and a `FailureWarning` says why. A policy that fails on every day has no score.

    Args:
        task: A task's id. With no version it is `-v0`.
        policy: A name as `mgym evaluate --policy` takes it, a function of the vector observation,
            a `Policy`, a torch module or a Stable-Baselines3 model.
        site: Another site than the task's own.
        split: `train`, `validation`, `test` or `stress`. Or `sealed`: the test days, with what
            really happens drawn afresh from `seed`. The tasks of many days have no `sealed`, and
            only the campus has `stress`. On any task, `all` is the whole history, for a policy that
            has not trained on it.
        days: Play only this many episodes, spread evenly over the split.
        episode_days: How long an episode is, from 1 to 366. The papers' tasks refuse it.
        seed: Of the episodes' noise. The official episodes have 0.
        jobs: Worker processes.
        cluster: The address of a Dask scheduler, whose workers play instead.
        timeout: Seconds for each decision. With one, a copy of the policy plays in another process.
        name: What results call the policy.
        description: A sentence or two for the leaderboard.
        out: A folder to store the result in. A policy given by name resumes there after a kill.
        bound: False skips solving for bounds, and with them the score and the ceiling.
        progress: Show progress on standard error.

    Returns:
        The score with its interval, costs and physical figures, and every episode.

    Raises:
        InputError: If the task, the site, the policy or an option is not valid.

    Example:
        >>> result = evaluate("UrbanIntraday", "passive", split="validation", days=2)
        >>> result.score
        0.0
    """
    episode_set = EpisodeSet.of(load_task(task, site, episode_days), split, days, seed)
    with evaluating(jobs, cluster, None if out is None else Path(out), progress) as evaluator:
        result = evaluator.evaluate(episode_set, policy, name, description, timeout, bound)
    if note := failure_note(result):
        warnings.warn(note, FailureWarning, stacklevel=2)
    return result
