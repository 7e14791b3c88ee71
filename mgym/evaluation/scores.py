"""The score, its interval, and the figures that stand beside it."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ..compiled import Floats
from ..data.splits import week_of
from .results import Episode, FeederFigures, Reference

CEILING = ("ceiling", "ceiling_low", "ceiling_high")
"""The fields of a result that hold it."""
NEVER_PLAYED = "a policy that fails in every episode has no score"
_RESAMPLES = 10_000
_FEWEST_DAYS = 14
_SOLVER_TOLERANCE = 1e-6


class Score(NamedTuple):
    score: float | None = None
    score_low: float | None = None
    score_high: float | None = None
    note: str | None = None


class Gains(NamedTuple):
    """What a policy gained each day, and what could be gained."""

    days: Sequence[str]
    gained: Floats
    """By training seed and day."""
    passive: Floats
    bound: Floats
    references: Sequence[Reference] = ()

    def score(self) -> Score:
        """Their ratio, with a 95% paired bootstrap over time, meters and training seeds."""
        possible = (self.passive - self.bound).sum()
        if possible <= _SOLVER_TOLERANCE * (np.abs(self.passive).sum() or 1.0):
            return Score(note="passive already reaches the bound, so there is nothing to gain")
        score = float(self.gained.mean(axis=0).sum() / possible)
        if len(self.days) < _FEWEST_DAYS:
            return Score(score, note=f"an interval needs at least {_FEWEST_DAYS} {self._unit}")
        if self._unit == "episodes" and len({each.block for each in self.references}) < 2:
            return Score(score, note="an interval needs more than one block of time")
        return _within(score, self.resampled().mean(axis=0))

    def by_run(self) -> Floats:
        """The score of each training seed."""
        return self.gained.sum(axis=1) / (self.passive - self.bound).sum()

    def resampled(self, stream: int = 0) -> Floats:
        """Scores by drawn run, on each draw of episodes. NaN where one leaves nothing to gain."""
        chance = np.random.default_rng(stream)
        sums = self._over_blocks_and_meters if self._unit == "episodes" else self._over_weeks
        *by_seed, possible = sums(np.array([*self.gained, self.passive - self.bound]), chance)
        seeds = chance.integers(len(by_seed), size=(len(by_seed), _RESAMPLES))
        gained = np.take_along_axis(np.array(by_seed), seeds, axis=0)
        return gained / np.where(possible > 0, possible, np.nan)

    @property
    def _unit(self) -> str:
        return "episodes" if any(each.block is not None for each in self.references) else "days"

    def _over_weeks(self, values: Floats, chance: np.random.Generator) -> list[Floats]:
        """Days of one week share weather and prices, so they are drawn together."""
        labels = [day.year * 100 + week_of(day) for day in map(date.fromisoformat, self.days)]
        weeks, week_of_day = np.unique(labels, return_inverse=True)
        drawn = chance.integers(len(weeks), size=(_RESAMPLES, len(weeks)))
        return [np.bincount(week_of_day, each)[drawn].sum(1) for each in values]

    def _over_blocks_and_meters(self, values: Floats, chance: np.random.Generator) -> list[Floats]:
        """Both are drawn, and an episode counts as often as its block times its meter."""
        counts = np.ones((_RESAMPLES, len(self.references)))
        for key in ("block", "meter"):
            labels = [str(getattr(each, key)) for each in self.references]
            groups, group_of = np.unique(labels, return_inverse=True)
            even = np.full(len(groups), 1 / len(groups))
            counts *= chance.multinomial(len(groups), even, _RESAMPLES)[:, group_of]
        return list(values @ counts.T)

    def over(self, rival: "Gains") -> "Gains":
        """What was gained beyond `rival`, on the same days."""
        return self._replace(gained=self.gained - rival.gained.mean(axis=0))


def gains_of(runs: Sequence[Sequence[Episode]], references: Sequence[Reference]) -> Gains | None:
    """`runs` holds the episodes of each training seed. Without bounds there is nothing to say."""
    if any(each.bound is None for each in references):
        return None
    objectives = [[episode.objective for episode in run] for run in runs]
    return gains_from([each.day for each in runs[0]], objectives, references)


def gains_from(
    days: Sequence[str], objectives: Sequence[Sequence[float]], references: Sequence[Reference]
) -> Gains:
    """`objectives` go by training seed and day. Each reference must have its bound."""
    passive, bound = np.array([(each.passive, each.bound) for each in references]).T
    return Gains(days, passive - np.array(objectives), passive, bound, references)


def has_played(runs: Sequence[Sequence[Episode]]) -> bool:
    """Whether the policy has finished any episode itself."""
    return any(episode.failure is None for run in runs for episode in run)


def score_of_runs(runs: Sequence[Sequence[Episode]], references: Sequence[Reference]) -> Score:
    gains = gains_of(runs, references)
    return gains.score() if gains else Score(note="no bound was asked for")


def ceiling_of(days: Sequence[str], references: Sequence[Reference]) -> Score:
    """The score of the penalised bounds. The bound is a ceiling too, so none passes 1."""
    if any(each.penalised_bound is None for each in references):
        return Score()
    passive, bound, penalised = np.array(
        [(each.passive, each.bound, each.penalised_bound) for each in references]
    ).T
    *figures, note = Gains(days, (passive - penalised)[None], passive, bound, references).score()
    ceiling, low, high = (None if each is None else min(each, 1.0) for each in figures)
    return Score(ceiling, low, high, note)


def scores_of_runs(
    runs: Sequence[Sequence[Episode]], references: Sequence[Reference], loose_bound: str | None
) -> dict[str, Any]:
    """The fields of a result: score and ceiling, and the score on seen and unseen meters."""
    played = has_played(runs)
    fields = (score_of_runs(runs, references) if played else Score(note=NEVER_PLAYED))._asdict()
    fields["note"] = "; ".join(filter(None, (fields["note"], loose_bound))) or None
    fields["loose_bound"] = loose_bound
    ceiling = ceiling_of([each.day for each in runs[0]], references)
    fields |= zip(CEILING, ceiling, strict=False)
    if played and any(each.unseen for each in references):
        for name, unseen in (("score_seen", False), ("score_unseen", True)):
            if kept := [at for at, each in enumerate(references) if each.unseen == unseen]:
                own = [[run[at] for at in kept] for run in runs]
                fields[name] = score_of_runs(own, [references[at] for at in kept]).score
    return fields


def across_tasks(tasks: Sequence[Gains]) -> Score:
    """The interquartile mean of the scores of all runs on all tasks (Agarwal et al., 2021).

    The bootstrap draws runs and episodes within each task, and no tasks.
    """
    mean = float(interquartile_mean([gains.by_run() for gains in tasks]))
    if note := next(filter(None, (gains.score().note for gains in tasks)), None):
        return Score(mean, note=note)
    drawn = [gains.resampled(stream) for stream, gains in enumerate(tasks)]
    return _within(mean, interquartile_mean(drawn))


def interquartile_mean(tasks: Sequence[Floats]) -> Floats:
    """Of each task's scores by run, and by any further axes.

    Where tasks differ in their number of runs, those are repeated until each task has as many.
    """
    runs = math.lcm(*map(len, tasks))
    scores = np.concatenate(tasks)
    order = np.argsort(scores, axis=0)
    copies = np.concatenate([np.full(len(each), runs // len(each)) for each in tasks])[order]
    count = runs * len(tasks)
    ends, cut = copies.cumsum(axis=0), count // 4  # as SciPy's trim_mean cuts
    kept = ends.clip(cut, count - cut) - (ends - copies).clip(cut, count - cut)
    return (kept * np.take_along_axis(scores, order, axis=0)).sum(axis=0) / (count - 2 * cut)


def _within(score: float, resampled: Floats) -> Score:
    low, high = np.nanpercentile(resampled, [2.5, 97.5])
    return Score(score, float(low), float(high))


def figures_of(episodes: Sequence[Episode], references: Sequence[Reference]) -> dict[str, Any]:
    def total(name: str) -> float:
        return float(sum(getattr(episode, name) for episode in episodes))

    def mean(name: str) -> float:
        return total(name) / len(episodes)

    def share(part: float, whole: float) -> float | None:
        return part / whole if whole > 0 else None

    unregulated = sum(reference.unregulated_cost for reference in references)
    renewable_kwh, curtailed_kwh = total("renewable_kwh"), total("curtailed_kwh")
    return {
        "objective": mean("objective"),
        "cost": mean("cost"),
        "saving": share(unregulated - total("cost"), unregulated),
        "saved": None
        if references[0].block is None
        else unregulated / len(episodes) - mean("cost"),
        "curtailment": mean("curtailed_kwh"),
        "curtailment_share": share(curtailed_kwh, renewable_kwh),
        "self_consumption": share(
            renewable_kwh - curtailed_kwh - total("exported_renewable_kwh"), renewable_kwh
        ),
        "discomfort": mean("discomfort_kh"),
        "discomfort_share": mean("uncomfortable_share"),
        "peak_import": mean("peak_import_kw"),
        "violations": float(np.mean([sum(each.violations_kwh.values()) for each in episodes])),
        "corrected": mean("corrected_kwh"),
        "adjustments": {
            name: float(np.mean([episode.adjustments[name] for episode in episodes]))
            for name in episodes[0].adjustments
        },
        "feeder": _over_all_days([each.feeder for each in episodes if each.feeder]),
        **_of_the_totals(episodes),
        "fallbacks": int(total("fallbacks")),
        "failures": sum(episode.failure is not None for episode in episodes),
        "decision_ms": decision_ms_of(episodes),
    }


def decision_ms_of(episodes: Sequence[Episode]) -> float:
    """Over those that have times. Of a shipped result, only some may."""
    timed = [each for each in episodes if each.decision_seconds]
    seconds = sum(sum(each.decision_seconds.values()) for each in timed)
    return 1000 * seconds / max(sum(len(each.actions) for each in timed), 1)


def _of_the_totals(episodes: Sequence[Episode]) -> dict[str, float | None]:
    means = {n: float(np.mean([each.totals[n] for each in episodes])) for n in episodes[0].totals}
    served_hours, other_kwh = means.pop("served_hours", 0.0), means.pop("other_supply", None)
    figures: dict[str, float | None] = dict(means)
    if means.get("off_grid_hours"):
        figures["off_grid_served_share"] = served_hours / means["off_grid_hours"]
    if "starts" in means:
        figures["fuel"] = float(np.mean([each.ledger["fuel"] for each in episodes]))
    if other_kwh is not None:
        used = (e.renewable_kwh - e.curtailed_kwh - e.exported_renewable_kwh for e in episodes)
        used_kwh = sum(used) / len(episodes)
        figures["renewable_share"] = used_kwh / (used_kwh + other_kwh) if used_kwh else 0.0
    return figures


def _over_all_days(days: list[FeederFigures]) -> FeederFigures | None:
    if not days:
        return None
    return FeederFigures(
        losses_kwh=float(np.mean([day.losses_kwh for day in days])),
        lowest_pu=min(day.lowest_pu for day in days),
        highest_pu=max(day.highest_pu for day in days),
        unsolved_flows=sum(day.unsolved_flows for day in days),
    )
