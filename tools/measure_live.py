"""Print what a late meter costs, and what a forecast is worth, on `validation`.

    python tools/measure_live.py [late] [forecast] [--days N]

It needs the campus data. These are the tables of docs/live.md and docs/policies.md.
"""

import argparse
from typing import Any

import numpy as np
from speed.meters import print_rows

import mgym
from mgym.toolkit import as_policy

_MEASURED = ("load_kw", "pv_kw", "wind_kw")
_OTHER = "texas/residential_load"


class Late(mgym.Policy):
    """A policy that takes the last step's readings for the present ones, as in live use."""

    observation = "dict"

    def __init__(self, name: str) -> None:
        self._name = name
        self._policy: mgym.Policy | None = None

    def reset(self, task: mgym.Task, seed: int) -> None:
        super().reset(task, seed)
        self._policy = self._policy or as_policy(self._name, task)
        self._policy.reset(task, seed)

    def act(self, view: dict[str, Any]) -> Any:
        assert self._policy
        late = {name: np.append(view[f"past_{name}"][-1], view[name][1:]) for name in _MEASURED}
        return self._policy.act(view | late)


def score_of(task: str, policy: object, days: int, site: mgym.Site | None = None) -> str:
    return f"{mgym.evaluate(task, policy, site=site, split='validation', days=days).score:.2f}"


def report_late(days: int) -> None:
    tasks = ("HomesMonth", "CampusMonth")
    rows = (
        [
            f"`{name}`",
            *(score_of(task, each, days) for task in tasks for each in (name, Late(name))),
        ]
        for name in ("rule", "mpc", "stochastic", "pretrained")
    )
    print_rows(["Policy", *(each for task in tasks for each in (f"`{task}`", "Late"))], rows)


def with_forecasts(site: mgym.Site, is_true: bool) -> mgym.Site:
    """The truth of the load and PV; or for the load, a profile of households with its mean."""
    meters = []
    for meter in site.meters:
        loads = [each.replace(forecast=each.profile if is_true else _OTHER) for each in meter.loads]
        pv = [each.replace(forecast=each.profile if is_true else None) for each in meter.pv]
        meters.append(meter.replace(loads=loads, pv=pv))
    return site.replace(meters=meters)


def report_forecast(days: int) -> None:
    campus = mgym.load_task("CampusMonth").site
    sites = with_forecasts(campus, False), None, with_forecasts(campus, True)
    rows = [["`mpc`", *(score_of("CampusMonth", "mpc", days, site) for site in sites)]]
    print_rows(["Policy", "A wrong forecast", "Its own", "The truth"], rows)


if __name__ == "__main__":
    reports = {"late": report_late, "forecast": report_forecast}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(reports))
    parser.add_argument("--days", type=int, default=24)
    given = parser.parse_args()
    for part in given.parts:
        reports[part](given.days)
