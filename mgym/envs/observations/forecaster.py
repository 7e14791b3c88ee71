"""The whole day as it is known now, by interval and env: the past, then the latest forecasts."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...compiled import Floats, Table, hot_kernel
from ...core.context import DAY_AHEAD, EpisodeState
from ...data.days import Conditions, SingleDays
from ...data.forecasts import Walks, intraday_walks, redraw_walks, stock_walk, walk_strides
from ...data.prices import forecast_real_time_prices
from ...data.site_days import tariff_within_steps
from ...simulator.simulator import Simulator
from .publication import end_of_hour, published_intervals, start_of_hour


def walk_drawer(
    simulator: Simulator[SingleDays], walks: Walks
) -> Callable[[int, int, int], None] | None:
    """Where walks are fresh, what fills them for an interval, from the first env to the end."""
    errors = simulator.site.forecast_errors
    if not errors.fresh_walks:
        return None
    strides = walk_strides(errors, simulator.site.timing)
    return partial(redraw_walks, walks, strides, simulator.episodes["noise_key"])


class Forecaster:
    def __init__(self, simulator: Simulator[SingleDays]) -> None:
        self._simulator, site = simulator, simulator.site
        self._walks = intraday_walks(site.forecast_errors, site.timing, simulator.size)
        self._redraw = walk_drawer(simulator, self._walks)

    def conditions(self) -> Any:
        """What has happened, then the latest forecast, then the day-ahead one."""
        simulator, days, now = self._simulator, self._simulator.days, self._simulator.interval
        forecast = self.of_each_day(days.day_ahead_forecast)
        if simulator.stage.real:
            forecast[:now] = self.of_each_day(days.actual[:now])
            if self._redraw:
                self._redraw(now, 0, simulator.size)
            centres, fresh = days.intraday_forecast, bool(self._redraw)
            _add_intraday(centres, self._walks, fresh, simulator.episodes, now, forecast)
        elif simulator.stage.follows:
            start = start_of_hour(simulator)
            hour = slice(start, end_of_hour(simulator))
            forecast[:start] = self.of_each_day(days.actual[:start])
            forecast[hour] = self.of_each_day(days.hour_ahead_forecast[hour])
        return forecast

    def shares(self) -> Floats:
        """They reach as far as the latest forecast does. Beyond it, the day-ahead ones stand."""
        simulator, stage = self._simulator, self._simulator.stage
        shares = self.of_each_day(simulator.stages[DAY_AHEAD].shares)
        if stage.follows:
            reach = end_of_hour(simulator)
            latest = slice(simulator.interval + len(self._walks) if stage.real else reach)
            shares[latest] = self.of_each_day(stage.shares[latest])
        return shares

    def real_time_prices(self) -> Floats:
        simulator = self._simulator
        published = simulator.real_time_price[: published_intervals(simulator)]
        day_ahead = self.of_each_day(simulator.days.day_ahead_price)
        market, calm = simulator.site.market.real_time, simulator.days.calm_price
        if (exact := tariff_within_steps(simulator.site)) is not None:
            day_ahead[:] = exact
        return forecast_real_time_prices(market, day_ahead, published, calm)

    def of_each_day(self, table: Any) -> Any:
        """From a table by interval and day, each env's column."""
        return table.take(self._simulator.episodes["day"], axis=1)


@hot_kernel
def _add_intraday(
    centres: Table[Table[Conditions]],
    walks: Walks,
    fresh: bool,
    episodes: Table[EpisodeState],
    now: int,
    forecast: Table[Table[Conditions]],
) -> None:
    for env in range(len(episodes)):
        day, walk = episodes[env].day, env if fresh else stock_walk(episodes[env].noise_key, now)
        for lead in range(min(len(walks), len(centres) - now)):
            centre, error = centres[now + lead][day], walks[lead][walk]
            seen = forecast[now + lead][env]
            seen.outdoor_c = centre.outdoor_c + error.temperature
            seen.irradiance_kw_m2 = centre.irradiance_kw_m2 * (1.0 + error.pv)
            seen.pv_kw = centre.pv_kw * (1.0 + error.pv)
            seen.wind_kw = centre.wind_kw * (1.0 + error.wind)
            seen.load_kw = centre.load_kw * (1.0 + error.load)
