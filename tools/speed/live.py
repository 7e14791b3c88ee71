"""How long live use takes to answer, on a made-up office with a year of quarter hours."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

import mgym

from .meters import print_rows

_POLICIES = ("rule", "mpc", "stochastic", "pretrained")
_SITE = """
extends: home
timezone: America/New_York
timing: {intraday_minutes: 15}
loads: [{name: meter, profile: {file: meter.csv}}]
batteries: {battery: {capacity_kwh: 200, max_charge_kw: 80, max_discharge_kw: 80}}
"""
_TIMES = pd.date_range("2025-03-03", periods=365 * 96, freq="15min", tz="America/New_York")


def report() -> None:
    with tempfile.TemporaryDirectory() as folder:
        is_open = (_TIMES.day_of_week < 5) & (_TIMES.hour >= 7) & (_TIMES.hour < 18)
        kw = (60 + 140 * is_open) * np.random.default_rng(0).lognormal(0, 0.1, len(_TIMES))
        pd.DataFrame({"time": _TIMES, "kW": kw.round(1)}).to_csv(f"{folder}/meter.csv", index=False)
        (site := Path(folder, "office.yaml")).write_text(_SITE, encoding="utf-8")
        rows = [[f"`{policy}`", *_times_of(site, policy)] for policy in _POLICIES]
    print_rows(["Policy", "`mgym plan`", "A later call", "The same with `hours=0`"], rows)


def _times_of(site: Path, policy: str) -> list[str]:
    """Each in seconds, and over the time that importing the libraries takes beside it."""

    def run(*words: str) -> None:
        subprocess.run([sys.executable, *words], check=True, capture_output=True)

    def later(hours: float) -> None:
        at = _TIMES[-1] + pd.Timedelta(minutes=15 * next(steps))
        controller.plan(at, hours=hours, stored_kwh=100, load_kw=70)

    controller, steps = mgym.Controller(site, policy), count(1)
    command = partial(run, "-m", "mgym", "plan", str(site), "--policy", policy, "--stored-kwh", "9")
    unit = _median_seconds(partial(run, "-c", "import numba, pandas, gymnasium"), 3)
    seconds = [
        _median_seconds(command, 3),
        *(_median_seconds(partial(later, hours), 15) for hours in (24, 0)),
    ]
    return [f"{each:.2f} s ({each / unit:.2f})" for each in seconds]


def _median_seconds(work: Callable[[], None], rounds: int) -> float:
    """After a round that fills the caches."""
    lengths = []
    for _ in range(1 + rounds):
        started = time.perf_counter()
        work()
        lengths.append(time.perf_counter() - started)
    return statistics.median(lengths[1:])
