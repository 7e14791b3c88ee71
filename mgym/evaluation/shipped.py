"""The reference results that ship: a compressed file for each task, with a result on each line."""

import lzma
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from ..data import cambridge
from ..envs.tasks import load_task
from ..files import configs_folder, files_in, write_atomically
from .results import Result, as_json, from_json

_SUFFIX = ".jsonl.xz"


def shipped_results(task: str, fingerprint: str) -> list[Result]:
    """Those on these very episodes. Only the official ones have any."""
    path = shipped_files().get((task, fingerprint))
    lines = lzma.decompress(path.read_bytes()).splitlines() if path else []
    return [from_json(line, Path(str(path))) for line in lines]


def all_shipped_results() -> list[Result]:
    return [result for key in shipped_files() for result in shipped_results(*key)]


@cache
def shipped_files() -> dict[tuple[str, str], Path]:
    """By task and fingerprint."""
    files = {}
    for path in files_in(configs_folder() / "results", f"*{_SUFFIX}"):
        task, _, fingerprint = path.name.removesuffix(_SUFFIX).rpartition("-")
        files[f"mgym/{task}", fingerprint] = path
    return files


def ship(results: Sequence[Result]) -> None:
    """Replace the file of the episodes that `results` share.

    Traces would repeat the campus data, which does not ship. So its results have none.
    """
    if cambridge.is_read_by(load_task(results[0].task).site):
        results = [each.model_copy(update={"traces": {}}) for each in results]
    name = f"{results[0].task.removeprefix('mgym/')}-{results[0].fingerprint}{_SUFFIX}"
    text = "".join(f"{as_json(result)}\n" for result in results)
    write_atomically(configs_folder() / "results" / name, lzma.compress(text.encode()))
