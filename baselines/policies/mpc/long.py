"""Model-predictive control: the cost over the next day, on a point forecast or on scenarios."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mgym import Task

from ...estimates.forecast import scenarios_kw, with_forecasts
from ...estimates.outages import expected_off_grid, likely_needs_kwh, switching_chances
from ...estimates.past import POWERS
from ...estimates.peaks import best_peaks_kw
from ...estimates.prices import charging_caps_kw, demand_prices, likely_peaks_kw, marginal_prices
from ...estimates.vehicles import expected_visits, waiting
from ...model import SCOPE, Program, Schedule
from ...model.long import Ahead, LongModel
from ...options import require_number, require_shares
from ...solving.per_unit import PerUnit
from ...solving.solvers import MILP_SOLVERS, USUAL_SECONDS, SolveError, solver_named
from ...views import Floats, View
from .plugs import Forecast, Plugs, TerminalValue, levels_of
from .rolling import Form, Reserves, edges_ahead, rolling_problem

_GAP = 1e-4
"""Of what the generators would cost at full load all day."""
_BEAM = 5
"""With three generators, it nearly always finds the optimum."""
_PEAKS_DAYS = 2
"""For so long, the peaks that would pay best are kept."""
_RATCHET = 2.0
"""On a peak's price, with vehicles: a forecast that errs high raises it, and none lowers it."""


class Mpc(PerUnit):
    """A point forecast shows neither the peaks beyond its day nor those that it misses.

    So, as in practice, a peak is free up to a cap, and going below a reserve is priced. The cap is
    at least the peak that would have paid best on the last weeks.
    """

    scope = SCOPE
    _scenarios, _uncertain_departures, _whole_steps = 1, False, 6

    def __init__(
        self,
        milp_solver: str = "highs",
        seconds: float = USUAL_SECONDS,
        cap: float = 0.3,
        reserve: float = 1.0,
        reserve_price: float = 0.00012,
        charging_cap: float = 1.3,
        haste: float = 0.02,
        horizon_hours: int = 24,
        forecast: Forecast | None = None,
        terminal_value: TerminalValue | None = None,
    ) -> None:
        """The caps and `reserve` are those of `rule`. The defaults were tuned on train splits.

        A kWh below the reserve costs `reserve_price` times the price of a kW of peak, each hour.
        A vehicle's kWh is worth `haste` times its `missing_price` for each hour that it is early.
        `mgym_baselines.Mpc` explains the last three.
        """
        self._plugs = Plugs(horizon_hours, forecast, terminal_value)
        require_number("cap", cap)
        require_number("charging_cap", charging_cap)
        require_shares(reserve=reserve, reserve_price=reserve_price, haste=haste)
        self._caps, self._reserves = (cap, charging_cap), Reserves(reserve, reserve_price)
        self._solver = solver_named("milp_solver", milp_solver, MILP_SOLVERS, seconds=seconds)
        self._haste, self._peaks_until, self._peaks_kw = haste, 0, np.zeros(0)
        self._solved: tuple[Schedule, list[dict[str, Floats]]] | None = None
        self._built: dict[Form, tuple[LongModel, Program]] = {}

    def reset(self, task: Task, seed: int) -> None:
        before = getattr(self, "task", None)
        super().reset(task, seed)
        self._peaks_until, self._levels_kwh = 0, levels_of(task.site)
        if self.task != before:
            self._built = {}

    def act(self, view: View) -> ArrayLike:
        worths = self._plugs.worths(view, self._levels_kwh, self.units)
        if given := self._plugs.forecasts(view):
            whole = {  # the present is measured, and the usual day goes on where they end
                name: np.concatenate([view[name][:1], own[1:], view[name][len(own) :]])
                for name, own in given.items()
            }
            view = with_forecasts(view, whole)
        return self.decide(self.units.view(view) | worths)

    def intentions(self) -> dict[str, Floats]:
        if not self._solved:
            return {}
        schedule, scenarios = self._solved
        forecast = {name: np.mean([each[name] for each in scenarios], 0) for name in scenarios[0]}
        return self.units.restored(schedule.by_interval() | forecast)

    def decide(self, view: View) -> ArrayLike:
        site, self._solved = self.task.site, None
        chargers = waiting(site, view) if site.chargers else np.zeros(0, int)
        if site.controlled == site.chargers and not len(chargers):
            return self.task.action_for(view)
        edges = edges_ahead(site, view, self._plugs.horizon_hours)
        scenarios = self._scenarios_over(view, edges[-1])
        horizons = self._horizons(view, edges, scenarios)
        if (form := Form.of(horizons[0])) not in self._built:
            whole_steps = self._whole_steps + site.timing.intervals_in(60) - 1
            has_a_value = bool(self._plugs.terminal_value)
            self._built[form] = rolling_problem(horizons, self._reserves, whole_steps, has_a_value)
        model, program = self._built[form]
        solver = replace(
            self._solver.for_committing(site, _GAP), beam=_BEAM * bool(site.generators)
        )
        try:
            program.solve(solver, *horizons)
        except SolveError:
            self.fallbacks += 1
            return self.task.action_for(view)
        schedule = model.schedule()
        if site.chargers:  # the first slots are theirs
            vehicle_kw = np.zeros((len(edges) - 1, len(view["plugged"])))
            vehicle_kw[:, chargers] = schedule["vehicle_kw"][:, : len(chargers)]
            schedule["vehicle_kw"] = np.where(view["plugged"], vehicle_kw, 1e30)
        self._solved = schedule, scenarios
        return schedule.action(self.task, view, 0)

    def _scenarios_over(self, view: View, steps: int) -> list[dict[str, Floats]]:
        """Where the horizon passes a forecast's end, its last day repeats."""
        site = self.task.site
        per_day = site.timing.intervals_per_day
        # Copies of every vehicle would take too long, and their departures matter more.
        scenarios = scenarios_kw(site, view, 1 if site.chargers else self._scenarios)
        return [
            {
                name: np.append(own, np.resize(own[-per_day:], steps))[:steps]
                for name, own in each.items()
            }
            for each in scenarios
        ]

    def _horizons(
        self, view: View, edges: NDArray[np.int64], scenarios: list[dict[str, Floats]]
    ) -> list[Ahead]:
        site = self.task.site
        (buy, sell), (cap, charging_cap) = marginal_prices(site, view), self._caps
        if site.chargers:
            caps_kw = charging_caps_kw(site, view, charging_cap)
            view = view | expected_visits(site, view, edges[-1], self._uncertain_departures)
        else:
            caps_kw = self._caps_kw(view, likely_peaks_kw(site, view, cap))
        expected = {
            "import_price": buy,
            "export_price": sell,
            "cap_kw": caps_kw,
            "vehicle_haste": self._haste,
            "demand_price": demand_prices(site, view, caps_kw) * (_RATCHET if site.chargers else 1),
        }
        if site.outages:
            load_kw, pv_kw, wind_kw = (
                view[each][: site.timing.intervals_per_day] for each in POWERS
            )
            expected |= {
                "off_grid": expected_off_grid(site, view, edges[-1]),
                "failing_chance": switching_chances(site, view)[0],
                "needs_kwh": likely_needs_kwh(view, load_kw - pv_kw - wind_kw),
            }
        if site.carbon:
            expected["carbon_intensity"] = np.resize(view["carbon_intensity"], len(buy))
        return [Ahead(site, view | expected | each, edges) for each in scenarios]

    def _caps_kw(self, view: View, least_kw: Floats) -> Floats:
        """A day's energy alone would never pay for a higher peak, though that serves all month."""
        site, now = self.task.site, int(view["interval"])
        prices = demand_prices(site, view, least_kw)
        if site.generators or not prices.any():
            return least_kw
        if now >= self._peaks_until:
            best_kw = best_peaks_kw(site, view, prices)
            self.fallbacks += best_kw is None
            self._peaks_kw = least_kw if best_kw is None else best_kw
            kept = min(_PEAKS_DAYS * site.timing.intervals_per_day, view["period_steps_left"][0])
            self._peaks_until = now + int(kept)
        return np.maximum(least_kw, self._peaks_kw)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_built": {}}  # solved problems do not pickle


class ScenarioMpc(Mpc):
    """Decides this step, and the generators of the next hours, for the least expected cost."""

    _uncertain_departures, _whole_steps = True, 3

    def __init__(self, scenarios: int, charging_cap: float, haste: float) -> None:
        super().__init__(charging_cap=charging_cap, haste=haste)
        self._scenarios = scenarios
