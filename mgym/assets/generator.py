"""A generator with commitment, ramps and quadratic fuel (Fan et al., eq. 2-3 and 7-12)."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Record, Singles, kernel, record_at
from ..core.component import (
    Control,
    Curves,
    Entry,
    Figures,
    Kernels,
    Kind,
    Line,
    Measured,
    Present,
    Setup,
    by_name,
    power_set_point,
    unit_table,
)
from ..core.context import OPERATION, StepContext, Units, limits_kw
from ..core.controls import action_requesting, requested, rounding_kw
from ..core.features import FeatureSources, LongSources, first_column
from ..site import Site
from ..site.dimensions import SIZE, UNSCALED

_ROUNDING_HOURS = 1e-3


class Generator(Record):
    bus: int
    min_kw: float
    max_kw: float
    ramp_kw_per_hour: float
    min_up_hours: float
    min_down_hours: float
    fuel_per_hour: float
    cost_per_kwh: float
    fuel_per_kw2h: float
    start_cost: float
    stop_cost: float


class GeneratorState(Record):
    power_kw: float
    """Over the step that has just ended. Zero is off."""
    hours_in_state: float
    stop_hour: float
    """When the plan stops it next."""
    last_kw: float
    """Over the step before."""
    following_kw: float
    """In a long episode, its part in following the load."""


class GeneratorTables(NamedTuple):
    total_kw: float
    spinning_kw: float
    """The part of the reserve that is beyond the batteries' power."""
    merit_order: NDArray[np.int64]
    """From the cheapest at full load."""
    rising: NDArray[np.bool_]
    """By env, for the real-time rule to work in."""


class GeneratorFeatures(Record, floats=np.float32):
    output: float
    standing_output: float
    hours_in_state: float
    hours_to_stop: float
    margin: float


class LongGeneratorFeatures(Record, floats=np.float32):
    output: float
    standing_output: float
    hours_in_state: float


Generators = Units[Generator, GeneratorState, GeneratorTables]
_FEATURES, _WIDTH = GeneratorFeatures.dtype, len(GeneratorFeatures.names)
_LONG, _LONG_WIDTH = LongGeneratorFeatures.dtype, len(LongGeneratorFeatures.names)


@kernel
def threshold_kw(generator: Generator, hours: float) -> float:
    """The most power in a step that follows a start, or comes before a stop."""
    return max(generator.ramp_kw_per_hour * hours, generator.min_kw)


@kernel
def runs(
    generator: Generator, wanted: bool, last_kw: float, hours_in_state: float, hours: float
) -> bool:
    """Whether it runs in the next step, as far as minimum times and its ramp let it change."""
    lasted = hours_in_state + _ROUNDING_HOURS
    too_high = last_kw > threshold_kw(generator, hours) + rounding_kw(generator.max_kw)
    starts = (last_kw == 0) & wanted & (lasted >= generator.min_down_hours)
    return starts | (last_kw != 0) & (wanted | too_high | (lasted < generator.min_up_hours))


@kernel
def feasible_output(
    generator: Generator, wanted_kw: float, last_kw: float, hours: float, hours_to_stop: float
) -> float:
    """The power nearest to `wanted_kw` from which it can still stop in time (eq. 7-8 and 33)."""
    ramp_kw, edge_kw = generator.ramp_kw_per_hour * hours, threshold_kw(generator, hours)
    most_kw = min(
        last_kw + ramp_kw if last_kw > 0 else edge_kw,
        edge_kw + generator.ramp_kw_per_hour * (hours_to_stop - hours),
        generator.max_kw,
    )
    return min(max(wanted_kw, last_kw - ramp_kw, generator.min_kw), most_kw)


@kernel
def running_cost(generator: Generator, power_kw: float, hours: float) -> float:
    per_kwh = generator.cost_per_kwh + generator.fuel_per_kw2h * power_kw
    return hours * (generator.fuel_per_hour + per_kwh * power_kw) if power_kw > 0 else 0.0


@kernel
def _follow_the_load(units: Generators, context: StepContext, now: int, envs: range) -> None:
    """In a long episode, just enough run for the load that the grid cannot serve, and to spin.

    Those that must run count first, then the cheapest that may. They share the load by their size.
    """
    if context.stage.kind != OPERATION:
        return
    hours = context.stage.step_hours
    for env in envs:
        outside, states = context.stage.conditions[now][context.episodes[env].day], units.state[env]
        needed_kw = outside.load_kw - outside.pv_kw - outside.wind_kw - limits_kw(context, env)[0]
        running_kw = 0.0
        for index in range(len(states)):
            generator, unit = units.parameters[index], states[index]
            must = runs(generator, False, unit.power_kw, unit.hours_in_state, hours)
            unit.following_kw = must * generator.max_kw
            running_kw += unit.following_kw
        for rank in range(len(states)):
            index = units.tables.merit_order[rank]
            generator, unit = units.parameters[index], states[index]
            wanted = (running_kw < needed_kw + units.tables.spinning_kw) & (unit.following_kw == 0)
            joins = wanted & runs(generator, True, unit.power_kw, unit.hours_in_state, hours)
            unit.following_kw += joins * generator.max_kw
            running_kw += joins * generator.max_kw
        share = min(max(needed_kw, 0.0) / max(running_kw, 1e-300), 1.0)
        for index in range(len(states)):
            least_kw = units.parameters[index].min_kw * (states[index].following_kw > 0)
            states[index].following_kw = max(share * states[index].following_kw, least_kw)


@kernel
def _standing_kw(units: Generators, context: StepContext, now: int, env: int, index: int) -> float:
    """In planning, all generators run, and share the net load as far as the reserve allows."""
    episode, total_kw = context.episodes[env], units.tables.total_kw
    if context.stage.follows:
        return units.plan[now][episode.plan_row][index].power_kw
    if context.stage.kind == OPERATION:
        return units.state[env][index].following_kw
    outside, generator = context.stage.conditions[now][episode.day], units.parameters[index]
    net_kw = outside.load_kw - outside.pv_kw - outside.wind_kw
    shared_kw = min(net_kw, total_kw - context.site.reserve_kw)
    return max(generator.max_kw * shared_kw / total_kw, generator.min_kw)


@kernel
def reset(units: Generators, context: StepContext, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            unit = units.state[env][index]
            unit.power_kw, unit.stop_hour = 0.0, math.inf
            unit.hours_in_state = units.parameters[index].min_down_hours


@kernel
def dispatch(
    units: Generators, context: StepContext, actions: Floats, now: int, envs: range
) -> None:
    """Planning commits them, as do long episodes. The stages after a plan only move their power."""
    hours, hour = context.stage.step_hours, now * context.site.interval_hours
    _follow_the_load(units, context, now, envs)
    for index in range(len(units.parameters)):
        generator = units.parameters[index]
        for env in envs:
            episode, ledger = context.episodes[env], context.ledger[env]
            unit, action = units.state[env][index], actions[env, units.action_column + index]
            last_kw, standing_kw = unit.power_kw, _standing_kw(units, context, now, env, index)
            if context.stage.follows:
                on = standing_kw > 0
                wanted_kw = on * requested(action, generator.min_kw, standing_kw, generator.max_kw)
                unit.stop_hour = units.plan[now][episode.plan_row][index].stop_hour
            else:
                wanted_kw = requested(action, 0.0, standing_kw, generator.max_kw)
                wanted = wanted_kw >= generator.min_kw / 2
                on = runs(generator, wanted, last_kw, unit.hours_in_state, hours)
            power_kw = feasible_output(generator, wanted_kw, last_kw, hours, unit.stop_hour - hour)
            unit.power_kw, unit.last_kw = power_kw if on else 0.0, last_kw
            if on != (last_kw > 0):
                ledger.start_ups += generator.start_cost if on else generator.stop_cost
                unit.hours_in_state = 0.0
            unit.hours_in_state += hours
            ledger.fuel += running_cost(generator, unit.power_kw, hours)
            episode.corrected_kwh += abs(wanted_kw - unit.power_kw) * hours
            context.flows[env].generated_kw += unit.power_kw


@kernel
def take_up(units: Generators, context: StepContext, now: int, envs: range) -> None:
    """Of those that run, the cheapest rises first, and the dearest falls first."""
    count, hours = len(units.parameters), context.stage.step_hours
    for env in envs:
        flows = context.flows[env]
        if flows.unserved_kw == 0:
            continue
        rising = flows.unserved_kw > 0
        for rank in range(count):
            index = units.tables.merit_order[rank if rising else count - 1 - rank]
            generator, unit = units.parameters[index], units.state[env][index]
            before_kw = unit.power_kw
            if before_kw > 0:
                wanted_kw = before_kw + flows.unserved_kw
                unit.power_kw = feasible_output(generator, wanted_kw, unit.last_kw, hours, math.inf)
                context.ledger[env].fuel += running_cost(generator, unit.power_kw, hours)
                context.ledger[env].fuel -= running_cost(generator, before_kw, hours)
                flows.generated_kw += unit.power_kw - before_kw
                flows.unserved_kw -= unit.power_kw - before_kw


@kernel
def add_to_buses(units: Generators, demand_kw: Floats, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            demand_kw[units.parameters[index].bus, env] -= units.state[env][index].power_kw


@kernel
def reserve(units: Generators, context: StepContext, now: int, envs: range) -> None:
    """Spinning reserve (eq. 12)."""
    for index in range(len(units.parameters)):
        generator = units.parameters[index]
        reachable_kw = generator.ramp_kw_per_hour * context.site.response_hours
        for env in envs:
            power_kw = units.state[env][index].power_kw
            headroom_kw = min(generator.max_kw - power_kw, reachable_kw)
            context.flows[env].spare_reserve_kw += headroom_kw if power_kw > 0 else 0.0


@kernel
def finish_plan(units: Generators, context: StepContext, now: int, envs: range) -> None:
    """Tell each interval when its generators stop next."""
    last = len(units.record) - 1
    for interval in range(last, -1, -1):
        hour, after = interval * context.site.interval_hours, units.record[min(interval + 1, last)]
        for env in envs:
            for index in range(len(units.parameters)):
                planned = units.record[interval][env][index]
                later = after[env][index].stop_hour if interval < last else math.inf
                planned.stop_hour = hour if planned.power_kw == 0 else later


@kernel
def standing(
    units: Generators, context: StepContext, values: Floats, now: int, envs: range
) -> None:
    _follow_the_load(units, context, now, envs)
    for index in range(len(units.parameters)):
        for env in envs:
            values[env, units.action_column + index] = _standing_kw(units, context, now, env, index)


@kernel
def observe(
    units: Generators,
    context: StepContext,
    sources: FeatureSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    for index in range(len(units.parameters)):
        generator, column = units.parameters[index], first_column(units, sources) + _WIDTH * index
        full_load_cost = running_cost(generator, generator.max_kw, 1.0) / generator.max_kw
        for env in envs:
            seen: GeneratorFeatures = record_at(_FEATURES, rows[env], column)
            episode, unit = context.episodes[env], units.state[env][index]
            seen.output = unit.power_kw / generator.max_kw
            seen.standing_output = _standing_kw(units, context, now, env, index) / generator.max_kw
            seen.hours_in_state, seen.hours_to_stop = min(unit.hours_in_state / 4, 1.0), 1.0
            if context.stage.follows:
                stop_hour = units.plan[now][episode.plan_row][index].stop_hour
                seen.hours_to_stop = min(stop_hour - now * context.site.interval_hours, 1.0)
            price = context.stage.day_ahead_price[now, episode.day]
            seen.margin = (price - full_load_cost) / sources.scales[episode.day].price_level


@kernel
def observe_long(
    units: Generators,
    context: StepContext,
    sources: LongSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    _follow_the_load(units, context, now, envs)
    for index in range(len(units.parameters)):
        per_kw = 1 / units.parameters[index].max_kw
        column = first_column(units, sources) + _LONG_WIDTH * index
        for env in envs:
            seen: LongGeneratorFeatures = record_at(_LONG, rows[env], column)
            unit = units.state[env][index]
            seen.output, seen.standing_output = unit.power_kw * per_kw, unit.following_kw * per_kw
            seen.hours_in_state = min(unit.hours_in_state / 4, 1.0)


@kernel
def _output_near(
    units: Generators, context: StepContext, now: int, env: int, index: int, more_kw: float
) -> float:
    """A generator's feasible power nearest to `more_kw` above its plan."""
    planned = units.plan[now][context.episodes[env].plan_row][index]
    output_kw = feasible_output(
        units.parameters[index],
        planned.power_kw + more_kw,
        units.state[env][index].power_kw,
        context.stage.step_hours,
        planned.stop_hour - now * context.site.interval_hours,
    )
    return output_kw if planned.power_kw != 0 else 0.0


@kernel
def add_shortfall(
    units: Generators, context: StepContext, imbalances_kw: Floats, now: int, envs: range
) -> None:
    """What ramps keep them from reaching (eq. 36)."""
    for env in envs:
        total_kw = 0.0
        for index in range(len(units.parameters)):
            total_kw += _output_near(units, context, now, env, index, 0.0)
        planned = context.planned_flows[now][context.episodes[env].plan_row]
        imbalances_kw[env] += planned.generated_kw - total_kw


@kernel
def take_imbalance(
    units: Generators,
    context: StepContext,
    imbalances_kw: Floats,
    actions: Floats,
    now: int,
    envs: range,
) -> None:
    """The cheapest rises first, and the dearest falls first."""
    count = len(units.parameters)
    for env in envs:
        units.tables.rising[env] = imbalances_kw[env] > 0
    for rank in range(count):  # env by env within it, as each rank waits for the one before
        cheap, dear = units.tables.merit_order[rank], units.tables.merit_order[count - 1 - rank]
        for env in envs:
            planned = units.plan[now][context.episodes[env].plan_row]
            index: Any = np.uint64(cheap if units.tables.rising[env] else dear)
            generator, planned_kw = units.parameters[index], planned[index].power_kw
            initial_kw = _output_near(units, context, now, env, index, 0.0)
            more_kw = initial_kw - planned_kw + imbalances_kw[env]
            final_kw = _output_near(units, context, now, env, index, more_kw)
            actions[env, units.action_column + index] = action_requesting(
                final_kw, generator.min_kw, planned_kw, generator.max_kw
            )
            imbalances_kw[env] -= final_kw - initial_kw


def _tables(setup: Setup) -> GeneratorTables:
    generators, reserve = setup.site.generators, setup.site.reserve
    stored_kw = sum(battery.max_discharge_kw for battery in setup.site.batteries)
    return GeneratorTables(
        total_kw=float(sum(generator.max_kw for generator in generators)),
        spinning_kw=max(reserve.kw - stored_kw, 0.0) if reserve else 0.0,
        merit_order=np.argsort([each.full_load_cost for each in generators], kind="stable"),
        rising=np.zeros(setup.envs, bool),
    )


def _encode(generator: Generator, standing_kw: float, follows: bool, output_kw: float) -> float:
    return action_requesting(output_kw, follows * generator.min_kw, standing_kw, generator.max_kw)


def _resume(units: Generators, context: StepContext, present: Present) -> None:
    """One that has started or stopped against the model did so in the last step."""
    states, told_kw = np.asarray(units.state)[0], present.told["output_kw"]
    power_kw = np.where(np.isnan(told_kw), states["power_kw"], told_kw)
    has_changed, told_hours = (
        (power_kw > 0) != (states["power_kw"] > 0),
        present.told["hours_in_state"],
    )
    hours = np.where(has_changed, context.site.interval_hours, states["hours_in_state"])
    states["hours_in_state"] = np.where(np.isnan(told_hours), hours, told_hours)
    states["power_kw"] = power_kw


def _curves(units: Generators, context: StepContext, site: Site, env: int) -> Curves:
    return {"Generators, kW": by_name(site.generators, units.record["power_kw"][:, env])}


def _figures(units: Generators, context: StepContext, env: int) -> Figures:
    if context.stage.kind == OPERATION:
        running = units.record["power_kw"][:, env] > 0
        return Figures(totals={"starts": (np.diff(running, axis=0, prepend=0) > 0).sum()})
    planned_kw = units.plan["power_kw"][:, context.episodes[env].plan_row]
    return Figures(adjustments_kw={"generator": units.record["power_kw"][:, env] - planned_kw})


KIND = Kind(
    name="generators",
    unit_name="generator",
    role="supply",
    units=lambda site: site.generators,
    installed_kw=lambda generator: generator.max_kw,
    most_draw_kw=lambda generator: 0.0,
    most_supply_kw=lambda generator: generator.max_kw,
    stores=lambda generator: (),
    parameters=lambda site: unit_table(Generator, site, site.generators),
    state=GeneratorState,
    tables=_tables,
    kernels=Kernels(
        reset=reset,
        dispatch=dispatch,
        take_up=take_up,
        add_to_buses=add_to_buses,
        reserve=reserve,
        finish_plan=finish_plan,
        standing=standing,
        observe=observe,
        observe_long=observe_long,
        add_shortfall=add_shortfall,
        take_imbalance=take_imbalance,
    ),
    lines=(Line("fuel"), Line("start_ups")),
    controls=(
        Control(
            lambda each: f"{each.name}.output",
            ("output_kw",),
            _encode,
            "standing_output_kw",
            set_point=power_set_point("output_kw", "power_kw"),
        ),
    ),
    measured=(
        Measured("output_kw", lambda each: (0.0, each.max_kw), need="expected"),
        Measured("hours_in_state", lambda each: (0.0, math.inf), need="expected"),
    ),
    resume=_resume,
    features=GeneratorFeatures,
    long_features=LongGeneratorFeatures,
    entries=(
        Entry("output_kw", ("generator",), SIZE, "Each generator's last power", state="power_kw"),
        Entry(
            "hours_in_state",
            ("generator",),
            UNSCALED,
            "For how long on, or off",
            state="hours_in_state",
        ),
        Entry(
            "standing_output_kw", ("generator",), SIZE, "What a zero action asks of each generator"
        ),
        Entry(
            "plan_output_kw",
            ("interval", "generator"),
            SIZE,
            "Planned output; 0 is off, and binds",
            plan="power_kw",
        ),
    ),
    curves=_curves,
    figures=_figures,
)
