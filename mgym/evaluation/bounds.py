"""The lower bound of each episode: shipped for the official ones, else solved once and cached."""

import contextlib
import hashlib
import json
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from ..data.days import days_of
from ..envs.plans import papers_actions
from ..envs.tasks import Task, stage_before
from ..errors import InputError
from ..files import cache_folder, configs_folder, require_format, write_atomically
from ..progress import progress_bar
from .rollout import play

FORMAT = 1


def fingerprint(task: Task, seed: int) -> str:
    """Names all that decides a day's episode: site, data, stages, the given plans, the noise."""
    digest = hashlib.sha256(f"{days_of(task.site).fingerprint} {task.stages} {seed}".encode())
    before = stage_before(task)
    while before:
        digest.update(papers_actions(before).tobytes())
        before = stage_before(before)
    return digest.hexdigest()[:16]


def shipped_bounds(task: Task, seed: int) -> dict[str, float]:
    return _read(
        next((configs_folder() / "bounds").glob(f"*-{fingerprint(task, seed)}.json"), None)
    )


def bounds_of(task: Task, days: Sequence[str], seed: int, jobs: int, progress: bool) -> list[float]:
    path = cache_folder() / "bounds" / version("mgym") / f"{fingerprint(task, seed)}.json"
    shipped, cached = shipped_bounds(task, seed), _read(path)
    if missing := [day for day in days if day not in shipped and day not in cached]:
        cached |= solve_bounds(task, missing, seed, jobs, progress)
        with contextlib.suppress(InputError):  # a cache that cannot be written only costs time
            store_bounds(path, cached)
    known = cached | shipped
    return [known[day] for day in days]


def solve_bounds(
    task: Task, days: Sequence[str], seed: int, jobs: int, progress: bool
) -> dict[str, float]:
    bounds = {}
    with progress_bar("Proving bounds", len(days), progress) as advance:
        for played in play(task, "hindsight", days, seed, jobs):
            if played.bound is None or played.episode.fallbacks:
                raise InputError(
                    f"No bound could be proved for {task.site.name} on {played.episode.day}, so "
                    "there is no score. Check the site (a feeder may be too weak for its load), or "
                    "evaluate with bound=False."
                )
            bounds[played.episode.day] = played.bound
            advance(1)
    return bounds


def store_bounds(path: Path, bounds: dict[str, float]) -> None:
    content = {"format": FORMAT, "bounds": dict(sorted(bounds.items()))}
    write_atomically(path, json.dumps(content, indent=0) + "\n")


def _read(path: Path | None) -> dict[str, float]:
    if path is None or not path.exists():
        return {}
    stored = json.loads(path.read_bytes())
    require_format(path, stored["format"], FORMAT)
    return dict(stored["bounds"])
