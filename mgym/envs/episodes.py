"""A batch of episodes: which day each plays, the order of the stages, and the rewards."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import NDArray

from ..compiled import Floats, kernel
from ..data.days import days_of
from ..data.noise import Stream, keyed
from ..errors import InputError
from ..simulator.ledger import lines_of
from ..simulator.simulator import Simulator
from ..simulator.stages import BASELINE, DAY_AHEAD, HOUR_AHEAD, STAGES, real_stage
from ..simulator.state import Trajectory
from .bookkeeper import Bookkeeper
from .tasks import Task

Integers = NDArray[np.int64]


class Given(NamedTuple):
    """What the stages before a policy's first have left, by day."""

    plan: Trajectory
    """The day-ahead plan, or for a policy that makes it, the passive baseline."""
    revised: Trajectory | None = None


class Episodes:
    """All days have the same number of steps, so a batch starts and ends together."""

    def __init__(self, task: Task, split: str, size: int, given: Given, recording: bool) -> None:
        self.task, self.days = task, days_of(task.site)
        self.simulator = simulator = Simulator(task.site, self.days, size)
        self.done = True
        self.lines = lines_of(task.site)
        self._given, self._split_rows = given, self.days.rows_in(split)
        self._played, self._real = (
            [STAGES.index(name) for name in task.stages],
            real_stage(task.site),
        )
        self.records = {
            kind: simulator.new_trajectory() for kind in self._played if kind != self._real
        }
        self.records[self._real] = simulator.new_trajectory(recording)
        self._date_texts = self.days.dates.astype("U10")
        self._seeds = np.zeros(size, np.int64)
        self._resets_since_seeding = 0
        self._actions = np.zeros((size, len(task.action_names)))
        self._bookkeeper = Bookkeeper(simulator, self.lines, list(self.records))
        self._per_hour = task.site.timing.intervals_in(60)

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
        self._begin(self._played[0], self._given.revised or self._given.plan, rows)
        self.simulator.plan = self._given.plan
        self.done = False

    def step(self, actions: Any, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """Take `actions` of the given shape. Returns rewards, and the ledger lines behind them."""
        if self.done:
            raise ResetNeeded("No episode is running. Call reset() before step().")
        booked = self._advance(self.checked(actions, shape))
        while self.simulator.stage.kind not in self._played and not self.done:
            booked += self._advance(self.simulator.unplayed_actions())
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
        """One step of the simulator, and then on to whichever stage is next."""
        simulator, kind, now = self.simulator, self.simulator.stage.kind, self.simulator.interval
        simulator.step(actions)
        booked = self._bookkeeper.news(now)
        if simulator.interval % self._per_hour:
            return booked
        if kind == HOUR_AHEAD:
            simulator.come_back(self.records[self._real])
        elif simulator.finished and kind == self._real:
            self.done = True
        elif simulator.finished:
            later = HOUR_AHEAD if HOUR_AHEAD in self._played else self._real
            following = DAY_AHEAD if kind == BASELINE else later
            self._begin(following, simulator.record, np.arange(simulator.size))
        elif kind == self._real and HOUR_AHEAD in self._played:
            simulator.look_ahead(self.records[HOUR_AHEAD])
        return booked

    def _begin(self, kind: int, earlier: Trajectory, rows: Integers) -> None:
        self.simulator.begin(kind, earlier, rows, self.records[kind])
        if kind == HOUR_AHEAD:
            self.simulator.look_ahead(self.records[kind])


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
