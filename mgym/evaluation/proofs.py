"""Bounds that do not ship are proved once, by a plug-in that is shown the future, and cached."""

import logging
from collections.abc import Iterator, Sequence

import numpy as np

from ..envs.tasks import Task
from ..errors import InputError
from ..plugins import plugins
from ..progress import progress_bar
from ..workers import Workers
from .bounds import (
    Bounds,
    Folder,
    Proof,
    cache_proofs,
    cached_proofs,
    looseness,
    shipped_bounds,
    shipped_looseness,
)
from .episode_sets import EpisodeSet
from .replay import replayed
from .rollout import RolloutJob
from .scores import Gains

TIGHT = 0.98
"""A bound is loose if its prover's own actions score less."""


def bounds_of(
    episodes: EpisodeSet, workers: Workers, progress: bool, ceiling: bool = True
) -> Bounds:
    proofs = _known_or_proved(episodes, "bounds", workers, progress)
    bounds = Bounds([each.bound for each in proofs], loose=_looseness_of(episodes, proofs))
    if ceiling and not has_noise_model(episodes.task):
        return bounds._replace(penalised=bounds.proved)
    if ceiling:
        try:
            penalised = _known_or_proved(episodes, "ceilings", workers, progress)
            return bounds._replace(penalised=[each.bound for each in penalised])
        except InputError as error:
            logging.getLogger("mgym").warning("%s", error)
    return bounds


def has_noise_model(task: Task) -> bool:
    """Whether its prices are drawn, so that luck can be told from skill."""
    market = task.site.market
    stated = market.tariff_is_final or market.real_time.price
    return task.site.trades_day_ahead and not (task.sizes or stated)


def prove_bounds(
    episodes: EpisodeSet,
    days: Sequence[str],
    workers: Workers,
    progress: bool,
    folder: Folder = "bounds",
) -> Iterator[tuple[str, Proof]]:
    with progress_bar(f"Proving {folder}", len(days), progress) as advance:
        for attempt in RolloutJob(episodes, _prover(folder)).attempts(days, workers):
            if attempt.proved_bound is None or attempt.failure:
                cause = attempt.failure or "a feeder may be too weak for its load"
                where = f"{episodes.task.site.name} on {attempt.day}"
                raise InputError(
                    f"No bound could be proved for {where}, so there is no score. Check the site "
                    f"({cause}), or evaluate with bound=False."
                    if folder == "bounds"
                    else f"No ceiling could be found for {where} ({cause}). The score stands."
                )
            actions = {attempt.day: attempt.actions}
            (outcome,) = replayed(episodes.task, episodes.seed, actions, episodes.sealed)
            proof = Proof(
                bound=attempt.proved_bound,
                reached=sum(outcome.ledger.values()),
                why_loose=attempt.why_loose,
                is_final=not attempt.fallbacks,
            )
            yield attempt.day, proof
            advance(1)


def _prover(folder: Folder) -> object:
    if folder == "bounds":
        return "hindsight"
    if "ceiling" not in plugins("yardsticks"):  # an editable install that is older than its code
        raise InputError("There is no ceiling until mgym is installed anew. The score stands.")
    return plugins("yardsticks")["ceiling"].load()


def _known_or_proved(
    episodes: EpisodeSet, folder: Folder, workers: Workers, progress: bool
) -> list[Proof]:
    setting, days = episodes.setting, episodes.days
    shipped, proofs = shipped_bounds(setting, folder), cached_proofs(setting, folder)
    if missing := [day for day in days if day not in shipped and day not in proofs]:
        for day, proof in prove_bounds(episodes, missing, workers, progress, folder):
            proofs[day] = proof
            cache_proofs(setting, folder, proofs)
    return [Proof(bound=shipped[day]) if day in shipped else proofs[day] for day in days]


def _looseness_of(episodes: EpisodeSet, proofs: list[Proof]) -> str | None:
    if any(each.reached is None for each in proofs):
        return shipped_looseness(episodes.task.id)
    references = episodes.references(None)
    passive = np.array([each.passive for each in references])
    bound, reached = np.array([(each.bound, each.reached) for each in proofs]).T
    score = (
        Gains(episodes.days, (passive - reached)[None], passive, bound, references).score().score
    )
    unfinished = [each for each in proofs if not each.is_final]
    if score is None or (score >= TIGHT and not unfinished):
        return None
    worst = max(unfinished or proofs, key=lambda each: (each.reached or 0.0) - each.bound)
    return looseness(f"{score:.2f}", worst.why_loose or "its search ended early")
