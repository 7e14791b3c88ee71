"""Rooms under a heating and a cooling set-point, with a COP that follows the weather."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..compiled import Floats, Record, Singles, Table, kernel, record_at
from ..core.comfort import (
    DISCOMFORT,
    THERMAL_DEFICIT,
    book_discomfort,
    comfort_figures,
    measured_rooms,
)
from ..core.component import (
    Control,
    Curves,
    Entry,
    Forecast,
    Kernels,
    Kind,
    Setup,
    Store,
    by_name,
    unit_table,
)
from ..core.context import OPERATION, STAGES, Stage, StepContext, Units, terminal_price
from ..core.controls import action_requesting, requested
from ..core.features import FeatureSources, LongSources, first_column
from ..data.days import Conditions
from ..physics.thermal import NodeStep, advance_room, node_steps, temperature_after
from ..site import HeatPump, Site
from ..site.dimensions import SIZE, UNSCALED

HEATING, COOLING = 0, 1


class Pump(Record):
    bus: int
    rooms: float
    max_kw: float
    window_m2: float
    internal_gain_kw: float
    loss_kw_per_k: float
    min_c: float
    max_c: float
    mass_min_c: float
    mass_max_c: float
    lowest_setpoint_c: float
    highest_setpoint_c: float
    air_kwh_per_k: float
    """Of heat."""
    mass_kwh_per_k: float
    worst_heating_cop: float
    worst_cooling_cop: float


class PumpState(Record):
    air_c: float
    mass_c: float
    heat_kw: float
    """Into one room, over the step that has just ended. Cooling is negative."""
    power_kw: float


class CopSegment(Record):
    """The COP is the sum over a curve's segments."""

    base: float
    from_c: float
    width_k: float
    slope: float


class PumpTables(NamedTuple):
    curves: Table[Table[Table[CopSegment]]]
    """By pump, `HEATING` or `COOLING`, and segment."""
    interval_steps: Table[Table[NodeStep]]
    """By pump and node."""
    stage_steps: Table[Table[Table[NodeStep]]]
    """The same for each stage's step."""
    start_c: Floats
    """By day and pump."""
    thermostat_ends: Table[Table[Table[PumpState]]]
    """Where plain thermostats end, by stage and day. Its `heat_kw` is their sum over the day."""


class PumpFeatures(Record, floats=np.float32):
    air: float
    mass: float
    standing_heating: float
    standing_cooling: float


class LongPumpFeatures(Record, floats=np.float32):
    air: float
    mass: float
    outdoor: float
    """In tens of kelvins above the band's lower edge."""
    sun: float


Pumps = Units[Pump, PumpState, PumpTables]
_FEATURES, _WIDTH = PumpFeatures.dtype, len(PumpFeatures.names)
_LONG, _LONG_WIDTH = LongPumpFeatures.dtype, len(LongPumpFeatures.names)


@kernel
def cop_at(curve: Table[CopSegment], outdoor_c: float) -> float:
    cop = 0.0
    for index in range(len(curve)):
        part = curve[index]
        cop += part.base + part.slope * min(max(outdoor_c - part.from_c, 0.0), part.width_k)
    return cop


@kernel
def _hold_between(
    heating_c: float,
    cooling_c: float,
    pump: Pump,
    curves: Table[Table[CopSegment]],
    air: NodeStep,
    room: PumpState,
    outside: Conditions,
) -> None:
    """Set the least power that ends the step at the set-point of the weather's mode.

    A unit that could change its mode at will would heat and cool in turns, to inflate a bid.
    """
    gains_kw = pump.internal_gain_kw + pump.window_m2 * outside.irradiance_kw_m2
    heats = outside.outdoor_c + gains_kw / pump.loss_kw_per_k < (pump.min_c + pump.max_c) / 2
    cop = cop_at(curves[HEATING if heats else COOLING], outside.outdoor_c)
    setpoint_c, heat_per_kw = (heating_c, cop) if heats else (cooling_c, -cop)
    idle_c = temperature_after(air, room.air_c, room.mass_c, outside, 0.0)
    room.power_kw = min(max((setpoint_c - idle_c) / (air.power * heat_per_kw), 0.0), pump.max_kw)
    room.heat_kw = heat_per_kw * room.power_kw


@kernel
def _standing_c(units: Pumps, follows: bool, now: int, row: int, index: int) -> tuple[float, float]:
    """What the plan heats or cools to is tracked. Where it drifts, comfort alone is guarded."""
    pump = units.parameters[index]
    if not follows:
        return pump.min_c, pump.max_c
    planned = units.plan[now][row][index]
    heating_c = min(planned.air_c, pump.max_c if planned.heat_kw > 0 else pump.min_c)
    cooling_c = max(planned.air_c, pump.min_c if planned.heat_kw < 0 else pump.max_c)
    return max(heating_c, pump.lowest_setpoint_c), min(cooling_c, pump.highest_setpoint_c)


@kernel
def _columns(units: Pumps, index: int) -> tuple[int, int]:
    """Of a pump's two set-points in an action."""
    return units.action_column + index, units.action_column + len(units.parameters) + index


@kernel
def _run_thermostats(
    pumps: Table[Pump],
    curves: Table[Table[Table[CopSegment]]],
    steps: Table[Table[NodeStep]],
    intervals_per_step: int,
    conditions: Table[Table[Conditions]],
    rooms: Table[Table[PumpState]],
) -> None:
    """Take `rooms`, by day and pump, through a day with the set-points at the band's edges."""
    for day in range(len(rooms)):
        for index in range(len(pumps)):
            pump, room, nodes, total_kw = pumps[index], rooms[day][index], steps[index], 0.0
            for interval in range(0, len(conditions), intervals_per_step):
                outside = conditions[interval][day]
                _hold_between(pump.min_c, pump.max_c, pump, curves[index], nodes[0], room, outside)
                advance_room(nodes, room, outside, room.heat_kw)
                total_kw += room.heat_kw
            room.heat_kw = total_kw


@kernel
def reset(units: Pumps, context: StepContext, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            room = units.state[env][index]
            room.air_c = room.mass_c = units.tables.start_c[context.episodes[env].day, index]
            room.heat_kw = room.power_kw = 0.0


@kernel
def dispatch(units: Pumps, context: StepContext, actions: Floats, now: int, envs: range) -> None:
    stage = context.stage
    for index in range(len(units.parameters)):
        pump, air = units.parameters[index], units.tables.stage_steps[stage.kind][index][0]
        curves, (heats, cools) = units.tables.curves[index], _columns(units, index)
        for env in envs:
            episode, room = context.episodes[env], units.state[env][index]
            low_c, high_c = _standing_c(units, stage.follows, now, episode.plan_row, index)
            low_c = requested(actions[env, heats], pump.lowest_setpoint_c, low_c, pump.max_c)
            high_c = requested(actions[env, cools], pump.highest_setpoint_c, high_c, pump.min_c)
            outside = stage.conditions[now][episode.day]
            _hold_between(low_c, high_c, pump, curves, air, room, outside)
            context.flows[env].flexible_kw += pump.rooms * room.power_kw


@kernel
def take_up(units: Pumps, context: StepContext, now: int, envs: range) -> None:
    """All are shed by the same share, and heat or cool that much less."""
    for env in envs:
        flows, rooms, drawn_kw = context.flows[env], units.state[env], 0.0
        for index in range(len(rooms)):
            drawn_kw += units.parameters[index].rooms * rooms[index].power_kw
        if flows.unserved_kw > 0 and drawn_kw:
            share = min(flows.unserved_kw / drawn_kw, 1.0)
            for index in range(len(rooms)):
                rooms[index].power_kw *= 1 - share
                rooms[index].heat_kw *= 1 - share
            flows.flexible_kw -= share * drawn_kw
            flows.unserved_kw -= share * drawn_kw


@kernel
def add_to_buses(units: Pumps, demand_kw: Floats, envs: range) -> None:
    for index in range(len(units.parameters)):
        pump = units.parameters[index]
        for env in envs:
            demand_kw[pump.bus, env] += pump.rooms * units.state[env][index].power_kw


@kernel
def evolve(units: Pumps, context: StepContext, now: int, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            room = units.state[env][index]
            outside = context.stage.conditions[now][context.episodes[env].day]
            advance_room(units.tables.interval_steps[index], room, outside, room.heat_kw)


@kernel
def terminal_cost(units: Pumps, context: StepContext, now: int, envs: range) -> None:
    """For the heat that each node lacks against plain thermostats, or on a day of cooling, cold."""
    ends = units.tables.thermostat_ends[context.stage.kind]
    for index in range(len(units.parameters)):
        pump = units.parameters[index]
        for env in envs:
            room, plain = units.state[env][index], ends[context.episodes[env].day][index]
            sign = np.sign(plain.heat_kw)
            missing_kwh = pump.air_kwh_per_k * max(sign * (plain.air_c - room.air_c), 0.0)
            missing_kwh += pump.mass_kwh_per_k * max(sign * (plain.mass_c - room.mass_c), 0.0)
            cop = pump.worst_heating_cop if sign > 0 else pump.worst_cooling_cop
            price = terminal_price(context, env)
            context.ledger[env].thermal_deficit += price * pump.rooms * missing_kwh / cop


@kernel
def standing(units: Pumps, context: StepContext, values: Floats, now: int, envs: range) -> None:
    for index in range(len(units.parameters)):
        heats, cools = _columns(units, index)
        for env in envs:
            row, follows = context.episodes[env].plan_row, context.stage.follows
            values[env, heats], values[env, cools] = _standing_c(units, follows, now, row, index)


@kernel
def observe(
    units: Pumps,
    context: StepContext,
    sources: FeatureSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    for index in range(len(units.parameters)):
        pump, column = units.parameters[index], first_column(units, sources) + _WIDTH * index
        for env in envs:
            seen: PumpFeatures = record_at(_FEATURES, rows[env], column)
            room, row = units.state[env][index], context.episodes[env].plan_row
            heating_c, cooling_c = _standing_c(units, context.stage.follows, now, row, index)
            seen.air, seen.mass = _in_band(pump, room.air_c), _in_band(pump, room.mass_c)
            seen.standing_heating = _in_band(pump, heating_c)
            seen.standing_cooling = _in_band(pump, cooling_c)


@kernel
def observe_long(
    units: Pumps, context: StepContext, sources: LongSources, rows: Singles, now: int, envs: range
) -> None:
    for index in range(len(units.parameters)):
        pump = units.parameters[index]
        column = first_column(units, sources) + _LONG_WIDTH * index
        for env in envs:
            seen: LongPumpFeatures = record_at(_LONG, rows[env], column)
            room = units.state[env][index]
            outside = context.stage.conditions[now][context.episodes[env].day]
            seen.air, seen.mass = _in_band(pump, room.air_c), _in_band(pump, room.mass_c)
            seen.outdoor, seen.sun = (outside.outdoor_c - pump.min_c) / 10, outside.irradiance_kw_m2


@kernel
def _in_band(pump: Pump, temperature_c: float) -> float:
    return (temperature_c - pump.min_c) / (pump.max_c - pump.min_c)


@kernel
def guard_comfort(
    units: Pumps,
    context: StepContext,
    weather: Table[Conditions],
    actions: Floats,
    now: int,
    envs: range,
) -> None:
    for index in range(len(units.parameters)):
        pump, (heats, cools) = units.parameters[index], _columns(units, index)
        for env in envs:
            row = context.episodes[env].plan_row
            low_c, high_c = _standing_c(units, context.stage.follows, now, row, index)
            heating = action_requesting(pump.min_c, pump.lowest_setpoint_c, low_c, pump.max_c)
            cooling = action_requesting(pump.max_c, pump.highest_setpoint_c, high_c, pump.min_c)
            actions[env, heats] = max(actions[env, heats], heating)
            actions[env, cools] = max(actions[env, cools], cooling)


def _parameters(site: Site) -> Any:
    pumps = site.heat_pumps
    of_the_rooms = ("mass_min_c", "mass_max_c", "air_kwh_per_k", "mass_kwh_per_k")
    return unit_table(
        Pump,
        site,
        pumps,
        lowest_setpoint_c=[pump.setbacks_c[HEATING] for pump in pumps],
        highest_setpoint_c=[pump.setbacks_c[COOLING] for pump in pumps],
        worst_heating_cop=[pump.worst_cops[HEATING] for pump in pumps],
        worst_cooling_cop=[pump.worst_cops[COOLING] for pump in pumps],
        **{name: [getattr(pump.zone, name) for pump in pumps] for name in of_the_rooms},
    )


def _segments(pumps: tuple[HeatPump, ...]) -> Any:
    curves = [np.array(curve) for pump in pumps for curve in (pump.heating_cop, pump.cooling_cop)]
    table = CopSegment.zeros(len(curves), max(map(len, curves), default=1))
    for segments, curve in zip(table, curves, strict=True):
        (widths_k, rises), used = np.diff(curve, axis=0).T, segments[: len(curve) - 1]
        used["from_c"], used["width_k"], used["slope"] = curve[:-1, 0], widths_k, rises / widths_k
        segments["base"][0] = curve[0, 1]
    return table.reshape(len(pumps), 2, table.shape[1])


def _tables(setup: Setup) -> PumpTables:
    site, days, expected = setup.site, len(setup.days), setup.days.day_ahead_forecast
    pumps, zones = site.heat_pumps, tuple(pump.zone for pump in site.heat_pumps)
    tables = PumpTables(
        curves=_segments(pumps),
        interval_steps=node_steps(zones, site.timing.interval_hours),
        stage_steps=NodeStep.zeros(len(STAGES), len(pumps), 2),
        start_c=np.zeros((days, len(pumps))),
        thermostat_ends=PumpState.zeros(len(STAGES), days, len(pumps)),
    )
    for index, pump in enumerate(pumps):
        unaided_c = pump.unaided_c(expected["outdoor_c"], expected["irradiance_kw_m2"])
        tables.start_c[:, index] = unaided_c.mean(axis=0).clip(pump.min_c, pump.max_c)
    for kind, stage in setup.stages.items():
        tables.stage_steps[kind] = node_steps(zones, stage.step_hours)
        tables.thermostat_ends[kind] = _thermostat_ends(
            _parameters(site), tables, stage, stage.conditions, np.arange(days)
        )
    return tables


def _thermostat_ends(
    pumps: Table[Pump], tables: PumpTables, stage: Stage, conditions: Any, days: Any
) -> Any:
    """`conditions` has a column for each of `days`."""
    rooms, steps = PumpState.zeros(len(days), len(pumps)), tables.stage_steps[stage.kind]
    rooms["air_c"] = rooms["mass_c"] = tables.start_c[days]
    if len(pumps):  # or it would be compiled for nothing
        _run_thermostats(pumps, tables.curves, steps, stage.intervals_per_step, conditions, rooms)
    return rooms


def _describe(units: Pumps, context: StepContext, forecast: Forecast) -> dict[str, Any]:
    stage, days = forecast.stage, context.episodes["day"]
    if stage.kind == OPERATION and forecast.announced:
        last_days = days + stage.intervals // len(stage.conditions) - 1
        ends: Any = units.tables.thermostat_ends[stage.kind][last_days]
    else:
        ends = _thermostat_ends(units.parameters, units.tables, stage, forecast.conditions, days)
    return {
        "pump_end_air_c": ends["air_c"],
        "pump_end_mass_c": ends["mass_c"],
        "pump_mode": np.sign(ends["heat_kw"]),
    }


def _encode_heating(pump: HeatPump, standing_c: float, follows: bool, wanted_c: float) -> float:
    return action_requesting(wanted_c, pump.setbacks_c[HEATING], standing_c, pump.max_c)


def _encode_cooling(pump: HeatPump, standing_c: float, follows: bool, wanted_c: float) -> float:
    return action_requesting(wanted_c, pump.setbacks_c[COOLING], standing_c, pump.min_c)


def _heating_set_point(
    pump: HeatPump, state: Any, standing_c: float, entry: float
) -> dict[str, float]:
    return {
        "heating_setpoint_c": requested(entry, pump.setbacks_c[HEATING], standing_c, pump.max_c)
    }


def _cooling_set_point(
    pump: HeatPump, state: Any, standing_c: float, entry: float
) -> dict[str, float]:
    return {
        "cooling_setpoint_c": requested(entry, pump.setbacks_c[COOLING], standing_c, pump.min_c)
    }


def _stores(pump: HeatPump) -> tuple[Store, ...]:
    kelvins, rooms = pump.rooms * (pump.max_c - pump.min_c), pump.zone
    air_kwh, mass_kwh = kelvins * rooms.air_kwh_per_k, kelvins * rooms.mass_kwh_per_k
    capacity_kwh = air_kwh / max(pump.worst_cops)
    return (
        Store("air", partial(_electricity_kwh, pump, air_kwh), capacity_kwh, in_rooms=True),
        Store("mass", partial(_electricity_kwh, pump, mass_kwh), in_rooms=True),
    )


def _electricity_kwh(pump: HeatPump, heat_kwh: float, passive: Mapping[str, Floats]) -> Floats:
    """What so much more heat in the rooms saves. Where they must be cooled, that is below zero.

    Plain thermostats show which it is: the weather presses their rooms to one edge of the band.
    In the middle of it, neither heat nor cold is of use.
    """
    own = f"{pump.name}.outdoor"
    outdoor_c = pump.min_c + 10 * passive[own] if own in passive else 20 + 10 * passive["outdoor"]
    need = (1 - 2 * passive[f"{pump.name}.air"]).clip(-1, 1)
    return heat_kwh * need / np.where(need > 0, *pump.cops(outdoor_c))


def _curves(units: Pumps, context: StepContext, site: Site, env: int) -> Curves:
    return {
        "Power, kW": {"heat pumps": units.record["power_kw"][:, env] @ units.parameters["rooms"]},
        "Indoors, °C": by_name(site.heat_pumps, units.record["air_c"][:, env]),
    }


KIND = Kind(
    name="heat_pumps",
    unit_name="pump",
    role="load",
    units=lambda site: site.heat_pumps,
    installed_kw=lambda pump: pump.rooms * pump.max_kw,
    most_draw_kw=lambda pump: pump.rooms * pump.max_kw,
    most_supply_kw=lambda pump: 0.0,
    stores=_stores,
    parameters=_parameters,
    state=PumpState,
    tables=_tables,
    kernels=Kernels(
        reset=reset,
        dispatch=dispatch,
        take_up=take_up,
        add_to_buses=add_to_buses,
        evolve=evolve,
        cost=book_discomfort,
        terminal_cost=terminal_cost,
        standing=standing,
        observe=observe,
        observe_long=observe_long,
        guard_comfort=guard_comfort,
    ),
    lines=(THERMAL_DEFICIT, DISCOMFORT),
    controls=(
        Control(
            lambda pump: f"{pump.name}.heating_setpoint",
            ("heating_setpoint_c",),
            _encode_heating,
            "standing_heating_c",
            set_point=_heating_set_point,
        ),
        Control(
            lambda pump: f"{pump.name}.cooling_setpoint",
            ("cooling_setpoint_c",),
            _encode_cooling,
            "standing_cooling_c",
            set_point=_cooling_set_point,
        ),
    ),
    measured=measured_rooms("pump_air_c", "pump_mass_c"),
    features=PumpFeatures,
    long_features=LongPumpFeatures,
    entries=(
        Entry(
            "pump_air_c", ("pump",), UNSCALED, "Air temperature under each heat pump", state="air_c"
        ),
        Entry(
            "pump_mass_c", ("pump",), UNSCALED, "That of the mass, or else the air", state="mass_c"
        ),
        Entry("standing_heating_c", ("pump",), UNSCALED, "Below what a zero action heats"),
        Entry("standing_cooling_c", ("pump",), UNSCALED, "Above what it cools"),
        Entry("pump_end_air_c", ("pump",), UNSCALED, "Where plain thermostats would leave the air"),
        Entry("pump_end_mass_c", ("pump",), UNSCALED, "The same for the mass"),
        Entry(
            "pump_mode",
            ("pump",),
            UNSCALED,
            "1 if they would mostly heat, -1 if cool, 0 if neither",
        ),
        Entry(
            "plan_pump_kw", ("interval", "pump"), SIZE, "Planned power per room", plan="power_kw"
        ),
    ),
    describe=_describe,
    curves=_curves,
    figures=comfort_figures,
)
