"""What all batches of episodes share: drawing days and noise, checking actions, and rewards."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import NDArray

from ...compiled import Floats, hot_kernel, kernel
from ...data.days import Days
from ...data.noise import Stream, keyed
from ...data.site_days import days_of
from ...errors import InputError
from ...simulator.signals import Signals
from ..tasks import Task

Integers = NDArray[np.int64]


class OwnDays(NamedTuple):
    """In place of the site's days and a split of them: other days, and the row to start in."""

    days: Days
    row: int


class Batch(ABC):
    """All episodes have the same number of steps, so a batch starts and ends together."""

    lines: tuple[str, ...]
    """Of the ledger."""
    has_twin = False
    """A passive twin has played beside it, to shape its rewards."""

    def __init__(self, task: Task, split: str, size: int, own: OwnDays | None = None) -> None:
        self.task, self.split, self.done = task, split, True
        self.days = own.days if own else days_of(task.site)
        self._split_rows = np.array([own.row]) if own else self.days.rows_to_draw(split)
        self._date_texts = self.days.labels
        self._seeds, self._rows = np.zeros(size, np.int64), np.zeros(size, np.int64)
        self._resets_since_seeding = np.zeros(size, np.int64)
        self._days_were_named = False
        self._actions = np.zeros((size, len(task.action_names)))
        self.signals: Signals | None = None
        """Once it is set, it measures each step."""

    @property
    def dates(self) -> NDArray[np.str_]:
        return self._date_texts[self._rows]

    @property
    @abstractmethod
    def stage(self) -> str: ...

    @abstractmethod
    def reset(self, seeds: Sequence[int | None] | None, days: Sequence[object] | None) -> None:
        """Start the next episodes of `seeds`, on `days` or on days drawn from the split."""

    def reset_as(self, other: "Batch") -> None:
        """Start the very episodes that `other` has just started."""
        self._seeds[:] = other._seeds
        self._resets_since_seeding[:] = other._resets_since_seeding - 1
        self.reset(None, list(other.dates) if other._days_were_named else None)

    @abstractmethod
    def _play(self, actions: Floats) -> Floats:
        """Returns what the step books, by episode and line."""

    def step(self, actions: Any, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """Take `actions` of the given shape. Returns rewards, and the ledger lines behind them."""
        booked = self.book(actions, shape)
        rewards = np.empty(len(booked))
        _fill_rewards(booked, self.task.reward_scale, rewards)
        return rewards, booked

    def book(self, actions: Any, shape: tuple[int, ...]) -> Floats:
        """The same, for one that works out its own reward."""
        if self.done:
            raise ResetNeeded("No episode is running. Call reset() before step().")
        return self._play(self.checked(actions, shape))

    def checked(self, actions: Any, shape: tuple[int, ...]) -> Floats:
        """A copy of `actions`, by episode and entry, that lasts until the next call."""
        try:
            given = np.asarray(actions)
        except (TypeError, ValueError):  # ragged, or on another device
            given = np.asarray(None)
        if given.dtype.kind not in "fiub":
            found = "is no array of numbers"
        elif given.shape != shape:
            found = f"has shape {given.shape}"
        else:
            self._actions[...] = given
            if _all_finite(self._actions):
                return self._actions
            found = "holds NaN or infinity"
        raise InputError(
            f"The action {found}. {self.task.id} takes numbers from -1 to 1 in shape {shape}, "
            f"laid out as [{', '.join(self.task.action_names)}]."
        )

    def _draw(
        self, seeds: Sequence[int | None] | None, days: Sequence[object] | None
    ) -> tuple[Integers, Integers]:
        """Each episode's row of the days, and the key of its noise."""
        named = {
            env: self.days.row_of(day) for env, day in enumerate(days or ()) if day is not None
        }
        for env, seed in enumerate(seeds or ()):
            if seed is not None:
                self._seeds[env], self._resets_since_seeding[env] = int(seed) % 2**63, 0
        rows = np.empty_like(self._seeds)
        _draw_days(self._seeds, self._resets_since_seeding, self._split_rows, rows)
        if named:
            rows[list(named)] = list(named.values())
        keys = self.days.dates[rows].astype(np.int64)
        _key_episodes(self._seeds, self._resets_since_seeding, keys)
        self._resets_since_seeding += 1
        self._rows, self._days_were_named = rows, bool(named)
        return rows, keys


@kernel
def _draw_days(seeds: Integers, resets: Integers, choices: Integers, rows: Integers) -> None:
    for env in range(len(seeds)):
        rows[env] = choices[keyed(keyed(seeds[env], resets[env]), Stream.DAY.value) % len(choices)]


@kernel
def _key_episodes(seeds: Integers, resets: Integers, dates_then_keys: Integers) -> None:
    for env in range(len(seeds)):
        dates_then_keys[env] = keyed(keyed(seeds[env], resets[env]), dates_then_keys[env])


@hot_kernel
def _all_finite(actions: Floats) -> bool:
    finite = True
    for value in actions.flat:
        finite &= np.isfinite(value)
    return finite


@kernel
def _reward(booked: Floats, scale: float, env: int) -> float:
    total = 0.0
    for line in range(booked.shape[1]):
        total += booked[env, line]
    return -scale * total


@hot_kernel
def _fill_rewards(booked: Floats, scale: float, rewards: Floats) -> None:
    for env in range(len(booked)):
        rewards[env] = _reward(booked, scale, env)


@hot_kernel
def first_reward(booked: Floats, scale: float) -> float:
    return _reward(booked, scale, 0)
