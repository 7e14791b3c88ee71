"""What a policy may know, in physical units and over the whole day."""

from typing import Any

import numpy as np
from gymnasium import spaces

from ...compiled import Floats, Packed, hot_kernel
from ...core.component import Forecast
from ...core.context import DAY_AHEAD, REAL_TIME
from ...data.days import Conditions
from ...simulator.components import COMPONENTS, action_layout, declared
from ...simulator.simulator import Simulator
from ...simulator.stages import real_stage
from ...simulator.state import StepArrays, Trajectory
from ..tasks import View
from .dict_entries import SITE_ENTRIES, entries_of
from .forecaster import Forecaster
from .publication import end_of_hour

DICT_BOUND = 1e9  # wrappers and learners want finite spaces

_standing = declared("standing")


class Standing:
    """The entries that say what a zero action asks for."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator, self._columns = simulator, dict[str, list[int]]()
        for column, (_, control, _) in enumerate(action_layout(simulator.site)):
            if control.standing:
                self._columns.setdefault(control.standing, []).append(column)

    def __call__(self) -> View:
        simulator = self._simulator
        values, now = simulator.no_action.copy(), min(simulator.interval, simulator.intervals - 1)
        _fill_standing(simulator.arrays, values, now)
        return {name: values[:, columns] for name, columns in self._columns.items()}


class DictObserver:
    def __init__(self, simulator: Simulator) -> None:
        self._simulator, self._forecaster, site = simulator, Forecaster(simulator), simulator.site
        sizes = {each.unit_name: len(each.units(site)) for each in COMPONENTS} | {
            "one": 1,
            "source": simulator.days.sources_kw.shape[2],
            "interval": simulator.intervals,
            "order": len(simulator.days.order_terms),
        }
        self._shapes = {
            name: tuple(sizes[axis] for axis in entry.axes)
            for name, entry in entries_of(site).items()
        }
        shown = [entry for name, entry in entries_of(site).items() if all(self._shapes[name])]
        self._described = [each for each in COMPONENTS if set(each.entries) & set(shown)]
        self._standing = Standing(simulator)
        self.names = ("stage", "interval", *self._shapes)
        self.space = spaces.Dict(
            {
                "stage": spaces.Discrete(REAL_TIME + 1),
                "interval": spaces.Discrete(simulator.intervals + 1),
                **{
                    name: spaces.Box(-DICT_BOUND, DICT_BOUND, shape, np.float64)
                    for name, shape in self._shapes.items()
                },
            }
        )

    def batch(self) -> View:
        simulator, forecaster = self._simulator, self._forecaster
        announced = simulator.stage.real * end_of_hour(simulator)
        forecast = Forecast(simulator.stage, forecaster.conditions(), announced)
        return self._view(forecast, forecaster.shares(), forecaster.real_time_prices())

    def first(self) -> View:
        return first_of(self.batch())

    def future(self) -> View:
        """The first episode's view with the real day in place of every forecast."""
        return first_of(self.futures())

    def futures(self) -> View:
        simulator, of_each_day = self._simulator, self._forecaster.of_each_day
        real_day = simulator.stages[real_stage(simulator.site)]
        truth = Forecast(real_day, of_each_day(real_day.conditions), simulator.intervals)
        return self._view(truth, of_each_day(real_day.shares), simulator.real_time_price)

    def _view(self, forecast: Forecast, shares: Floats, real_time_price: Floats) -> View:
        simulator = self._simulator
        known = {
            **{name: forecast.conditions[name].T for name in Conditions.names},
            "shares": shares.swapaxes(0, 1),
            "day_ahead_price": self._forecaster.of_each_day(simulator.days.day_ahead_price).T,
            "real_time_price": real_time_price.T,
            **self._standing(),
            **self._planned(),
        }
        for component, units in zip(COMPONENTS, simulator.units.values(), strict=True):
            if component in self._described:
                states = (entry for entry in component.entries if entry.state)
                known |= {entry.name: units.state[str(entry.state)] for entry in states}
                known |= component.describe(units, simulator.context, forecast)
        view: View = {
            "stage": np.full(simulator.size, simulator.stage.kind),
            "interval": np.full(simulator.size, simulator.interval),
        }
        for name, shape in self._shapes.items():
            view[name] = np.zeros((simulator.size, *shape))
            if name in known:
                view[name][:] = known[name]
        return view

    def _planned(self) -> View:
        simulator, rows = self._simulator, self._simulator.episodes["plan_row"]
        if simulator.stage.kind == DAY_AHEAD:
            return {"baseline_kw": simulator.plan.flows["grid_kw"][:, rows].T}
        if not simulator.stage.follows:
            return {}
        # The revisions of later hours may be stored already, but have not been made yet.
        revised, planned = slice(end_of_hour(simulator)), {}
        revisions = _planned_fields(simulator.plan)
        for name, field in _planned_fields(simulator.day_ahead_plan).items():
            values = field[:, simulator.day_ahead_rows]
            if simulator.plan is not simulator.day_ahead_plan:
                values[revised] = revisions[name][revised, rows]
            planned[name] = values.swapaxes(0, 1)
        return planned


def _planned_fields(plan: Trajectory) -> dict[str, Any]:
    tables = [(plan.flows, SITE_ENTRIES)]
    tables += [(plan.states[each.name], each.entries) for each in COMPONENTS]
    return {
        entry.name: table[entry.plan]
        for table, entries in tables
        for entry in entries
        if entry.plan and table.size
    }


def first_of(batch: View) -> View:
    return {name: values[0] for name, values in batch.items()}


@hot_kernel
def _fill_standing(arrays: Packed[StepArrays], values: Floats, now: int) -> None:
    shared, components, _ = arrays.contents
    _standing(components, shared, values, now, range(len(values)))
