"""One run: a learner on one task with one seed, and the scores of the policies that it gives."""

import hashlib
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..envs.tasks import Task, load_task
from ..errors import InputError
from ..evaluation.episode_sets import EpisodeSet
from ..evaluation.evaluator import evaluating
from ..evaluation.given_policies import imported
from ..evaluation.policy_texts import PolicyText
from ..evaluation.results import Result, Training, failure_note
from .budget import Envs, OverBudget
from .suite import Suite

_SHAPING, _CONTROLLER = "mgym's shaping", "a hand-written controller"


@dataclass(frozen=True)
class Learner:
    """A job whose items are pairs of a task and a seed. Each yields its result on `test`."""

    given: str | Callable[..., Any]
    suite: Suite
    name: str
    source: str
    """A hash of its code, so that no run resumes with another."""

    @classmethod
    def of(cls, given: str | Callable[..., Any], suite: Suite, name: str | None) -> "Learner":
        train = _function_of(given)
        code, stem = b"", getattr(train, "__name__", "learner")
        with suppress(OSError, TypeError):  # not every callable has a source
            path = Path(inspect.getfile(train))
            code = (
                path.read_bytes() if isinstance(given, str) else inspect.getsource(train).encode()
            )
            stem = path.stem if stem == "train" else stem
        return cls(given, suite, name or stem, hashlib.sha256(code).hexdigest()[:16])

    def __call__(self, run: tuple[str, int]) -> Iterator[Result]:
        with redirect_stdout(sys.stderr):  # what a learner prints must not spoil the output
            result = self._result_of(load_task(run[0]), run[1])
        yield result

    def _result_of(self, task: Task, seed: int) -> Result:
        suite, train = self.suite, _function_of(self.given)
        envs, curve = Envs(task, suite.steps + suite.excess, seed), dict[int, float]()
        policy, started, scoring_seconds = None, _cpu_seconds(), 0.0
        with suppress(OverBudget):
            for policy in _policies_of(train(envs, suite.steps, seed)):
                scoring_seconds -= _cpu_seconds()
                curve[envs.steps] = self._validated(task, policy)
                scoring_seconds += _cpu_seconds()
            if policy is None:
                raise InputError(f"{self.name} gave no policy. It must return one, or yield some.")
        seconds = _cpu_seconds() - started - scoring_seconds
        if policy is None:
            raise InputError(
                f"{self.name} was stopped on {task.id} before it gave a policy. The budget is "
                f"{suite.steps:,} steps, and {suite.excess:,} more to finish a rollout. Learn for "
                "fewer steps or in shorter rollouts, or yield a policy now and then."
            )
        if envs.steps not in curve:  # the same object may have learned on
            curve[envs.steps] = self._validated(task, policy)
        result = self._scored(task, policy, "test")
        training = Training(
            suite=suite.id,
            budget=suite.steps,
            steps=envs.steps,
            cpu_seconds=round(seconds, 1),
            uses=_uses_of(train, envs, result),
            source=self.source,
            curve=tuple(curve.items()),
        )
        return result.model_copy(update={"training_seed": seed, "training": training})

    def _validated(self, task: Task, policy: object) -> float:
        result = self._scored(task, policy, "validation")
        is_apart = self.suite.unseen_only and result.score_unseen is not None
        return (result.score_unseen if is_apart else result.score) or 0.0

    def _scored(self, task: Task, policy: object, split: str) -> Result:
        with evaluating(1, None, None, progress=False) as evaluator:
            result = evaluator.evaluate(episodes_of(self.suite, task, split), policy, self.name)
        if result.sees_future:
            raise InputError(f"The policy of {self.name} knows the future, so it cannot enter.")
        if result.failures == len(result.episodes):
            raise InputError(f"On {task.id}, {failure_note(result)}")
        return result


def episodes_of(suite: Suite, task: Task, split: str = "test") -> EpisodeSet:
    return EpisodeSet.of(task, split, suite.days and min(suite.days, len(task.days(split))))


def _function_of(given: object) -> Callable[..., Any]:
    if isinstance(given, str):
        if not (code := PolicyText(given, {}).code):
            raise InputError(f"Give the learner as FILE.py:train or module:train, not '{given}'.")
        given = imported(*code)
    try:
        inspect.signature(given).bind("envs", "steps", "seed")  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError(
            f"A learner is a function train(envs, steps, seed), and {given!r:.100} is not."
        ) from None
    return given  # type: ignore[return-value]


def _policies_of(returned: Any) -> Iterator[object]:
    """A generator may also end by returning one."""
    last = (yield from returned) if inspect.isgenerator(returned) else returned
    if last is not None:
        yield last


def _uses_of(train: Callable[..., Any], envs: Envs, result: Result) -> tuple[str, ...]:
    """What mgym has seen, and what the function declares."""
    seen = {
        _SHAPING: envs.were_shaped,
        _CONTROLLER: result.behind_controller,
        f"{result.teacher} as a teacher": result.teacher,
    }
    declared = getattr(train, "uses", ())
    declared = [declared] if isinstance(declared, str) else map(str, declared)
    return tuple(dict.fromkeys([*(what for what, is_so in seen.items() if is_so), *declared]))


def _cpu_seconds() -> float:
    """With those of child processes that have ended."""
    return sum(os.times()[:4])
