"""A suite's entries: each learner's runs, cut down to what a report needs."""

import json
import lzma
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..compiled import Floats
from ..envs.tasks import load_task
from ..errors import InputError
from ..evaluation.episode_sets import EpisodeSet
from ..evaluation.results import Reference, Result, Training
from ..evaluation.scores import Gains, Score, across_tasks, gains_from
from ..evaluation.shipped import shipped_results
from ..files import configs_folder, files_in, write_atomically
from ..report.entries import plain
from .suite import Suite

RIVAL = "mpc"


class Run(NamedTuple):
    task: str
    seed: int
    objectives: dict[str, float]
    """By episode of `test`."""
    failures: int
    training: Training | None

    @classmethod
    def of(cls, result: Result) -> "Run":
        objectives = {each.day: each.objective for each in result.episodes}
        return cls(
            result.task, result.training_seed or 0, objectives, result.failures, result.training
        )


@dataclass(frozen=True)
class SuiteEntry:
    name: str
    runs: list[list[Run]]
    """By task and seed."""
    references: list[dict[str, Reference]]
    """By task, and by each episode that counts."""

    @cached_property
    def gains(self) -> list[Gains]:
        return list(map(_gains_of, self.runs, self.references))

    @cached_property
    def matrix(self) -> Floats:
        """Scores by run and task."""
        return np.transpose([each.by_run() for each in self.gains])

    @cached_property
    def score(self) -> Score:
        return across_tasks(self.gains)

    @property
    def trainings(self) -> list[list[Training]]:
        """By task and seed. An optimiser has none."""
        found = [[run.training for run in own if run.training] for own in self.runs]
        return found if all(found) else []


def entries_of(suite: Suite, results: Sequence[Result], first: str) -> list[SuiteEntry]:
    """The entry `first`, any others of `results` that are complete, those that ship, and mpc."""
    references = [_references_of(suite, task, results) for task in suite.tasks]
    by_name: dict[str, list[Run]] = defaultdict(list, {plain(first): []})
    for result in results:
        by_name[plain(result.policy)].append(Run.of(result))
    by_name = {
        name: runs for name, runs in by_name.items() if len(runs) == suite.seeds * len(suite.tasks)
    }
    shipped = _shipped_runs(suite.id) | {RIVAL: list(map(_rivals_run, suite.tasks))}
    by_name |= {
        f"{name} (shipped)" if name in by_name else name: runs for name, runs in shipped.items()
    }
    return [SuiteEntry(name, _by_task(suite, runs), references) for name, runs in by_name.items()]


def _by_task(suite: Suite, runs: list[Run]) -> list[list[Run]]:
    in_order = sorted(runs, key=lambda run: run.seed)
    return [[run for run in in_order if run.task == task] for task in suite.tasks]


def ship_entry(suite: Suite, name: str, results: Iterable[Result]) -> None:
    """Only if all its runs are there. They go without their actions, which would take megabytes."""
    lines = {
        run[:2]: json.dumps(run._asdict() | {"training": run.training.model_dump(mode="json")})
        for run in map(Run.of, results)
        if run.training and run.training.budget == suite.steps
    }
    if set(lines) == set(product(suite.tasks, range(suite.seeds))):
        text = "".join(f"{lines[key]}\n" for key in sorted(lines))
        write_atomically(_folder_of(suite.id) / f"{name}.jsonl.xz", lzma.compress(text.encode()))


def _shipped_runs(suite: str) -> dict[str, list[Run]]:
    shipped = {}
    for path in files_in(_folder_of(suite), "*.jsonl.xz"):
        stored = map(json.loads, lzma.decompress(path.read_bytes()).splitlines())
        runs = [Run(**each | {"training": Training(**each["training"])}) for each in stored]
        shipped[path.name.removesuffix(".jsonl.xz")] = runs
    return shipped


def _folder_of(suite: str) -> Path:
    return configs_folder() / "suites" / suite


def _rivals_run(task: str) -> Run:
    official = shipped_results(task, EpisodeSet.of(load_task(task)).fingerprint)
    for result in (each for each in official if each.policy == RIVAL):
        return Run.of(result)
    raise InputError(f"The data of {task} is not that of the shipped results. Install mgym anew.")


def _references_of(suite: Suite, task: str, results: Sequence[Result]) -> dict[str, Reference]:
    result = next(each for each in results if each.task == task)
    pairs = list(zip(result.episodes, result.references, strict=True))
    if suite.unseen_only and not (pairs := [pair for pair in pairs if pair[1].unseen]):
        raise InputError(f"None of these episodes of {task} is on an unseen building. Score more.")
    return {episode.day: reference for episode, reference in pairs}


def _gains_of(runs: list[Run], references: dict[str, Reference]) -> Gains:
    objectives = [[run.objectives[day] for day in references] for run in runs]
    return gains_from(list(references), objectives, list(references.values()))
