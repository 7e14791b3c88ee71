"""Real days that are drawn afresh around the forecasts, so that nobody can look them up."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats
from ..site import Site
from .days import Conditions, SingleDays
from .forecasts import day_ahead_errors, hour_ahead_errors, with_relative_error
from .noise import Stream, normals
from .series import held, resampled
from .spreads import spread_model

MODELLED = "the real day (drawn around its forecast)"
_ERRORS = {
    "outdoor_c": "temperature",
    "irradiance_kw_m2": "pv",
    "pv_kw": "pv",
    "wind_kw": "wind",
    "load_kw": "load",
}
_MIXED_DAYS = 16
Keys = NDArray[np.int64]


def sealed_days(site: Site, days: SingleDays, rows: Keys, keys: Keys, kept: str) -> SingleDays:
    """Those `rows` of `days`, each with the real day of its key.

    `kept` is the last stage whose forecast stays: `day_ahead`, or `hour_ahead`.
    """

    def chosen(table: Any) -> Any:
        return table.take(rows, axis=1) if table.shape[1] else table

    forecast, minutes = chosen(getattr(days, f"{kept}_forecast")), site.timing.step_minutes(kept)
    actual = _scattered(site, forecast, keys, kept)
    _vary_within_steps(actual, days.actual, keys, minutes)
    for name in Conditions.names:
        if name != "outdoor_c":  # no plant passes its rating, and no load its peak
            actual[name] = actual[name].clip(
                min(days.actual[name].min(), 0), days.actual[name].max()
            )
    hour_ahead_forecast = forecast if kept == "hour_ahead" else actual
    if site.timing.hour_ahead_minutes and kept == "day_ahead":
        hour_ahead_forecast = _scattered(site, actual, keys, "hour_ahead")
    return replace(
        days,
        dates=days.dates[rows],
        splits=days.splits[rows],
        actual=actual,
        day_ahead_forecast=chosen(days.day_ahead_forecast),
        hour_ahead_forecast=hour_ahead_forecast,
        intraday_forecast=actual,
        sources_kw=chosen(days.sources_kw),
        expected_sources_kw=chosen(days.expected_sources_kw),
        day_ahead_price=chosen(days.day_ahead_price),
        real_time_price=_prices(site, days, rows, keys),
        export_price=chosen(days.export_price),
        carbon=chosen(days.carbon),
        order_terms=chosen(days.order_terms),
    )


def _scattered(site: Site, centre: Any, keys: Keys, stage: str) -> Any:
    """With the errors of that stage's forecast, and held over its steps."""
    minutes, drawn = site.timing.step_minutes(stage), centre.copy()
    draw = day_ahead_errors if stage == "day_ahead" else hour_ahead_errors
    for field, name in _ERRORS.items():
        model, means = getattr(site.forecast_errors, name), held(centre[field], minutes)
        errors = resampled(draw(model, keys, 24 * 60 // minutes, Stream[name.upper()]), len(centre))
        if field == "outdoor_c":
            drawn[field] = means + errors * bool(site.weather)
        else:
            drawn[field] = with_relative_error(means, errors)
    return drawn


def _vary_within_steps(drawn: Any, real: Any, keys: Keys, minutes: int) -> None:
    """As the site's real days do. Each step mixes several of them, so that it is none of theirs."""
    steps, count = 24 * 60 // minutes, min(_MIXED_DAYS, real.shape[1])
    for env in range(len(keys)):
        numbers = normals(keys[env : env + 1], real.shape[1] + steps * count, Stream.SEALED)[0]
        mixed = real.take(numbers[: real.shape[1]].argsort(kind="stable")[:count], axis=1)
        weights = numbers[real.shape[1] :].reshape(steps, count)
        weights = 1 / count + (weights - weights.mean(axis=1, keepdims=True)) / np.sqrt(count)
        for name in Conditions.names:
            means = held(mixed[name], minutes)
            ripple = ((mixed[name] - means) * resampled(weights, len(real))).sum(axis=1)
            if name != "outdoor_c":
                usual = np.abs(means).mean(axis=1)
                ripple *= np.abs(drawn[name][:, env]) / np.where(usual > 0, usual, np.inf)
            drawn[name][:, env] += ripple


def _prices(site: Site, days: SingleDays, rows: Keys, keys: Keys) -> Floats | None:
    """Modelled ones are left to the simulator, which draws them by the key."""
    if days.real_time_price is None:
        return None
    if (model := spread_model(site)) is None:
        return days.real_time_price.take(rows, axis=1)
    periods = len(model.correlations)
    day_ahead = days.day_ahead_price[:: len(days.actual) // periods].take(rows, axis=1)
    # Not a matrix product, whose last digits would depend on the size of the batch.
    shocks = (model.loadings * normals(keys, periods, Stream.PRICE)[:, None]).sum(axis=2).T
    return resampled(day_ahead + model.scale(day_ahead) * model.spread(shocks), len(days.actual))
