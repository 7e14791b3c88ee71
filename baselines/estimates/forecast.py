"""The point forecast: a regression on the last 14 days, with weights for each hour of lead.

The weights were fitted on the train split of HomesMonth, and those of wind on IslandWeek's, by
`tools/fit_forecast.py`. The regression has no constant, so it serves a site of any size.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np

from mgym import Site

from ..views import Floats, View

WEIGHTS_FILE = Path(__file__).with_name("forecast_weights.json")
_SERIES = ("load_kw", "pv_kw", "wind_kw")
_WEIGHTS_OF = {
    "load_kw": "load",
    "pv_kw": "pv",
    "wind_kw": "wind",
    "outdoor_c": "wind",  # it persists for as long
    "irradiance_kw_m2": "pv",
}
_DAYS = 14
_ROUNDING = 1e-12


def series_of(site: Site) -> tuple[str, ...]:
    return tuple(_WEIGHTS_OF) if site.weather else _SERIES


def past_kw(view: View, name: str) -> Floats:
    """What is known of a series, up to and with the current step."""
    past = view[f"past_{name}"]
    return np.append(past[len(past) - int(view["past_steps"][0]) :], view[name][0])


def past_net_kw(view: View) -> Floats:
    load_kw, pv_kw, wind_kw = (past_kw(view, name) for name in _SERIES)
    return load_kw - pv_kw - wind_kw


def last_days(series: Floats, days: int, per_day: int) -> Floats:
    """By day, and by step from the one after the last. Where it is too short, its days repeat."""
    whole = len(series) // per_day * per_day or len(series)
    return np.resize(series[::-1][:whole], (days, per_day))[::-1, ::-1]


def point_forecast_kw(site: Site, view: View) -> dict[str, Floats]:
    """Of each series: the current step as measured, then a day."""
    per_hour, forecasts = site.timing.intervals_in(60), {}
    for name in series_of(site):
        series, solar = past_kw(view, name), _WEIGHTS_OF[name] == "pv"
        hourly = np.zeros(24)
        if series.any():
            days = last_days(series, _DAYS, 24 * per_hour).reshape(_DAYS, 24, -1).mean(axis=2)
            weights = _weights()[_WEIGHTS_OF[name]]
            hourly = days.mean(axis=0) + np.vecdot(predictors_of(days, solar), weights)
        forecasts[name] = np.append(series[-1], _possible(name, hourly, series).repeat(per_hour))
    return forecasts


def scenarios_kw(site: Site, view: View, count: int) -> list[dict[str, Floats]]:
    """The point forecast, with the errors that a plain one made on `count` of the last days.

    That one is the usual day, plus as much of the present anomaly as tends to last. Each day's
    errors are those of all series, so that a calm day may also be a dark one.
    """
    per_day, point = site.timing.intervals_per_day, point_forecast_kw(site, view)
    scenarios, chosen = (
        [dict(point) for _ in range(count)],
        np.linspace(1, _DAYS - 1, count, dtype=int),
    )
    for name in (each for each in point if count > 1 and point[each].any()):
        series = past_kw(view, name)
        days = last_days(series, _DAYS, per_day)
        anomalies = days - days.mean(axis=0)
        flat = anomalies.ravel()
        lasting = np.clip(flat[1:] @ flat[:-1] / (flat @ flat + _ROUNDING), 0, 1)
        errors = anomalies[chosen] - anomalies[chosen - 1, -1:] * lasting ** np.arange(
            1, per_day + 1
        )
        for scenario, error in zip(scenarios, errors - errors.mean(axis=0), strict=True):
            scenario[name] = np.append(series[-1], _possible(name, point[name][1:] + error, series))
    return scenarios


def _possible(name: str, values: Floats, past: Floats) -> Floats:
    return values if name == "outdoor_c" else values.clip(min(past.min(), 0))


def predictors_of(days: Floats, solar: bool) -> Floats:
    """Of the distance from the usual day, by lead and predictor. `days` has hourly means."""
    usual, times = days.mean(axis=0), np.arange(24)
    errors, noise = (days - usual).ravel(), days.var(axis=0).mean() + 1e-24
    # Each counts as far as the past bears it out: a sharp peak that comes daily is not blurred.
    blur = (usual[times - 1] + usual[times - 23]) / 2 - usual
    weekly = max(errors[: 7 * 24] @ errors[7 * 24 :] / (7 * 24 * noise), 0.0)
    predictors = [
        blur * min(noise / _DAYS / (np.mean(blur**2) + 1e-24), 1.0),
        (days[::7].mean(axis=0) - usual) * weekly,
        *(days[-count:].mean(axis=0) - usual for count in (7, 3, 1)),
    ]
    if solar:  # clouds take a share of the usual output
        floor = 0.1 * usual.max() + 1e-12
        shares = (errors[-hours:].sum() / (usual[-hours:].sum() + floor) for hours in (1, 3, 24))
        predictors += [days.max(axis=0) - usual, *(share * usual for share in shares)]
    else:
        size = np.abs(usual).mean() + 1e-12
        predictors += [np.full(24, errors[-hours:].mean()) for hours in (1, 2, 4, 12, 24, 72)]
        predictors.append(errors[-24:].mean() * np.abs(usual) / size)
    return np.array(predictors).T


@cache
def _weights() -> dict[str, Floats]:
    return {name: np.array(each) for name, each in json.loads(WEIGHTS_FILE.read_bytes()).items()}
