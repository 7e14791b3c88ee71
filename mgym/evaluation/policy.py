"""What a policy is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..envs.tasks import Task, View


class Policy(ABC):
    """Chooses actions. Any object with the same methods serves as well as a subclass.

    Example:
        >>> import mgym
        >>> class FillAtNight(mgym.Policy):
        ...     observation = "dict"
        ...
        ...     def act(self, view):
        ...         night = view["interval"] < 16  # quarters of an hour
        ...         return self.task.action_for(view, charge_kw=50 if night else 0)
        >>> result = mgym.evaluate("UrbanDayAhead", FillAtNight(), split="validation", days=2)
        >>> result.failures
        0
    """

    observation: str = "vector"
    """The form that `act` takes: `vector`, `dict`, or `both`, a dict with a `vector` too."""
    shielded: bool = False
    """Its actions pass the comfort shield, as in `mgym.wrappers.comfort_shield`."""
    shaped: bool = False
    """It was trained behind `mgym.wrappers.shaped`, so its actions pass those dead bands."""
    batched: bool = False
    """`act` is stateless and deterministic, and also takes a batch. That is faster to score."""
    teacher: str | None = None
    """The policy that it learned to imitate. Tables list it apart from those that had none."""
    behind_controller: bool = False
    """Its network acts through a hand-written controller. Tables mark it."""
    training_seed: int | None = None
    """Results with one name and several training seeds are pooled into one row."""
    fallbacks: int = 0
    """How often, since `reset`, its method failed and it did something safe instead."""
    task: Task

    def reset(self, task: Task, seed: int) -> None:
        """Called before each episode. `seed` is for the policy's own randomness."""
        self.task, self.fallbacks = task, 0

    @abstractmethod
    def act(self, observation: Any) -> ArrayLike:
        """The action for an observation: a number from -1 to 1 for each of `task.action_names`."""

    def intentions(self) -> dict[str, NDArray[np.float64]] | None:
        """After `act`: the plan behind that action, for the schedule of a `Controller`.

        The keys are keywords of `Task.action_for`, whose values go by step from now, and then by
        asset. Series such as `load_kw` may give the forecast that the plan rests on. For a policy
        that returns None, the schedule comes from playing a copy of it on the forecast.
        """
        return None


class Clairvoyant(Policy):
    """A policy that is given the realised series. It is reported, but not ranked."""

    observation = "dict"
    why_loose: str | None = None
    """After `foresee`: what may keep its own actions from reaching its bound."""

    @abstractmethod
    def foresee(self, view: View, future: View) -> float:
        """Called after `reset`. Returns a proven lower bound on the episode's objective.

        `view` is the first observation; `future` is the same with the real day for all forecasts.
        """


class Passive(Policy):
    """The zero action: follow the plan, or with none, rest and stay just comfortable."""

    batched = True

    def act(self, observation: Any) -> ArrayLike:
        return np.zeros((*observation.shape[:-1], len(self.task.action_names)), np.float32)


class FunctionPolicy(Policy):
    def __init__(self, function: Callable[[Any], ArrayLike], observation: str = "vector") -> None:
        self._function, self.observation = function, observation

    def act(self, observation: Any) -> ArrayLike:
        return self._function(observation)
