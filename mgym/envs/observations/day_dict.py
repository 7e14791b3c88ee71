"""The dict observation of a single day: all of it, as far as it is known."""

from typing import Any

from ...compiled import Floats
from ...core.component import Forecast
from ...core.context import DAY_AHEAD, REAL_TIME
from ...data.days import Conditions, SingleDays
from ...simulator.components import COMPONENTS
from ...simulator.simulator import Simulator
from ...simulator.stages import real_stage
from ...simulator.state import Trajectory
from ..tasks import View
from .dict_entries import DAY_ENTRIES, day_entries
from .dict_form import Dicts, first_of
from .forecaster import Forecaster
from .publication import end_of_hour


class DayDict(Dicts):
    _simulator: Simulator[SingleDays]

    def __init__(self, simulator: Simulator[SingleDays]) -> None:
        axes = {
            "source": simulator.days.sources_kw.shape[2],
            "interval": simulator.intervals,
            "order": len(simulator.days.order_terms),
        }
        super().__init__(simulator, day_entries(simulator.site), axes, REAL_TIME)
        self._forecaster = Forecaster(simulator)

    def batch(self) -> View:
        simulator, forecaster = self._simulator, self._forecaster
        announced = simulator.stage.real * end_of_hour(simulator)
        forecast = Forecast(simulator.stage, forecaster.conditions(), announced)
        return self._day(forecast, forecaster.shares(), forecaster.real_time_prices())

    def future(self) -> View:
        """The first episode's view with the real day in place of every forecast."""
        return first_of(self.futures())

    def futures(self) -> View:
        simulator, of_each_day = self._simulator, self._forecaster.of_each_day
        real_day = simulator.stages[real_stage(simulator.site)]
        truth = Forecast(real_day, of_each_day(real_day.conditions), simulator.intervals)
        return self._day(truth, of_each_day(real_day.shares), simulator.real_time_price)

    def _day(self, forecast: Forecast, shares: Floats, real_time_price: Floats) -> View:
        known = {
            **{name: forecast.conditions[name].T for name in Conditions.names},
            "shares": shares.swapaxes(0, 1),
            "day_ahead_price": self._forecaster.of_each_day(self._simulator.days.day_ahead_price).T,
            "real_time_price": real_time_price.T,
        }
        return self._view(known | self._planned() | self._of_components(forecast))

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
    tables = [(plan.flows, DAY_ENTRIES)]
    tables += [(plan.states[each.name], each.entries) for each in COMPONENTS]
    return {
        entry.name: table[entry.plan]
        for table, entries in tables
        for entry in entries
        if entry.plan and table.size
    }
