"""The stages that come before a policy's turn, played once for each day that is asked for."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...core.context import BASELINE, DAY_AHEAD, HOUR_AHEAD
from ...data.days import Days
from ...data.scales import price_decade
from ...data.site_days import days_of
from ...errors import InputError
from ...plugins import policies
from ...progress import progress_bar
from ...simulator.simulator import Simulator
from ...site import Site
from ..observations.day_dict import DayDict
from ..tasks import Task, stage_before
from .batch import Integers
from .days import DayEpisodes, PriorPlans
from .plan_files import PlanActions, cache_plan_actions, stored_plan_actions, with_cached_plans

UNCONVERTED = "_unconverted"
"""After a task's method, it asks for the plans that version 0.1 made on a user's site."""
_ORDINARY_KW = (1.0, 20_000.0)


def prior_plans(task: Task) -> PriorPlans:
    before = stage_before(task)
    return passive_baselines(task.site) if before is None else papers_plans(before).prior


@lru_cache(maxsize=16)
def passive_baselines(site: Site) -> PriorPlans:
    return baselines_on(site, days_of(site))


def baselines_on(site: Site, days: Days) -> PriorPlans:
    """No regulation on the forecast."""
    simulator, rows = Simulator(site, days, len(days)), np.arange(len(days))
    simulator.choose_days(rows, rows)
    simulator.begin(BASELINE, simulator.record, rows, simulator.new_trajectory())
    while not simulator.finished:
        simulator.step(simulator.no_action)
    return PriorPlans(simulator.record)


class PapersPlans:
    """What the paper's method makes of a task. On another site, days are solved when needed."""

    def __init__(self, task: Task) -> None:
        self._task, self._dates, given = task, days_of(task.site).dates, prior_plans(task)
        self._all_days = _episodes_of(task, len(self._dates), given._replace(solve=None))
        self._actions = stored_plan_actions(task)
        self._replay()
        records = self._all_days.records
        plan, revised = records[DAY_AHEAD] if task.plans else given.plan, records.get(HOUR_AHEAD)
        complete = self._solved.all() and given.solve is None
        self.prior = PriorPlans(plan, revised, None if complete else self.solve)

    def actions(self, rows: Integers | None = None) -> PlanActions:
        """On those rows of the site's days, or on all."""
        rows = np.arange(len(self._dates)) if rows is None else rows
        self.solve(rows)
        assert self._actions is not None
        return np.ascontiguousarray(self._actions[:, rows])

    def solve(self, rows: Integers) -> None:
        if solve_earlier := prior_plans(self._task).solve:
            solve_earlier(rows)
        if self._solved[rows].all():
            return
        self._actions = with_cached_plans(self._task, self._actions)
        try:
            for row, plan in solved_plans(self._task, np.unique(rows[~self._solved[rows]])):
                if self._actions is None:
                    shape = (len(plan), len(self._dates), plan.shape[1])
                    self._actions = np.full(shape, np.nan, np.float32)
                self._actions[:, row] = plan
        finally:  # an interrupted run keeps the days that it has
            if self._actions is not None:
                cache_plan_actions(self._task, self._actions)
            self._replay()

    @property
    def _solved(self) -> NDArray[np.bool_]:
        if self._actions is None:
            return np.zeros(len(self._dates), bool)
        return np.isfinite(self._actions[0, :, 0])

    def _replay(self) -> None:
        """Into the records that `prior` holds."""
        self._all_days.reset([0] * len(self._dates), list(self._dates))
        for actions in () if self._actions is None else np.nan_to_num(self._actions):
            self._all_days.step(actions, actions.shape)


papers_plans = lru_cache(maxsize=16)(PapersPlans)


def solved_plans(task: Task, rows: Integers) -> Iterator[tuple[int, NDArray[np.float32]]]:
    """Each row with its actions, by step."""
    if not len(rows):
        return
    episodes = _episodes_of(task, 1, prior_plans(task))
    policy = policies()[task.method.removesuffix(UNCONVERTED)]["day"].load()()
    policy.converts = not (task.method.endswith(UNCONVERTED) or _was_planned_soundly(task.site))
    observer, stage = DayDict(episodes.simulator), task.stages[-1].replace("_", "-")
    with progress_bar(f"Making {task.site.name}'s {stage} plans", len(rows)) as advance:
        for row, day in zip(rows, episodes.days.dates[rows], strict=True):
            episodes.reset([0], [day])
            policy.reset(task, 0)
            actions = []
            while not episodes.done:
                actions.append(policy.act(observer.first()))
                episodes.step(actions[-1], actions[-1].shape)
            if policy.fallbacks:
                raise InputError(
                    f"The paper's optimiser found no {stage} plan for {task.site.name} on {day}, "
                    "so there is none to follow. Check the site, or use a task that plans."
                )
            yield row, np.array(actions)
            advance(1)


def _was_planned_soundly(site: Site) -> bool:
    """Then the released plans stand. Under a tariff, units decided among equally cheap ones."""
    limits_kw = (site.grid.import_limit_kw or 0, site.grid.export_limit_kw or 0)
    least_kw, most_kw = _ORDINARY_KW
    ordinary = (
        least_kw <= site.mean_load_kw <= most_kw and max(limits_kw) <= 100 * site.mean_load_kw
    )
    return ordinary and site.market.day_ahead_price is not None and price_decade(site) == 1


def _episodes_of(task: Task, size: int, prior: PriorPlans) -> DayEpisodes:
    return DayEpisodes(task, days_of(task.site).any_split, size, prior, recording=False)
