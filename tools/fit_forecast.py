"""Fit the weights of the references' forecast on train splits, and print its errors.

python tools/fit_forecast.py [load|pv|wind|temperature ...]
"""

import json
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import mgym
from mgym.compiled import Floats
from mgym.envs.factory import set_up
from mgym_baselines.estimates.forecast import WEIGHTS_FILE, regression_of
from mgym_baselines.estimates.past import PAST_DAYS, last_days, past_kw

FITS = {
    "load": ("load_kw", ["HomesMonth-v0", "CampusMonth-v0"]),
    "pv": ("pv_kw", ["HomesMonth-v0"]),
    "wind": ("wind_kw", ["IslandWeek-v0"]),
    "temperature": ("outdoor_c", ["CampusMonth-v0"]),
}
"""By set of weights, the series and the tasks that it is fitted on."""
_MOST_CASES, _RIDGE = 30_000, 1e-3


class Cases(NamedTuple):
    """By case and hour of lead."""

    usual: Floats
    predictors: Floats
    real: Floats
    yesterday: Floats
    last_week: Floats
    """The mean of 7 days, which the observation offers."""
    spread: Floats
    """Of the past days around their mean day. It is the same for all leads."""


def cases_of(task_id: str, split: str, name: str) -> Cases:
    """Hours of the split that have a day of their episode ahead, as a policy sees them."""
    task = mgym.load_task(task_id)
    labels, steps = task.days(split), 24 * (task.site.episode_days - 1)
    episodes, observer = set_up(task, split, "dict", 1, recording=False)
    stride = -(-len(labels) * steps // _MOST_CASES)

    def played(place: int) -> Iterator[tuple[Floats, ...]]:
        episodes.reset([0], [labels[place]])
        real = observer.future()[name]  # type: ignore[union-attr]
        for step in range(steps):
            if (place * (steps + 1) + step) % stride == 0:
                view: Any = observer.first()
                days = last_days(past_kw(view, name), PAST_DAYS, 24)
                plain = days[-1], days[-7:].mean(axis=0), np.sqrt([days.var(axis=0).mean()])
                yield *regression_of(task.site, view, name), real[step + 1 :][:24], *plain
            episodes.step(np.zeros(task.action_space.shape), task.action_space.shape)

    cases = [case for place in range(len(labels)) for case in played(place)]
    return Cases(*map(np.array, zip(*cases, strict=True)))


def fitted(sets: list[Cases]) -> Floats:
    """Least squares. Among several tasks, errors count by each case's own spread."""
    scales = [each.spread + 0.3 * each.spread.mean() if sets[1:] else 1.0 for each in sets]
    pairs = list(zip(sets, scales, strict=True))
    known = np.concatenate([each.predictors.T / np.transpose(by) for each, by in pairs], axis=2).T
    unusual = np.concatenate([(each.real - each.usual) / by for each, by in pairs])
    ridge = _RIDGE * len(known) * np.eye(known.shape[2]) * bool(sets[1:])
    by_lead = zip(known.swapaxes(0, 1), unusual.T, strict=True)
    return np.round([np.linalg.lstsq(x.T @ x + ridge, x.T @ y)[0] for x, y in by_lead], 4)


def main() -> None:
    weights = json.loads(WEIGHTS_FILE.read_bytes())
    for key in sys.argv[1:] or FITS:
        name, tasks = FITS[key]
        weights[key] = fitted([cases_of(task, "train", name) for task in tasks]).tolist()
        for task in tasks:
            later = cases_of(task, "validation", name)
            forecasts = {
                "yesterday": later.yesterday,
                "the mean of 7 days": later.last_week,
                "the regression": later.usual + np.vecdot(later.predictors, weights[key]),
            }
            for way, forecast in forecasts.items():
                error = np.sqrt(np.mean((forecast - later.real) ** 2))
                print(f"{task}, {name}: RMSE on validation, by {way}: {error:.3f}")
    WEIGHTS_FILE.write_text(json.dumps(weights).replace("], ", "],\n") + "\n")


if __name__ == "__main__":
    main()
