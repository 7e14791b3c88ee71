"""`mgym.benchmark`."""

import sys
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from ..envs.tasks import load_task
from ..errors import InputError
from ..evaluation.evaluator import evaluating
from ..evaluation.results import Result
from ..files import files_in
from ..progress import progress_bar
from ..workers import usual_jobs
from .entries import SuiteEntry, entries_of
from .learner import Learner, episodes_of
from .report import summary_of, write_report
from .suite import Suite, load_suite


def benchmark(
    suite: str,
    learner: str | Callable[..., Any],
    out: str | PathLike[str],
    *,
    name: str | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    tasks: Sequence[str] | None = None,
    steps: int | None = None,
    seeds: int | None = None,
    days: int | None = None,
    progress: bool = False,
) -> dict[str, Any]:
    """Train a learner on each task and seed of a suite, score it, and write a report.

    docs/suites.md says what a learner is given, and what the report holds.

    Args:
        suite: `core-v0` or `campus-v0`.
        learner: A function `train(envs, steps, seed)`, or its place as `FILE.py:train`. It returns
            a policy, or yields one now and then.
        out: The folder for the results and the report. Runs that are stored there are kept.
        name: What the report calls the learner.
        jobs: Worker processes. By default there is one for each core.
        cluster: The address of a Dask scheduler, whose workers train instead.
        tasks: Only these tasks of the suite. This and the next three make the run a trial.
        steps: Another budget for each task and seed.
        seeds: Another number of seeds.
        days: Score only this many episodes of each split.
        progress: Show progress on standard error.

    Returns:
        What `mgym benchmark --json` prints. Under `entries`, the learner comes first, with its
        `score`, that score's interval, and its `scores` by run and task.

    Raises:
        InputError: If an argument is not valid, or the learner breaks a rule of the suite.

    Example:
        >>> import tempfile
        >>> def train(envs, steps, seed):
        ...     return "passive"
        >>> with tempfile.TemporaryDirectory() as out:
        ...     found = benchmark("core-v0", train, out, tasks=["UrbanIntraday"], seeds=1, days=2)
        >>> found["entries"][0]["scores"]
        [[0.0]]
    """
    chosen = load_suite(suite).as_a_trial(tasks, steps, seeds, days)
    entries = run_suite(Learner.of(learner, chosen, name), Path(out), jobs, cluster, progress)
    return summary_of(chosen, entries)


def run_suite(
    learner: Learner, out: Path, jobs: int | None, cluster: str | None, progress: bool
) -> list[SuiteEntry]:
    suite, folder = learner.suite, out / "results"
    results = _stored(suite, folder)
    own = [each for each in results if each.policy == learner.name]
    if any(each.training and each.training.source != learner.source for each in own):
        raise InputError(
            f"{folder} has runs of '{learner.name}' that other code has made. Give this version "
            "another name or folder, or delete those results."
        )
    done = {(each.task, each.training_seed) for each in own}
    runs = [(task, seed) for seed in range(suite.seeds) for task in suite.tasks]
    if done and progress:
        print(f"Resuming {learner.name}: {len(done)} runs are stored.", file=sys.stderr)
    with (
        evaluating(usual_jobs() if jobs is None else jobs, cluster, folder, progress) as evaluator,
        progress_bar(learner.name, len(runs), progress) as advance,
    ):
        advance(len(done))
        for _, (result,) in evaluator.workers.run(
            learner, [run for run in runs if run not in done]
        ):
            result.save(_folder_for(suite, folder))
            results.append(result)
            advance(1)
    entries = entries_of(suite, results, learner.name)
    write_report(suite, entries, out)
    return entries


def _folder_for(suite: Suite, folder: Path) -> Path:
    """A result's file name does not tell its budget, and a trial must replace no real run."""
    return folder / f"{suite.steps}-steps"


def _stored(suite: Suite, folder: Path) -> list[Result]:
    """Those of any learner that belong to this suite, with this budget and these episodes."""
    fingerprints = {episodes_of(suite, load_task(task)).fingerprint for task in suite.tasks}
    paths = files_in(_folder_for(suite, folder), "*.result.json")
    return [
        result
        for result in map(Result.load, paths)
        if result.training
        and result.training.budget == suite.steps
        and result.fingerprint in fingerprints
        and result.task in suite.tasks
        and result.training_seed in range(suite.seeds)
    ]
