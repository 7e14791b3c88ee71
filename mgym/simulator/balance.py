"""The power balance: the grid takes what the assets leave (Sun et al., eq. 1-4)."""

from typing import Any

from ..compiled import Packed, kernel
from ..core.context import DAY_AHEAD, Flows, StepContext, limits_kw
from ..physics.grid import curtailment
from .components import TAKE_UP_ORDER, Components, declared, where_present
from .network import Network, solve_feeder
from .state import StepArrays

_MOST_FLOWS, _SETTLED_KW = 20, 1e-7
_take_up = declared("take_up", TAKE_UP_ORDER)


@kernel
def open_flows(context: StepContext, now: int, envs: range) -> None:
    """Start from what nobody controls, for the assets and markets to add to."""
    stage = context.stage
    for env in envs:
        episode, flows = context.episodes[env], context.flows[env]
        outside = stage.conditions[now][episode.day]
        flows.pv_kw, flows.wind_kw, flows.load_kw = outside.pv_kw, outside.wind_kw, outside.load_kw
        flows.flexible_kw = flows.charge_kw = flows.generated_kw = flows.interrupted_kw = 0.0
        flows.baseline_kw = flows.spare_reserve_kw = 0.0
        episode.floor_kw, flows.off_grid = -limits_kw(context, env)[1], episode.off_grid
        if stage.kind == DAY_AHEAD:
            flows.baseline_kw = context.planned_flows[now][episode.plan_row].grid_kw
        elif stage.follows:
            planned = context.planned_flows[now][episode.plan_row]
            flows.baseline_kw, flows.bid_kw = planned.baseline_kw, planned.bid_kw


@kernel
def balance(arrays: Packed[StepArrays], now: int, envs: range) -> None:
    """Renewables are curtailed, and load goes unserved, only where the grid cannot take them."""
    shared, components, _ = arrays.contents
    context = shared.contents
    site, hours = context.site, context.stage.step_hours
    _balance_itself(components, components, (shared,), now, envs)
    for env in envs:
        _curtail(context.flows[env], min(context.episodes[env].floor_kw, site.import_limit_kw))
    _add_losses(components, components, shared, now, envs)
    for env in envs:
        flows = context.flows[env]
        _connect(context, env, _demand_kw(flows) + flows.losses_kw + flows.curtailed_kw)
        if site.balances_itself:
            flows.dumped_kw = max(-flows.unserved_kw, 0.0)
            flows.unserved_kw += flows.dumped_kw
        if not context.stage.follows:
            flows.bid_kw = flows.grid_kw
        if flows.unserved_kw:
            context.ledger[env].unserved = site.unserved_price * abs(flows.unserved_kw) * hours
    if site.wind_cost:  # a line that stays zero is left alone, and so out of the cache
        for env in envs:
            context.ledger[env].wear += site.wind_cost * context.flows[env].wind_kw * hours
    if site.curtailment_price:
        for env in envs:
            wasted_kw = context.flows[env].curtailed_kw + context.flows[env].dumped_kw
            context.ledger[env].curtailment = site.curtailment_price * wasted_kw * hours


@kernel
def _connect(context: StepContext, env: int, wanted_kw: float) -> None:
    flows, (import_kw, export_kw) = context.flows[env], limits_kw(context, env)
    flows.grid_kw = min(max(wanted_kw, -export_kw), import_kw)
    flows.unserved_kw = wanted_kw - flows.grid_kw


@kernel
def _demand_kw(flows: Flows) -> float:
    """Before losses and curtailment."""
    net_kw = flows.load_kw + flows.flexible_kw + flows.charge_kw - (flows.pv_kw + flows.wind_kw)
    return net_kw - (flows.generated_kw + flows.interrupted_kw)


@kernel
def _curtail(flows: Flows, floor_kw: float, losses_kw: float = 0.0) -> None:
    flows.losses_kw, renewable_kw = losses_kw, flows.pv_kw + flows.wind_kw
    flows.curtailed_kw = curtailment(_demand_kw(flows) + losses_kw, floor_kw, renewable_kw)


@kernel
def _settle_losses(
    network: Network, components: Components, context: StepContext, now: int, envs: range
) -> None:
    """Curtailing changes the losses, and they change how much is curtailed."""
    buses = network.buses
    for env in envs:
        buses.wanted[env] = True
    for _ in range(_MOST_FLOWS):
        solve_feeder(network, components, context, now, envs)
        unsettled = False
        for env in envs:
            if buses.wanted[env]:
                flows, assumed_kw = context.flows[env], context.flows[env].curtailed_kw
                floor_kw = min(context.episodes[env].floor_kw, context.site.import_limit_kw)
                _curtail(flows, floor_kw, buses.losses_kw[env])
                buses.wanted[env] = abs(flows.curtailed_kw - assumed_kw) >= _SETTLED_KW
                unsettled |= buses.wanted[env]
        if not unsettled:
            break


@kernel
def _move_assets(_: Any, components: Components, shared: Any, now: int, envs: range) -> None:
    """By what the grid cannot give or take. In a tuple, the context stays packed."""
    context = shared[0].contents
    for env in envs:
        _connect(context, env, _demand_kw(context.flows[env]))
    _take_up(components, shared[0], now, envs)


_balance_itself = where_present("self_balancing", _move_assets)
_add_losses = where_present("network", _settle_losses)
