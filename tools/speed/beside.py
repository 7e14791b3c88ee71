"""The first compile, the optimisers and every task's step rate, beside another commit's."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from os import environ, pathsep
from pathlib import Path

from mgym.registration import task_files

from .meters import print_rows, ratio
from .starting import FIRST_STEP, seconds_of
from .steps import SIZES

_Ask = Callable[..., float]
_ROOT = Path(__file__).parents[2]
_DECIDING = ("mgym/UrbanIntraday-v0", "mgym/AirconIntraday-v0")
_SERVER = """
import sys, functools, mgym
from speed import meters

@functools.lru_cache(maxsize=1)
def meter(name, task, what):
    return getattr(meters, name)(task, int(what) if what.isdigit() else what)

for words in map(str.split, sys.stdin):
    print(meter(*words)(), flush=True)
"""


def report(commit: str, tasks: Sequence[str]) -> None:
    """`tasks` limits the table of step rates."""
    with tempfile.TemporaryDirectory() as folder:
        theirs, paths = _installed(commit, Path(folder)), [_ROOT / "tools"]
        _report_first_step(commit, theirs)
        with _measuring(paths) as now, _measuring([theirs, *paths]) as then:
            print(f"Decisions a second, over those of {commit}.\n")
            print_rows(["Task", "Policy", "Speed", "Objective"], _decision_rows(now, then))
            print(f"Step rates, over those of {commit}.\n")
            shared = [
                task
                for task, path in task_files().items()
                if (theirs / "mgym_configs" / "tasks" / path.name).exists()
                and (task in tasks or not tasks)
            ]
            rows = (_step_row(now, then, task) for task in shared)
            print_rows(["Task", *(f"{size:,}" for size in SIZES)], rows)


def _report_first_step(commit: str, theirs: Path) -> None:
    def seconds(path: str) -> float:
        with tempfile.TemporaryDirectory() as cache:
            return seconds_of(FIRST_STEP, MGYM_CACHE=cache, PYTHONPATH=path)

    pairs = [(seconds(""), seconds(str(theirs))) for _ in range(3)]
    share = statistics.median(now / then for now, then in pairs)
    times = ", ".join(f"{now:.1f} s against {then:.1f} s" for now, then in pairs)
    print(f"With an empty cache, the first step comes in {share:.2f} of {commit}'s time: {times}\n")


def _decision_rows(now: _Ask, then: _Ask) -> Iterator[list[str]]:
    for task in _DECIDING:
        for policy in ("paper", "mpc"):
            rate, other = (partial(ask, "decision_rate", task, policy) for ask in (now, then))
            speed = ratio(rate, other, seconds=25)
            ours, theirs = (ask("objective", task, policy) for ask in (now, then))
            same = "the same" if ours == theirs else f"{ours:.12g} against {theirs:.12g}"
            yield [f"`{task.removeprefix('mgym/')}`", f"`{policy}`", speed, same]


def _step_row(now: _Ask, then: _Ask, task: str) -> list[str]:
    pairs = ([partial(ask, "step_rate", task, size) for ask in (now, then)] for size in SIZES)
    return [f"`{task.removeprefix('mgym/')}`", *(ratio(ours, theirs) for ours, theirs in pairs)]


def _installed(commit: str, folder: Path) -> Path:
    subprocess.run(["git", "clone", "--quiet", _ROOT, folder / "source"], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder / "source", check=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", "site", "./source"], cwd=folder, check=True)
    return folder / "site"


@contextmanager
def _measuring(paths: list[Path]) -> Iterator[_Ask]:
    """Each version runs in a process of its own, and only while the other waits."""
    environment = environ | {"PYTHONPATH": pathsep.join(map(str, paths))}
    command, pipe = [sys.executable, "-P", "-c", _SERVER], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment) as server:
        yield partial(_ask, server)


def _ask(server: "subprocess.Popen[str]", *words: object) -> float:
    assert server.stdout
    print(*words, file=server.stdin, flush=True)
    return float(server.stdout.readline())
