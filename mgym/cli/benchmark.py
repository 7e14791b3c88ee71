"""`mgym benchmark`."""

import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Annotated, NamedTuple

from typer import Option

from ..errors import InputError, require_choice
from ..plugins import plugins
from ..registration import task_files
from .options import AsJson, Cluster, Days
from .output import print_json, print_table
from .results import leaderboard
from .scoring import played

_OF_REFERENCES = ("quick", "full")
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
        str,
        Option(
            help="core-v0 and campus-v0 take a --learner. quick is one agent on UrbanFullDay, and "
            "full is all that ships."
        ),
    ] = "quick",
    train: Annotated[bool, Option(help="Train the agents, or score those that ship.")] = True,
    steps: Annotated[
        int | None, Option(min=1, help="Training steps, if not the usual ones.")
    ] = None,
    days: Days = None,
    jobs: Annotated[int | None, Option(help="Worker processes. Default: one per core.")] = None,
    cluster: Cluster = None,
    as_json: AsJson = False,
    learner: Annotated[
        str | None, Option(metavar="FILE.py:train", help="A function train(envs, steps, seed).")
    ] = None,
    name: Annotated[str | None, Option(help="What the report calls the learner.")] = None,
    task: Annotated[
        list[str] | None, Option(help="For a trial of a learner: only this task. Repeatable.")
    ] = None,
    seeds: Annotated[int | None, Option(help="For a trial of a learner: so many seeds.")] = None,
) -> None:
    """Run your learner on a suite and write its report, or rebuild the reference results."""
    from ..suites.suite import load_suite, suite_files

    require_choice("suite", suite, [*suite_files(), *_OF_REFERENCES])
    if suite in _OF_REFERENCES:
        if learner or name or task or seeds:
            taking = " or ".join(suite_files())
            raise InputError(f"--learner, --name, --task and --seeds go with --suite {taking}.")
        _rebuild(out, suite, train, steps, days, jobs, cluster)
        leaderboard(out, as_json=as_json)
        return
    if not learner or not train:
        raise InputError(
            f"{suite} trains a learner. Give one, as in --learner examples/core_ppo.py:train."
        )
    from ..suites.learner import Learner
    from ..suites.report import summary_of, tables_of
    from ..suites.running import run_suite

    chosen = load_suite(suite).as_a_trial(task, steps, seeds, days)
    with redirect_stdout(sys.stderr):  # what a learner prints must not spoil the output
        entries = run_suite(Learner.of(learner, chosen, name), out, jobs, cluster, progress=True)
    if as_json:
        print_json(summary_of(chosen, entries))
    else:
        for table in tables_of(chosen, entries):
            print_table(table)
    print(f"Wrote {out / 'report.html'}, its figures, table.tex and scores.npz", file=sys.stderr)


def _rebuild(
    out: Path,
    suite: str,
    train: bool,
    steps: int | None,
    days: int | None,
    jobs: int | None,
    cluster: str | None,
) -> None:
    """Train agents, and score them beside the reference policies."""
    from ..data.cambridge import why_skipped
    from ..envs.tasks import load_task
    from ..evaluation.episode_sets import EpisodeSet
    from ..evaluation.evaluator import evaluating
    from ..evaluation.registry import other_runs, references_of, shipped_runs
    from ..workers import usual_jobs

    if steps and not train:
        raise InputError("--steps is for training, so it does not go with --no-train.")
    sets = []
    for task in map(load_task, task_files() if suite == "full" else [_QUICK_TASK]):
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


def _train(run: _Run, out: Path, steps: int | None) -> None:
    plugins("commands")["train"].load()(
        run.task, run.folder_in(out), run.algorithm, steps, [run.seed], keep_finished=True
    )
