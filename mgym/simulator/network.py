"""The feeder within a step."""

import math

from ..compiled import kernel
from ..physics.feeder import outside_limits_pu, overload_kva, sweep
from .plant import Plant
from .stages import Stage
from .state import State


@kernel
def feeder_losses(plant: Plant, stage: Stage, state: State, now: int, env: int) -> float:
    """Put every asset's power on its bus, and solve the flow."""
    flows, buses = state.flows[env], state.buses[env]
    for bus in range(len(buses)):
        buses[bus].demand_kw = buses[bus].demand_kvar = 0.0
    _place_sources(plant, stage, state, now, env)
    for index in range(len(plant.batteries)):
        buses[plant.batteries[index].bus].demand_kw += state.batteries[env][index].charge_kw
    for index in range(len(plant.zones)):
        zone = plant.zones[index]
        buses[zone.bus].demand_kw += zone.rooms * state.zones[env][index].power_kw
    for index in range(len(plant.generators)):
        buses[plant.generators[index].bus].demand_kw -= state.generators[env][index].power_kw
    for index in range(len(plant.aggregators)):
        buses[plant.aggregators[index].bus].demand_kw -= state.aggregators[env][
            index
        ].interrupted_kw
    flows.losses_kw = sweep(plant.branches, plant.terms.source_pu**2, buses)
    return flows.losses_kw


@kernel
def _place_sources(plant: Plant, stage: Stage, state: State, now: int, env: int) -> None:
    """Loads, PV and wind. Curtailment takes the same share of each renewable."""
    flows, buses, terms = state.flows[env], state.buses[env], plant.terms
    shares, renewable_kw = stage.shares[now, state.accounts[env].day], flows.pv_kw + flows.wind_kw
    used = 1 - flows.curtailed_kw / renewable_kw if flows.curtailed_kw > 0 else 1.0
    for source in range(len(shares)):
        if source < terms.loads:
            power_kw = shares[source] * flows.load_kw
        else:
            is_pv = source < terms.loads + terms.pv_arrays
            power_kw = shares[source] * used * (flows.pv_kw if is_pv else flows.wind_kw)
        for bus in range(len(buses)):
            buses[bus].demand_kw += power_kw * plant.placements[source][bus].kw
            buses[bus].demand_kvar += power_kw * plant.placements[source][bus].kvar


@kernel
def book_network_limits(plant: Plant, stage: Stage, state: State, env: int) -> None:
    flows, ledger, terms, buses = state.flows[env], state.ledger[env], plant.terms, state.buses[env]
    outside_pu, overload, lowest, highest = 0.0, 0.0, math.inf, 0.0
    for index in range(len(buses)):
        voltage2 = buses[index].voltage2
        outside_pu += outside_limits_pu(voltage2, terms.min_pu, terms.max_pu)
        overload += overload_kva(plant.branches[index], buses[index].current2)
        lowest, highest = min(lowest, voltage2), max(highest, voltage2)
    flows.lowest_pu, flows.highest_pu = math.sqrt(lowest), math.sqrt(highest)
    flows.overload_kva = overload
    ledger.voltage = terms.voltage_price * outside_pu * stage.step_hours
    ledger.overload = terms.overload_price * overload * stage.step_hours
