"""The kernel that fills the vector observation: the site's own entries, then each component's."""

import numpy as np

from ...assets import KINDS
from ...compiled import (
    BLOCK,
    Packed,
    Record,
    Singles,
    block_at,
    copy_record,
    hot_kernel,
    kernel,
    prefetch,
    record_at,
)
from ...core.component import AnyUnits
from ...core.context import BASELINE, DAY_AHEAD, HOUR_AHEAD, Stage, StepContext, walk_of
from ...core.features import (
    CalendarFeatures,
    FeatureSources,
    SiteFeatures,
    latest_forecast,
    site_features,
)
from ...simulator.components import declared, for_each
from ...simulator.state import StepArrays

BOUND = 5.0
_MAGNIFIED = 10
"""Imbalances are small beside a site's size."""


class SupplyFeatures(Record, floats=np.float32):
    """Only on a site with controlled supply, wind, a feeder or an hour-ahead stage."""

    revising: float
    wind: float
    imbalance: float
    plan_over_bid: float
    spare_reserve: float
    lowest_voltage: float
    highest_voltage: float


@kernel
def _fetch_plan(units: AnyUnits, context: StepContext, now: int, envs: range) -> None:
    for env in envs:
        prefetch(units.plan[now], context.episodes[env].plan_row)


_CALENDAR, _SUPPLY = CalendarFeatures.dtype, SupplyFeatures.dtype
_AHEAD = len(CalendarFeatures.names) + SiteFeatures.names.index("net_load_in_1h")
"""The column of the first of the forecasts at `_leads`."""
_observe, _fetch_plans = declared("observe"), for_each("fetch_plans", _fetch_plan, KINDS)


@hot_kernel
def fill_rows(
    arrays: Packed[StepArrays],
    packed: Packed[FeatureSources],
    now: int,
    published: int,
    supply_column: int,
    rows: Singles,
    first: int,
    end: int,
) -> None:
    shared, components, _ = arrays.contents
    context, sources = shared.contents, packed.contents
    for start in range(first, end, BLOCK):
        envs = block_at(start, end)
        _fetch_days(context, sources, now, envs)
        _fetch_plans(components, shared, now, envs)
        rows[envs.start : envs.stop] = 0.0  # in one sweep, memory reaches the cache sooner
        for env in envs:
            calendar = sources.calendar[now][context.episodes[env].day]
            copy_record(calendar, record_at(_CALENDAR, rows[env], 0))
        for env in envs:
            _prices(context, sources, site_features(rows[env]), now, min(published, now + 1), env)
        _forecasts(context, sources, rows, now, envs)
        for env in envs:
            _plan(context, sources, site_features(rows[env]), now, env)
        if supply_column:
            for env in envs:
                _supply(context, sources, record_at(_SUPPLY, rows[env], supply_column), now, env)
        _observe(components, shared, packed, rows, now, envs)
        clip(rows[envs.start : envs.stop])


@kernel
def _fetch_days(context: StepContext, sources: FeatureSources, now: int, envs: range) -> None:
    """Days are drawn at random, so the processor cannot foresee which rows come next."""
    for env in envs:
        episode = context.episodes[env]
        episode.walk = walk_of(context, env, now)
        prefetch(sources.calendar[now], episode.day)
        prefetch(sources.day_ahead_forecast[now], episode.day)
        prefetch(context.planned_flows[now], episode.plan_row)


@kernel
def _leads(stage: Stage, now: int) -> tuple[int, int, int]:
    """To the steps that end 1, 2 and 4 hours from now, or at midnight."""
    per_hour, left = len(stage.conditions) // 24, len(stage.conditions) - now
    return min(per_hour, left) - 1, min(2 * per_hour, left) - 1, min(4 * per_hour, left) - 1


@kernel
def _prices(
    context: StepContext,
    sources: FeatureSources,
    seen: SiteFeatures,
    now: int,
    published: int,
    env: int,
) -> None:
    stage, day = context.stage, context.episodes[env].day
    per_level, per_hour = 1 / sources.scales[day].price_level, len(stage.conditions) // 24
    spread = total = 0.0
    for interval in range(np.uint64(max(published - per_hour, 0)), np.uint64(published)):
        spread = context.real_time_price[interval, env] - stage.day_ahead_price[interval, day]
        total += spread
    price = stage.day_ahead_price[now, day] + spread
    seen.real_time_price = (price - sources.scales[day].mean_price) * per_level
    seen.real_time_spread = spread * per_level
    seen.spread_of_last_hour = total * per_level / per_hour


@kernel
def _forecasts(
    context: StepContext, sources: FeatureSources, rows: Singles, now: int, envs: range
) -> None:
    stage, per_kw = context.stage, 1 / sources.power_unit_kw
    for env in envs:
        seen, day, walk = (
            site_features(rows[env]),
            context.episodes[env].day,
            context.episodes[env].walk,
        )
        outdoor_c, pv_kw, wind_kw, load_kw = latest_forecast(stage, sources, walk, day, now, 0)
        seen.outdoor, seen.pv, seen.load = (outdoor_c - 20) / 10, pv_kw * per_kw, load_kw * per_kw
        planned = sources.day_ahead_forecast[now][day]
        planned_kw = planned.load_kw - planned.pv_kw - planned.wind_kw
        seen.net_load_over_plan = (load_kw - pv_kw - wind_kw - planned_kw) * per_kw
    for place, lead in enumerate(_leads(stage, now)):
        for env in envs:
            day, walk = context.episodes[env].day, context.episodes[env].walk
            _, pv_kw, wind_kw, load_kw = latest_forecast(stage, sources, walk, day, now, lead)
            rows[env, np.uint64(_AHEAD + place)] = (load_kw - pv_kw - wind_kw) * per_kw


@kernel
def _plan(
    context: StepContext, sources: FeatureSources, seen: SiteFeatures, now: int, env: int
) -> None:
    stage, row, per_kw = context.stage, context.episodes[env].plan_row, 1 / sources.power_unit_kw
    seen.planning, seen.declaring_baseline = not stage.follows, stage.kind == BASELINE
    if stage.kind == DAY_AHEAD:
        seen.baseline = context.planned_flows[now][row].grid_kw * per_kw
    elif stage.follows:
        planned = context.planned_flows[now][row]
        seen.bid, seen.baseline = planned.bid_kw * per_kw, planned.baseline_kw * per_kw


@kernel
def _supply(
    context: StepContext, sources: FeatureSources, seen: SupplyFeatures, now: int, env: int
) -> None:
    stage, episode, per_kw = context.stage, context.episodes[env], 1 / sources.power_unit_kw
    walk, last = episode.walk, context.flows[env]
    _, pv_kw, wind_kw, load_kw = latest_forecast(stage, sources, walk, episode.day, now, 0)
    seen.revising, seen.wind = stage.kind == HOUR_AHEAD, wind_kw * per_kw
    if stage.follows:
        planned = context.planned_flows[now][episode.plan_row]
        planned_kw = planned.load_kw - planned.pv_kw - planned.wind_kw
        seen.imbalance = _MAGNIFIED * (load_kw - pv_kw - wind_kw - planned_kw) * per_kw
        seen.plan_over_bid = _MAGNIFIED * (planned.grid_kw - planned.bid_kw) * per_kw
    seen.spare_reserve = last.spare_reserve_kw / max(context.site.reserve_kw, 1.0)
    seen.lowest_voltage = 20 * (last.lowest_pu - 1)
    seen.highest_voltage = 20 * (last.highest_pu - 1)


@kernel
def clip(block: Singles) -> None:
    entries = block.flat
    for index in range(block.size):
        entries[index] = min(max(entries[index], np.float32(-BOUND)), np.float32(BOUND))
