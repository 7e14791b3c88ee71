"""Live use with a day-ahead market. Each call plays the day again, up to the present."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..core.component import Present
from ..core.context import STAGES
from ..data.days import SingleDays
from ..data.prices import forecast_real_time_prices
from ..envs.episodes.batch import OwnDays
from ..envs.episodes.days import DayEpisodes
from ..envs.episodes.plans import baselines_on
from ..envs.observations.publication import published_intervals
from ..envs.tasks import Task, stage_before
from ..simulator.stages import real_stage
from ..site import Site
from .actor import Action, Actor, Course
from .clock import Clock, Window
from .day_tables import Basis, DayTables
from .history import History
from .plan import Outcome
from .stand import Row, Stand
from .state import Told, put_state

_DAYS_BEFORE = 9
"""The usual day of a plan ends before its eve."""


Actors = dict[str, Actor]
"""By stage. Those that come before the task's own are the paper's."""


@dataclass
class _Log:
    """What a day has settled."""

    basis: Basis
    notes: list[str]
    actors: Actors
    actions: dict[tuple[str, int], Action] = field(default_factory=dict)
    told: dict[int, Told] = field(default_factory=dict)


class _Day(DayEpisodes):
    books_changes = False


class DayRun:
    def __init__(self, task: Task, policy: object, clock: Clock) -> None:
        self._clock = clock
        actors = dict.fromkeys(task.stages, Actor(policy, task))
        before: Task | None = task
        while before and (before := stage_before(before)):
            actors = dict.fromkeys(before.stages, Actor("paper", before)) | actors
        stages = tuple(dict.fromkeys([*actors, STAGES[real_stage(task.site)]]))
        self._task = replace(task, site=_without_drawn_errors(task.site), stages=stages)
        self._all_actors = [actors]
        """Tomorrow is planned while today runs, so each needs policies of its own."""
        self._logs: dict[int, _Log] = {}
        self._has_fallen_back = False

    def plan(
        self, history: History, at: pd.Timestamp, told: Told, steps: int, notes: list[str]
    ) -> Outcome:
        """The schedule runs to midnight, and through tomorrow once that has its prices."""
        today, now = divmod(self._clock.step_at(at), self._clock.per_day)
        window = Window(self._clock, today - _DAYS_BEFORE, _DAYS_BEFORE + 2, at)
        tables, assumed = DayTables(self._task.site, history, window, notes), list[str]()
        basis = tables.basis(today, assumed)
        self._logs = {day: log for day, log in self._logs.items() if today <= day <= today + 1}
        if today not in self._logs:
            self._logs[today] = _Log(basis, assumed, self._idle_actors())
        log, self._has_fallen_back = self._logs[today], False
        log.told[now] = told
        stand = self._played_until(now, tables.days(today, log.basis.forecast, notes), log)
        self._hide_unpublished(stand, tables.real_time_known, notes)
        action = log.actions[stand.episodes.stage, now] = self._decided(stand, log)
        rows = [self._row(stand, action)]
        set_points, actor = stand.set_points, log.actors.get(stand.episodes.stage)
        if steps > 1:
            rows += self._rest(stand, actor.course(notes)[0] if actor else None, log)
        notes += log.notes
        if tables.has_prices(today + 1):
            coming = self._coming_log(today + 1, tables, notes)
            days = tables.days(today + 1, coming.basis.forecast, notes)
            stand = self._played_until(0, days, coming, is_today=False)
            rows += self._rest(stand, None, coming) if steps > 1 else []
            notes += coming.notes
        return Outcome(set_points, rows, self._has_fallen_back)

    def _coming_log(self, day: int, tables: DayTables, notes: list[str]) -> _Log:
        """Until a day begins, its plan follows the latest forecast and prices."""
        assumed: list[str] = []
        basis = tables.basis(day, assumed)
        if day in self._logs and not basis.equals(self._logs[day].basis):
            del self._logs[day]
            notes.append(
                f"The forecast or the prices of {np.datetime64(day, 'D')} have changed, so its "
                "plan and bid are new."
            )
        if day not in self._logs:
            self._logs[day] = _Log(basis, assumed, self._idle_actors())
        return self._logs[day]

    def _idle_actors(self) -> Actors:
        busy = {id(log.actors) for log in self._logs.values()}
        idle = next((each for each in self._all_actors if id(each) not in busy), None)
        if idle is None:
            twins = {actor: actor.twin() for actor in set(self._all_actors[0].values())}
            idle = {stage: twins[actor] for stage, actor in self._all_actors[0].items()}
            self._all_actors.append(idle)
        for actor in set(idle.values()):
            actor.reset()
        return idle

    def _played_until(self, now: int, days: SingleDays, log: _Log, is_today: bool = True) -> Stand:
        """Steps that were not decided at the time are taken to have followed the plan."""
        site = self._task.site
        episodes = _Day(self._task, "", 1, baselines_on(site, days), False, own=OwnDays(days, 0))
        episodes.reset([0], None)
        stand, per_hour = Stand(episodes), site.timing.intervals_in(60)
        while True:
            simulator, stage = episodes.simulator, episodes.stage
            interval, is_real = simulator.interval, simulator.stage.real
            is_due = not simulator.stage.follows or (
                is_today and not is_real and interval // per_hour == now // per_hour
            )
            told = log.told.get(interval) if is_real else None
            if stage == "hour_ahead" and interval % per_hour == 0:
                told = log.told.get(interval, log.told.get(now) if is_due else None)
            if told:
                put_state(
                    simulator, Present(told, interval, simulator.intervals - interval, np.zeros(0))
                )
            if is_real and interval == now:
                return stand
            if is_due and (stage, interval) not in log.actions:
                afresh = (
                    interval % (per_hour if stage == "hour_ahead" else simulator.intervals) == 0
                )
                log.actions[stage, interval] = self._decided(stand, log, afresh)
            stand.step(log.actions.get((stage, interval), _following_the_plan(stand)))

    def _decided(self, stand: Stand, log: _Log, afresh: bool = True) -> Action:
        if not (actor := log.actors.get(stage := stand.episodes.stage)):
            return _following_the_plan(stand)
        action = actor.decide(stand, afresh)
        if actor.failure:
            when = f"the {stage.replace('_', '-')} stage of {stand.episodes.dates[0]}"
            note = f"{actor.label} failed in {when}, so rule has decided: {actor.failure}."
            if note not in log.notes:
                log.notes.append(note)
            self._has_fallen_back = True
        return action

    def _rest(self, stand: Stand, course: Course | None, log: _Log) -> list[Row]:
        """To midnight. Beyond the policy's own horizon, the day follows its plan."""
        rows: list[Row] = []
        first = stand.simulator.interval - bool(course)
        while not stand.episodes.done:
            if not stand.simulator.stage.real:
                stand.step(_following_the_plan(stand))
                continue
            action = course(stand, stand.simulator.interval - first) if course else None
            course = None if action is None else course
            rows.append(self._row(stand, _following_the_plan(stand) if action is None else action))
        return rows

    def _row(self, stand: Stand, action: Action) -> Row:
        simulator, now = stand.simulator, stand.simulator.interval
        row = stand.row_after(action)
        if service := self._task.site.market.peak_regulation:
            is_within = service.start_hour <= now * 24 // simulator.intervals < service.end_hour
            row["offer_kw"] = float(is_within * simulator.states["regulation"]["offer_kw"][0, 0])
        row["day_ahead_price"] = float(simulator.days.day_ahead_price[now, 0])
        return row | {"real_time_price": float(simulator.real_time_price[now, 0])}

    def _hide_unpublished(self, stand: Stand, known: int, notes: list[str]) -> None:
        simulator, market = stand.simulator, self._task.site.market
        if market.tariff_is_final:
            return
        if known < (due := published_intervals(simulator)):
            notes.append("The latest real_time_price is missing, so the day-ahead price stands in.")
        days, prices = simulator.days, simulator.real_time_price
        assert isinstance(days, SingleDays)
        prices[:] = forecast_real_time_prices(
            market.real_time, days.day_ahead_price, prices[:due], days.calm_price
        )


def _following_the_plan(stand: Stand) -> Action:
    return stand.simulator.unplayed_actions()[0].astype(np.float32)


def _without_drawn_errors(site: Site) -> Site:
    """For the observations alone: a real forecast has errors of its own."""
    errors, names = site.forecast_errors, ("pv", "load", "temperature", "wind")
    exact = {name: getattr(errors, name).replace(first_step=0, per_step=0) for name in names}
    errors = errors.model_copy(update=exact | {"intraday_hours": 24.0, "fresh_walks": False})
    return site.model_copy(update={"forecast_errors": errors})
