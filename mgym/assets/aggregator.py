"""Interruptible load, paid for capacity and for energy (Fan et al., eq. 20-23, 35 and 47)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Record, Singles, kernel, record_at
from ..core.component import (
    Control,
    Curves,
    Entry,
    Kernels,
    Kind,
    Line,
    Setup,
    power_set_point,
    unit_table,
)
from ..core.context import DAY_AHEAD, HOUR_AHEAD, STAGES, StepContext, Units
from ..core.controls import action_requesting, requested
from ..core.features import FeatureSources, first_column
from ..data.series import resampled
from ..physics.interruption import interruptible_kw
from ..site import Site
from ..site.dimensions import SIZE, UNSCALED

_ROUNDING_HOURS = 1e-9


class Aggregator(Record):
    bus: int
    min_kw: float
    max_kw: float
    start_hour: float
    end_hour: float
    max_hours: float
    day_ahead_factor: float
    hour_ahead_factor: float
    real_time_factor: float


class AggregatorState(Record):
    capacity_kw: float
    interrupted_kw: float
    paid_kw: float
    """What the capacity price is paid on: the capacity, and each order times its factor."""
    hours_used: float


class AggregatorTables(NamedTuple):
    capacity_prices: Floats
    """By interval and aggregator."""
    merit_order: NDArray[np.int64]
    """From the cheapest to interrupt in real time."""
    reach_kw: Floats
    """The load that each can interrupt, by stage, interval and day. Empty if none is held to it."""


class AggregatorFeatures(Record, floats=np.float32):
    capacity: float
    ordered: float
    hours_left: float
    price: float


Aggregators = Units[Aggregator, AggregatorState, AggregatorTables]
_FEATURES, _WIDTH = AggregatorFeatures.dtype, len(AggregatorFeatures.names)


@kernel
def contracted_capacity(
    aggregator: Aggregator,
    wanted_kw: float,
    most_kw: float,
    hour: float,
    hours: float,
    hours_used: float,
) -> float:
    """The capacity nearest to `wanted_kw` that eq. 20-22 allow in a step that starts at `hour`."""
    available = aggregator.start_hour <= hour + _ROUNDING_HOURS < aggregator.end_hour
    time_left = hours_used + hours <= aggregator.max_hours + _ROUNDING_HOURS
    if (
        available
        and time_left
        and wanted_kw >= aggregator.min_kw / 2
        and most_kw >= aggregator.min_kw
    ):
        return min(max(wanted_kw, aggregator.min_kw), most_kw)
    return 0.0


@kernel
def _most_kw(units: Aggregators, context: StepContext, now: int, env: int, index: int) -> float:
    reach_kw, max_kw = units.tables.reach_kw, units.parameters[index].max_kw
    if not len(reach_kw):
        return max_kw
    return min(reach_kw[context.stage.kind, now, context.episodes[env].day, index], max_kw)


@kernel
def _energy_factor(aggregator: Aggregator, stage_kind: int) -> float:
    if stage_kind <= DAY_AHEAD:
        return aggregator.day_ahead_factor
    return aggregator.hour_ahead_factor if stage_kind == HOUR_AHEAD else aggregator.real_time_factor


@kernel
def reset(units: Aggregators, context: StepContext, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            contract = units.state[env][index]
            contract.capacity_kw = contract.interrupted_kw = contract.hours_used = 0.0


@kernel
def dispatch(
    units: Aggregators, context: StepContext, actions: Floats, now: int, envs: range
) -> None:
    """Planning contracts capacity. Each stage may order more interruption, at its own price."""
    hours, hour = context.stage.step_hours, now * context.site.interval_hours
    for index in range(len(units.parameters)):
        aggregator, price = units.parameters[index], units.tables.capacity_prices[now, index]
        factor = _energy_factor(aggregator, context.stage.kind)
        for env in envs:
            episode, contract = context.episodes[env], units.state[env][index]
            most_kw = _most_kw(units, context, now, env, index)
            if context.stage.follows:
                planned = units.plan[now][episode.plan_row][index]
                contract.capacity_kw, ordered_kw = planned.capacity_kw, planned.interrupted_kw
                contract.paid_kw = planned.paid_kw
            else:
                action = actions[env, units.planning_column + index]
                wanted_kw = requested(action, 0.0, 0.0, aggregator.max_kw)
                contract.capacity_kw = contracted_capacity(
                    aggregator, wanted_kw, most_kw, hour, hours, contract.hours_used
                )
                episode.corrected_kwh += abs(wanted_kw - contract.capacity_kw) * hours
                contract.paid_kw, ordered_kw = contract.capacity_kw, 0.0
            action = actions[env, units.action_column + index]
            wanted_kw = requested(action, ordered_kw, ordered_kw, aggregator.max_kw)
            contract.interrupted_kw = min(wanted_kw, contract.capacity_kw, most_kw)
            episode.corrected_kwh += (wanted_kw - contract.interrupted_kw) * hours
            contract.paid_kw += factor * max(contract.interrupted_kw - ordered_kw, 0.0)
            contract.hours_used += hours * (contract.capacity_kw > 0)
            context.ledger[env].demand_response += price * contract.paid_kw * hours
            context.flows[env].interrupted_kw += contract.interrupted_kw


@kernel
def add_to_buses(units: Aggregators, demand_kw: Floats, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            demand_kw[units.parameters[index].bus, env] -= units.state[env][index].interrupted_kw


@kernel
def reserve(units: Aggregators, context: StepContext, now: int, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            contract = units.state[env][index]
            held_kw = min(contract.capacity_kw, _most_kw(units, context, now, env, index))
            context.flows[env].spare_reserve_kw += held_kw - contract.interrupted_kw


@kernel
def standing(
    units: Aggregators, context: StepContext, values: Floats, now: int, envs: range
) -> None:
    for index in range(len(units.parameters) * context.stage.follows):
        for env in envs:
            planned = units.plan[now][context.episodes[env].plan_row][index]
            values[env, units.action_column + index] = planned.interrupted_kw


@kernel
def observe(
    units: Aggregators,
    context: StepContext,
    sources: FeatureSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    hours, hour = context.stage.step_hours, now * context.site.interval_hours
    for index in range(len(units.parameters)):
        aggregator, column = units.parameters[index], first_column(units, sources) + _WIDTH * index
        price = aggregator.day_ahead_factor * units.tables.capacity_prices[now, index]
        most_kw = aggregator.max_kw
        for env in envs:
            seen: AggregatorFeatures = record_at(_FEATURES, rows[env], column)
            episode, hours_used = context.episodes[env], units.state[env][index].hours_used
            if context.stage.follows:
                planned = units.plan[now][episode.plan_row][index]
                capacity_kw, ordered_kw = planned.capacity_kw, planned.interrupted_kw
            else:  # the most that can be contracted now
                reach_kw = _most_kw(units, context, now, env, index)
                capacity_kw = contracted_capacity(
                    aggregator, most_kw, reach_kw, hour, hours, hours_used
                )
                ordered_kw = 0.0
            seen.capacity, seen.ordered = capacity_kw / most_kw, ordered_kw / most_kw
            seen.hours_left = (aggregator.max_hours - hours_used) / 12
            seen.price = price / sources.scales[episode.day].price_level


@kernel
def add_shortfall(
    units: Aggregators, context: StepContext, imbalances_kw: Floats, now: int, envs: range
) -> None:
    """What was ordered of a load that is not there."""
    for index in range(len(units.parameters) * (len(units.tables.reach_kw) > 0)):
        for env in envs:
            ordered_kw = units.plan[now][context.episodes[env].plan_row][index].interrupted_kw
            imbalances_kw[env] += max(ordered_kw - _most_kw(units, context, now, env, index), 0.0)


@kernel
def take_imbalance(
    units: Aggregators,
    context: StepContext,
    imbalances_kw: Floats,
    actions: Floats,
    now: int,
    envs: range,
) -> None:
    for index in units.tables.merit_order:
        for env in envs:
            planned = units.plan[now][context.episodes[env].plan_row][index]
            ordered_kw, most_kw = planned.interrupted_kw, units.parameters[index].max_kw
            held_kw = min(planned.capacity_kw, _most_kw(units, context, now, env, index))
            more_kw = min(max(imbalances_kw[env], 0.0), max(held_kw - ordered_kw, 0.0))
            actions[env, units.action_column + index] = action_requesting(
                ordered_kw + more_kw, ordered_kw, ordered_kw, most_kw
            )
            imbalances_kw[env] -= more_kw


def _tables(setup: Setup) -> AggregatorTables:
    aggregators = setup.site.aggregators
    hourly_prices = np.reshape([each.hourly_prices for each in aggregators], (-1, 24)).T
    real_time_prices = [each.real_time_factor * sum(each.hourly_prices) for each in aggregators]
    return AggregatorTables(
        capacity_prices=resampled(hourly_prices, setup.site.timing.intervals_per_day),
        merit_order=np.argsort(real_time_prices, kind="stable"),
        reach_kw=_reach_kw(setup),
    )


def _reach_kw(setup: Setup) -> Floats:
    site = setup.site
    if not any(each.within_load for each in site.aggregators):
        return np.zeros((0, 0, 0, 0))
    reach_kw = np.zeros((len(STAGES), *setup.days.day_ahead_price.shape, len(site.aggregators)))
    for kind, stage in setup.stages.items():
        reach_kw[kind] = interruptible_kw(site, stage.conditions["load_kw"], stage.shares)
    return reach_kw


def _encode(aggregator: Aggregator, standing_kw: float, follows: bool, wanted_kw: float) -> float:
    return action_requesting(wanted_kw, standing_kw, standing_kw, aggregator.max_kw)


def _curves(units: Aggregators, context: StepContext, site: Site, env: int) -> Curves:
    return {"Power, kW": {"interrupted": units.record["interrupted_kw"][:, env].sum(axis=1)}}


_EACH, _ALL_DAY = ("aggregator",), ("interval", "aggregator")

KIND = Kind(
    name="aggregators",
    unit_name="aggregator",
    role="supply",
    units=lambda site: site.aggregators,
    installed_kw=lambda aggregator: 0.0,  # it is part of the load
    most_draw_kw=lambda aggregator: 0.0,
    most_supply_kw=lambda aggregator: aggregator.max_kw,
    stores=lambda aggregator: (),
    parameters=lambda site: unit_table(Aggregator, site, site.aggregators),
    state=AggregatorState,
    tables=_tables,
    kernels=Kernels(
        reset=reset,
        dispatch=dispatch,
        add_to_buses=add_to_buses,
        reserve=reserve,
        standing=standing,
        observe=observe,
        add_shortfall=add_shortfall,
        take_imbalance=take_imbalance,
    ),
    lines=(Line("demand_response"),),
    controls=(
        Control(
            lambda each: f"{each.name}.interrupt",
            ("interrupt_kw",),
            _encode,
            "standing_interrupt_kw",
            set_point=power_set_point("interrupt_kw", "interrupted_kw"),
        ),
        Control(
            lambda each: f"{each.name}.capacity", ("capacity_kw",), _encode, planning_only=True
        ),
    ),
    features=AggregatorFeatures,
    entries=(
        Entry(
            "hours_contracted",
            _EACH,
            UNSCALED,
            "For how long each was contracted",
            state="hours_used",
        ),
        Entry(
            "standing_interrupt_kw", _EACH, SIZE, "What earlier stages have ordered for this step"
        ),
        Entry("plan_capacity_kw", _ALL_DAY, SIZE, "Contracted capacity", plan="capacity_kw"),
        Entry("plan_interrupt_kw", _ALL_DAY, SIZE, "Ordered interruption", plan="interrupted_kw"),
        Entry(
            "plan_paid_kw",
            _ALL_DAY,
            SIZE,
            "Both, weighted by their prices over the capacity price",
            plan="paid_kw",
        ),
    ),
    curves=_curves,
)
