"""What the kernels of every asset and market are given: their own units, and the step's context."""

from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..compiled import Floats, Index, Record, Table, kernel
from ..data.days import Conditions
from ..data.forecasts import stock_walk

STAGES = ("baseline", "day_ahead", "intraday", "hour_ahead", "real_time", "operation")
BASELINE, DAY_AHEAD, INTRADAY, HOUR_AHEAD, REAL_TIME, OPERATION = range(len(STAGES))

ParametersT = TypeVar("ParametersT")
StateT = TypeVar("StateT")
TablesT = TypeVar("TablesT")


class Units(NamedTuple, Generic[ParametersT, StateT, TablesT]):
    """All units of one kind of asset, in all envs. A market is one unit, or none."""

    parameters: Table[ParametersT]
    state: Table[Table[StateT]]
    """By env and unit."""
    plan: Table[Table[Table[StateT]]]
    """What the stage before has recorded, by interval, `plan_row` and unit."""
    record: Table[Table[Table[StateT]]]
    """What this stage records at each interval's end. A market records only the last."""
    tables: TablesT
    """Whatever else its kernels need."""
    action_column: int
    """Where its entries start in an action."""
    planning_column: int
    """Where those start that only planning has."""
    position: int
    """Among all components."""


class Stage(NamedTuple):
    """One pass over the episode's days. Planning is simulating on the forecast."""

    kind: int
    """Its index in `STAGES`."""
    follows: bool
    """It has a plan to follow, and a bid to settle."""
    real: bool
    """It runs on what really happens, not on a forecast."""
    intervals: int
    """In all its days."""
    intervals_per_step: int
    step_hours: float
    conditions: Table[Table[Conditions]]
    """By interval and day."""
    shares: Floats
    """On a feeder, each source's part of all load, PV or wind, by interval and day."""
    day_ahead_price: Floats


class SiteConstants(NamedTuple):
    """The site's numbers that belong to no single asset or market."""

    interval_hours: float
    import_limit_kw: float
    export_limit_kw: float
    transmission_fee: float
    settlement_intervals: int
    price_known_at_start: bool
    foresight_intervals: int
    discomfort_price: float
    unserved_price: float
    curtailment_price: float
    day_end_markup: float
    wind_cost: float
    reserve_kw: float
    response_hours: float
    island: bool
    balances_itself: bool
    dearest_own_price: float
    fresh_walks: bool


class Flows(Record):
    """One step's powers.

    grid + pv + wind - curtailed + generated + interrupted + unserved
    = load + flexible + charge + losses + dumped
    """

    grid_kw: float
    bid_kw: float
    baseline_kw: float
    """The exchange in the pass before the day-ahead plan."""
    pv_kw: float
    curtailed_kw: float
    unserved_kw: float
    load_kw: float
    flexible_kw: float
    """Of the loads that are controlled."""
    charge_kw: float
    wind_kw: float
    generated_kw: float
    interrupted_kw: float
    spare_reserve_kw: float
    losses_kw: float
    lowest_pu: float
    highest_pu: float
    overload_kva: float
    dumped_kw: float
    """What generators make at their least power, and nothing takes."""
    off_grid: float


class EpisodeState(Record):
    noise_key: int
    day: Index
    """Its row in the tables. In a long episode, it moves on at midnight."""
    plan_row: Index
    """Where its day stands in the record of the stage before."""
    off_grid: Index
    """1 if the coming step has no grid."""
    walk: Index
    """Which drawn path of forecast errors it sees. Set and read while the vector is filled."""
    floor_kw: float
    """In this step, renewables are curtailed as far as it takes to import this much."""
    highest_price: float
    corrected_kwh: float
    """How far its actions were projected, in all."""


class StepContext(NamedTuple):
    """What all assets and markets share. Arrays go by env, unless they say otherwise."""

    site: SiteConstants
    stage: Stage
    episodes: Table[EpisodeState]
    flows: Table[Flows]
    planned_flows: Table[Table[Flows]]
    """Those of the stage before, by interval and `plan_row`."""
    ledger: Table[Any]
    """Of this step: a record with a field for each line that any component declares."""
    real_time_price: Floats
    """By interval and env, published or not."""


@kernel
def terminal_price(context: StepContext, env: int) -> float:
    """What energy missing at the episode's end costs: more than it could have been bought for."""
    highest = context.episodes[env].highest_price + context.site.transmission_fee
    return context.site.day_end_markup * max(highest, 0.0)


@kernel
def limits_kw(context: StepContext, env: int) -> tuple[float, float]:
    """Of import and export, in the coming step."""
    site = context.site
    off_grid = context.episodes[env].off_grid
    return (0.0, 0.0) if off_grid else (site.import_limit_kw, site.export_limit_kw)


@kernel
def walk_of(context: StepContext, env: int, now: int) -> int:
    """Which walk belongs to the forecast that is made now. A fresh one is in the env's column."""
    if context.site.fresh_walks:  # `env` is unsigned, and numba would unite the two as a float
        return np.int64(env)  # type: ignore[return-value]
    return stock_walk(context.episodes[env].noise_key, now)
