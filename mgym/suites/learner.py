"""One run: a learner on one task with one seed, and the scores of the policies that it gives."""

import hashlib
import inspect
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..envs.tasks import Task, load_task
from ..errors import InputError
from ..evaluation.episode_sets import EpisodeSet
from ..evaluation.evaluator import evaluating
from ..evaluation.given_policies import imported, text_of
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
        own_name = getattr(getattr(train, "func", train), "__name__", type(train).__name__)
        if isinstance(given, str) and (code := PolicyText(given, {}).code):
            own_name = Path(code[0]).name.removesuffix(".py") if code[1] == "train" else code[1]
        return cls(given, suite, name or own_name, _hash_of(given))

    def __call__(self, run: tuple[str, int]) -> Iterator[Result]:
        with redirect_stdout(sys.stderr):  # what a learner prints must not spoil the output
            train = _function_of(self.given)
            with _one_thread():
                result = self._result_of(train, load_task(run[0]), run[1])
        yield result

    def _result_of(self, train: Callable[..., Any], task: Task, seed: int) -> Result:
        suite = self.suite
        if isinstance(self.given, str) and _hash_of(self.given) != self.source:
            raise InputError(f"{self.given} was changed during the run. Undo that to resume it.")
        envs, curve = Envs(task, suite.steps + suite.excess, seed), dict[int, float]()
        policy, started, scoring_seconds = None, _cpu_seconds(), 0.0
        with suppress(OverBudget), _advising_on_sb3():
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
            uses=_uses_of(envs, result),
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


def _hash_of(given: object) -> str:
    """Of the file that is named, or of a function's source and the plain values bound to it."""
    if isinstance(given, str):
        code = PolicyText(given, {}).code or ("", "")
        described = f"{code[1]} {text_of(code[0])!r}"
    else:
        function = getattr(given, "func", given)  # of a partial
        cells = [each.cell_contents for each in getattr(function, "__closure__", None) or ()]
        bound = cells, getattr(given, "args", ()), getattr(given, "keywords", {})
        described = re.sub(r" at 0x\w+", "", repr((bound, getattr(given, "__dict__", {}))))
        with suppress(OSError, TypeError):  # not every callable has a source
            described += inspect.getsource(
                function if inspect.isroutine(function) else type(function)
            )
    return hashlib.sha256(described.encode()).hexdigest()[:16]


@contextmanager
def _one_thread() -> Iterator[None]:
    """With a run on each core, PyTorch's threads would spin while they wait for each other."""
    if not (torch := sys.modules.get("torch")):
        yield
        return
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


@contextmanager
def _advising_on_sb3() -> Iterator[None]:
    """Its own message would ask for OpenAI's Gym."""
    try:
        yield
    except ValueError as error:
        if Envs.__module__ not in str(error):
            raise
        raise InputError("Give Stable-Baselines3 its own kind of env: envs(8, sb3=True).") from None


def _uses_of(envs: Envs, result: Result) -> tuple[str, ...]:
    """What mgym has seen, and what the learner has declared."""
    seen = {
        _SHAPING: envs.were_shaped,
        _CONTROLLER: result.behind_controller,
        f"{result.teacher} as a teacher": result.teacher,
    }
    found = [what for what, is_so in seen.items() if is_so]
    return tuple(dict.fromkeys([*found, *map(str, envs.uses)]))


def _cpu_seconds() -> float:
    """With those of child processes that have ended."""
    return sum(os.times()[:4])
