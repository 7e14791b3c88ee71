"""`mgym.Controller`."""

from dataclasses import replace
from datetime import date
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..data.days import as_date
from ..envs.tasks import Task, usual_task
from ..errors import InputError, warn
from ..simulator.components import action_layout
from ..site import Site, load_site
from ..site.yaml_files import SiteLike
from . import day_tables, long_tables
from .clock import Clock, moment_of, zone_of
from .day import DayRun
from .files import Files, end_of_readings
from .history import History
from .limits import Limits, price_limits, reading_limits
from .long import LongRun
from .plan import Plan
from .scales import task_like, task_so_far
from .state import told_of
from .tracks import Rows, Tracks, ended_by, rows_of

_MOST_HOURS = 7 * 24


class Controller:
    """Runs a real site with a policy. Keep it, and call `plan` at the start of each step.

    It reads the site's own files, again when they have changed. It also remembers the readings,
    prices and forecasts that it was given, and its own set-points. It talks to no equipment.

    Args:
        site: A built-in site's name, a YAML file or a `Site`.
        policy: Anything that `mgym.evaluate` takes, unless it must know the future.
        task: An id, which says what `paper` and `agent` mean. It defaults to `HomesMonth` under a
            tariff or on an island, and else to `UrbanFullDay`. A `Task` also brings its scales.
            Otherwise those come from the readings up to the first call.
        start: With `end`, it plays a long episode that starts on this date, as an evaluation would.
        end: The date before which that episode ends.

    Raises:
        InputError: If the site is not valid, or is not one real place.

    Example:
        >>> controller = Controller("home", "rule")
        >>> plan = controller.plan("2017-01-10 18:00", stored_kwh=5, load_kw=1.5)
        >>> plan.status, list(plan.set_points), len(plan.schedule)
        ('ok', ['battery.charge_kw'], 24)
    """

    def __init__(
        self,
        site: SiteLike,
        policy: object,
        *,
        task: str | Task | None = None,
        start: date | str | None = None,
        end: date | str | None = None,
    ) -> None:
        self._site, self._policy = load_site(site), policy
        _require_one_real_place(self._site)
        self._task, self._span = task or usual_task(self._site), _span_of(self._site, start, end)
        self._started: tuple[DayRun | LongRun, Clock, History] | None = None
        self._warned: tuple[str, ...] = ()

    def plan(
        self,
        at: Any = None,
        *,
        readings: pd.DataFrame | None = None,
        prices: pd.DataFrame | None = None,
        forecast: pd.DataFrame | None = None,
        hours: float = 24,
        **state: Any,
    ) -> Plan:
        """Decide the step in which `at` lies. docs/live.md lists the columns and the state.

        Args:
            at: A time, on the site's wall clock if it has no offset. It defaults to the end of the
                readings. No reading that ends after it is used.
            readings: Newer than the site's files, in columns such as `load_kw` and `pv_kw`. In all
                three tables, the index gives the time at which each row starts.
            prices: Published ones, in columns such as `spot_price`.
            forecast: Your own, in the columns of `readings`.
            hours: How far the schedule reaches, if the policy plans that far. With a day-ahead
                market it reaches to midnight. With 0, it has the present step alone.
            **state: What is measured now, such as `stored_kwh` or the present `load_kw`. Each takes
                a number, a list with one for each asset, or a mapping from their names.

        Raises:
            InputError: If the load's readings are stale, the present price is missing, or the state
                is incomplete or beyond its limits. The controller can be called again.
        """
        site, notes = self._site, list[str]()
        if not isinstance(hours, Real) or not 0 <= hours <= _MOST_HOURS:
            raise InputError(f"hours should be from 0 to {_MOST_HOURS}, not {hours!r}.")
        measured, published, foreseen = _tables_of(site, readings, prices, forecast)
        moment = moment_of(self._end_of(measured) if at is None else at, zone_of(site))
        run, clock, history = self._started or self._start(moment)
        told, step = told_of(history.site, state, notes), clock.step_at(moment)
        present = {name: told[name][0] for name in reading_limits(site)}
        history = replace(
            history,
            readings=history.readings.adding(ended_by(measured, moment)),
            presents=history.presents.adding_step(present, clock, step),
            prices=history.prices.adding(published),
            forecasts=history.forecasts.adding(foreseen),
        )
        steps = max(round(hours / site.timing.interval_hours), 1)
        set_points, rows, has_fallen_back = run.plan(history, moment, told, steps, notes)
        self._started = run, clock, history  # only now, so that a refused call leaves no trace
        times, warnings = clock.starts(step + np.arange(len(rows))), tuple(dict.fromkeys(notes))
        for message in (each for each in warnings if each not in self._warned):
            warn(site.name, message)
        self._warned, schedule = warnings, pd.DataFrame(rows, times.rename("time"))
        return Plan(
            "fallback" if has_fallen_back else "ok", times[0], set_points, schedule, warnings
        )

    def _end_of(self, given: Rows) -> pd.Timestamp:
        earlier = self._started[-1].readings if self._started else Tracks()
        ends = [each for each in (earlier.adding(given).end, end_of_readings(self._site)) if each]
        if not ends:
            raise InputError(f"{self._site.name} has no readings of its own, so give the time: at.")
        return max(ends)

    def _start(self, at: pd.Timestamp) -> tuple[DayRun | LongRun, Clock, History]:
        site, clock = self._site, Clock.of(self._site, at.year)
        if isinstance(self._task, Task):
            task = task_like(self._task)
        elif site.has_long_episodes:
            task = task_so_far(self._task, site, at, long_tables.published_until(site, at))
        else:
            task = task_so_far(self._task, site, at, day_tables.published_until(clock, at))
        _require_a_fitting_task(site, task)
        history = History(task.site, Files(site, task.site))
        if site.has_long_episodes:
            return LongRun(task, self._policy, clock, self._span), clock, history
        return DayRun(task, self._policy, clock), clock, history


def _tables_of(site: Site, readings: Any, prices: Any, forecast: Any) -> tuple[Rows, Rows, Rows]:
    zone, seconds, limits = zone_of(site), 3600 * site.timing.interval_hours, reading_limits(site)
    metered = limits | {"grid_kw": Limits()} if site.has_long_episodes else limits
    foreseeable = {name: own for name, own in limits.items() if name != "carbon_intensity"}
    return (
        rows_of(readings, "readings", metered, zone, seconds),
        rows_of(prices, "prices", price_limits(site), zone, seconds),
        rows_of(forecast, "forecast", foreseeable, zone, seconds),
    )


def _require_one_real_place(site: Site) -> None:
    if site.meters:
        raise InputError(
            f"{site.name} has {len(site.meters)} meters, and a controller runs one place. Give a "
            "site with that place's loads and pv."
        )
    if site.takes_orders:
        raise InputError(f"Live use does not take the orders of {site.name}'s virtual_store.")


def _require_a_fitting_task(site: Site, task: Task) -> None:
    if task.sizes:
        raise InputError(f"{task.id} chooses a size, and runs no site.")
    parts = [
        (
            [asset.name for asset in each.sources + each.controlled],
            each.timing,
            each.has_long_episodes,
        )
        for each in (site, task.site)
    ]
    if parts[0] != parts[1] or task.site.meters:
        raise InputError(
            f"The task is on {task.site.name}, which has other assets or steps than {site.name}."
        )
    for component, control, _ in action_layout(task.site, planning=False):
        if not control.set_point:
            raise InputError(
                f"Live use cannot run {site.name}: its {component.name} declare no set-point."
            )


def _span_of(site: Site, start: object, end: object) -> range | None:
    if start is None and end is None:
        return None
    if start is None or end is None or not site.has_long_episodes:
        raise InputError("start and end go together, on a site with a retail tariff or an island.")
    first, last = (np.datetime64(as_date(each, "2025-06-01")).astype(int) for each in (start, end))
    if not 1 <= last - first <= 366:
        raise InputError(f"end should be 1 to 366 days after start, not {last - first}.")
    return range(first, last)
