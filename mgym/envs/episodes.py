"""A batch of episodes: which day each plays, the order of the stages, and the rewards."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import NDArray

from ..compiled import Floats, kernel
from ..data.days import days_of
from ..data.noise import Stream, keyed
from ..errors import InputError
from ..simulator.ledger import LUMP_SUMS, Ledger
from ..simulator.simulator import Simulator
from ..simulator.stages import BASELINE, DAY_AHEAD, INTRADAY, STAGES
from ..simulator.state import Trajectory
from .tasks import Task

Integers = NDArray[np.int64]


class Episodes:
    """All days have the same number of steps, so a batch starts and ends together."""

    def __init__(
        self, task: Task, split: str, size: int, given: Trajectory, recording: bool
    ) -> None:
        """`given` holds, by day, what the stage before the policy's first has left."""
        self.task, self.days = task, days_of(task.site)
        self.simulator = Simulator(task.site, self.days, size)
        self.done = True
        self._given, self._split_rows = given, self.days.rows_in(split)
        self._played = [STAGES.index(name) for name in task.stages]
        self._records = {
            kind: self.simulator.new_trajectory(recording or kind != INTRADAY)
            for kind in range(self._played[0], len(STAGES))
        }
        self._date_texts = self.days.dates.astype("U10")
        self._seeds = np.zeros(size, np.int64)
        self._resets_since_seeding = 0
        self._actions = np.zeros((size, len(task.action_names)))
        per_plan_step = self.simulator.stages[DAY_AHEAD].intervals_per_step
        plan_steps = self.simulator.intervals // per_plan_step if task.plans else 0
        self._planned = np.zeros((plan_steps, *self.simulator.lines.shape))
        self._due = _due_in_each_interval(per_plan_step)

    @property
    def dates(self) -> NDArray[np.str_]:
        return self._date_texts[self.simulator.state.accounts["day"]]

    def reset(self, seeds: Sequence[int] | None, days: Sequence[object] | None) -> None:
        """Start the next episodes of `seeds`, on `days` or on days drawn from the split."""
        rows = np.array([self.days.row_of(day) for day in days] if days else [], np.int64)
        if seeds is not None:
            self._seeds[:] = [seed % 2**63 for seed in seeds]
            self._resets_since_seeding = 0
        if not days:
            rows = np.empty_like(self._seeds)
            _draw_days(self._seeds, self._resets_since_seeding, self._split_rows, rows)
        keys = self.days.dates[rows].astype(np.int64)
        _key_episodes(self._seeds, self._resets_since_seeding, keys)
        self._resets_since_seeding += 1
        self.simulator.choose_days(rows, keys)
        self.simulator.begin(self._played[0], self._given, rows, self._records[self._played[0]])
        self.done = False

    def step(self, actions: Any, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """Take `actions` of the given shape. Returns rewards, and the ledger lines behind them."""
        if self.done:
            raise ResetNeeded("No episode is running. Call reset() before step().")
        booked = self._advance(self.checked(actions, shape))
        while self.simulator.stage.kind > self._played[-1] and not self.done:
            booked += self._advance(self.simulator.no_action)
        rewards = np.empty(len(booked))
        _reward(booked, self.task.reward_scale, rewards)
        return rewards, booked

    def checked(self, actions: Any, shape: tuple[int, ...]) -> Floats:
        """`actions` by episode and entry, in a buffer that the next call reuses."""
        try:
            given = np.asarray(actions)
            if given.shape == shape:
                np.copyto(self._actions, given, casting="same_kind")
                if _all_finite(self._actions):
                    return self._actions
            found = f"has shape {given.shape}" if given.shape != shape else "holds NaN or infinity"
        except (TypeError, ValueError):
            found = "is no array of numbers"
        raise InputError(
            f"The action {found}. {self.task.id} takes numbers from -1 to 1 in shape {shape}, "
            f"laid out as [{', '.join(self.task.action_names)}]."
        )

    def _advance(self, actions: Floats) -> Floats:
        """One step of the simulator. Operation books only what planning has not booked."""
        simulator, kind = self.simulator, self.simulator.stage.kind
        plan_step, part = divmod(simulator.interval, len(self._due))
        simulator.step(actions)
        booked = simulator.lines.copy()
        if kind == BASELINE:
            booked.fill(0.0)
        elif kind == DAY_AHEAD:
            self._planned[plan_step] = booked
        elif len(self._planned):
            booked -= self._planned[plan_step] * self._due[part]
        if simulator.finished and kind == INTRADAY:
            self.done = True
        elif simulator.finished:
            own_rows = np.arange(simulator.size)
            simulator.begin(kind + 1, simulator.record, own_rows, self._records[kind + 1])
        return booked


def _due_in_each_interval(intervals: int) -> Floats:
    """The share of a planning step's ledger lines that falls due in each of its intervals."""
    due = np.full((intervals, len(Ledger.names)), 1 / intervals)
    due[:, [name in LUMP_SUMS for name in Ledger.names]] = np.eye(intervals)[:, -1:]
    return due


@kernel
def _draw_days(seeds: Integers, resets: int, choices: Integers, rows: Integers) -> None:
    for env in range(len(seeds)):
        rows[env] = choices[keyed(keyed(seeds[env], resets), Stream.DAY.value) % len(choices)]


@kernel
def _key_episodes(seeds: Integers, resets: int, dates_then_keys: Integers) -> None:
    for env in range(len(seeds)):
        dates_then_keys[env] = keyed(keyed(seeds[env], resets), dates_then_keys[env])


@kernel
def _all_finite(actions: Floats) -> bool:
    finite = True
    for value in actions.flat:
        finite &= np.isfinite(value)
    return finite


@kernel
def _reward(booked: Floats, scale: float, rewards: Floats) -> None:
    for env in range(len(booked)):
        rewards[env] = -scale * booked[env].sum()
