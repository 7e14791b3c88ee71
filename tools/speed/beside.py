"""Waiting times and step rates, beside another commit's."""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from os import environ, pathsep
from pathlib import Path
from typing import NamedTuple

from mgym.registration import task_files

from .meters import print_rows, ratio
from .starting import FIRST_STEP, seconds_of
from .steps import SIZES

_Ask = Callable[..., float]
_ROOT = Path(__file__).parents[2]
_DECIDING = {
    "mgym/UrbanIntraday-v0": ("paper", "mpc"),
    "mgym/AirconIntraday-v0": ("paper", "mpc"),
    "mgym/IslandWeek-v0": ("mpc", "stochastic"),
}
_TRAINING = ("mgym/UrbanIntraday-v0", "mgym/HomesMonth-v0")
_SERVER = """
import sys, functools, mgym
from speed import meters

@functools.lru_cache(maxsize=1)
def meter(name, task, what):
    return getattr(meters, name)(task, int(what) if what.isdigit() else what)

for words in map(str.split, sys.stdin):
    print(meter(*words)(), flush=True)
"""


class Other(NamedTuple):
    commit: str
    source: Path
    installed: Path
    tasks: list[str]
    """Those to measure, which both have."""


def report(commit: str, parts: Sequence[str], tasks: Sequence[str]) -> None:
    """No `parts` or `tasks` means all."""
    with tempfile.TemporaryDirectory() as folder:
        other = _installed(commit, Path(folder), tasks)
        for part in parts or PARTS:
            print(f"\n## {part}, beside {commit}\n", flush=True)
            PARTS[part](other)


def _report_start(other: Other) -> None:
    def seconds(path: str) -> float:
        with tempfile.TemporaryDirectory() as cache:
            return seconds_of(FIRST_STEP, MGYM_CACHE=cache, PYTHONPATH=path)

    pairs = [(seconds(""), seconds(str(other.installed))) for _ in range(3)]
    share = statistics.median(now / then for now, then in pairs)
    times = ", ".join(f"{now:.1f} s against {then:.1f} s" for now, then in pairs)
    print(f"With an empty cache, the first step comes in {share:.2f} of the time: {times}")


def _report_demo(other: Other) -> None:
    (now, ours), (then, theirs) = _demo(_ROOT, ""), _demo(other.source, str(other.installed))
    print(f"With an empty cache, `make demo` takes {now / then:.2f} of the time: ", end="")
    print(f"{now:.0f} s against {then:.0f} s.")
    print(f"On validation, its agent has {ours:.3f} against {theirs:.3f}.")


def _demo(source: Path, path: str) -> tuple[float, float]:
    """The wall time after the install, and the agent's score."""
    make = ["make", "-f", str(source / "Makefile"), "-o", ".venv/.installed", "demo"]
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(source / "examples", Path(folder, "examples"))
        settings, started = environ | {"MGYM_CACHE": folder, "PYTHONPATH": path}, time.time()
        command = [*make, f"BIN={Path(sys.executable).parent}"]
        subprocess.run(command, cwd=folder, env=settings, check=True, capture_output=True)
        agent = json.loads(Path(folder, "runs/demo/agent/agent.json").read_bytes())
        return time.time() - started, agent["validation"]["score"]


def _report_optimisers(other: Other) -> None:
    def row(task: str, policy: str) -> list[str]:
        speed = _ratio(both, 25, "decision_rate", task, policy)
        scores = (f"{ask('score', task, policy):.3f}" for ask in both)
        return [_named(task), f"`{policy}`", speed, *scores]

    with _both(other) as both:
        rows = (row(task, policy) for task in other.tasks for policy in _DECIDING.get(task, ()))
        print_rows(["Task", "Policy", "Decisions a second", "Validation", "The other's"], rows)


def _report_training(other: Other) -> None:
    def row(task: str) -> list[str]:
        with _both(other) as both:  # new processes, for their peaks of memory
            speed = _ratio(both, 90, "training_rate", task, "apg")
            ours, theirs = (ask("peak_memory", task, "apg") for ask in both)
            scores = [f"{ask('shipped_score', task, 'apg'):.3f}" for ask in both]
        return [_named(task), speed, f"{ours / theirs:.2f}", *scores]

    rows = (row(task) for task in _TRAINING if task in other.tasks)
    print_rows(["Task", "`apg`'s recipes a second", "Memory", "Validation", "The other's"], rows)


def _report_steps(other: Other) -> None:
    def row(task: str) -> list[str]:
        return [_named(task), *(_ratio(both, 4, "step_rate", task, size) for size in SIZES)]

    with _both(other) as both:
        print_rows(["Task", *(f"{size:,}" for size in SIZES)], map(row, other.tasks))


PARTS = {
    "start": _report_start,
    "demo": _report_demo,
    "optimisers": _report_optimisers,
    "training": _report_training,
    "steps": _report_steps,
}


def _ratio(both: tuple[_Ask, _Ask], seconds: float, *question: object) -> str:
    ours, theirs = (partial(ask, *question) for ask in both)
    return ratio(ours, theirs, seconds)


def _named(task: str) -> str:
    return f"`{task.removeprefix('mgym/')}`"


def _installed(commit: str, folder: Path, tasks: Sequence[str]) -> Other:
    source, installed = folder / "source", folder / "site"
    subprocess.run(["git", "clone", "--quiet", _ROOT, source], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=source, check=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", installed, source], check=True)
    shared = [
        task
        for task, path in task_files().items()
        if (source / "configs/tasks" / path.name).exists() and (task in tasks or not tasks)
    ]
    return Other(commit, source, installed, shared)


@contextmanager
def _both(other: Other) -> Iterator[tuple[_Ask, _Ask]]:
    """Each version runs in a process of its own, and only while the other waits."""
    tools = _ROOT / "tools"
    with _measuring([tools]) as now, _measuring([other.installed, tools]) as then:
        yield now, then


@contextmanager
def _measuring(paths: list[Path]) -> Iterator[_Ask]:
    environment = environ | {"PYTHONPATH": pathsep.join(map(str, paths))}
    command, pipe = [sys.executable, "-P", "-c", _SERVER], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment) as server:
        yield partial(_ask, server)


def _ask(server: "subprocess.Popen[str]", *words: object) -> float:
    assert server.stdout
    print(*words, file=server.stdin, flush=True)
    return float(server.stdout.readline())
