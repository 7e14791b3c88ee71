"""Entries in ranked groups. Only results on the very same episodes may be compared."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from ..data.splits import ALL, BLOCK_DAYS
from ..errors import InputError
from ..evaluation.bounds import shipped_looseness
from ..evaluation.results import Result, failure_note
from ..evaluation.scores import CEILING, Score, scores_of_runs
from ..evaluation.shipped import shipped_files, shipped_results
from ..registration import newest_version
from .entries import Entry, entries_of, plain

BEHIND_CONTROLLER = "‡ Acts through a hand-written controller."


@dataclass(frozen=True)
class Board:
    entries: list[Entry]
    """Best first, after those that know the future and before those that had a teacher."""

    @property
    def first(self) -> Result:
        """For what all entries share."""
        return self.entries[0].results[0]

    @property
    def official(self) -> bool:
        return (self.first.task, self.first.fingerprint) in shipped_files()

    @property
    def title(self) -> str:
        first, count = self.first, len(self.first.episodes)
        split = "" if first.split == ALL else f"{first.split} "
        days = f"{count} {split}{first.unit}{'s' * (count != 1)}"
        if first.episode_days:
            days += f" of {first.episode_days} day{'s' * (first.episode_days != 1)}"
        days += " from the whole history" * (first.split == ALL)
        return plain(f"{first.task} on {first.site}: {days}, seed {first.seed}")

    @property
    def rival_name(self) -> str:
        """The policy to beat. The tasks of many days are of no paper."""
        return "mpc" if self.first.episode_days else "paper"

    @property
    def rival(self) -> Entry | None:
        return next((entry for entry in self.entries if entry.name == self.rival_name), None)

    @property
    def ceiling(self) -> Score:
        """It is of the episodes, so a result from before there were ceilings takes another's."""
        results = (result for entry in self.entries for result in entry.results)
        found = next((each for each in results if each.ceiling is not None), None)
        return Score(found.ceiling, found.ceiling_low, found.ceiling_high) if found else Score()

    def lead_of(self, entry: Entry) -> Score:
        """Its score less the rival's, with the interval of a paired bootstrap."""
        rival = self.rival
        if rival is None or rival is entry or not rival.gains or not entry.gains:
            return Score()
        return entry.gains.over(rival.gains).score()

    @property
    def summaries(self) -> list[dict[str, Any]]:
        leads = [f"over_{self.rival_name}{end}" for end in ("", "_low", "_high")]
        return [
            entry.pooled.summary()
            | dict(zip(CEILING, self.ceiling, strict=False))
            | dict(zip(leads, self.lead_of(entry), strict=False))
            | {"days": len(self.first.episodes), "runs": len(entry.results)}
            for entry in self.entries
        ]

    @property
    def notes(self) -> list[str]:
        results = [entry.pooled for entry in self.entries]
        first = self.first
        notes = [
            f"Means per {first.unit}; money in {first.currency}. "
            "The objective is the cost plus violations."
        ]
        if first.episode_days:
            notes.append("Saved is the cost of passive less the policy's.")
        if first.split == ALL:
            notes += _on_the_whole_history(first)
        elif any(each.unseen for each in first.references):
            notes.append("Unseen meters are in no other split, so nothing was fitted to them.")
        if (first.episode_days or 0) > BLOCK_DAYS:
            notes.append(
                f"Episodes of over {BLOCK_DAYS} days cross the splits: no time is held out."
            )
        if bounds := [result.bound for result in results if result.bound is not None]:
            notes.append(
                f"Score 0 is passive, and 1 is the bound: an objective of {bounds[0]:.2f}."
            )
            shipped = shipped_looseness(first.task) if self.official else None
            if loose := next(filter(None, (each.loose_bound for each in results)), shipped):
                notes.append(f"{loose[0].upper()}{loose[1:]}.")
        notes += _on_the_ceiling(self.ceiling)
        if (newest := newest_version(first.task)) != first.task:
            notes.append(f"This task has a newer version, {newest}.")
        if any(result.sees_future for result in results):
            notes.append("* Knows the future: a yardstick, not an entry.")
        if teachers := sorted({result.teacher for result in results if result.teacher}):
            notes.append(f"† Learned by imitating {' or '.join(teachers)}, so listed apart.")
        if any(result.behind_controller for result in results):
            notes.append(BEHIND_CONTROLLER)
        notes += [
            f"{entry.name} is the mean of {len(entry.results)} training seeds."
            for entry in self.entries
            if len(entry.results) > 1
        ]
        if any(entry.timed_elsewhere for entry in self.entries):
            notes.append("The shipped references were timed on another machine.")
        missing = ((each.note or "").removesuffix(each.loose_bound or "") for each in results)
        notes += sorted({f"Left out: {note.removesuffix('; ')}." for note in missing if note})
        notes += [
            f"{result.policy}: {result.feeder.unsolved_flows} power flows had no solution."
            for result in results
            if result.feeder and result.feeder.unsolved_flows
        ]
        notes += [f"{note}." for note in map(failure_note, results) if note]
        return [plain(note) for note in notes]

    @property
    def data_note(self) -> str:
        modelled = ", ".join(self.first.modelled)
        return plain(f"Modelled data: {modelled}.") if modelled else "No series is modelled."

    @property
    def descriptions(self) -> dict[str, str]:
        described = ((entry.name, entry.pooled.description) for entry in self.entries)
        return {name: plain(text) for name, text in described if text}


def boards_of(
    results: Iterable[Result], references: bool = False, every: bool = False
) -> list[Board]:
    """`references` adds the shipped results on the same episodes, and `every` all newest tasks'."""
    groups: dict[tuple[str, str], list[Result]] = defaultdict(list)
    groups |= {key: [] for key in shipped_files() if every and newest_version(key[0]) == key[0]}
    for result in results:
        groups[result.task, result.fingerprint].append(result)
    boards = []
    for key, own in sorted(groups.items()):
        shipped = shipped_results(*key) if references else []
        _require_same_days([*shipped, *own])
        own = own if shipped else _against_one_bound(own)
        boards.append(Board(sorted(entries_of(own, shipped), key=_place)))
    return boards


def _against_one_bound(results: list[Result]) -> list[Result]:
    """The tightest. Those of different versions, or of a solve that was cut short, may differ."""
    bounded = [each for each in results if each.bound is not None]
    best = max(bounded, key=lambda each: each.bound or 0.0, default=None)

    def rescored(result: Result) -> Result:
        if best is None or result.bound in (None, best.bound):
            return result
        scores = scores_of_runs([result.episodes], best.references, best.loose_bound)
        return result.model_copy(
            update={"references": best.references, "bound": best.bound, **scores}
        )

    return list(map(rescored, results))


def _on_the_whole_history(first: Result) -> list[str]:
    notes = []
    if first.episode_days:
        starts = {date.fromisoformat(each.day[:10]) for each in first.episodes}
        played = (start + timedelta(days) for start in starts for days in range(first.episode_days))
        if lacking := 12 - len({day.month for day in played}):
            notes.append(
                f"The yearly saving stands on episodes that lack {lacking} of the 12 months."
            )
    return [
        *notes,
        "No day is held out, so these figures flatter a policy that trained on this site.",
    ]


def _on_the_ceiling(ceiling: Score) -> list[str]:
    score, low, high, _ = ceiling
    if score is None:
        return []
    if score == 1 and low in (None, 1):
        return ["The ceiling is 1: nothing lower is known to limit a causal policy."]
    interval = "" if low is None else f" ({low:.3f} to {high:.3f})"
    return [f"The ceiling is {score:.3f}{interval}: no causal policy can expect a higher score."]


def _place(entry: Entry) -> tuple[object, ...]:
    result = entry.pooled
    return not entry.has_played, not result.sees_future, bool(result.teacher), result.objective


def _require_same_days(results: list[Result]) -> None:
    first, *others = results
    for other in others:
        if [each.day for each in other.episodes] != [each.day for each in first.episodes]:
            raise InputError(
                plain(
                    f"{first.policy} and {other.policy} claim the same episodes of {first.task}, "
                )
                + " but hold other days. `mgym verify` says which was edited."
            )
