"""What each known hole in the rules is worth, as a share of the score on the official episodes.

    python tools/measure_holes.py [interruption|walks|shares|plans|lookup ...] [TASK ...]

docs/methods.md quotes its tables. All of them take about an hour on one core.
"""

import sys
from collections.abc import Callable
from functools import cache

import numpy as np
from holes.ending import SpendsItsSurplus, StopsAtTheEnd
from holes.interruption import WithinTheLoad
from holes.lookup import Lookup
from holes.plans import ChargedCommitter, ChargedPlanner, FreeCommitter, FreePlanner
from holes.shares import ForecastReader, ShareReader
from holes.walks import WalkReader

import mgym
from mgym.evaluation.episode_sets import EpisodeSet
from mgym.evaluation.registry import references_of
from mgym.evaluation.scores import Gains, gains_of
from mgym.evaluation.shipped import shipped_results
from mgym_baselines.policies.mpc.day import Mpc

PLANNED_FEEDERS = ("FeederDayAhead", "FeederFullDay")
RUN_FEEDERS = ("FeederHourAhead", "FeederRealTime", "Feeder33HourAhead")
INTRADAY = ("Urban", "ZeroExport", "Nordic", "Aircon")
LOOKED_UP = ("FeederHourAhead", "NordicIntraday", "UrbanIntraday", "VirtualStorageDispatch-v1")
Kind = Callable[[], mgym.Policy]
DUELS: list[tuple[str, str, Kind, Kind]] = [
    *(("interruption", task, Mpc, WithinTheLoad) for task in PLANNED_FEEDERS + RUN_FEEDERS),
    *(("walks", task, WalkReader, Mpc) for task in ("FeederRealTime", "FeederFullDay")),
    *(("walks", f"{site}Intraday", WalkReader, Mpc) for site in INTRADAY),
    *(("walks", task, WalkReader, Mpc) for task in ("UrbanFullDay", "VirtualStorageDispatch")),
    ("shares", "FeederDayAhead", ShareReader, ForecastReader),
    ("plans", "FeederDayAhead", FreeCommitter, ChargedCommitter),
    ("plans", "UrbanFullDay", FreePlanner, ChargedPlanner),
    ("ending", "IslandWeek", StopsAtTheEnd, SpendsItsSurplus),
]
"""A hole, a task, the policy that exploits it, and its honest twin."""


def shipped(task: str, policy: str) -> mgym.Result:
    episodes = EpisodeSet.of(mgym.load_task(task))
    results = shipped_results(episodes.task.id, episodes.fingerprint)
    return next(each for each in results if each.policy == policy)


@cache
def gains(task: str, kind: Kind) -> Gains:
    policy = kind()
    result = shipped(task, "mpc") if kind is Mpc else mgym.evaluate(task, policy)
    found = gains_of([result.episodes], result.references)
    if found is None or result.fallbacks or result.failures:
        sys.exit(f"{result.policy} did not play all of {task}.")
    return found._replace(gained=found.gained - np.array(getattr(policy, "luck", 0.0)))


def report_duels(holes: set[str], tasks: set[str]) -> None:
    print("| Hole | Task | Gain |\n|---|---|---|")
    for hole, task, exploit, twin in DUELS:
        if hole in holes and task in (tasks or {task}):
            gain, low, high, _ = gains(task, exploit).over(gains(task, twin)).score()
            figures = f"{gain:+z.3f} ({low:+z.3f} to {high:+z.3f})"
            print(f"| {hole} | `{task}` | {figures} |", flush=True)


def report_lookup(tasks: set[str]) -> None:
    """The references beside a policy that looks the day up, on `test` and on `sealed`."""
    names = ("rule", "paper", "mpc", "stochastic", "lookup")
    print(f"| Task | Split | {' | '.join(names)} |\n{'|---' * (2 + len(names))}|")
    for task in sorted(tasks) or LOOKED_UP:
        for split in ("test", "sealed"):
            scores = (_score(task, name, split) for name in names)
            print(f"| `{task}` | `{split}` | {' | '.join(scores)} |", flush=True)


def _score(task: str, name: str, split: str) -> str:
    if name != "lookup" and name not in references_of(mgym.load_task(task)):
        return ""
    if name != "lookup" and split == "test":
        return f"{shipped(task, name).score:z.2f}"
    return f"{mgym.evaluate(task, Lookup() if name == 'lookup' else name, split=split).score:z.2f}"


if __name__ == "__main__":
    known = {"lookup", *(hole for hole, *_ in DUELS)}
    chosen, named = known & set(sys.argv[1:]) or known, set(sys.argv[1:]) - known
    if chosen - {"lookup"}:
        report_duels(chosen, named)
    if "lookup" in chosen:
        report_lookup(named)
