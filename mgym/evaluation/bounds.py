"""Each episode's lower bounds, as they are stored: shipped for the official ones, else cached."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from ..data.site_days import days_of
from ..envs.episodes.plan_files import shipped_plans
from ..envs.episodes.plans import papers_plans
from ..envs.tasks import Task, stage_before
from ..errors import InputError
from ..files import cache_folder, configs_folder, files_in, require_format, write_atomically
from ..site.yaml_text import read_yaml

FORMAT = 1
Folder = Literal["bounds", "ceilings"]
"""The second holds the penalised bounds."""


class Bounds(NamedTuple):
    """By episode."""

    proved: list[float]
    """No policy's objective is lower."""
    penalised: list[float] | None = None
    """No causal policy's is lower on average. They make the ceiling."""
    loose: str | None = None
    """What a result says of them, if no schedule was found that comes close."""


class Proof(BaseModel):
    """Of one episode's bound."""

    model_config = ConfigDict(allow_inf_nan=False, strict=True)

    bound: float
    reached: float | None = None
    """The objective of the prover's own actions."""
    why_loose: str | None = None
    is_final: bool = True
    """False if a solve failed or ran out of time, so that another try may end better."""


_PROOFS = TypeAdapter(dict[str, Proof])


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
    for path in files_in(configs_folder() / folder, f"*-{fingerprint}.json"):
        stored = json.loads(path.read_bytes())
        require_format(path, stored["format"], FORMAT)
        return dict(stored["bounds"])
    return {}


def store_bounds(path: Path, bounds: dict[str, float]) -> None:
    """Those that are to ship."""
    content = {"format": FORMAT, "bounds": dict(sorted(bounds.items()))}
    write_atomically(path, json.dumps(content, indent=0) + "\n")


@cache
def shipped_looseness(task: str) -> str | None:
    found = read_yaml(configs_folder() / "loose_bounds.yaml").get(task.removeprefix("mgym/"))
    return looseness(f"{found[0]:.2f} on the task's test split", found[1]) if found else None


def looseness(score: str, cause: str) -> str:
    return (
        f"the bound is loose: with the future known, the best schedule found scores {score}, "
        f"as {cause}"
    )


def cached_proofs(fingerprint: str, folder: Folder) -> dict[str, Proof]:
    """A damaged file counts as none, and is then written anew."""
    try:
        return _PROOFS.validate_json(_cache_file(fingerprint, folder).read_bytes())
    except (OSError, ValidationError):
        return {}


def cache_proofs(fingerprint: str, folder: Folder, proofs: dict[str, Proof]) -> None:
    final = {day: proof for day, proof in proofs.items() if proof.is_final}
    with suppress(InputError):  # a cache that cannot be written only costs time
        write_atomically(_cache_file(fingerprint, folder), _PROOFS.dump_json(final))


def _cache_file(fingerprint: str, folder: Folder) -> Path:
    return cache_folder() / folder / version("mgym") / f"{fingerprint}.json"
