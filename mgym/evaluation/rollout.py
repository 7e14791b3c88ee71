"""Playing episodes, in one process or several."""

import multiprocessing
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import cloudpickle
import numpy as np

from ..data.days import days_of
from ..envs.episodes import Episodes
from ..envs.game import dict_observer, set_up
from ..envs.shield import Shield
from ..envs.tasks import Task
from ..envs.trace import Trace, trace_of
from .figures import physical_figures
from .policy import Clairvoyant
from .registry import as_policy
from .results import Episode


class Played(NamedTuple):
    episode: Episode
    trace: Trace
    bound: float | None
    """What a clairvoyant policy proved."""


class Player:
    """One policy on one task."""

    def __init__(self, task: Task, policy: object, seed: int) -> None:
        self._task, self._policy, self._seed = task, as_policy(policy, task), seed
        any_split = str(days_of(task.site).splits[0])
        self._episodes, self._observer = set_up(
            task, any_split, self._policy.observation, size=1, recording=True
        )
        guarded = self._policy.shielded and isinstance(self._episodes, Episodes)
        self._shield = Shield(self._episodes, batched=False) if guarded else None  # type: ignore[arg-type]

    def play(self, day: str) -> Played:
        episodes, policy, task = self._episodes, self._policy, self._task
        episodes.reset([self._seed], [day])
        # Not the episode's key, from which the day's noise could be worked out.
        entropy = np.random.SeedSequence([self._seed, int(day.replace("-", ""))])
        policy.reset(task, int(entropy.generate_state(1)[0]))
        seconds, bound = dict.fromkeys(task.stages, 0.0), None
        if isinstance(policy, Clairvoyant):
            door, started = dict_observer(episodes), time.perf_counter()
            bound = policy.foresee(door.first(), door.future())
            seconds[task.stages[0]] += time.perf_counter() - started
        lines, decisions = np.zeros(len(episodes.lines)), 0
        while not episodes.done:
            observation, started = self._observer.first(), time.perf_counter()
            action = policy.act(observation)
            seconds[episodes.stage] += time.perf_counter() - started
            if self._shield:
                action = self._shield(action)
            lines += episodes.step(action, (len(task.action_names),))[1][0]
            decisions += 1
        episode = Episode(
            day=day,
            ledger=dict(zip(episodes.lines, lines.tolist(), strict=True)),
            fallbacks=policy.fallbacks,
            decisions=decisions,
            decision_seconds=seconds,
            **physical_figures(episodes),
        )
        return Played(episode, trace_of(episodes, 0), bound)


def play(task: Task, policy: object, days: Sequence[str], seed: int, jobs: int) -> Iterator[Played]:
    """The days in order. What they yield does not depend on `jobs`."""
    player = Player(task, policy, seed)  # here too, so that a mistake shows before workers start
    if jobs == 1 or len(days) == 1:
        yield from map(player.play, days)
        return
    # Spawned, because solvers' threads do not survive a fork.
    pool = ProcessPoolExecutor(
        min(jobs, len(days)),
        multiprocessing.get_context("spawn"),
        _start_worker,
        (cloudpickle.dumps((task, policy, seed)),),
    )
    try:
        yield from pool.map(_play_in_worker, days)
    finally:
        pool.shutdown(cancel_futures=True)


_workers_player: Player


def _start_worker(arguments: bytes) -> None:
    global _workers_player
    _workers_player = Player(*cloudpickle.loads(arguments))


def _play_in_worker(day: str) -> Played:
    return _workers_player.play(day)
