"""A battery with constant efficiencies (Sun et al., eq. 9-15)."""

import math

import numpy as np

from ..compiled import Floats, Record, Singles, Table, kernel, record_at
from ..core.component import (
    Control,
    Curves,
    Entry,
    Kernels,
    Kind,
    Line,
    Measured,
    Store,
    by_name,
    power_set_point,
    unit_table,
)
from ..core.context import StepContext, Units, terminal_price
from ..core.controls import action_requesting, requested
from ..core.features import FeatureSources, first_column
from ..physics.grid import storage_share
from ..site import Site
from ..site.dimensions import SIZE


class Battery(Record):
    bus: int
    min_kwh: float
    max_kwh: float
    initial_kwh: float
    max_charge_kw: float
    max_discharge_kw: float
    charge_efficiency: float
    discharge_efficiency: float
    wear_cost: float
    holding_cost: float


class BatteryState(Record):
    stored_kwh: float
    charge_kw: float
    """Over the step that has just ended."""


class BatteryFeatures(Record, floats=np.float32):
    soc: float
    soc_over_plan: float
    standing_charge: float


Batteries = Units[Battery, BatteryState, tuple[()]]
_FEATURES, _WIDTH = BatteryFeatures.dtype, len(BatteryFeatures.names)


@kernel
def stored_after(battery: Battery, stored_kwh: float, charge_kw: float, hours: float) -> float:
    """Energy held after `hours` at constant power (eq. 12). One signed power implies eq. 11."""
    gained_kwh = hours * max(charge_kw, 0.0) * battery.charge_efficiency
    return stored_kwh + gained_kwh + hours * min(charge_kw, 0.0) / battery.discharge_efficiency


@kernel
def feasible_charge(battery: Battery, stored_kwh: float, wanted_kw: float, hours: float) -> float:
    """The power nearest to `wanted_kw` that keeps eq. 9-10 and 14-15."""
    room_kwh = max(battery.max_kwh - stored_kwh, 0.0)
    usable_kwh = max(stored_kwh - battery.min_kwh, 0.0) * battery.discharge_efficiency
    most_kw = min(battery.max_charge_kw, room_kwh / (battery.charge_efficiency * hours))
    return max(min(wanted_kw, most_kw), -battery.max_discharge_kw, -usable_kwh / hours)


@kernel
def _standing_kw(units: Batteries, follows: bool, now: int, row: int, index: int) -> float:
    return units.plan[now][row][index].charge_kw if follows else 0.0


@kernel
def reset(units: Batteries, context: StepContext, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            cell = units.state[env][index]
            cell.stored_kwh, cell.charge_kw = units.parameters[index].initial_kwh, 0.0


@kernel
def dispatch(
    units: Batteries, context: StepContext, actions: Floats, now: int, envs: range
) -> None:
    """Project what is asked onto each battery's limits, then their sum onto the grid's."""
    site, stage, hours = context.site, context.stage, context.stage.step_hours
    for index in range(len(units.parameters)):
        battery, column = units.parameters[index], units.action_column + index
        for env in envs:
            episode, cell = context.episodes[env], units.state[env][index]
            standing_kw = _standing_kw(units, stage.follows, now, episode.plan_row, index)
            wanted_kw = requested(
                actions[env, column], -battery.max_discharge_kw, standing_kw, battery.max_charge_kw
            )
            cell.charge_kw = feasible_charge(battery, cell.stored_kwh, wanted_kw, hours)
            episode.corrected_kwh += abs(wanted_kw - cell.charge_kw) * hours
            context.flows[env].charge_kw += cell.charge_kw
    if site.balances_itself:  # then they yield after the generators have
        return
    if site.import_limit_kw == site.export_limit_kw == math.inf:
        return
    for env in envs:
        flows = context.flows[env]
        base_kw = flows.load_kw + flows.flexible_kw - flows.generated_kw - flows.interrupted_kw
        renewable_kw, total_kw = flows.pv_kw + flows.wind_kw, flows.charge_kw
        flows.charge_kw = storage_share(
            base_kw, renewable_kw, total_kw, site.import_limit_kw, site.export_limit_kw
        )
        excess_kw = total_kw - flows.charge_kw
        if excess_kw:
            _give_up(units.state[env], excess_kw)
            context.episodes[env].corrected_kwh += abs(excess_kw) * hours


@kernel
def _give_up(cells: Table[BatteryState], excess_kw: float) -> None:
    """The batteries that push the wrong way give up the excess, each in proportion."""
    pushing_kw = 0.0
    for index in range(len(cells)):
        if cells[index].charge_kw * excess_kw > 0:
            pushing_kw += cells[index].charge_kw
    for index in range(len(cells)):
        if cells[index].charge_kw * excess_kw > 0:
            cells[index].charge_kw *= 1 - excess_kw / pushing_kw


@kernel
def take_up(units: Batteries, context: StepContext, now: int, envs: range) -> None:
    """Each takes a share by the room that it has. With a grid, they only yield to its limits."""
    for env in envs:
        flows, cells, room_kw = context.flows[env], units.state[env], 0.0
        if flows.unserved_kw == 0:
            continue
        for index in range(len(cells)):
            room_kw += _room_kw(units, context, env, index)
        share = min(-flows.unserved_kw / room_kw, 1.0) if room_kw else 0.0
        for index in range(len(cells)):
            cells[index].charge_kw += share * _room_kw(units, context, env, index)
        flows.charge_kw += share * room_kw
        flows.unserved_kw += share * room_kw


@kernel
def _room_kw(units: Batteries, context: StepContext, env: int, index: int) -> float:
    """How far its power can move against what is unserved."""
    cell, lacking_kw = units.state[env][index], context.flows[env].unserved_kw
    if not context.episodes[env].off_grid:
        return -cell.charge_kw if cell.charge_kw * lacking_kw > 0 else 0.0
    battery, utmost_kw = units.parameters[index], -math.copysign(math.inf, lacking_kw)
    hours = context.stage.step_hours
    return feasible_charge(battery, cell.stored_kwh, utmost_kw, hours) - cell.charge_kw


@kernel
def add_to_buses(units: Batteries, demand_kw: Floats, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            demand_kw[units.parameters[index].bus, env] += units.state[env][index].charge_kw


@kernel
def evolve(units: Batteries, context: StepContext, now: int, envs: range) -> None:
    for index in range(len(units.parameters)):
        battery, hours = units.parameters[index], context.site.interval_hours
        for env in envs:
            cell = units.state[env][index]
            cell.stored_kwh = stored_after(battery, cell.stored_kwh, cell.charge_kw, hours)


@kernel
def cost(units: Batteries, context: StepContext, now: int, envs: range) -> None:
    """Wear, by the energy moved and the energy held (Wang et al., eq. 14)."""
    for index in range(len(units.parameters)):
        battery = units.parameters[index]
        if not (battery.wear_cost or battery.holding_cost):
            continue
        for env in envs:
            cell = units.state[env][index]
            moving, holding = battery.wear_cost * abs(cell.charge_kw), battery.holding_cost
            per_hour = moving + holding * cell.stored_kwh
            context.ledger[env].wear += context.stage.step_hours * per_hour


@kernel
def reserve(units: Batteries, context: StepContext, now: int, envs: range) -> None:
    """What each could add at once and keep up (Fan et al., eq. 19)."""
    for index in range(len(units.parameters)):
        battery = units.parameters[index]
        for env in envs:
            cell = units.state[env][index]
            usable_kwh = max(cell.stored_kwh - battery.min_kwh, 0.0) * battery.discharge_efficiency
            context.flows[env].spare_reserve_kw += min(
                usable_kwh / context.site.response_hours, battery.max_discharge_kw + cell.charge_kw
            )


@kernel
def terminal_cost(units: Batteries, context: StepContext, now: int, envs: range) -> None:
    """The cost of refilling to the day's start. A surplus earns nothing."""
    for index in range(len(units.parameters)):
        battery = units.parameters[index]
        for env in envs:
            missing_kwh = max(battery.initial_kwh - units.state[env][index].stored_kwh, 0.0)
            price = terminal_price(context, env) + battery.wear_cost
            context.ledger[env].battery_deficit += price * missing_kwh / battery.charge_efficiency


@kernel
def standing(units: Batteries, context: StepContext, values: Floats, now: int, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            row, column = context.episodes[env].plan_row, units.action_column + index
            values[env, column] = _standing_kw(units, context.stage.follows, now, row, index)


@kernel
def observe(
    units: Batteries,
    context: StepContext,
    sources: FeatureSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    follows = context.stage.follows
    for index in range(len(units.parameters)):
        battery, column = units.parameters[index], first_column(units, sources) + _WIDTH * index
        per_kwh = 2 / max(battery.max_kwh - battery.min_kwh, 1e-9)
        for env in envs:
            seen: BatteryFeatures = record_at(_FEATURES, rows[env], column)
            stored_kwh, planned_kwh = units.state[env][index].stored_kwh, battery.initial_kwh
            row = context.episodes[env].plan_row
            if follows and now > 0:
                planned_kwh = units.plan[now - 1][row][index].stored_kwh
            seen.soc = (stored_kwh - battery.min_kwh) * per_kwh - 1
            seen.soc_over_plan = (stored_kwh - planned_kwh) * per_kwh
            standing_kw = _standing_kw(units, follows, now, row, index)
            seen.standing_charge = standing_kw / battery.max_charge_kw


@kernel
def take_imbalance(
    units: Batteries,
    context: StepContext,
    imbalances_kw: Floats,
    actions: Floats,
    now: int,
    envs: range,
) -> None:
    """Each takes a share by the room that it has (Fan et al., eq. 37-38 and 42-46)."""
    hours = context.stage.step_hours
    for env in envs:
        planned, cells = units.plan[now][context.episodes[env].plan_row], units.state[env]
        action, imbalance_kw = actions[env, units.action_column :], imbalances_kw[env]
        for index in range(len(cells)):  # the action holds each one's initial power for now
            battery, stored_kwh = units.parameters[index], cells[index].stored_kwh
            action[index] = feasible_charge(battery, stored_kwh, planned[index].charge_kw, hours)
            imbalance_kw += action[index] - planned[index].charge_kw
        utmost_kw, room_kw = -math.copysign(math.inf, imbalance_kw), 0.0
        for index in range(len(cells)):
            battery, stored_kwh = units.parameters[index], cells[index].stored_kwh
            room_kw += action[index] - feasible_charge(battery, stored_kwh, utmost_kw, hours)
        share = min(imbalance_kw / room_kw, 1.0) if room_kw else 0.0
        for index in range(len(cells)):
            battery, stored_kwh = units.parameters[index], cells[index].stored_kwh
            limit_kw = feasible_charge(battery, stored_kwh, utmost_kw, hours)
            action[index] = action_requesting(
                action[index] + share * (limit_kw - action[index]),
                -battery.max_discharge_kw,
                planned[index].charge_kw,
                battery.max_charge_kw,
            )
        imbalances_kw[env] = imbalance_kw - share * room_kw


def _encode(battery: Battery, standing_kw: float, follows: bool, charge_kw: float) -> float:
    least_kw, most_kw = -battery.max_discharge_kw, battery.max_charge_kw
    return action_requesting(charge_kw, least_kw, standing_kw, most_kw)


def _stores(battery: Battery) -> tuple[Store, ...]:
    usable_kwh = battery.max_kwh - battery.min_kwh
    return (Store("soc_over_plan", usable_kwh / 2, usable_kwh),)


def _wears(site: Site) -> bool:
    return any(battery.wear_cost + battery.holding_cost for battery in site.batteries)


def _curves(units: Batteries, context: StepContext, site: Site, env: int) -> Curves:
    return {
        "Power, kW": {"battery charge": units.record["charge_kw"][:, env].sum(axis=1)},
        "Stored, kWh": by_name(site.batteries, units.record["stored_kwh"][:, env]),
    }


KIND = Kind(
    name="batteries",
    unit_name="battery",
    role="storage",
    units=lambda site: site.batteries,
    installed_kw=lambda battery: battery.max_charge_kw,
    most_draw_kw=lambda battery: battery.max_charge_kw,
    most_supply_kw=lambda battery: battery.max_discharge_kw,
    stores=_stores,
    parameters=lambda site: unit_table(Battery, site, site.batteries),
    state=BatteryState,
    kernels=Kernels(
        reset=reset,
        dispatch=dispatch,
        take_up=take_up,
        add_to_buses=add_to_buses,
        evolve=evolve,
        cost=cost,
        reserve=reserve,
        terminal_cost=terminal_cost,
        standing=standing,
        observe=observe,
        observe_long=observe,
        take_imbalance=take_imbalance,
    ),
    lines=(Line("wear", applies=_wears), Line("battery_deficit", lump_sum=True)),
    controls=(
        Control(
            lambda each: f"{each.name}.charge",
            ("charge_kw",),
            _encode,
            "standing_charge_kw",
            set_point=power_set_point("charge_kw", "charge_kw"),
        ),
    ),
    measured=(
        Measured(
            "stored_kwh",
            limits=lambda battery: (0.0, battery.capacity_kwh),
            state="stored_kwh",
            working_range=lambda battery: (battery.min_kwh, battery.max_kwh),
            need="required",
        ),
    ),
    features=BatteryFeatures,
    entries=(
        Entry("stored_kwh", ("battery",), SIZE, "Energy in each battery", state="stored_kwh"),
        Entry("standing_charge_kw", ("battery",), SIZE, "What a zero action asks of each battery"),
        Entry(
            "plan_charge_kw",
            ("interval", "battery"),
            SIZE,
            "Planned battery power",
            plan="charge_kw",
        ),
        Entry(
            "plan_stored_kwh",
            ("interval", "battery"),
            SIZE,
            "Planned energy at each interval's end",
            plan="stored_kwh",
        ),
    ),
    curves=_curves,
)
