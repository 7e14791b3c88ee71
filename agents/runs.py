"""A training folder. An unfinished run resumes in it, and nothing else is ever overwritten."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from mgym import InputError, Task
from mgym.toolkit import files_in, merged, require_format

from .agent import DESCRIPTION
from .archives import naming_damage, read_arrays, under, within, write_arrays
from .arrays import Arrays
from .recipes import Recipe, changes_in

FORMAT = 1
CHECKPOINT = "checkpoint.npz"
LOCK = ".lock"

Row = dict[str, Any]
"""The figures of one round."""


@dataclass
class Checkpoint:
    """One file, so that no moment of a kill leaves its parts at odds. The other files follow it."""

    settings: dict[str, Any]
    history: list[Row] = field(default_factory=list)
    learner: Arrays = field(default_factory=dict)
    best: Arrays = field(default_factory=dict)
    begun_by: str = field(default_factory=lambda: version("mgym"))

    def save(self, folder: Path) -> None:
        header = {
            "format": FORMAT,
            "mgym": self.begun_by,
            "settings": self.settings,
            "history": self.history,
        }
        arrays = under("learner", self.learner) | under("best", self.best)
        write_arrays(folder / CHECKPOINT, {"header": np.array(json.dumps(header)), **arrays})


def is_finished(folder: Path) -> bool:
    return (folder / DESCRIPTION).is_file() and not (folder / CHECKPOINT).exists()


def continued(task: Task, algorithm: str, recipe: Recipe, folder: Path) -> Recipe:
    """The recipe with which the run in `folder` goes on, if there is one."""
    if not (folder / CHECKPOINT).is_file():
        return recipe
    with naming_damage(str(folder / CHECKPOINT), "Delete the folder to start anew."):
        header = json.loads(read_arrays(folder / CHECKPOINT)["header"].item())
        require_format(folder / CHECKPOINT, header["format"], FORMAT)
        kept = as_meant_by(header.get("mgym"), header["settings"], task, algorithm, recipe)
    if kept != recipe:
        logging.getLogger("mgym").warning(
            "%s was begun by another version of mgym. It goes on with the recipe that it had.",
            folder,
        )
    return kept


def as_meant_by(
    made_by: str | None, stored: dict[str, Any], task: Task, algorithm: str, recipe: Recipe
) -> Recipe:
    """Shipped recipes change with the version. So a user's changes are laid over the stored one."""
    if made_by == version("mgym") or stored["algorithm"] != algorithm:
        return recipe
    changes = changes_in(recipe, algorithm, task)
    return Recipe.from_mapping(merged(stored["recipe"], changes, "The recipe"), "The recipe")


def require_usable(folder: Path) -> None:
    if is_finished(folder):
        raise InputError(f"{folder} holds a finished agent. Give another --out, or delete it.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out {folder} is a file. Give a folder.")
    ours = (LOCK, f".{CHECKPOINT}.")  # what a kill may leave before the first checkpoint
    others = [each for each in files_in(folder) if not each.name.startswith(ours)]
    if others and not (folder / CHECKPOINT).exists():
        raise InputError(f"{folder} is not empty. Give another --out, or delete it.")


@contextmanager
def running_in(folder: Path, settings: dict[str, Any]) -> Iterator[Checkpoint]:
    """Yields where the run stands. If the block ends without an error, the run is finished."""
    require_usable(folder)
    with locked(folder):
        require_usable(folder)  # another run may have ended meanwhile
        for draft in folder.glob(f".{CHECKPOINT}.*"):
            draft.unlink()
        if not (folder / CHECKPOINT).exists():
            Checkpoint(settings).save(folder)
        yield _resumed(folder, settings)
        (folder / CHECKPOINT).unlink()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system frees the lock of a process that is killed."""
    lock = FileLock(folder / LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"Another run is using {folder}. Give another --out.") from None
    except OSError as error:
        raise InputError(f"Cannot use {folder} as --out: {error.strerror}.") from None
    try:
        yield
    finally:
        lock.release()


def require_same(folder: Path, stored: dict[str, Any], settings: dict[str, Any]) -> None:
    for name, before, now in _differences(stored, json.loads(json.dumps(settings))):
        raise InputError(
            f"{folder} holds a run whose {name} is {before}, not {now}. Repeat its command to "
            "resume it, or give another --out."
        )


def _resumed(folder: Path, settings: dict[str, Any]) -> Checkpoint:
    with naming_damage(str(folder / CHECKPOINT), "Delete the folder to start anew."):
        arrays = read_arrays(folder / CHECKPOINT)
        header = json.loads(arrays["header"].item())
        require_format(folder / CHECKPOINT, header["format"], FORMAT)
        require_same(folder, _migrated(folder, header, settings), settings)
        learner, best = within(arrays, "learner"), within(arrays, "best")
        return Checkpoint(settings, header["history"], learner, best, header.get("mgym", "0.1.0"))


def _migrated(folder: Path, header: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
    """On a user's site, version 0.1 had other default penalties, and other ties in its plans."""
    stored: dict[str, Any] = header["settings"]
    if "mgym" in header or stored["fingerprint"] == settings["fingerprint"]:
        return stored
    logging.getLogger("mgym").warning(
        "%s was begun by mgym 0.1, on other episodes of %s. It goes on with today's.",
        folder,
        stored["site"],
    )
    return stored | {"fingerprint": settings["fingerprint"]}


def _differences(before: Any, now: Any, name: str = "") -> Iterator[tuple[str, Any, Any]]:
    if isinstance(before, dict) and isinstance(now, dict):
        for key in before | now:
            yield from _differences(before.get(key), now.get(key), f"{name}.{key}".lstrip("."))
    elif before != now:
        yield name, before, now
