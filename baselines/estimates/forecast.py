"""The point forecast: a regression on the last 14 days, with weights for each hour of lead.

`tools/fit_forecast.py` fitted the weights on train splits. A forecast of the user's own takes its
place.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np

from mgym import Site

from ..views import Floats, View
from .past import PAST_DAYS, POWERS, UsualDays, days_off, last_days, past_kw
from .regressions import Regression, of_load, of_sunlight, of_weather

WEIGHTS_FILE = Path(__file__).with_name("forecast_weights.json")
_WEIGHTS_OF = {
    "load_kw": "load",
    "pv_kw": "pv",
    "wind_kw": "wind",
    "outdoor_c": "temperature",
    "irradiance_kw_m2": "pv",
}
_ROUNDING = 1e-12
SERIES = ("outdoor_c", "irradiance_kw_m2", "pv_kw", "wind_kw", "load_kw")
"""Those that have a forecast, in the order of the entry `own_forecast`."""


def given_forecasts(view: View) -> dict[str, Floats]:
    """Those of the user's own, as the observation shows them."""
    flags = zip(SERIES, view.get("own_forecast", ()), strict=False)
    return {name: view[name] for name, is_given in flags if is_given}


def with_forecasts(view: View, forecasts: dict[str, Floats]) -> View:
    """`view`, as if those were the user's own."""
    flags = [name in forecasts or name in given_forecasts(view) for name in SERIES]
    return view | forecasts | {"own_forecast": np.array(flags, float)}


def point_forecast_kw(site: Site, view: View) -> dict[str, Floats]:
    """Of each series: the current step as measured, then at least a day."""
    per_hour, forecasts, given = site.timing.intervals_in(60), {}, given_forecasts(view)
    needs_weather = site.weather and site.controlled != site.batteries
    for name in _WEIGHTS_OF if needs_weather else POWERS:
        if name in given:
            forecasts[name] = np.pad(
                given[name], (0, max(24 * per_hour + 1 - len(given[name]), 0)), "edge"
            )
            continue
        series, hourly = past_kw(view, name), np.zeros(24)
        if series.any():
            hourly = regression_of(site, view, name).forecast(_weights()[_WEIGHTS_OF[name]])
        forecasts[name] = np.append(series[-1], _possible(name, hourly, series).repeat(per_hour))
    return forecasts


def regression_of(site: Site, view: View, name: str) -> Regression:
    per_day = site.timing.intervals_per_day

    def hourly(series: Floats, days: int = PAST_DAYS) -> Floats:
        return last_days(series, days, per_day).reshape(days, 24, -1).mean(axis=2)

    days = hourly(past_kw(view, name))
    if name != "load_kw":
        return of_sunlight(days) if _WEIGHTS_OF[name] == "pv" else of_weather(days)
    off, ahead = days_off(site, view)
    outdoor_c = hourly(past_kw(view, "outdoor_c")) if site.weather else np.zeros_like(days)
    return of_load(days, hourly(off).round(), hourly(ahead[:per_day], 1)[0].round(), outdoor_c)


def scenarios_kw(site: Site, view: View, count: int) -> list[dict[str, Floats]]:
    """The point forecast, with the errors that a plain one made on `count` of the last days.

    That one is the usual day, plus as much of the present anomaly as tends to last. Each day's
    errors are those of all series, so that a calm day may also be a dark one.
    """
    per_day, point = site.timing.intervals_per_day, point_forecast_kw(site, view)
    scenarios = [dict(point) for _ in range(count)]
    chosen = np.linspace(1, PAST_DAYS - 1, count, dtype=int)
    for name in (each for each in point if count > 1 and point[each].any()):
        series = past_kw(view, name)
        days = last_days(series, PAST_DAYS, per_day)
        if name == "load_kw":
            off = last_days(days_off(site, view)[0], PAST_DAYS, per_day)
            anomalies = days - UsualDays.of(days, off).on(off)
        else:
            anomalies = days - days.mean(axis=0)
        flat = anomalies.ravel()
        lasting = np.clip(flat[1:] @ flat[:-1] / (flat @ flat + _ROUNDING), 0, 1)
        kept = lasting ** np.arange(1, per_day + 1)
        errors = anomalies[chosen] - anomalies[chosen - 1, -1:] * kept
        for scenario, error in zip(scenarios, errors - errors.mean(axis=0), strict=True):
            later = point[name][1:] + np.resize(error, len(point[name]) - 1)
            scenario[name] = np.append(series[-1], _possible(name, later, series))
    return scenarios


def _possible(name: str, values: Floats, past: Floats) -> Floats:
    return values if name == "outdoor_c" else values.clip(min(past.min(), 0))


@cache
def _weights() -> dict[str, Floats]:
    return {name: np.array(each) for name, each in json.loads(WEIGHTS_FILE.read_bytes()).items()}
