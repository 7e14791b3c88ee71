"""What a policy may know, in physical units and over the whole day."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ..compiled import Floats, Table, hot_kernel
from ..data.days import Conditions
from ..data.forecasts import IntradayError, intraday_walks, walk_of, with_relative_error
from ..data.prices import forecast_real_time_prices
from ..simulator.controls import standing_charge, standing_setpoint
from ..simulator.plant import Plant
from ..simulator.simulator import Simulator
from ..simulator.stages import DAY_AHEAD, INTRADAY, STAGES, Stage, run_thermostats
from ..simulator.state import State, Trajectory, ZoneState
from .publication import published_intervals
from .tasks import View

ENTRIES = {
    "stored_kwh": (("battery",), "Energy in each battery"),
    "air_c": (("zone",), "Air temperature of each zone group"),
    "mass_c": (("zone",), "Temperature of its thermal mass; without one, of its air"),
    "running": (("zone",), "1 if its units ran in the last step"),
    "standing_charge_kw": (("battery",), "What a zero action asks of each battery"),
    "standing_setpoint_c": (("zone",), "What a zero action asks of each thermostat"),
    "end_air_c": (("zone",), "Where plain thermostats would leave the air at midnight"),
    "end_mass_c": (("zone",), "The same for the mass"),
    "outdoor_c": (("interval",), "Outdoor temperature: measured so far, then forecast"),
    "irradiance_kw_m2": (("interval",), "Sunlight, likewise"),
    "pv_kw": (("interval",), "Available PV, likewise"),
    "load_kw": (("interval",), "Fixed load, likewise"),
    "day_ahead_price": (("interval",), "Known all day"),
    "real_time_price": (("interval",), "Published so far, then forecast"),
    "baseline_kw": (("interval",), "The peak-regulation baseline"),
    "offer_kw": (("one",), "The accepted offer, in operation"),
    "plan_grid_kw": (("interval",), "The bid, in operation"),
    "plan_charge_kw": (("interval", "battery"), "Planned battery power"),
    "plan_stored_kwh": (("interval", "battery"), "Planned energy at each interval's end"),
    "plan_power_kw": (("interval", "zone"), "Planned power per room; 0 is off"),
    "plan_air_c": (("interval", "zone"), "Planned temperature at each interval's end"),
}
"""Each entry's axes and meaning. `stage` and `interval` come on top."""

_BOUND = 1e9  # wrappers and learners want finite spaces


class DictObserver:
    def __init__(self, simulator: Simulator) -> None:
        self._simulator, site = simulator, simulator.site
        self._walks = intraday_walks(site.forecast_errors, site.timing)
        sizes = {
            "one": 1,
            "battery": len(site.batteries),
            "zone": len(site.zones),
            "interval": simulator.intervals,
        }
        self._shapes = {
            name: tuple(sizes[axis] for axis in axes) for name, (axes, _) in ENTRIES.items()
        }
        self.names = ("stage", "interval", *ENTRIES)
        self.space = spaces.Dict(
            {
                "stage": spaces.Discrete(len(STAGES)),
                "interval": spaces.Discrete(simulator.intervals + 1),
                **{
                    name: spaces.Box(-_BOUND, _BOUND, shape, np.float64)
                    for name, shape in self._shapes.items()
                },
            }
        )

    def batch(self) -> View:
        simulator = self._simulator
        if simulator.stage.kind == INTRADAY:
            return self._view(simulator.stage, self._intraday_forecast(), self._price_forecast())
        forecast = self._of_each_day(simulator.stage.conditions)
        return self._view(simulator.stage, forecast, self._day_ahead_prices())

    def first(self) -> View:
        return _first_of(self.batch())

    def future(self) -> View:
        """The first episode's view with the real day in place of every forecast."""
        real_day = self._simulator.stages[INTRADAY]
        actual = self._of_each_day(real_day.conditions)
        return _first_of(self._view(real_day, actual, self._simulator.state.real_time_price))

    def _view(self, stage: Stage, conditions: Any, real_time_price: Floats) -> View:
        simulator, state = self._simulator, self._simulator.state
        ends = ZoneState.zeros(simulator.size, len(simulator.plant.zones))
        run_thermostats(simulator.plant.zones, stage, conditions, ends)
        known = {
            "stored_kwh": state.batteries["stored_kwh"],
            "air_c": state.zones["air_c"],
            "mass_c": state.zones["mass_c"],
            "running": state.zones["power_kw"] > 0,
            "end_air_c": ends["air_c"],
            "end_mass_c": ends["mass_c"],
            **{name: conditions[name].T for name in Conditions.names},
            "day_ahead_price": self._day_ahead_prices().T,
            "real_time_price": real_time_price.T,
            **self._left_by_earlier_stage(),
        }
        view: View = {
            "stage": np.full(simulator.size, simulator.stage.kind),
            "interval": np.full(simulator.size, simulator.interval),
        }
        for name, shape in self._shapes.items():
            view[name] = np.zeros((simulator.size, *shape))
            view[name][:] = known.get(name, 0.0)
        _fill_standing(
            simulator.plant,
            simulator.stage,
            state,
            simulator.earlier,
            min(simulator.interval, simulator.intervals - 1),
            view["standing_charge_kw"],
            view["standing_setpoint_c"],
        )
        return view

    def _left_by_earlier_stage(self) -> View:
        earlier, kind = self._simulator.earlier, self._simulator.stage.kind
        rows = self._simulator.state.accounts["earlier_row"]

        def by_episode(values: Floats) -> Floats:
            return values[:, rows].swapaxes(0, 1)

        if kind == DAY_AHEAD:
            return {"baseline_kw": by_episode(earlier.flows["grid_kw"])}
        if kind == INTRADAY:
            return {
                "baseline_kw": by_episode(earlier.flows["baseline_kw"]),
                "offer_kw": earlier.offer_kw[rows, None],
                "plan_grid_kw": by_episode(earlier.flows["grid_kw"]),
                "plan_charge_kw": by_episode(earlier.batteries["charge_kw"]),
                "plan_stored_kwh": by_episode(earlier.batteries["stored_kwh"]),
                "plan_power_kw": by_episode(earlier.zones["power_kw"]),
                "plan_air_c": by_episode(earlier.zones["air_c"]),
            }
        return {}

    def _intraday_forecast(self) -> Any:
        simulator, days, now = self._simulator, self._simulator.days, self._simulator.interval
        forecast = self._of_each_day(days.day_ahead_forecast)
        forecast[:now] = self._of_each_day(days.actual)[:now]
        _fill_forecasts(days.intraday_forecast, self._walks, simulator.state, now, forecast)
        return forecast

    def _price_forecast(self) -> Floats:
        simulator = self._simulator
        published = simulator.state.real_time_price[: published_intervals(simulator)]
        market = simulator.site.market.real_time
        return forecast_real_time_prices(market, self._day_ahead_prices(), published)

    def _day_ahead_prices(self) -> Floats:
        return np.asarray(self._of_each_day(self._simulator.days.day_ahead_price))

    def _of_each_day(self, table: Any) -> Any:
        return table.take(self._simulator.state.accounts["day"], axis=1)


def _first_of(batch: View) -> View:
    return {name: values[0] for name, values in batch.items()}


@hot_kernel
def _fill_forecasts(
    centres: Table[Table[Conditions]],
    walks: Table[Table[IntradayError]],
    state: State,
    now: int,
    forecast: Table[Table[Conditions]],
) -> None:
    for env in range(len(state.accounts)):
        account = state.accounts[env]
        walk = walks[walk_of(account.key, now)]
        for lead in range(min(len(walk), len(centres) - now)):
            centre, error = centres[now + lead][account.day], walk[lead]
            seen = forecast[now + lead][env]
            seen.outdoor_c = centre.outdoor_c + error.temperature
            seen.irradiance_kw_m2 = with_relative_error(centre.irradiance_kw_m2, error.pv)
            seen.pv_kw = with_relative_error(centre.pv_kw, error.pv)
            seen.load_kw = with_relative_error(centre.load_kw, error.load)


@hot_kernel
def _fill_standing(
    plant: Plant,
    stage: Stage,
    state: State,
    plan: Trajectory,
    now: int,
    charge_kw: Floats,
    setpoint_c: Floats,
) -> None:
    for env in range(len(state.accounts)):
        row = state.accounts[env].earlier_row
        for index in range(len(plant.batteries)):
            charge_kw[env, index] = standing_charge(stage, plan, now, row, index)
        for index in range(len(plant.zones)):
            zone = plant.zones[index]
            setpoint_c[env, index] = standing_setpoint(zone, stage, plan, now, row, index)
