"""The feeder within a step."""

import math
from typing import NamedTuple

import numpy as np

from ..compiled import SPARE_COLUMNS, Floats, Table, kernel
from ..core.context import StepContext
from ..physics.feeder import (
    Branch,
    Buses,
    Placement,
    blank_buses,
    branches_of,
    outside_limits_pu,
    overload_kva,
    placements,
    sweep,
)
from ..site import Site
from .components import Components, declared

_add_assets = declared("add_to_buses")


class Network(NamedTuple):
    """Without a feeder, it has no branches."""

    branches: Table[Branch]
    placements: Table[Table[Placement]]
    buses: Buses
    """Its cases are the envs."""
    source_kw: Floats
    limits: tuple[Floats, ...]
    """Like `source_kw`, room to work in, by env."""
    loads: int
    pv_arrays: int
    source_pu: float
    min_pu: float
    max_pu: float
    voltage_price: float
    overload_price: float


def network_of(site: Site, envs: int) -> Network:
    feeder, branches = site.feeder, branches_of(site.feeder)
    return Network(
        branches=branches,
        placements=placements(site),
        buses=blank_buses(len(branches), envs + SPARE_COLUMNS),
        source_kw=np.zeros(envs),
        limits=tuple(np.zeros((4, envs + SPARE_COLUMNS))),
        loads=len(site.loads),
        pv_arrays=len(site.pv),
        source_pu=feeder.source_pu if feeder else 1.0,
        min_pu=feeder.min_pu if feeder else 1.0,
        max_pu=feeder.max_pu if feeder else 1.0,
        voltage_price=site.penalties.voltage,
        overload_price=site.penalties.overload,
    )


@kernel
def solve_feeder(
    network: Network, components: Components, context: StepContext, now: int, envs: range
) -> None:
    """Put every asset's power on its bus, and solve the flow."""
    buses = network.buses
    for bus in range(len(network.branches)):
        for env in envs:
            buses.demand_kw[bus, env] = buses.demand_kvar[bus, env] = 0.0
    for source in range(len(network.placements)):
        _fill_power(network, context, source, now, envs)
        for bus in range(len(network.branches)):
            placement = network.placements[source][bus]
            if placement.kw or placement.kvar:
                _add_share(network.source_kw, placement.kw, buses.demand_kw[bus], envs)
                _add_share(network.source_kw, placement.kvar, buses.demand_kvar[bus], envs)
    _add_assets(components, buses.demand_kw, envs)
    sweep(network.branches, network.source_pu**2, buses, envs)


@kernel
def _fill_power(network: Network, context: StepContext, source: int, now: int, envs: range) -> None:
    """Of a load, PV array or turbine. Curtailment takes the same share of each renewable."""
    for env in envs:
        flows = context.flows[env]
        share = context.stage.shares[now, context.episodes[env].day, source]
        if source < network.loads:
            network.source_kw[env] = share * flows.load_kw
        else:
            renewable_kw = flows.pv_kw + flows.wind_kw
            used = 1 - flows.curtailed_kw / renewable_kw if flows.curtailed_kw > 0 else 1.0
            is_pv = source < network.loads + network.pv_arrays
            network.source_kw[env] = share * used * (flows.pv_kw if is_pv else flows.wind_kw)


@kernel
def _add_share(power_kw: Floats, share: float, demand: Floats, envs: range) -> None:
    for env in envs:
        demand[env] += power_kw[env] * share


@kernel
def book_limits(network: Network, context: StepContext, envs: range) -> None:
    buses, (outside_pu, overload, lowest, highest) = network.buses, network.limits
    for env in envs:
        outside_pu[env], overload[env], lowest[env], highest[env] = 0.0, 0.0, math.inf, 0.0
    for bus in range(len(network.branches)):
        for env in envs:
            voltage2 = buses.voltage2[bus, env]
            outside_pu[env] += outside_limits_pu(voltage2, network.min_pu, network.max_pu)
            lowest[env], highest[env] = min(lowest[env], voltage2), max(highest[env], voltage2)
        limit_kva = network.branches[bus].limit_kva
        if limit_kva < math.inf:
            for env in envs:
                overload[env] += overload_kva(limit_kva, buses.current2[bus, env])
    for env in envs:
        flows, ledger, hours = context.flows[env], context.ledger[env], context.stage.step_hours
        flows.lowest_pu, flows.highest_pu = math.sqrt(lowest[env]), math.sqrt(highest[env])
        flows.overload_kva = overload[env]
        ledger.voltage = network.voltage_price * outside_pu[env] * hours
        ledger.overload = network.overload_price * overload[env] * hours
