"""Live use under a retail tariff or on an island: one long episode, taken up at each call."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..billing.tables import site_rates
from ..compiled import Floats
from ..core.component import Present
from ..data.days import Conditions
from ..data.long_days import USUAL_DAYS, LongDays, mean_of_days_before
from ..data.outages import OutageTable, outage_table
from ..data.site_days import days_of
from ..data.splits import PAST_DAYS
from ..envs.episodes.batch import OwnDays
from ..envs.episodes.long import LongEpisodes
from ..envs.observations.long_features import price_unit
from ..envs.tasks import Task
from ..errors import InputError
from ..site import Site
from .actor import Actor
from .clock import Clock, Window
from .gaps import complete_prices, usual_of
from .history import History, Past, Series, first_known, price_names
from .plan import Outcome
from .stand import Row, Stand
from .state import Told, put_state
from .tracks import Tracks
from .vehicles import Vehicles

_ENDLESS_DAYS = 366
"""An episode without an end starts anew with each billing period, so it never comes near that."""
_DAYS_AHEAD = 7 + 33
"""The longest schedule, and the whole billing period in which it ends."""
_REBUILT = ("chargers", "tariff")
"""Their states follow from the sessions and the readings. All others carry over."""


def published_until(site: Site, at: pd.Timestamp) -> pd.Timestamp:
    """The end of the last day whose spot prices are known at that time."""
    assert site.tariff
    wall = at.tz_convert(zone := site.tariff.timezone or site.timezone).tz_localize(None)
    end = wall.normalize() + pd.Timedelta(days=1 + (wall.hour >= site.tariff.spot_published_hour))
    return end.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")


class LongRun:
    def __init__(
        self, task: Task, policy: object, history: History, clock: Clock, span: range | None
    ) -> None:
        """`span` has the days of an episode to play, counted from 1970."""
        calendar = task.site.calendar.model_copy(
            update={"episode_days": len(span) if span else _ENDLESS_DAYS}
        )
        self._scaled, self._history, self._clock, self._span = task.site, history, clock, span
        self._task = replace(task, site=task.site.model_copy(update={"calendar": calendar}))
        self._actor, self._vehicles = Actor(policy, self._task, task), Vehicles(task.site)
        self._controlled = Tracks()
        """What its own set-points have added to the exchange with the grid."""
        self._states: dict[int, dict[str, Any]] = {}
        """At the start and at the end of the last step that was decided."""
        self._start = 0

    def plan(self, at: pd.Timestamp, told: Told, steps: int, notes: list[str]) -> Outcome:
        step, (billed_from, start) = self._clock.step_at(at), self._first_days(at)
        window = self._window(at, billed_from)
        past, first_row = self._history.past(window, notes), billed_from - window.first_day
        prices, forecasts = self._prices(window, notes), self._forecasts(window, past, notes)
        told = self._vehicles.note(told, step, notes)
        if start != self._start or step < min(self._states, default=step):
            self._actor.reset()
        self._start, self._states = start, {k: v for k, v in self._states.items() if k <= step}
        days = self._days(window, past, prices, forecasts, told)
        left = (start + self._task.site.episode_days) * self._clock.per_day - step
        present = Present(told, window.now, left, self._grid_kw(window, past, first_row, notes))
        stand = self._stand(days, first_row, present)
        before, action = _states_of(stand), self._actor.decide(stand)
        if self._actor.failure:
            notes.append(f"{self._actor.label} failed, so rule has decided: {self._actor.failure}.")
        rows = [stand.row_after(action)]
        set_points, flows = stand.set_points, stand.simulator.flows[0]
        added_kw = flows["grid_kw"] - (flows["load_kw"] - flows["pv_kw"] - flows["wind_kw"])
        self._controlled.put("grid_kw", self._clock, step, np.array([added_kw]))
        self._states = {step: before, step + 1: _states_of(stand)}
        if steps > 1:
            rows += self._later_rows(stand, days, window, steps, notes)
        rates = site_rates(days)
        for place, row in enumerate(rows * (not self._task.site.grid.island), window.now):
            row |= {
                side: float(getattr(rates, side)[place])
                for side in ("import_price", "export_price")
            }
        return Outcome(set_points, rows, bool(self._actor.failure))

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

    def _window(self, at: pd.Timestamp, billed_from: int) -> Window:
        """With a span it starts where an evaluation's days do, so that even roundings agree."""
        first = billed_from - USUAL_DAYS
        if self._span:
            first = min(billed_from, int(self._history.first_date.astype(int)))
        today = self._clock.step_at(at) // self._clock.per_day
        return Window(self._clock, first - PAST_DAYS, today + _DAYS_AHEAD - first + PAST_DAYS, at)

    def _prices(self, window: Window, notes: list[str]) -> Series:
        site, now, prices = self._task.site, window.now, Series()
        until = published_until(site, window.at)
        due = self._clock.step_at(until) - window.first_step
        for name in price_names(site):
            values = self._history.published(name, window, until)
            prices[name] = complete_prices(name, values, window, slice(now, now + 1), due, notes)
        return prices

    def _forecasts(self, window: Window, past: Past, notes: list[str]) -> Series:
        """Those of the user's own that reach into the coming day."""
        coming, given = slice(window.now + 1, window.now + self._clock.per_day), Series()
        for name, values in self._history.foreseen(window, past).items():
            lacking = np.isnan(values[coming])
            if lacking.any() and np.isfinite(values).any():
                since = window.text(coming.start + lacking.argmax())
                notes.append(f"There is no forecast of {name} for {since}, so mgym's stands in.")
            given |= {} if lacking.all() else {name: values}
        return given

    def _days(
        self, window: Window, past: Past, prices: Series, forecasts: Series, told: Told
    ) -> LongDays:
        """After the present step, what really happens is the forecast."""
        site, per_day = self._task.site, self._clock.per_day
        actual, expected = (Conditions.zeros(per_day, window.days) for _ in range(2))
        carbon = np.full((per_day, window.days), 0.0)
        for name, values in past.values.items():
            usual = usual_of(values, window, past.measured)
            forecast = first_known(forecasts.get(name, usual), usual)
            real = window.by_interval(first_known(values, forecast)) * past.measured
            if name in Conditions.names:
                actual[name], expected[name] = real, window.by_interval(forecast)
            else:
                carbon = real
        if site.carbon and isinstance(site.carbon.intensity, float):
            carbon[:] = site.carbon.intensity
        export_price = prices.get("export_price")
        return LongDays(
            dates=window.dates,
            actual=actual,
            day_ahead_forecast=expected,
            day_ahead_price=window.by_interval(prices.get("spot_price", np.zeros(window.steps))),
            export_price=np.zeros((0, 0))
            if export_price is None
            else window.by_interval(export_price),
            carbon=carbon,
            modelled=(),
            site_fingerprint="",
            fingerprint="",
            site=site,
            meters=(site,),
            measured=past.measured[None],
            usual_carbon=mean_of_days_before(carbon, past.measured),
            sessions=self._vehicles.sessions(window),
            outages=self._outages(window, told),
            given=np.array([[name in forecasts for name in Conditions.names]]),
            price_unit=self._price_unit,
        )

    @cached_property
    def _price_unit(self) -> float | None:
        """As in training, for a policy that reads the vector."""
        if self._actor.observation == "dict":
            return None
        days = days_of(self._scaled)
        assert isinstance(days, LongDays)
        return price_unit(days)

    def _outages(self, window: Window, told: Told) -> OutageTable:
        """The grid stays as it is now. A file's outages count from the site's first readings on."""
        today = window.dates[window.now // self._clock.per_day]
        first = self._history.first_date - np.timedelta64(PAST_DAYS, "D")
        _, per_year, hours = outage_table(
            self._task.site, np.append(first, window.dates.clip(max=today))
        )
        off_grid = np.full(window.steps, told.get("off_grid", [0])[0] > 0, np.uint8)
        return OutageTable(off_grid, per_year[1:], hours[1:])

    def _grid_kw(self, window: Window, past: Past, first_row: int, notes: list[str]) -> Floats:
        """Since the bills began. What is missing counts as nothing, so it makes no peak."""
        modelled_kw = past.net_kw + np.nan_to_num(self._controlled.over("grid_kw", window))
        grid_kw = first_known(self._history.readings.over("grid_kw", window), modelled_kw)
        first, tariff = first_row * self._clock.per_day, self._task.site.tariff
        begin, since = np.isfinite(grid_kw).argmax(), first + self._clock.per_day * (not self._span)
        if (
            tariff
            and (tariff.demand or tariff.netting == "monthly")
            and begin > since + self._clock.per_day // 24
        ):
            notes.append(
                f"The readings begin at {window.text(begin)}, so peaks and credit from before are "
                "not known."
            )
        return np.nan_to_num(grid_kw[first : window.now])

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
