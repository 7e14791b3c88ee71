"""Fit the weights of mpc's forecast on train splits, and print its errors."""

import json

import numpy as np

import mgym
from mgym.compiled import Floats
from mgym.data.long_days import LongDays
from mgym.data.site_days import days_of
from mgym.data.splits import PAST_DAYS
from mgym_baselines.estimates.forecast import WEIGHTS_FILE, predictors_of


def cases(days: LongDays, split: str, name: str) -> tuple[Floats, Floats]:
    """For each hour of the split that has a day of it ahead: the days before, and that day."""
    series = days.in_time(days.actual[f"{name}_kw"]).ravel()
    hours = np.arange(24 * (days.site.episode_days - 1))
    now = (24 * days.rows_in(split)[:, None] + hours).reshape(-1, 1)
    past = series[now + np.arange(1 - 24 * PAST_DAYS, 1)].reshape(-1, PAST_DAYS, 24)
    return past, series[now + np.arange(1, 25)]


def fitted_on(task: str, signs: dict[str, int]) -> dict[str, list[list[float]]]:
    """`signs` gives each series' part in the net load."""
    days = days_of(mgym.load_task(task).site)
    assert isinstance(days, LongDays)
    weights, errors = {}, dict[str, Floats]()
    for name, sign in signs.items():
        (past, real), (later_past, later) = (cases(days, s, name) for s in ("train", "validation"))
        known, unknown = (
            np.array([predictors_of(each, name == "pv") for each in part])
            for part in (past, later_past)
        )
        unusual = real - past.mean(axis=1)
        fitted = [np.linalg.lstsq(known[:, lead], unusual[:, lead])[0] for lead in range(24)]
        weights[name] = np.round(fitted, 4).tolist()
        forecasts = {
            "yesterday": later_past[:, -1],
            "the mean of 7 days": later_past[:, -7:].mean(axis=1),
            "the regression": (later_past.mean(axis=1) + np.vecdot(unknown, weights[name])).clip(0),
        }
        errors = {way: errors.get(way, 0) + sign * (kw - later) for way, kw in forecasts.items()}
    for way, error in errors.items():
        print(f"{task}: RMSE on validation, by {way}: {np.sqrt(np.mean(error**2)):.3f} kW")
    return weights


def main() -> None:
    weights = fitted_on("HomesMonth-v0", {"load": 1, "pv": -1})
    weights |= fitted_on("IslandWeek-v0", {"wind": -1})
    WEIGHTS_FILE.write_text(json.dumps(weights).replace("], ", "],\n") + "\n")


if __name__ == "__main__":
    main()
