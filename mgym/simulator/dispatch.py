"""The physical half of a step: actions become powers, and powers move the state."""

import math

from ..compiled import Floats, kernel
from ..markets.energy import least_worthwhile_exchange
from ..markets.peak_regulation import in_window
from ..physics.battery import feasible_charge, stored_after
from ..physics.grid import batteries_share, curtailment
from .controls import SWITCH_THRESHOLD, requested, standing_charge, standing_setpoint
from .network import feeder_losses
from .plant import Plant
from .stages import DAY_AHEAD, Stage, aim_at, warm_or_cool
from .state import State, Trajectory

_MOST_FLOWS, _SETTLED_KW = 20, 1e-7


@kernel
def dispatch_zones(
    plant: Plant, stage: Stage, state: State, plan: Trajectory, action: Floats, now: int, env: int
) -> None:
    account, flows = state.accounts[env], state.flows[env]
    outside = stage.conditions[now][account.day]
    hvac_kw = switching = 0.0
    for index in range(len(plant.zones)):
        zone, room = plant.zones[index], state.zones[env][index]
        wish, was_running = action[len(plant.batteries) + index], room.power_kw > 0
        if not zone.on_off:
            standing_c = standing_setpoint(zone, stage, plan, now, account.earlier_row, index)
            setpoint_c = requested(wish, zone.setback_c, standing_c, zone.full_c)
            aim_at(setpoint_c, zone, stage.thermal_steps[index], room, outside, steady=False)
        elif abs(wish) > SWITCH_THRESHOLD:
            room.power_kw = zone.max_kw * (wish > 0)
        elif stage.follows:
            room.power_kw = plan.zones[now][account.earlier_row][index].power_kw
        else:
            aim_at(zone.cheap_c, zone, stage.thermal_steps[index], room, outside, steady=False)
        hvac_kw += zone.rooms * room.power_kw
        switching += zone.rooms * zone.switching_cost * (was_running != (room.power_kw > 0))
    flows.hvac_kw, flows.pv_kw, flows.load_kw = hvac_kw, outside.pv_kw, outside.load_kw
    flows.wind_kw = outside.wind_kw
    state.ledger[env].switching = switching


@kernel
def dispatch_batteries(
    plant: Plant, stage: Stage, state: State, plan: Trajectory, action: Floats, now: int, env: int
) -> None:
    """Project what is asked onto each battery's limits, then onto the grid's."""
    account, flows, terms = state.accounts[env], state.flows[env], plant.terms
    total_kw = corrected_kw = 0.0
    for index in range(len(plant.batteries)):
        battery, cell = plant.batteries[index], state.batteries[env][index]
        standing_kw = standing_charge(stage, plan, now, account.earlier_row, index)
        wanted_kw = requested(
            action[index], -battery.max_discharge_kw, standing_kw, battery.max_charge_kw
        )
        cell.charge_kw = feasible_charge(battery, cell.stored_kwh, wanted_kw, stage.step_hours)
        corrected_kw += abs(wanted_kw - cell.charge_kw)
        total_kw += cell.charge_kw
    base_kw = flows.load_kw + flows.hvac_kw - flows.generated_kw - flows.interrupted_kw
    flows.charge_kw = batteries_share(
        base_kw, flows.pv_kw + flows.wind_kw, total_kw, terms.import_limit_kw, terms.export_limit_kw
    )
    if flows.charge_kw != total_kw:
        _shed_battery_power(state, total_kw - flows.charge_kw, env)
    account.corrected_kwh += (corrected_kw + abs(total_kw - flows.charge_kw)) * stage.step_hours


@kernel
def _shed_battery_power(state: State, excess_kw: float, env: int) -> None:
    """The batteries that push the wrong way give up the excess, each in proportion."""
    cells = state.batteries[env]
    pushing_kw = 0.0
    for index in range(len(cells)):
        if cells[index].charge_kw * excess_kw > 0:
            pushing_kw += cells[index].charge_kw
    for index in range(len(cells)):
        if cells[index].charge_kw * excess_kw > 0:
            cells[index].charge_kw *= 1 - excess_kw / pushing_kw


@kernel
def balance(
    plant: Plant,
    stage: Stage,
    state: State,
    earlier: Trajectory,
    now: int,
    env: int,
    on_feeder: bool,
) -> None:
    """The grid takes the rest (Sun et al., eq. 1); renewables and load go only where it cannot."""
    account, flows, terms = state.accounts[env], state.flows[env], plant.terms
    promised_kw = -math.inf
    flows.baseline_kw = 0.0
    if stage.kind == DAY_AHEAD:
        flows.baseline_kw = earlier.flows[now][account.earlier_row].grid_kw
    elif stage.follows:
        flows.baseline_kw = earlier.flows[now][account.earlier_row].baseline_kw
        offer_kw = earlier.offer_kw[account.earlier_row]
        if offer_kw > 0 and in_window(plant.service, now):
            promised_kw = flows.baseline_kw + offer_kw
    worthwhile_kw = least_worthwhile_exchange(
        _published_price(plant, stage, state, now, env), terms.transmission_fee
    )
    least_kw = min(max(-terms.export_limit_kw, promised_kw, worthwhile_kw), terms.import_limit_kw)
    renewable_kw = flows.pv_kw + flows.wind_kw
    demand_kw = flows.load_kw + flows.hvac_kw + flows.charge_kw - renewable_kw
    demand_kw -= flows.generated_kw + flows.interrupted_kw
    flows.curtailed_kw, losses_kw = curtailment(demand_kw, least_kw, renewable_kw), 0.0
    for _ in range(_MOST_FLOWS if on_feeder else 0):  # curtailing changes the losses
        losses_kw, assumed_kw = feeder_losses(plant, stage, state, now, env), flows.curtailed_kw
        flows.curtailed_kw = curtailment(demand_kw + losses_kw, least_kw, renewable_kw)
        if abs(flows.curtailed_kw - assumed_kw) < _SETTLED_KW:
            break
    wanted_kw = demand_kw + losses_kw + flows.curtailed_kw
    flows.grid_kw = min(max(wanted_kw, -terms.export_limit_kw), terms.import_limit_kw)
    flows.unserved_kw = wanted_kw - flows.grid_kw
    flows.bid_kw = (
        earlier.flows[now][account.earlier_row].bid_kw if stage.follows else flows.grid_kw
    )
    flows.undelivered_kw = max(promised_kw - flows.grid_kw, 0.0)


@kernel
def _published_price(plant: Plant, stage: Stage, state: State, now: int, env: int) -> float:
    """The price of this step's next kWh, or zero where nobody knows it yet."""
    if not stage.real:
        return stage.day_ahead_price[now, state.accounts[env].day]
    return state.real_time_price[now, env] if plant.terms.price_known_at_start else 0.0


@kernel
def evolve(
    plant: Plant, stage: Stage, state: State, record: Trajectory, now: int, env: int
) -> None:
    """Hold the powers for one step. Going by intervals leaves a plan that operation can follow."""
    outside = stage.conditions[now][state.accounts[env].day]
    cells, rooms = state.batteries[env], state.zones[env]
    for interval in range(now, now + stage.intervals_per_step):
        for index in range(len(cells)):
            cell = cells[index]
            cell.stored_kwh = stored_after(
                plant.batteries[index], cell.stored_kwh, cell.charge_kw, plant.interval_hours
            )
        for index in range(len(rooms)):
            warm_or_cool(plant.interval_steps[index], rooms[index], outside)
        if len(record.flows):
            for index in range(len(cells)):
                record.batteries[interval][env][index] = cells[index]
            for index in range(len(rooms)):
                record.zones[interval][env][index] = rooms[index]


@kernel
def record_powers(stage: Stage, state: State, record: Trajectory, now: int, env: int) -> None:
    """What stays the same throughout the step."""
    for interval in range(now, min(now + stage.intervals_per_step, len(record.flows))):
        record.flows[interval][env] = state.flows[env]
        for index in range(len(state.generators[env])):
            record.generators[interval][env][index] = state.generators[env][index]
        for index in range(len(state.aggregators[env])):
            record.aggregators[interval][env][index] = state.aggregators[env][index]
