"""Each episode's lower bounds, as they are stored: shipped for the official ones, else cached."""

import hashlib
import json
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from ..data.site_days import days_of
from ..envs.episodes.plan_files import shipped_plans
from ..envs.episodes.plans import papers_plans
from ..envs.tasks import Task, stage_before
from ..files import cache_folder, configs_folder, files_in, require_format, write_atomically

FORMAT = 1
Folder = Literal["bounds", "ceilings"]
"""The second holds the penalised bounds."""


class Bounds(NamedTuple):
    """By episode."""

    proved: list[float]
    """No policy's objective is lower."""
    penalised: list[float] | None = None
    """No causal policy's is lower on average. They make the ceiling."""


def fingerprint(task: Task, seed: int, planned: Sequence[str] = (), sealed: bool = False) -> str:
    """Names all that decides a day's episode: site, data, stages, the given plans, the noise.

    Plans that do not ship count on the `planned` days alone, if any are named.
    """
    days, before = days_of(task.site), stage_before(task)
    digest = hashlib.sha256(f"{days.fingerprint} {task.stages} {seed}{' sealed' * sealed}".encode())
    while before:
        some = planned and not shipped_plans(before)
        rows = np.array([days.row_of(day) for day in planned]) if some else None
        digest.update(papers_plans(before).actions(rows).tobytes())
        before = stage_before(before)
    return digest.hexdigest()[:16]


def shipped_bounds(fingerprint: str, folder: Folder = "bounds") -> dict[str, float]:
    return read_bounds(
        next(iter(files_in(configs_folder() / folder, f"*-{fingerprint}.json")), None)
    )


def cache_file(fingerprint: str, folder: Folder = "bounds") -> Path:
    return cache_folder() / folder / version("mgym") / f"{fingerprint}.json"


def store_bounds(path: Path, bounds: dict[str, float]) -> None:
    content = {"format": FORMAT, "bounds": dict(sorted(bounds.items()))}
    write_atomically(path, json.dumps(content, indent=0) + "\n")


def read_bounds(path: Path | None) -> dict[str, float]:
    if path is None or not path.exists():
        return {}
    stored = json.loads(path.read_bytes())
    require_format(path, stored["format"], FORMAT)
    return dict(stored["bounds"])
