"""`mgym benchmark`."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated, NamedTuple

from typer import Option

from ..errors import InputError, require_choice
from ..plugins import plugins
from ..registration import task_files
from .options import AsJson, Cluster, Days
from .results import leaderboard
from .scoring import played

_QUICK_TASK, _QUICK_RUN = "mgym/UrbanFullDay-v0", ("ppo", 0)


class _Run(NamedTuple):
    task: str
    algorithm: str
    seed: int

    def folder_in(self, out: Path) -> Path:
        return out / "agents" / self.task.removeprefix("mgym/") / f"{self.algorithm}-{self.seed}"


def benchmark(
    out: Annotated[Path, Option(help="The folder for all that is made. A run resumes there.")],
    suite: Annotated[
        str, Option(help="quick is one agent on UrbanFullDay; full is all that ships.")
    ] = "quick",
    train: Annotated[bool, Option(help="Train the agents, or score those that ship.")] = True,
    steps: Annotated[int | None, Option(min=1, help="Training steps, if not the recipe's.")] = None,
    days: Days = None,
    jobs: Annotated[int | None, Option(help="Worker processes. Default: one per core.")] = None,
    cluster: Cluster = None,
    as_json: AsJson = False,
) -> None:
    """Train agents, score them beside the reference policies, and write the leaderboard."""
    from ..data.cambridge import why_skipped
    from ..envs.tasks import load_task
    from ..evaluation.episode_sets import EpisodeSet
    from ..evaluation.evaluator import evaluating
    from ..evaluation.registry import other_runs, references_of, shipped_runs
    from ..workers import usual_jobs

    suites = {"quick": [_QUICK_TASK], "full": list(task_files())}
    require_choice("suite", suite, suites)
    if steps and not train:
        raise InputError("--steps is for training, so it does not go with --no-train.")
    sets = []
    for task in map(load_task, suites[suite]):
        if reason := why_skipped(task.site):
            print(f"Skipped {task.id}: {reason}", file=sys.stderr)
        else:
            sets.append(EpisodeSet.of(task, count=days))
    runs = [
        _Run(episode_set.task.id, *run)
        for episode_set in sets
        for run in (shipped_runs(episode_set.task) if suite == "full" else [_QUICK_RUN])
    ]
    with evaluating(usual_jobs() if jobs is None else jobs, cluster, out, True) as evaluator:
        if train:  # first, so that no decision is timed while it runs
            list(evaluator.workers.run(partial(_train, out=out, steps=steps), runs))
        for episode_set in sets:
            for run in (run for run in runs if run.task == episode_set.task.id):
                agent = str(run.folder_in(out)) if train else f"{run.algorithm},seed={run.seed}"
                played(evaluator, episode_set, agent, name=run.algorithm)
            for name, seed in other_runs(episode_set.task) if suite == "full" else ():
                policy = name if seed is None else f"{name},seed={seed}"
                played(evaluator, episode_set, policy, name=name)
            for name in references_of(episode_set.task):
                played(evaluator, episode_set, name)
    leaderboard(out, as_json=as_json)


def _train(run: _Run, out: Path, steps: int | None) -> None:
    plugins("commands")["train"].load()(
        run.task, run.folder_in(out), run.algorithm, steps, [run.seed], keep_finished=True
    )
