"""Bounds that do not ship are proved once, by `hindsight`, and cached."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..errors import InputError
from ..progress import progress_bar
from ..workers import Workers
from .bounds import cache_file, read_bounds, shipped_bounds, store_bounds
from .episode_sets import EpisodeSet
from .rollout import RolloutJob


def bounds_of(episodes: EpisodeSet, workers: Workers, progress: bool) -> list[float]:
    path, days = cache_file(episodes.setting), episodes.days
    shipped, cached = shipped_bounds(episodes.setting), read_bounds(path)
    if missing := [day for day in days if day not in shipped and day not in cached]:
        for day, bound in prove_bounds(episodes, missing, workers, progress):
            cached[day] = bound
            with suppress(InputError):  # a cache that cannot be written only costs time
                store_bounds(path, cached)
    known = cached | shipped
    return [known[day] for day in days]


def prove_bounds(
    episodes: EpisodeSet, days: Sequence[str], workers: Workers, progress: bool
) -> Iterator[tuple[str, float]]:
    with progress_bar("Proving bounds", len(days), progress) as advance:
        for attempt in RolloutJob(episodes, "hindsight").attempts(days, workers):
            if attempt.proved_bound is None or attempt.fallbacks or attempt.failure:
                cause = attempt.failure or "a feeder may be too weak for its load"
                raise InputError(
                    f"No bound could be proved for {episodes.task.site.name} on {attempt.day}, so "
                    f"there is no score. Check the site ({cause}), or evaluate with bound=False."
                )
            yield attempt.day, attempt.proved_bound
            advance(1)
