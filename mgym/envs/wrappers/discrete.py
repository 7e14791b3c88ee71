"""Discrete forms of a task's actions."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium import Space, spaces

from ...errors import InputError, require_whole_number
from ..tasks import Action, Task
from .dead_bands import DeadBands

_MOST_CHOICES = 2**31
_MOST_LEVELS = 101


class ActionGrid:
    """Off, standing and on for a switch; `levels` even steps from -1 to 1 for any other entry."""

    def __init__(self, task: Task, levels: int) -> None:
        require_whole_number("levels", levels, 3)
        if levels % 2 == 0 or levels > _MOST_LEVELS:
            raise InputError(
                f"levels must be odd, so that zero is one of them, and at most {_MOST_LEVELS}, "
                f"not {levels}."
            )
        self.counts = [3 if name.endswith(".on") else levels for name in task.action_names]
        self._middles = np.array(self.counts) // 2

    @property
    def multi_discrete(self) -> spaces.MultiDiscrete:
        return spaces.MultiDiscrete(self.counts)

    @property
    def discrete(self) -> Space[Any]:
        if (size := math.prod(self.counts)) > _MOST_CHOICES:
            raise InputError(
                f"One Discrete space would have {size:.1e} choices. Use multi_discrete instead."
            )
        return spaces.Discrete(size)

    def from_multi_discrete(self, choices: Any) -> Action:
        choices = np.asarray(choices)
        if choices.shape[-1:] != self._middles.shape or not _within(choices, self.counts):
            raise InputError(
                f"The action should hold whole numbers from 0 to below {self.counts}, "
                f"not {choices.tolist()!r:.100}."
            )
        return (choices / self._middles - 1).astype(np.float32)

    def from_discrete(self, choice: Any) -> Action:
        choice, size = np.asarray(choice), math.prod(self.counts)
        if not _within(choice, size):
            raise InputError(
                f"The action should be a whole number from 0 to {size - 1}, "
                f"not {choice.tolist()!r:.100}."
            )
        return self.from_multi_discrete(np.stack(np.unravel_index(choice, self.counts), axis=-1))


def decoder_for(task: Task, space: Space[Any]) -> Callable[[Any], Any]:
    """From the actions of a model that was trained with `space`, to the task's own."""
    if not isinstance(space, spaces.Discrete | spaces.MultiDiscrete):
        bands = DeadBands(task)
        return bands if space == bands.space else lambda action: action
    for levels in range(3, _MOST_LEVELS + 1, 2):
        grid = ActionGrid(task, levels)
        if space == grid.multi_discrete:
            return grid.from_multi_discrete
        if isinstance(space, spaces.Discrete) and space.n == math.prod(grid.counts):
            return grid.from_discrete
    raise InputError(f"The model's actions, {space}, are no discrete form of {task.id}.")


def _within(choices: np.ndarray, counts: Any) -> bool:
    return choices.dtype.kind in "iu" and bool(((choices >= 0) & (choices < counts)).all())
