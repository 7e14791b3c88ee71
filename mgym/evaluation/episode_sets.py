"""Which episodes a policy meets, and what doing nothing costs on them."""

import hashlib
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np

from ..data.long_days import LongDays
from ..data.sealed import MODELLED
from ..data.site_days import days_of
from ..data.splits import SEALED
from ..envs.tasks import Task, stage_before
from ..errors import InputError, require_whole_number
from .bounds import Bounds, fingerprint
from .replay import replayed
from .results import Reference, cost_of


@dataclass(frozen=True)
class EpisodeSet:
    task: Task
    split: str
    seed: int
    days: tuple[str, ...]
    planned: tuple[str, ...] = ()
    """The days whose given plans count in the fingerprint, if not all of the site's."""

    @classmethod
    def of(cls, task: Task, split: str = "test", count: int | None = None, seed: int = 0) -> Self:
        """All days of the split, or `count` of them, spread evenly."""
        require_whole_number("seed", seed, 0)
        days = task.days(split)
        if count is not None:
            require_whole_number("days", count, 1)
            if count > len(days):
                raise InputError(f"days is {count}, but the split '{split}' has only {len(days)}.")
        chosen = spread(days, count or len(days))
        return cls(task, split, int(seed), chosen, chosen if len(chosen) < len(days) else ())

    @property
    def sealed(self) -> Task | None:
        """The task, if its real days are drawn afresh."""
        return self.task if self.split == SEALED else None

    @property
    def setting(self) -> str:
        """The fingerprint of all but the choice of days."""
        return fingerprint(self.task, self.seed, self.planned, bool(self.sealed))

    @property
    def fingerprint(self) -> str:
        described = f"{self.setting} {list(self.days)}"
        return hashlib.sha256(described.encode()).hexdigest()[:16]

    @property
    def sources(self) -> dict[str, object]:
        """The fields of a result that say where its episodes come from."""
        site, days = self.task.site, days_of(self.task.site)
        return {
            "task": self.task.id,
            "site": site.name,
            "currency": site.currency,
            "split": self.split,
            "seed": self.seed,
            "episode_days": site.calendar.episode_days,
            "site_fingerprint": days.site_fingerprint,
            "data_fingerprint": days.fingerprint,
            "fingerprint": self.fingerprint,
            "modelled": days.modelled + (MODELLED,) * bool(self.sealed),
        }

    def references(self, bounds: Bounds | None) -> tuple[Reference, ...]:
        # Given no plan but its own, passive is the site without regulation.
        task = self.task
        own_plan = replace(task, stages=("day_ahead",)) if stage_before(task) else task
        days = days_of(task.site)
        passive, plain = (
            _passive_ledgers(each, self.seed, self.days, self.sealed) for each in (task, own_plan)
        )
        return tuple(
            Reference(
                passive=sum(passive[index].values()),
                bound=bounds.proved[index] if bounds else None,
                penalised_bound=bounds.penalised[index] if bounds and bounds.penalised else None,
                unregulated_cost=cost_of(plain[index]),
                **(days.place_of(day)._asdict() if isinstance(days, LongDays) else {}),
            )
            for index, day in enumerate(self.days)
        )


def spread(days: list[str] | tuple[str, ...], count: int) -> tuple[str, ...]:
    return tuple(days[at] for at in (2 * np.arange(count) + 1) * len(days) // (2 * count))


@lru_cache(maxsize=16)
def _passive_ledgers(
    task: Task, seed: int, days: tuple[str, ...], sealed: Task | None
) -> list[dict[str, float]]:
    return [each.ledger for each in replayed(task, seed, {day: [] for day in days}, sealed)]
