"""Rollouts of a policy. They yield only actions: what those cost is found by replay."""

import math
import time
import traceback
from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..envs.factory import dict_observer
from ..envs.wrappers.dead_bands import DeadBands
from ..envs.wrappers.shield import Shield, takes_a_shield
from ..errors import InputError, InstallationError
from ..workers import Stopped, Watch, Workers
from .episode_sets import EpisodeSet
from .given_policies import as_policy
from .models import ModelPolicy
from .policy import Clairvoyant
from .replay import batch_for, batches_of
from .results import Attempt

_OUR_FOLDER = Path(__file__).parents[1]
_LONGEST_REASON = 500


class _Move(NamedTuple):
    actions: NDArray[np.float32]
    """By day and entry."""
    stage: str
    seconds: float
    fallbacks: int
    bound: float | None
    why_loose: str | None


class RolloutJob:
    """One policy on one task, as a job whose items are days that are played at once."""

    def __init__(self, episodes: EpisodeSet, given: object, expected: str | None = None) -> None:
        task = episodes.task
        self._episode_set, self._task, self._given, self._seed = (
            episodes,
            task,
            given,
            episodes.seed,
        )
        self.policy = as_policy(given, task)
        if isinstance(self.policy, ModelPolicy):
            self._given = self.policy  # which pickles, where the model itself may not
        self._fingerprint = episodes.setting
        if expected not in (None, self._fingerprint):
            raise InputError(
                f"A worker has other data or plans for {task.site.name}. Give all machines the "
                "same mgym, the same files, and one folder as MGYM_CACHE."
            )
        self._batch_of = cache(
            partial(batch_for, task, self.policy.observation, sealed=episodes.sealed)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker makes the policy anew: solved problems do not pickle."""
        return RolloutJob, (self._episode_set, self._given, self._fingerprint)

    def attempts(
        self, days: Sequence[str], workers: Workers, timeout: float | None = None
    ) -> Iterator[Attempt]:
        """One for each day, as they finish. The workers have no bearing on what they hold."""
        alone = list(days)
        if self.policy.batched and not isinstance(self.policy, Clairvoyant):
            alone = []
            for batch, yielded in workers.run(self, batches_of(days), timeout):
                if len(batch) > 1 and isinstance(yielded[-1], Stopped):
                    alone += batch  # one day's failure must not cost the others
                else:
                    yield from self._attempts(batch, yielded)
        for batch, yielded in workers.run(self, batches_of(alone, 1), timeout):
            yield from self._attempts(batch, yielded)

    def __call__(self, days: tuple[str, ...]) -> Iterator[Watch | _Move | Stopped]:
        self._batch_of(len(days))[0].reset([self._seed] * len(days), days)
        try:
            yield from self._moves(days)
        except InstallationError:
            raise
        except (Exception, SystemExit) as error:
            yield Stopped(_reason(error))

    def _moves(self, days: tuple[str, ...]) -> Iterator[Watch | _Move]:
        (episodes, observer), policy = self._batch_of(len(days)), self.policy
        shape = (len(days),) * policy.batched + (len(self._task.action_names),)
        shield = None
        if policy.shielded and takes_a_shield(episodes):
            shield = Shield(episodes, policy.batched)
        bands = DeadBands(self._task) if policy.shaped is True else None
        # Not the episode's key, from which the day's noise could be worked out.
        date, _, meter = days[0].partition("/")
        entropy = np.random.SeedSequence([self._seed, int(date.replace("-", "")), *meter.encode()])
        yield Watch()
        policy.reset(self._task, int(entropy.generate_state(1)[0]))
        bound, why_loose, seconds = None, None, 0.0
        if isinstance(policy, Clairvoyant):
            observed, started = dict_observer(episodes), time.perf_counter()
            bound = float(policy.foresee(observed.first(), observed.future()))
            why_loose, seconds = policy.why_loose, time.perf_counter() - started
        while not episodes.done:
            first, batch = observer.first(), observer.batch() if policy.batched else None
            yield Watch()
            # What is timed is always one decision alone, as a site's controller would make it.
            started = time.perf_counter()
            asked = policy.act(first)
            seconds += time.perf_counter() - started
            if policy.batched:
                asked = policy.act(batch)
            asked = bands(asked) if bands else asked
            checked = episodes.checked(shield(asked) if shield else asked, shape)
            actions = checked.clip(-1, 1).astype(np.float32)
            yield _Move(actions, episodes.stage, seconds, int(policy.fallbacks), bound, why_loose)
            episodes.step(actions, actions.shape)
            seconds = 0.0

    def _attempts(self, days: tuple[str, ...], yielded: list[Any]) -> Iterator[Attempt]:
        moves = [each for each in yielded if isinstance(each, _Move)]
        seconds = dict.fromkeys(self._task.stages, 0.0)
        for move in moves:
            seconds[move.stage] += move.seconds
        fallbacks, bound, why_loose = moves[-1][-3:] if moves else (0, None, None)
        for env, day in enumerate(days):
            yield Attempt(
                day=day,
                actions=_shortest(np.array([move.actions[env] for move in moves])),
                failure=yielded[-1].reason if isinstance(yielded[-1], Stopped) else None,
                fallbacks=fallbacks,
                decision_seconds=seconds,
                proved_bound=bound if bound is not None and math.isfinite(bound) else None,
                why_loose=why_loose,
            )


def is_mistake(attempt: Attempt) -> bool:
    """Whether mgym refused the policy, or the policy the task, before a single step."""
    return not attempt.actions and (attempt.failure or "").startswith(InputError.__name__)


def _shortest(actions: NDArray[np.float32]) -> list[list[float]]:
    """With no more digits than give the same float32 back."""
    distinct, places = np.unique(actions.ravel(), return_inverse=True)
    return distinct.astype(str).astype(float)[places].reshape(actions.shape).tolist()


def _reason(error: BaseException) -> str:
    reason = f"{type(error).__name__}: {error}"[:_LONGEST_REASON]
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [each for each in frames if not Path(each.filename).is_relative_to(_OUR_FOLDER)]
    if isinstance(error, InputError) or not theirs:
        return reason
    return f"{reason} (under {Path(theirs[0].filename).name}, line {theirs[0].lineno})"
