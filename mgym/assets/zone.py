"""Rooms under a thermostat, with a variable-speed or an on/off unit (Sun et al., eq. 16-23)."""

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
    Line,
    Measured,
    Present,
    Setup,
    Store,
    by_name,
    unit_table,
)
from ..core.context import STAGES, Stage, StepContext, Units, terminal_price
from ..core.controls import action_requesting, requested
from ..core.features import FeatureSources, first_column
from ..data.days import Conditions
from ..physics.thermal import NodeStep, advance_room, node_steps, temperature_after
from ..site import Site, ZoneGroup
from ..site.dimensions import SIZE, UNSCALED

SWITCH_THRESHOLD = 1 / 3
"""An on/off group is switched by an action beyond this, either way."""
_NEGLIGIBLE_K = 1e-5
"""A float32 action rounds its set-point. That must neither start a unit nor keep it off."""
_SHIELD_MARGIN_K = 0.03
"""For a change in the weather. The shield takes that of the last step, as it may not see ahead."""


class Zone(Record):
    bus: int
    rooms: float
    on_off: int
    least_kw: float
    max_kw: float
    switching_cost: float
    min_c: float
    max_c: float
    mass_min_c: float
    mass_max_c: float
    sign: float
    cheap_c: float
    full_c: float
    setback_c: float
    air_kwh_per_k: float
    mass_kwh_per_k: float


class ZoneState(Record):
    air_c: float
    mass_c: float
    power_kw: float
    """Per room, over the step that has just ended. Zero is off."""
    setpoint_c: float
    """In a plan: what a later stage aims at, to follow it."""


class ZoneStep(Record):
    ran: float
    setpoint_c: float
    idle_c: float
    """Where the air would end with the units off."""


class ZoneTables(NamedTuple):
    interval_steps: Table[Table[NodeStep]]
    """By zone and node."""
    stage_steps: Table[Table[Table[NodeStep]]]
    """The same for each stage's step."""
    thermostat_ends: Table[Table[Table[ZoneState]]]
    """Where plain thermostats leave the zones at midnight, by stage and day."""
    scratch: Table[ZoneStep]
    """By env, what `dispatch` hands from one loop to the next."""


class ZoneFeatures(Record, floats=np.float32):
    air: float
    mass: float
    standing_setpoint: float
    running: float
    planned_on: float


Zones = Units[Zone, ZoneState, ZoneTables]
_FEATURES, _WIDTH = ZoneFeatures.dtype, len(ZoneFeatures.names)


@kernel
def thermostat_power(
    zone: Zone, least_kw: float, setpoint_c: float, idle_c: float, k_per_kw: float
) -> float:
    """Power per room that ends a step at the set-point, where no power would end it at `idle_c`.

    A need below the least power gets the least power, unless that would cross the whole band.
    """
    needed = zone.sign * (setpoint_c - idle_c) >= _NEGLIGIBLE_K
    fits = zone.sign * (idle_c + k_per_kw * least_kw - zone.full_c) <= _NEGLIGIBLE_K
    return (needed & fits) * min(max((setpoint_c - idle_c) / k_per_kw, least_kw), zone.max_kw)


@kernel
def _aim_at(
    setpoint_c: float, least_kw: float, zone: Zone, air: NodeStep, room: ZoneState, outside: Any
) -> None:
    idle_c = temperature_after(air, room.air_c, room.mass_c, outside, 0.0)
    room.power_kw = thermostat_power(zone, least_kw, setpoint_c, idle_c, air.power)


@kernel
def _is_on(power_kw: float) -> float:
    """1 or 0. A comparison would compile to a branch, which the processor cannot predict."""
    return np.ceil(min(power_kw, 1.0))


@kernel
def _standing_c(units: Zones, follows: bool, now: int, row: int, index: int) -> float:
    return units.plan[now][row][index].setpoint_c if follows else units.parameters[index].cheap_c


@kernel
def _setpoint_to_follow(zone: Zone, planned: ZoneState) -> float:
    # In this frame, more is more stored heat or cold, for heating and cooling alike.
    stored = max(zone.sign * planned.air_c, zone.sign * zone.setback_c)
    # A unit that is planned off only guards comfort: tracking a drift would switch it on.
    full_c, cheap_c = zone.full_c, zone.cheap_c
    most_c = full_c if planned.power_kw > 0 else cheap_c
    return zone.sign * min(stored, zone.sign * most_c)


@kernel
def _run_thermostats(
    zones: Table[Zone],
    steps: Table[Table[NodeStep]],
    intervals_per_step: int,
    conditions: Table[Table[Conditions]],
    ends: Table[Table[ZoneState]],
) -> None:
    """Fill `ends` with the state after a whole day at the cheap edge of the band.

    On/off units run steadily here and end half a pulse inside the band, as they do on average.
    Otherwise the chance phase of their last pulse would decide a deficit.
    """
    for day in range(len(ends)):
        for index in range(len(zones)):
            zone, room, nodes = zones[index], ends[day][index], steps[index]
            room.air_c = room.mass_c = zone.cheap_c
            least_kw = 0.0 if zone.on_off else zone.least_kw
            for interval in range(0, len(conditions), intervals_per_step):
                outside = conditions[interval][day]
                _aim_at(zone.cheap_c, least_kw, zone, nodes[0], room, outside)
                advance_room(nodes, room, outside, room.power_kw)
            if zone.on_off and 0 < room.power_kw < zone.max_kw:
                room.air_c += nodes[0].power * zone.max_kw / 2


@kernel
def reset(units: Zones, context: StepContext, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            zone, room = units.parameters[index], units.state[env][index]
            room.air_c = room.mass_c = zone.cheap_c
            room.power_kw = zone.least_kw  # units are running at midnight


@kernel
def dispatch(units: Zones, context: StepContext, actions: Floats, now: int, envs: range) -> None:
    """In three short loops, as the processor overlaps more rounds of those than of a long one."""
    stage = context.stage
    for index in range(len(units.parameters)):
        zone, air = units.parameters[index], units.tables.stage_steps[stage.kind][index][0]
        column, steps = np.uint64(units.action_column + index), units.tables.scratch
        for env in envs:
            episode, room, step = context.episodes[env], units.state[env][index], steps[env]
            outside = stage.conditions[now][episode.day]
            step.idle_c = temperature_after(air, room.air_c, room.mass_c, outside, 0.0)
            step.ran, step.setpoint_c = _is_on(room.power_kw), zone.cheap_c
            if not zone.on_off:
                standing_c = _standing_c(units, stage.follows, now, episode.plan_row, index)
                step.setpoint_c = requested(
                    actions[env, column], zone.setback_c, standing_c, zone.full_c
                )
        for env in envs:
            room, step = units.state[env][index], steps[env]
            room.power_kw = thermostat_power(
                zone, zone.least_kw, step.setpoint_c, step.idle_c, air.power
            )
            if zone.on_off:
                if stage.follows:
                    room.power_kw = units.plan[now][context.episodes[env].plan_row][index].power_kw
                room.power_kw = _switched(actions[env, column], room.power_kw, zone.max_kw)
        for env in envs:
            power_kw = units.state[env][index].power_kw
            context.flows[env].flexible_kw += zone.rooms * power_kw
            switches = abs(_is_on(power_kw) - steps[env].ran)
            context.ledger[env].switching += zone.rooms * zone.switching_cost * switches


@kernel
def _switched(action: float, standing_kw: float, on_kw: float) -> float:
    return on_kw * _is_on(max(action, 0.0)) if abs(action) > SWITCH_THRESHOLD else standing_kw


@kernel
def add_to_buses(units: Zones, demand_kw: Floats, envs: range) -> None:
    for index in range(len(units.parameters)):
        zone = units.parameters[index]
        for env in envs:
            demand_kw[zone.bus, env] += zone.rooms * units.state[env][index].power_kw


@kernel
def evolve(units: Zones, context: StepContext, now: int, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            room = units.state[env][index]
            outside = context.stage.conditions[now][context.episodes[env].day]
            advance_room(units.tables.interval_steps[index], room, outside, room.power_kw)
            if len(units.record):
                room.setpoint_c = _setpoint_to_follow(units.parameters[index], room)


@kernel
def terminal_cost(units: Zones, context: StepContext, now: int, envs: range) -> None:
    """For the heat or cold that each node lacks against plain thermostats."""
    ends = units.tables.thermostat_ends[context.stage.kind]
    for index in range(len(units.parameters)):
        zone = units.parameters[index]
        for env in envs:
            room, plain = units.state[env][index], ends[context.episodes[env].day][index]
            air_kwh = zone.air_kwh_per_k * max(zone.sign * (plain.air_c - room.air_c), 0.0)
            mass_kwh = zone.mass_kwh_per_k * max(zone.sign * (plain.mass_c - room.mass_c), 0.0)
            price = terminal_price(context, env)
            context.ledger[env].thermal_deficit += price * zone.rooms * (air_kwh + mass_kwh)


@kernel
def standing(units: Zones, context: StepContext, values: Floats, now: int, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            row, column = context.episodes[env].plan_row, units.action_column + index
            values[env, column] = _standing_c(units, context.stage.follows, now, row, index)


@kernel
def observe(
    units: Zones,
    context: StepContext,
    sources: FeatureSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    follows = context.stage.follows
    for index in range(len(units.parameters)):
        zone, column = units.parameters[index], first_column(units, sources) + _WIDTH * index
        cheap_c, per_k = zone.cheap_c, 1 / (zone.full_c - zone.cheap_c)
        for env in envs:
            seen: ZoneFeatures = record_at(_FEATURES, rows[env], column)
            room, row = units.state[env][index], context.episodes[env].plan_row
            seen.air, seen.mass = (room.air_c - cheap_c) * per_k, (room.mass_c - cheap_c) * per_k
            seen.standing_setpoint = (
                _standing_c(units, follows, now, row, index) - cheap_c
            ) * per_k
            seen.running = _is_on(room.power_kw)
            seen.planned_on = _is_on(units.plan[now][row][index].power_kw) if follows else 0.0


@kernel
def guard_comfort(
    units: Zones,
    context: StepContext,
    weather: Table[Conditions],
    actions: Floats,
    now: int,
    envs: range,
) -> None:
    stage, margin_k = context.stage, _SHIELD_MARGIN_K * context.stage.follows
    for index in range(len(units.parameters)):
        zone, column = units.parameters[index], units.action_column + index
        air = units.tables.stage_steps[stage.kind][index][0]
        for env in envs:
            episode, room = context.episodes[env], units.state[env][index]
            if not zone.on_off:
                standing_c = _standing_c(units, stage.follows, now, episode.plan_row, index)
                least = action_requesting(zone.cheap_c, zone.setback_c, standing_c, zone.full_c)
                actions[env, column] = max(actions[env, column], least)
            elif stage.follows or abs(actions[env, column]) > SWITCH_THRESHOLD:
                idle_c = temperature_after(air, room.air_c, room.mass_c, weather[episode.day], 0.0)
                if zone.sign * (idle_c + air.power * zone.max_kw - zone.full_c) > -margin_k:
                    actions[env, column] = -1.0
                elif zone.sign * (zone.cheap_c - idle_c) > -margin_k:
                    actions[env, column] = 1.0


def _parameters(site: Site) -> Any:
    return unit_table(Zone, site, site.zones)


def _tables(setup: Setup) -> ZoneTables:
    site, zones = setup.site, _parameters(setup.site)
    steps = NodeStep.zeros(len(STAGES), len(zones), 2)
    ends = ZoneState.zeros(len(STAGES), len(setup.days), len(zones))
    for kind, stage in setup.stages.items():
        steps[kind] = node_steps(site.zones, stage.step_hours)
        ends[kind] = _thermostat_ends(zones, steps, stage, stage.conditions)
    return ZoneTables(
        node_steps(site.zones, site.timing.interval_hours), steps, ends, ZoneStep.zeros(setup.envs)
    )


def _thermostat_ends(zones: Table[Zone], steps: Any, stage: Stage, conditions: Any) -> Any:
    ends = ZoneState.zeros(conditions.shape[1], len(zones))
    if len(zones):  # or it would be compiled for nothing
        _run_thermostats(zones, steps[stage.kind], stage.intervals_per_step, conditions, ends)
    return ends


def _describe(units: Zones, context: StepContext, forecast: Forecast) -> dict[str, Any]:
    steps = units.tables.stage_steps
    ends = _thermostat_ends(units.parameters, steps, forecast.stage, forecast.conditions)
    running = units.state["power_kw"] > 0
    return {"running": running, "end_air_c": ends["air_c"], "end_mass_c": ends["mass_c"]}


def _encode(
    zone: ZoneGroup,
    standing_c: float,
    follows: bool,
    setpoint_c: float | None,
    running: float | None,
) -> float:
    if zone.on_off:
        return 0.0 if running is None else float(np.sign(running - 0.5))
    wanted_c = standing_c if setpoint_c is None else setpoint_c
    return action_requesting(wanted_c, zone.setback_c, standing_c, zone.full_c)


def _set_point(zone: ZoneGroup, state: Any, standing_c: float, entry: float) -> dict[str, float]:
    if zone.on_off:
        return {"running": float(state["power_kw"] > 0)}
    return {"setpoint_c": requested(entry, zone.setback_c, standing_c, zone.full_c)}


def _resume(units: Zones, context: StepContext, present: Present) -> None:
    running, power_kw = present.told["running"], units.state["power_kw"][0]
    power_kw[:] = np.where(np.isnan(running), power_kw, (running > 0) * units.parameters["max_kw"])


def _stores(zone: ZoneGroup) -> tuple[Store, ...]:
    kelvins = zone.rooms * (zone.max_c - zone.min_c)
    air_kwh, mass_kwh = kelvins * zone.air_kwh_per_k, kelvins * zone.mass_kwh_per_k
    return Store("air", air_kwh, air_kwh, in_rooms=True), Store("mass", mass_kwh, in_rooms=True)


def _curves(units: Zones, context: StepContext, site: Site, env: int) -> Curves:
    return {
        "Power, kW": {"HVAC": units.record["power_kw"][:, env] @ units.parameters["rooms"]},
        "Indoors, °C": by_name(site.zones, units.record["air_c"][:, env]),
    }


KIND = Kind(
    name="zones",
    unit_name="zone",
    role="load",
    units=lambda site: site.zones,
    installed_kw=lambda zone: zone.rooms * zone.max_kw,
    most_draw_kw=lambda zone: zone.rooms * zone.max_kw,
    most_supply_kw=lambda zone: 0.0,
    stores=_stores,
    parameters=_parameters,
    state=ZoneState,
    tables=_tables,
    kernels=Kernels(
        reset=reset,
        dispatch=dispatch,
        add_to_buses=add_to_buses,
        evolve=evolve,
        cost=book_discomfort,
        terminal_cost=terminal_cost,
        standing=standing,
        observe=observe,
        guard_comfort=guard_comfort,
    ),
    lines=(
        Line("switching", applies=lambda site: any(zone.switching_cost for zone in site.zones)),
        THERMAL_DEFICIT,
        DISCOMFORT,
    ),
    controls=(
        Control(
            lambda zone: f"{zone.name}.{'on' if zone.on_off else 'setpoint'}",
            ("setpoint_c", "running"),
            _encode,
            "standing_setpoint_c",
            set_point=_set_point,
        ),
    ),
    measured=(*measured_rooms("air_c", "mass_c"), Measured("running", lambda zone: (0.0, 1.0))),
    resume=_resume,
    features=ZoneFeatures,
    entries=(
        Entry("air_c", ("zone",), UNSCALED, "Air temperature of each zone group", state="air_c"),
        Entry(
            "mass_c",
            ("zone",),
            UNSCALED,
            "That of its thermal mass, or else its air",
            state="mass_c",
        ),
        Entry("running", ("zone",), UNSCALED, "1 if its units ran in the last step"),
        Entry(
            "standing_setpoint_c", ("zone",), UNSCALED, "What a zero action asks of each thermostat"
        ),
        Entry(
            "end_air_c",
            ("zone",),
            UNSCALED,
            "Where plain thermostats would leave the air at midnight",
        ),
        Entry("end_mass_c", ("zone",), UNSCALED, "The same for the mass"),
        Entry(
            "plan_power_kw", ("interval", "zone"), SIZE, "Planned power per room", plan="power_kw"
        ),
        Entry(
            "plan_air_c",
            ("interval", "zone"),
            UNSCALED,
            "Planned air, at intervals' ends",
            plan="air_c",
        ),
    ),
    describe=_describe,
    curves=_curves,
    figures=comfort_figures,
)
