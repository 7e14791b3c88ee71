"""The algorithms. Importing them imports PyTorch."""

from collections.abc import Callable

from mgym import Task

from ..recipes import Recipe
from .apg import Apg
from .base import Learner
from .distilled import Distilled
from .off_policy import Dqn, Sac, Td3
from .ppo import Ppo, ThresholdPpo

__all__ = ["LEARNERS", "Learner"]

LEARNERS: dict[str, Callable[[Task, Recipe, int], Learner]] = {
    "ppo": Ppo,
    "sac": Sac,
    "td3": Td3,
    "dqn": Dqn,
    "distilled": Distilled,
    "tppo": ThresholdPpo,
    "apg": Apg,
}
