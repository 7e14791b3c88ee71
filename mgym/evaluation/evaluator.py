"""Evaluations that share workers and a folder of results."""

import math
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from ..errors import InputError
from ..progress import progress_bar
from ..workers import Workers
from .assembly import result_of
from .episode_sets import EpisodeSet
from .given_policies import is_own_code, label_of, source_of
from .journal import Journal
from .policy import Clairvoyant
from .proofs import bounds_of
from .results import Attempt, Result, file_stem
from .rollout import RolloutJob, is_mistake

_LIBRARIES = (
    *("mgym", "gymnasium", "numpy", "numba"),
    *("cvxpy", "highspy", "clarabel", "piqp", "pyscipopt", "torch", "stable-baselines3"),
)


class Evaluator:
    def __init__(self, workers: Workers, out: Path | None, progress: bool) -> None:
        self.workers, self._out, self._progress = workers, out, progress
        self.journals: list[Journal] = []

    def evaluate(
        self,
        episode_set: EpisodeSet,
        policy: object,
        name: str | None = None,
        description: str | None = None,
        timeout: float | None = None,
        bound: bool = True,
    ) -> Result:
        job, name = RolloutJob(episode_set, policy), name or label_of(policy)
        if not is_own_code(policy):
            job.policy.reset(episode_set.task, 0)  # a shipped agent is chosen only now
        seed, journal = job.policy.training_seed, None
        if self._out and (source := source_of(policy)):
            stem = file_stem(episode_set.task.id, name, seed, episode_set.fingerprint)
            journal = Journal(self._out, stem, source + f" {timeout} {_versions()}".encode())
            self.journals.append(journal)
        attempts = self._attempts(episode_set, job, name, _limit(timeout), journal)
        bounds = bounds_of(episode_set, self.workers, self._progress) if bound else None
        result = result_of(
            episode_set,
            attempts,
            bounds,
            policy=name,
            description=description,
            sees_future=isinstance(job.policy, Clairvoyant),
            teacher=job.policy.teacher,
            behind_controller=job.policy.behind_controller,
            training_seed=seed,
            versions=_versions(),
        )
        if self._out:
            result.save(self._out)
        return result

    def _attempts(
        self,
        episode_set: EpisodeSet,
        job: RolloutJob,
        name: str,
        timeout: float | None,
        journal: Journal | None,
    ) -> list[Attempt]:
        attempts = journal.read() if journal else {}
        missing = [day for day in episode_set.days if day not in attempts]
        if attempts and self._progress:
            print(f"Resuming {name}: {len(attempts)} days are stored.", file=sys.stderr)
        with progress_bar(name, len(episode_set.days), self._progress) as advance:
            advance(len(attempts))
            for attempt in job.attempts(missing, self.workers, timeout):
                attempts[attempt.day] = attempt
                if journal and not is_mistake(attempt):
                    journal.add(attempt)
                advance(1)
        in_order = [attempts[day] for day in episode_set.days]
        if all(map(is_mistake, in_order)):
            raise InputError(str(in_order[0].failure).partition(": ")[2])
        return in_order


@contextmanager
def evaluating(
    jobs: int, cluster: str | None, out: Path | None, progress: bool
) -> Iterator[Evaluator]:
    """Journals go only when all is done. So a killed run resumes, and a finished one plays anew."""
    with Workers(jobs, cluster) as workers:
        if out is not None:
            _make_folder(out)
        evaluator = Evaluator(workers, out, progress)
        yield evaluator
    for journal in evaluator.journals:
        journal.delete()


def _make_folder(out: Path) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot store results in {out}: {error.strerror}. Give a folder."
        ) from None


def _limit(timeout: float | None) -> float | None:
    if timeout is not None and not (isinstance(timeout, int | float) and timeout > 0):
        raise InputError(f"timeout must be a number of seconds above 0, not {timeout!r}.")
    return None if timeout == math.inf else timeout


@cache
def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return versions
