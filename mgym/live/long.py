"""Live use under a retail tariff or on an island: one long episode, taken up at each call."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..billing.tables import site_rates
from ..compiled import Floats
from ..core.component import Present
from ..data.long_days import USUAL_DAYS, LongDays
from ..data.site_days import days_of
from ..data.splits import PAST_DAYS
from ..envs.episodes.batch import OwnDays
from ..envs.episodes.long import LongEpisodes
from ..envs.observations.long_features import price_unit
from ..envs.tasks import Task
from ..errors import InputError
from .actor import Actor
from .clock import Clock, Window
from .history import History, Past, first_known
from .long_tables import LongTables
from .plan import Outcome
from .stand import Row, Stand
from .state import Told, put_state
from .tracks import Tracks
from .vehicles import Vehicles

_ENDLESS_DAYS = 366
"""An episode without an end starts anew with each billing period, so it never comes near that."""
_DAYS_AHEAD = 7 + 33
"""The longest schedule, and the whole billing period in which it ends."""
_RECALLED = ("off_grid", "peak_kw")
_REBUILT = ("chargers", "tariff")
"""Their states follow from the sessions and the readings. All others carry over."""


class LongRun:
    def __init__(self, task: Task, policy: object, clock: Clock, span: range | None) -> None:
        """`span` has the days of an episode to play, counted from 1970."""
        calendar = task.site.calendar.model_copy(
            update={"episode_days": len(span) if span else _ENDLESS_DAYS}
        )
        self._scaled, self._clock, self._span = task.site, clock, span
        self._task = replace(task, site=task.site.model_copy(update={"calendar": calendar}))
        self._actor, self._vehicles = Actor(policy, self._task, task), Vehicles(task.site)
        self._controlled = Tracks()
        """What its own set-points have added to the exchange with the grid."""
        self._states: dict[int, dict[str, Any]] = {}
        """At the start and at the end of the last step that was decided."""
        self._last_told: dict[str, tuple[int, Floats]] = {}
        """With the step in which it was told."""
        self._start = 0

    def plan(
        self, history: History, at: pd.Timestamp, told: Told, steps: int, notes: list[str]
    ) -> Outcome:
        clock, site = self._clock, self._task.site
        step, (billed_from, start) = clock.step_at(at), self._first_days(at)
        window = self._window(history, at, billed_from)
        tables, first_row = LongTables(site, history, window, notes), billed_from - window.first_day
        told = self._vehicles.note(told, step, notes)
        told, peaks_told_ago = self._recalled(told, range(billed_from * clock.per_day, step + 1))
        if start != self._start or step < min(self._states, default=step):
            self._actor.reset()
        self._start, self._states = start, {k: v for k, v in self._states.items() if k <= step}
        is_off_grid = "off_grid" in told and told["off_grid"][0] > 0
        days = tables.days(self._vehicles.sessions(window), is_off_grid, self._price_unit)
        grid_kw = self._grid_kw(history, window, tables.past, first_row, notes)
        if "peak_kw" in told and np.isnan(told["peak_kw"]).any():
            self._note_an_unmetered_peak(history, window, start, notes)
        left = (start + site.episode_days) * clock.per_day - step
        present = Present(told, window.now, left, grid_kw, peaks_told_ago)
        stand = self._stand(days, first_row, present)
        rows = [self._present_row(stand, step, notes)]
        set_points = stand.set_points
        if steps > 1:
            rows += self._later_rows(stand, days, window, steps, notes)
        if not site.grid.island:
            rates = site_rates(days)
            for place, row in enumerate(rows, window.now):
                row["import_price"] = float(rates.import_price[place])
                row["export_price"] = float(rates.export_price[place])
        return Outcome(set_points, rows, bool(self._actor.failure))

    def _recalled(self, told: Told, billed: range) -> tuple[Told, int]:
        """With what an earlier call said of the grid and the peaks, and the peaks' age in steps."""
        for name in (each for each in _RECALLED if np.isfinite(told.get(each, ())).any()):
            self._last_told[name] = billed[-1], told[name]
        if "peak_kw" in self._last_told and self._last_told["peak_kw"][0] not in billed:
            del self._last_told["peak_kw"]
        recalled = {name: values for name, (_, values) in self._last_told.items()}
        return told | recalled, billed[-1] - self._last_told.get("peak_kw", (billed[-1],))[0]

    def _present_row(self, stand: Stand, step: int, notes: list[str]) -> Row:
        before, action = _states_of(stand), self._actor.decide(stand)
        if self._actor.failure:
            notes.append(f"{self._actor.label} failed, so rule has decided: {self._actor.failure}.")
        row, flows = stand.row_after(action), stand.simulator.flows[0]
        added_kw = flows["grid_kw"] - (flows["load_kw"] - flows["pv_kw"] - flows["wind_kw"])
        self._controlled = self._controlled.adding_step({"grid_kw": added_kw}, self._clock, step)
        self._states = {step: before, step + 1: _states_of(stand)}
        return row

    def _later_rows(
        self, stand: Stand, days: LongDays, window: Window, steps: int, notes: list[str]
    ) -> list[Row]:
        (course, forecast), rows = self._actor.course(notes), []
        for name, values in forecast.items():
            dates, intervals = np.divmod(
                window.now + np.arange(1, len(values)), self._clock.per_day
            )
            days.actual[name][intervals, dates] = values[1:]
        for lead in range(1, steps):
            if stand.episodes.done or (action := course(stand, lead)) is None:
                break
            rows.append(stand.row_after(action))
        return rows

    def _first_days(self, at: pd.Timestamp) -> tuple[int, int]:
        """Of the bills that bear on the present one, and of the episode.

        Without a span, those are the eves of billing periods, which begin by the wall clock.
        """
        site, today = self._task.site, self._clock.step_at(at) // self._clock.per_day
        if self._span:
            if today not in self._span:
                raise InputError(f"{at.isoformat()} is not between the controller's start and end.")
            return self._span.start, self._span.start
        assert site.tariff
        wall = np.datetime64(at.tz_convert(site.tariff.timezone or site.timezone).date())
        late = np.timedelta64(site.tariff.billing_day - 1, "D")
        back = 12 if site.tariff.netting == "monthly" else site.tariff.ratchet_months
        months = (wall - late).astype("datetime64[M]") - np.array([back, 0], "timedelta64[M]")
        billed_from, start = (months.astype("datetime64[D]") + late).astype(int) - 1
        return int(billed_from), int(start)

    def _window(self, history: History, at: pd.Timestamp, billed_from: int) -> Window:
        """With a span it starts where an evaluation's days do, so that even roundings agree."""
        first = billed_from - USUAL_DAYS
        if self._span:
            first = min(billed_from, int(history.files.first_date.astype(int)))
        today = self._clock.step_at(at) // self._clock.per_day
        return Window(self._clock, first - PAST_DAYS, today + _DAYS_AHEAD - first + PAST_DAYS, at)

    @cached_property
    def _price_unit(self) -> float | None:
        """As in training, for a policy that reads the vector."""
        if self._actor.observation == "dict":
            return None
        days = days_of(self._scaled)
        assert isinstance(days, LongDays)
        return price_unit(days)

    def _grid_kw(
        self, history: History, window: Window, past: Past, first_row: int, notes: list[str]
    ) -> Floats:
        """Since the bills began. What is missing counts as nothing, so it makes no peak."""
        per_day, tariff = self._clock.per_day, self._task.site.tariff
        modelled_kw = past.net_kw + np.nan_to_num(self._controlled.over("grid_kw", window))
        grid_kw = first_known(history.readings.over("grid_kw", window, window.at), modelled_kw)
        begin, due = np.isfinite(grid_kw).argmax(), self._after_the_eve(first_row * per_day)
        if tariff and (tariff.demand or tariff.netting == "monthly") and begin > due:
            notes.append(
                f"The readings begin at {window.text(begin)}, so peaks and credit from before are "
                "not known."
            )
        return np.nan_to_num(grid_kw[first_row * per_day : window.now])

    def _note_an_unmetered_peak(
        self, history: History, window: Window, start: int, notes: list[str]
    ) -> None:
        known = first_known(
            *(each.over("grid_kw", window) for each in (history.readings, self._controlled))
        )
        first = self._after_the_eve((start - window.first_day) * self._clock.per_day)
        if np.isnan(known[first : window.now]).any():
            notes.append(
                "peak_kw is not given, so the peak so far comes from the load. Give it if a "
                "controller has already raised or lowered that peak."
            )

    def _after_the_eve(self, place: int) -> int:
        """Where a billing period that begins by the wall clock has surely begun."""
        return place + self._clock.per_day // 24 + (0 if self._span else self._clock.per_day)

    def _stand(self, days: LongDays, first_row: int, present: Present) -> Stand:
        episodes = LongEpisodes(self._task, "", 1, False, own=OwnDays(days, first_row))
        episodes.reset([0], None)
        simulator = episodes.simulator
        simulator.skip(len(present.grid_kw), simulator.stage.intervals - present.steps_left)
        for name, state in self._states[max(self._states)].items() if self._states else ():
            simulator.states[name][:] = state
        put_state(simulator, present)
        return Stand(episodes)


def _states_of(stand: Stand) -> dict[str, Any]:
    return {
        name: own.copy() for name, own in stand.simulator.states.items() if name not in _REBUILT
    }
