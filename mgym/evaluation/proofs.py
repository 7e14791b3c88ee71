"""Bounds that do not ship are proved once, by a plug-in that is shown the future, and cached."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..envs.tasks import Task
from ..errors import InputError
from ..plugins import plugins
from ..progress import progress_bar
from ..workers import Workers
from .bounds import Bounds, Folder, cache_file, read_bounds, shipped_bounds, store_bounds
from .episode_sets import EpisodeSet
from .rollout import RolloutJob


def bounds_of(
    episodes: EpisodeSet, workers: Workers, progress: bool, ceiling: bool = True
) -> Bounds:
    proved = _known_or_proved(episodes, "bounds", workers, progress)
    if ceiling and not has_noise_model(episodes.task):
        return Bounds(proved, proved)
    if ceiling:
        try:
            return Bounds(proved, _known_or_proved(episodes, "ceilings", workers, progress))
        except InputError as error:
            logging.getLogger("mgym").warning("%s", error)
    return Bounds(proved)


def has_noise_model(task: Task) -> bool:
    """Whether its prices are drawn, so that luck can be told from skill."""
    market = task.site.market
    return not (task.sizes or task.site.tariff or market.tariff_is_final or market.real_time.price)


def prove_bounds(
    episodes: EpisodeSet,
    days: Sequence[str],
    workers: Workers,
    progress: bool,
    folder: Folder = "bounds",
) -> Iterator[tuple[str, float]]:
    with progress_bar(f"Proving {folder}", len(days), progress) as advance:
        for attempt in RolloutJob(episodes, _prover(folder)).attempts(days, workers):
            if attempt.proved_bound is None or attempt.fallbacks or attempt.failure:
                cause = attempt.failure or "a feeder may be too weak for its load"
                where = f"{episodes.task.site.name} on {attempt.day}"
                raise InputError(
                    f"No bound could be proved for {where}, so there is no score. Check the site "
                    f"({cause}), or evaluate with bound=False."
                    if folder == "bounds"
                    else f"No ceiling could be found for {where} ({cause}). The score stands."
                )
            yield attempt.day, attempt.proved_bound
            advance(1)


def _prover(folder: Folder) -> object:
    if folder == "bounds":
        return "hindsight"
    if "ceiling" not in plugins("yardsticks"):  # an editable install that is older than its code
        raise InputError("There is no ceiling until mgym is installed anew. The score stands.")
    return plugins("yardsticks")["ceiling"].load()


def _known_or_proved(
    episodes: EpisodeSet, folder: Folder, workers: Workers, progress: bool
) -> list[float]:
    setting, days = episodes.setting, episodes.days
    path = cache_file(setting, folder)
    shipped, cached = shipped_bounds(setting, folder), read_bounds(path)
    if missing := [day for day in days if day not in shipped and day not in cached]:
        for day, bound in prove_bounds(episodes, missing, workers, progress, folder):
            cached[day] = bound
            with suppress(InputError):  # a cache that cannot be written only costs time
                store_bounds(path, cached)
    known = cached | shipped
    return [known[day] for day in days]
