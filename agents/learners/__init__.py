"""The algorithms. Importing them imports PyTorch."""

from collections.abc import Callable

from ..recipes import PRETRAINED
from .apg import Apg
from .base import Learner
from .distilled import Distilled
from .off_policy import Dqn, Sac, Td3
from .ppo import Ppo, ThresholdPpo
from .pretraining import Pretraining

__all__ = ["LEARNERS", "Learner"]

LEARNERS: dict[str, Callable[..., Learner]] = {
    "ppo": Ppo,
    "sac": Sac,
    "td3": Td3,
    "dqn": Dqn,
    "distilled": Distilled,
    "tppo": ThresholdPpo,
    "apg": Apg,
    PRETRAINED: Pretraining,
}
"""Each takes a task, a recipe and a seed, and may take the task on further sites."""
