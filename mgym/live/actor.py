"""A policy at work: its decision, what stands in when that fails, and what it means to do next."""

import copy
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats
from ..data.days import Conditions
from ..envs.tasks import Task
from ..envs.wrappers.dead_bands import DeadBands
from ..envs.wrappers.shield import Shield, takes_a_shield
from ..errors import InputError
from ..evaluation.given_policies import as_policy, label_of
from ..evaluation.policy import Clairvoyant, Policy
from .stand import Stand

Action = NDArray[np.float32]
Course = Callable[[Stand, int], Action | None]
"""The action for a step that lies so many ahead, or None where the policy's plan has ended."""


class Actor:
    def __init__(self, given: object, task: Task, as_trained: Task | None = None) -> None:
        """A policy that reads the vector gets the task `as_trained`, whose episodes it can make."""
        self.task, self.label, self._policy = task, label_of(given), as_policy(given, task)
        if isinstance(self._policy, Clairvoyant):
            raise InputError(f"{self.label} must know the future, so it cannot run a site.")
        self.observation = self._policy.observation
        self._its_task = as_trained if as_trained and self.observation != "dict" else task
        self.failure: str | None = None
        """Why `rule` has made the last decision, if it has."""
        self._opening: Any = None

    def reset(self) -> None:
        self._policy.reset(self._its_task, 0)

    def twin(self) -> "Actor":
        twin = copy.copy(self)
        twin._policy = _copy_of(self._policy, self.task, self.label)
        return twin

    def decide(self, stand: Stand, afresh: bool = True) -> Action:
        """Unless `afresh`, this step belongs to the last decision, which may have failed."""
        if afresh:
            plans = stand.episodes.stage in ("baseline", "day_ahead")
            self.failure, self._opening = None, stand.observe("dict") if plans else None
        if not self.failure:
            action, self.failure = _attempt(self._policy, self.task, stand)
            if not self.failure:
                return action
            if self._opening:  # it makes its plan at midnight
                self._rule.act(self._opening)
        return stand.checked(self._rule.act(stand.observe("dict")), self.task)

    def course(self, notes: list[str]) -> tuple[Course, dict[str, Floats]]:
        """What follows the last decision, and the policy's own forecast, by step from now."""
        policy = self._rule if self.failure else self._policy
        if (intended := policy.intentions()) is not None:
            forecast = {name: own for name, own in intended.items() if name in Conditions.names}
            targets = {name: own for name, own in intended.items() if name not in forecast}
            return partial(self._as_intended, targets), forecast
        try:
            return partial(self._as_played, _copy_of(policy, self.task, self.label), notes), {}
        except InputError as error:
            notes.append(f"There is no schedule beyond this step. {error}")
            return lambda stand, lead: None, {}

    def _as_intended(self, targets: dict[str, Floats], stand: Stand, lead: int) -> Action | None:
        if lead >= min(map(len, targets.values()), default=0):
            return None
        own = {name: values[lead] for name, values in targets.items()}
        return stand.checked(self.task.action_for(stand.observe("dict"), **own), self.task)

    def _as_played(
        self, policy: Policy, notes: list[str], stand: Stand, lead: int
    ) -> Action | None:
        action, failure = _attempt(policy, self.task, stand)
        if failure:
            notes.append(
                f"{self.label} failed on the forecast, so the schedule is cut short: {failure}."
            )
        return None if failure else action

    @cached_property
    def _rule(self) -> Policy:
        rule = as_policy("rule", self.task)
        rule.reset(self.task, 0)
        return rule


def _attempt(policy: Policy, task: Task, stand: Stand) -> tuple[Action, str | None]:
    """The action as an evaluation would take it, or why there is none."""
    observation, fallbacks = stand.observe(policy.observation), policy.fallbacks
    nothing = np.zeros(0, np.float32)
    try:
        asked = policy.act(observation)
    except InputError:
        raise
    except Exception as error:
        return nothing, f"{type(error).__name__}: {error}"
    try:
        action = stand.checked(DeadBands(task)(asked) if policy.shaped is True else asked, task)
    except (TypeError, ValueError) as error:
        return nothing, str(error).removesuffix(".")
    if policy.shielded and takes_a_shield(stand.episodes):
        action = stand.checked(Shield(stand.episodes, False)(action), stand.episodes.task)
    return action, "its solver found no solution" if policy.fallbacks > fallbacks else None


def _copy_of(policy: Policy, task: Task, label: str) -> Policy:
    try:
        return copy.deepcopy(
            policy, {id(each): each for each in (task, getattr(policy, "task", task))}
        )
    except Exception as error:
        raise InputError(f"{label} cannot be copied: {error}.") from None
