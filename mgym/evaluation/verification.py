"""Checking a stored result: its actions are replayed, and every figure must come out the same."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from ..data import cambridge
from ..data.misreadings import faults_met
from ..data.series import site_digest
from ..data.site_days import days_of
from ..envs.episodes.plans import UNCONVERTED
from ..envs.tasks import Task, load_task
from ..errors import InputError
from ..mended import Fault
from ..registration import task_files
from ..site import Site
from ..site.markets import CALM_PRICE
from ..workers import Workers
from .assembly import result_of
from .bounds import Bounds, shipped_bounds
from .episode_sets import EpisodeSet
from .proofs import bounds_of
from .results import ENTRANT, Result

_TOLERANCE = 1e-6
"""Processors differ in a sum's last digits."""
_SEARCH_SLACK = 0.02
"""Of what can be gained in an episode."""
_TRACE_TOLERANCE = 2e-4
"""Traces are rounded, and a last digit may tip that."""


def verify(result: Result, site: Site | None, workers: Workers) -> None:
    """Raises `InputError` with the reason to refuse. `site` serves results that name it."""
    try:
        task = _task_of(result, site)
    except InputError:
        if site and site.name == result.site:
            _blame(
                result,
                faults_met(site),
                "Its site's files are read otherwise today. If they are unchanged, ",
            )
        raise
    episode_set = _episodes_of(result, task)
    width = len(episode_set.task.action_names)
    for episode in result.episodes:
        if any(len(action) != width or max(map(abs, action)) > 1 for action in episode.actions):
            raise InputError(f"An action of {episode.day} is not {width} numbers from -1 to 1.")
    bounds = None if result.bound is None else _bounds(result, episode_set, workers)
    entrant = {name: getattr(result, name) for name in ENTRANT}
    again = result_of(episode_set, result.episodes, bounds, **entrant)
    if not result.traces and cambridge.is_read_by(task.site):  # as those that ship
        again = again.model_copy(update={"traces": {}})
    pairs = zip(result.references, again.references, strict=True)
    if again.score is None and result.score is not None and again.failures == len(again.episodes):
        _blame(result, [Fault.NEVER_PLAYED])
    if any((a.bound or 0) < (b.bound or 0) - _TOLERANCE * abs(a.passive) for a, b in pairs):
        _blame(result, [Fault.LOOSE_BOUND])
    for name, stored, found in _differences(result.model_dump(), again.model_dump()):
        raise InputError(f"Its {name} is {stored!r:.60}, but its actions give {found!r:.60}.")


def why_skipped(result: Result) -> str | None:
    """Where it could be verified only after a download."""
    if result.task not in task_files():
        return None
    own = load_task(result.task, None, result.episode_days)
    return cambridge.why_skipped(own.site) if _has_the_site_of(own, result) else None


def _has_the_site_of(task: Task, result: Result) -> bool:
    return site_digest(task.site).hexdigest()[:16] == result.site_fingerprint


def _blame(result: Result, faults: Iterable[Fault], opening: str = "") -> None:
    """Raises an `InputError` if the version that made `result` had any of those faults."""
    version = result.versions.get("mgym", "")
    if wrongs := sorted(each.wrong for each in faults if each.was_in(version)):
        raise InputError(
            f"{opening}mgym {version} had a fault that changes this result: "
            f"{', or '.join(wrongs)}. That is mended, so score it again."
        )


def _bounds(result: Result, episodes: EpisodeSet, workers: Workers) -> Bounds:
    """Those that do not ship may be as stored, as a search ends elsewhere in another version.

    One that the result calls loose may be any lower, as it is then still a bound.
    """
    has_ceiling = any(each.penalised_bound is not None for each in result.references)
    found = bounds_of(episodes, workers, progress=True, ceiling=has_ceiling)
    found = found._replace(loose=result.loose_bound)  # it moves no figure
    if set(episodes.days) <= shipped_bounds(episodes.setting).keys():
        return found

    def accepted(field: str, values: list[float]) -> list[float]:
        chosen = []
        for stored, bound, ours in zip(result.references, found.proved, values, strict=True):
            theirs, slack = getattr(stored, field), _SEARCH_SLACK * (stored.passive - bound)
            is_near = theirs is not None and abs(theirs - ours) <= slack
            is_admitted = theirs is not None and theirs < ours and result.loose_bound
            chosen.append(theirs if is_near or is_admitted else ours)
        return chosen

    penalised = found.penalised and accepted("penalised_bound", found.penalised)
    return Bounds(accepted("bound", found.proved), penalised, found.loose)


def _task_of(result: Result, site: Site | None) -> Task:
    if result.task not in task_files():
        family = result.task.rpartition("-v")[0]
        known = [each for each in task_files() if each.rpartition("-v")[0] == family]
        raise InputError(
            f"It is of {result.task}, and this mgym has "
            + (f"the task version {' and '.join(known)}." if known else "no such task.")
        )
    own = load_task(result.task, None, result.episode_days)
    fits = site is not None and site.has_long_episodes == own.site.has_long_episodes
    sites = [site, _with_fixed_defaults(site)] if site and fits else []
    tasks = [*(load_task(result.task, each, result.episode_days) for each in sites), own]
    alike = [each for each in tasks if _has_the_site_of(each, result)]
    for task in alike:
        if days_of(task.site).fingerprint == result.data_fingerprint:
            return task
    if alike:
        raise InputError(f"It was played on other data than {alike[0].site.name} has here.")
    raise InputError(
        f"Its site '{result.site}' has other parameters than {tasks[0].site.name}. Give the site "
        "that it was played on with --site."
    )


def _with_fixed_defaults(site: Site) -> Site:
    """In version 0.1 they did not move with the prices, which is as if the site stated them."""
    market = {"real_time": {"calm_price": CALM_PRICE}} if site.trades_day_ahead else {}
    return site.replace(penalties=site.penalties.model_dump(), market=market)


def _episodes_of(result: Result, task: Task) -> EpisodeSet:
    days, whole = tuple(each.day for each in result.episodes), task.days(result.split)
    episode_set = EpisodeSet.of(task, result.split, min(len(days), len(whole)), result.seed)
    if days != episode_set.days:
        raise InputError(
            f"Episodes are missing, repeated or hand-picked: its {len(days)} days are neither all "
            f"{len(whole)} of the split '{result.split}' nor spread evenly over it."
        )
    if result.fingerprint != episode_set.fingerprint and result.versions.get("mgym") == "0.1.0":
        # It planned every day, and in the site's own units.
        episode_set = replace(
            episode_set, task=replace(task, method=task.method + UNCONVERTED), planned=()
        )
    if result.fingerprint != episode_set.fingerprint:
        raise InputError(
            "Its fingerprint is not that of its episodes: some are missing, or it met another "
            "seed, task version or plan."
        )
    return episode_set


def _differences(stored: Any, found: Any, name: str = "") -> Iterator[tuple[str, Any, Any]]:
    if stored == found:
        return
    if isinstance(stored, dict) and isinstance(found, dict):
        for key in stored | found:
            yield from _differences(stored.get(key), found.get(key), f"{name}.{key}".lstrip("."))
    elif isinstance(stored, list | tuple) and len(stored) == len(found or ()):
        for index, pair in enumerate(zip(stored, found, strict=True)):
            yield from _differences(*pair, f"{name}[{index}]")
    elif isinstance(stored, float) and isinstance(found, float):
        tolerance = _TRACE_TOLERANCE if name.startswith("traces") else _TOLERANCE
        if not math.isclose(stored, found, rel_tol=tolerance, abs_tol=tolerance):
            yield name, stored, found
    else:
        yield name, stored, found
