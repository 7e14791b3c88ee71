"""A row of a leaderboard: one policy, with all of its training seeds."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..evaluation.results import Result
from ..evaluation.scores import Gains, figures_of, gains_of, has_played, scores_of_runs
from ..evaluation.yearly import yearly_figures


@dataclass(frozen=True)
class Entry:
    name: str
    """Unique on its board."""
    results: tuple[Result, ...]
    timed_elsewhere: bool = False
    """Some of its results are those that ship."""

    @cached_property
    def pooled(self) -> Result:
        """The first result, with the means over all training seeds as its figures."""
        first, runs = self.results[0], [result.episodes for result in self.results]
        figures: dict[str, object] = {"policy": self.name}
        if len(runs) > 1 or not self.has_played:  # earlier versions gave that a score
            figures |= {"score_seen": None, "score_unseen": None}
            episodes = tuple(episode for run in runs for episode in run)
            figures |= figures_of(episodes, first.references * len(runs))
            figures |= scores_of_runs(runs, first.references, first.loose_bound)
            figures |= yearly_figures(runs, first.references, first.split, first.episode_days)
            figures |= {"episodes": episodes}
        if len(runs) > 1:
            figures |= {"training_seed": None, "training": None}
        return first.model_copy(update=figures)

    @cached_property
    def has_played(self) -> bool:
        return has_played([result.episodes for result in self.results])

    @cached_property
    def gains(self) -> Gains | None:
        if not self.has_played:
            return None
        return gains_of([result.episodes for result in self.results], self.results[0].references)

    @property
    def label(self) -> str:
        own = self.pooled
        marks = {"*": own.sees_future, "†": own.teacher, "‡": own.behind_controller}
        return " ".join([self.name, *(mark for mark, holds in marks.items() if holds)])


def entries_of(own: Sequence[Result], shipped: Sequence[Result]) -> list[Entry]:
    """A shipped policy keeps its name. A rerun of it stands in for it, as that was timed here."""
    entries: dict[str, Entry] = {}
    for group in _by_policy(shipped):
        results = tuple(
            next((rerun for rerun in own if _same(rerun, each)), each) for each in group
        )
        timed_elsewhere = any(ours is theirs for ours, theirs in zip(results, group, strict=True))
        entries[group[0].policy] = Entry(group[0].policy, results, timed_elsewhere)
    new = [result for result in own if not any(_same(result, each) for each in shipped)]
    for group in _by_policy(new):
        name = given = plain(group[0].policy)
        for number in range(2, len(entries) + 2):
            name = f"{given} ({number})" if name in entries else name
        entries[name] = Entry(name, tuple(group))
    return list(entries.values())


def plain(text: str) -> str:
    """On one line, and without what would steer a terminal."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def _by_policy(results: Iterable[Result]) -> list[list[Result]]:
    """Only different training seeds share a group. A copy of a result counts once."""
    groups: dict[tuple[object, ...], list[Result]] = defaultdict(list)
    seen: list[Result] = []
    for result in sorted(results, key=lambda each: each.training_seed or 0):
        if not any(_same(result, each) for each in seen):
            rivals = sum(_who(each) == _who(result) for each in seen)
            kind = result.teacher, result.training_seed is None, _budget_of(result)
            groups[result.policy, *kind, rivals].append(result)
            seen.append(result)
    return list(groups.values())


def _who(result: Result) -> tuple[object, ...]:
    return result.policy, result.training_seed, _budget_of(result)


def _budget_of(result: Result) -> int | None:
    return result.training.budget if result.training else None


def _same(one: Result, other: Result) -> bool:
    return _who(one) == _who(other) and math.isclose(one.objective, other.objective, rel_tol=1e-6)
