"""Buying and selling energy: the day-ahead bid, and the real-time settlement against it."""

import math
from typing import Any, NamedTuple

from ..compiled import Floats, Record, kernel
from ..core.component import Component, Kernels, Line
from ..core.context import StepContext, Units
from ..site import Site


class EnergyTerms(Record):
    feed_in_price: float
    reprices: int
    imbalance_charge: float
    deviation_factor: float


class Unsettled(Record):
    """Energy since the settlement period began."""

    imported_kwh: float
    bid_kwh: float


class Tables(NamedTuple):
    export_price: Floats
    """By interval and day. Empty unless the site states one."""


Energy = Units[EnergyTerms, Unsettled, Tables]


@kernel
def exchange_cost(imported_kwh: float, price: float, export_price: float) -> float:
    """Wang et al., eq. 24 and 32."""
    return imported_kwh * (price if imported_kwh > 0 else export_price)


@kernel
def least_worthwhile_exchange(import_price: float, export_price: float) -> float:
    """The exchange below which, at published prices, curtailing PV pays."""
    if import_price < 0 and export_price <= 0:
        return math.inf
    return 0.0 if export_price < 0 else -math.inf


@kernel
def _export_price(units: Energy, context: StepContext, now: int, env: int, price: float) -> float:
    """Over this step, while imports cost `price`."""
    stated, intervals = units.tables.export_price, context.stage.intervals_per_step
    if not len(stated):
        return min(price, units.parameters[0].feed_in_price)
    total = 0.0
    for interval in range(now, now + intervals):
        total += stated[interval, context.episodes[env].day]
    return total / intervals


@kernel
def ends_period(context: StepContext, now: int) -> bool:
    """Money moves when a period ends, so that no reward shows a price before it is published."""
    return (now + context.stage.intervals_per_step) % context.site.settlement_intervals == 0


@kernel
def spot_price(context: StepContext, now: int, env: int) -> float:
    """The real-time price. A stage on a forecast takes the day-ahead price for it."""
    if context.stage.real:
        return context.real_time_price[now, env]
    return context.stage.day_ahead_price[now, context.episodes[env].day]


@kernel
def reset(units: Energy, context: StepContext, envs: range) -> None:
    for env in envs:
        units.state[env][0].imported_kwh = units.state[env][0].bid_kwh = 0.0


@kernel
def dispatch(units: Energy, context: StepContext, actions: Floats, now: int, envs: range) -> None:
    """Curtail where a negative price pays for it, if that price is published."""
    if context.site.price_known_at_start or not context.stage.real:
        for env in envs:
            episode, price = context.episodes[env], spot_price(context, now, env)
            worthwhile_kw = least_worthwhile_exchange(
                price + context.site.transmission_fee,
                _export_price(units, context, now, env, price),
            )
            episode.floor_kw = max(episode.floor_kw, worthwhile_kw)


@kernel
def settle(units: Energy, context: StepContext, actions: Floats, now: int, envs: range) -> None:
    terms, stage, hours = units.parameters[0], context.stage, context.stage.step_hours
    for env in envs:
        episode, flows, ledger = context.episodes[env], context.flows[env], context.ledger[env]
        price, unsettled = stage.day_ahead_price[now, episode.day], units.state[env][0]
        ledger.transmission = context.site.transmission_fee * max(flows.grid_kw, 0.0) * hours
        export_price = _export_price(units, context, now, env, price)
        ledger.day_ahead_energy = exchange_cost(flows.bid_kw * hours, price, export_price)
        episode.highest_price = max(episode.highest_price, price, export_price)
        if stage.follows:
            deviation_kwh = abs(flows.grid_kw - flows.bid_kw) * hours
            ledger.deviation = terms.deviation_factor * abs(price) * deviation_kwh
            unsettled.imported_kwh += flows.grid_kw * hours
            unsettled.bid_kwh += flows.bid_kw * hours
    if stage.follows and ends_period(context, now):
        _settle_period(units, context, now, envs)


@kernel
def _settle_period(units: Energy, context: StepContext, now: int, envs: range) -> None:
    terms = units.parameters[0]
    for env in envs:
        episode, ledger, unsettled = context.episodes[env], context.ledger[env], units.state[env][0]
        price = buy_back_price = spot_price(context, now, env)
        if terms.reprices:
            buy_back_price = context.stage.day_ahead_price[now, episode.day]
        bid_export_price = _export_price(units, context, now, env, buy_back_price)
        refund = exchange_cost(unsettled.bid_kwh, buy_back_price, bid_export_price)
        export_price = _export_price(units, context, now, env, price)
        bill = exchange_cost(unsettled.imported_kwh, price, export_price)
        ledger.real_time_energy = bill - refund
        ledger.imbalance = terms.imbalance_charge * abs(bill - refund)
        unsettled.imported_kwh = unsettled.bid_kwh = 0.0
        episode.highest_price = max(episode.highest_price, price)


def _parameters(site: Site) -> Any:
    if not site.trades_day_ahead:
        return EnergyTerms.zeros(0)
    feed_in_price = site.market.feed_in_price
    return EnergyTerms.table(
        [site.market.real_time],
        feed_in_price=[math.inf if feed_in_price is None else feed_in_price],
        deviation_factor=[site.penalties.deviation],
    )


MARKET = Component(
    name="energy",
    units=lambda site: (site.market,) if site.trades_day_ahead else (),
    parameters=_parameters,
    state=Unsettled,
    tables=lambda setup: Tables(setup.days.export_price),
    kernels=Kernels(reset=reset, dispatch=dispatch, settle=settle),
    lines=(
        Line("day_ahead_energy"),
        Line("real_time_energy"),
        Line("imbalance", applies=lambda site: site.market.real_time.imbalance_charge),
        Line("transmission", applies=lambda site: site.grid.transmission_fee),
        Line("deviation", violation=True, applies=lambda site: site.penalties.deviation),
    ),
)
