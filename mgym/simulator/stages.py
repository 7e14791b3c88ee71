"""The passes over its days that a site has, and what each runs on."""

import numpy as np

from ..compiled import Floats, Table
from ..core.context import (
    BASELINE,
    DAY_AHEAD,
    HOUR_AHEAD,
    INTRADAY,
    OPERATION,
    REAL_TIME,
    STAGES,
    Stage,
)
from ..data.days import Conditions, Days, SingleDays
from ..data.series import held
from ..site import Site


def real_stage(site: Site) -> int:
    return REAL_TIME if site.timing.hour_ahead_minutes else INTRADAY


def stages_of(site: Site, days: Days) -> dict[int, Stage]:
    if not isinstance(days, SingleDays):
        return {OPERATION: _stage(OPERATION, site, days, days.actual, np.zeros((0, 0, 0)))}
    runs_on = dict.fromkeys(
        (BASELINE, DAY_AHEAD), (days.day_ahead_forecast, days.expected_sources_kw)
    )
    if site.timing.hour_ahead_minutes:
        runs_on[HOUR_AHEAD] = days.hour_ahead_forecast, days.sources_kw
    runs_on[real_stage(site)] = days.actual, days.sources_kw
    return {kind: _stage(kind, site, days, *tables) for kind, tables in runs_on.items()}


def _stage(
    kind: int, site: Site, days: Days, conditions: Table[Table[Conditions]], sources_kw: Floats
) -> Stage:
    minutes = site.timing.step_minutes(STAGES[kind])
    return Stage(
        kind=kind,
        follows=kind in (INTRADAY, HOUR_AHEAD, REAL_TIME),
        real=kind in (INTRADAY, REAL_TIME, OPERATION),
        intervals=site.episode_days * site.timing.intervals_per_day,
        intervals_per_step=site.timing.intervals_in(minutes),
        step_hours=minutes / 60,
        conditions=conditions,
        shares=_shares(site, sources_kw, minutes),
        day_ahead_price=days.day_ahead_price,
    )


def _shares(site: Site, sources_kw: Floats, minutes: int) -> Floats:
    if site.feeder is None:
        return sources_kw
    shares = (
        held(sources_kw.reshape(len(sources_kw), -1), minutes).reshape(sources_kw.shape) + 1e-12
    )
    for kind in np.split(shares, np.cumsum([len(site.loads), len(site.pv)]), axis=2):
        kind /= kind.sum(axis=2, keepdims=True)
    return shares
