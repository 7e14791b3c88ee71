"""Generators and aggregators within a step: what they are asked, what they do, and its cost."""

import math

from ..compiled import Floats, kernel
from ..markets.demand_response import contracted_capacity
from ..physics.battery import battery_reserve
from ..physics.generator import feasible_output, running_cost, runs, spinning_reserve
from .controls import requested, standing_output
from .plant import Plant
from .stages import DAY_AHEAD, HOUR_AHEAD, Stage
from .state import State, Trajectory


@kernel
def dispatch_generators(
    plant: Plant, stage: Stage, state: State, plan: Trajectory, action: Floats, now: int, env: int
) -> None:
    """Planning commits them. Later stages only move their power."""
    account, ledger, hours = state.accounts[env], state.ledger[env], stage.step_hours
    wishes, total_kw = action[len(plant.batteries) + len(plant.zones) :], 0.0
    for index in range(len(plant.generators)):
        generator, unit = plant.generators[index], state.generators[env][index]
        last_kw, standing_kw = (
            unit.power_kw,
            standing_output(plant, stage, plan, account, now, index),
        )
        if stage.follows:
            on = standing_kw > 0
            wanted_kw = on * requested(
                wishes[index], generator.min_kw, standing_kw, generator.max_kw
            )
            unit.stop_hour = plan.generators[now][account.earlier_row][index].stop_hour
        else:
            wanted_kw = requested(wishes[index], 0.0, standing_kw, generator.max_kw)
            wanted = wanted_kw >= generator.min_kw / 2
            on = runs(generator, wanted, last_kw, unit.hours_in_state, hours)
        hours_to_stop = unit.stop_hour - now * plant.interval_hours
        unit.power_kw = (
            feasible_output(generator, wanted_kw, last_kw, hours, hours_to_stop) if on else 0.0
        )
        if on != (last_kw > 0):
            ledger.start_ups += generator.start_cost if on else generator.stop_cost
            unit.hours_in_state = 0.0
        unit.hours_in_state += hours
        ledger.fuel += running_cost(generator, unit.power_kw, hours)
        account.corrected_kwh += abs(wanted_kw - unit.power_kw) * hours
        total_kw += unit.power_kw
    state.flows[env].generated_kw = total_kw


@kernel
def note_stops(plant: Plant, plan: Trajectory, env: int) -> None:
    """Tell each interval of a finished plan when its generators stop next."""
    for index in range(len(plant.generators)):
        stop_hour = math.inf
        for interval in range(len(plan.generators) - 1, -1, -1):
            planned = plan.generators[interval][env][index]
            if planned.power_kw == 0:
                stop_hour = interval * plant.interval_hours
            planned.stop_hour = stop_hour


@kernel
def dispatch_aggregators(
    plant: Plant, stage: Stage, state: State, plan: Trajectory, action: Floats, now: int, env: int
) -> None:
    """Planning contracts capacity. Each stage may order more interruption, at its own price."""
    account, count, total_kw = state.accounts[env], len(plant.aggregators), 0.0
    wishes = action[len(plant.batteries) + len(plant.zones) + len(plant.generators) :]
    for index in range(count):
        aggregator, deal = plant.aggregators[index], state.aggregators[env][index]
        if stage.follows:
            earlier = plan.aggregators[now][account.earlier_row][index]
            deal.capacity_kw, ordered_kw = earlier.capacity_kw, earlier.interrupted_kw
            deal.paid_kw = earlier.paid_kw
        else:
            wanted_kw = requested(wishes[count + index], 0.0, 0.0, aggregator.max_kw)
            deal.capacity_kw = contracted_capacity(
                aggregator, wanted_kw, now * plant.interval_hours, stage.step_hours, deal.hours_used
            )
            account.corrected_kwh += abs(wanted_kw - deal.capacity_kw) * stage.step_hours
            deal.paid_kw, ordered_kw = deal.capacity_kw, 0.0
        wanted_kw = requested(wishes[index], ordered_kw, ordered_kw, aggregator.max_kw)
        deal.interrupted_kw = min(wanted_kw, deal.capacity_kw)
        account.corrected_kwh += (wanted_kw - deal.interrupted_kw) * stage.step_hours
        factor = aggregator.real_time_factor
        if stage.kind <= DAY_AHEAD:
            factor = aggregator.day_ahead_factor
        elif stage.kind == HOUR_AHEAD:
            factor = aggregator.hour_ahead_factor
        deal.paid_kw += factor * (deal.interrupted_kw - ordered_kw)
        deal.hours_used += stage.step_hours * (deal.capacity_kw > 0)
        price = plant.capacity_prices[now, index]
        state.ledger[env].demand_response += price * deal.paid_kw * stage.step_hours
        total_kw += deal.interrupted_kw
    state.flows[env].interrupted_kw = total_kw


@kernel
def book_reserve(plant: Plant, stage: Stage, state: State, env: int) -> None:
    """Eq. 6 of Fan et al., on the state at the step's end."""
    terms, held_kw = plant.terms, 0.0
    for index in range(len(plant.generators)):
        power_kw = state.generators[env][index].power_kw
        held_kw += spinning_reserve(plant.generators[index], power_kw, terms.response_hours)
    for index in range(len(plant.batteries)):
        battery, cell = plant.batteries[index], state.batteries[env][index]
        held_kw += battery_reserve(battery, cell.stored_kwh, cell.charge_kw, terms.response_hours)
    for index in range(len(plant.aggregators)):
        deal = state.aggregators[env][index]
        held_kw += deal.capacity_kw - deal.interrupted_kw
    state.flows[env].spare_reserve_kw = held_kw - terms.reserve_kw
    missing_kwh = max(terms.reserve_kw - held_kw, 0.0) * stage.step_hours
    state.ledger[env].reserve = terms.reserve_price * missing_kwh
