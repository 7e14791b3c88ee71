"""A site that acts as a virtual store (Lee and Jo, section 3). Discharge is positive."""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import Floats, Record, Singles, Table, kernel, record_at
from ..core.component import Component, Curves, Entry, Forecast, Kernels, Line, Setup
from ..core.context import StepContext, Units, walk_of
from ..core.features import FeatureSources, first_column, latest_forecast
from ..data.days import OrderTerms
from ..data.noise import Stream, keyed
from ..site import Site
from ..site.dimensions import PRICE, SIZE
from ..site.sizing import VirtualStore

_LEVELS = 2**30


class Rules(Record):
    start_hour: int
    end_hour: int
    efficiency: float
    charge_share: float
    tolerance: float
    power_kw: float
    energy_kwh: float


class OrderTables(NamedTuple):
    terms: Table[Table[OrderTerms]]
    """By interval and day."""
    orders_kw: Floats
    """By interval and env, given yet or not."""


class OrderFeatures(Record, floats=np.float32):
    taking_orders: float
    order: float
    charge_to_meet_order: float
    order_price: float


Orders = Units[Rules, Any, OrderTables]
_FEATURES = OrderFeatures.dtype


def rules_of(store: VirtualStore) -> Rules:
    return Rules.table([store])[0]


@kernel
def draw_orders(
    orders_kw: Floats, rules: Rules, power_kw: float, energy_kwh: float, key: int
) -> None:
    """Each hour of a day draws charge, rest or discharge, and a share of what the store can do."""
    stored_kwh, per_hour = 0.0, len(orders_kw) // 24
    for hour in range(24):
        order_kw = 0.0
        if rules.start_hour <= hour < rules.end_hour:
            drawn = keyed(keyed(key, Stream.ORDERS.value), hour)
            mode, share = drawn % 3, (drawn // 3 % _LEVELS + 0.5) / _LEVELS
            if mode == 0:
                order_kw = -share * min(power_kw, (energy_kwh - stored_kwh) / rules.efficiency)
                stored_kwh -= order_kw * rules.efficiency
            elif mode == 1:
                order_kw = share * min(power_kw, stored_kwh * rules.efficiency)
                stored_kwh -= order_kw / rules.efficiency
        for interval in range(hour * per_hour, (hour + 1) * per_hour):
            orders_kw[interval] = order_kw


@kernel
def order_payment(rules: Rules, order_kw: float, delivered_kw: float, price: float) -> float:
    """What an hour costs (eq. 5). Discharge beyond the tolerance earns nothing."""
    if order_kw > 0:
        return -price * min(delivered_kw, (1 + rules.tolerance) * order_kw)
    return -price * rules.charge_share * delivered_kw if order_kw < 0 else 0.0


@kernel
def order_fine(rules: Rules, order_kw: float, delivered_kw: float, price: float) -> float:
    """For an hour (eq. 13, read as a dead band)."""
    return price * max(abs(delivered_kw - order_kw) - rules.tolerance * abs(order_kw), 0.0)


@kernel
def _takes_orders(rules: Rules, context: StepContext, now: int) -> bool:
    hour = now * 24 // len(context.stage.conditions)
    return context.stage.real and rules.start_hour <= hour < rules.end_hour


@kernel
def reset(units: Orders, context: StepContext, envs: range) -> None:
    rules = units.parameters[0]
    for env in envs:
        orders_kw, key = units.tables.orders_kw[:, env], context.episodes[env].noise_key
        draw_orders(orders_kw, rules, rules.power_kw, rules.energy_kwh, key)


@kernel
def settle(units: Orders, context: StepContext, actions: Floats, now: int, envs: range) -> None:
    rules = units.parameters[0]
    if not _takes_orders(rules, context, now):
        return
    for env in envs:
        terms, ledger = units.tables.terms[now][context.episodes[env].day], context.ledger[env]
        order_kw, price = units.tables.orders_kw[now, env], terms.price * context.stage.step_hours
        delivered_kw = terms.baseline_kw - context.flows[env].grid_kw
        ledger.orders = order_payment(rules, order_kw, delivered_kw, price)
        ledger.order_fines = order_fine(rules, order_kw, delivered_kw, price)


@kernel
def observe(
    units: Orders,
    context: StepContext,
    sources: FeatureSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    ordered, per_kw = _takes_orders(units.parameters[0], context, now), 1 / sources.power_unit_kw
    for env in envs:
        seen: OrderFeatures = record_at(_FEATURES, rows[env], first_column(units, sources))
        day, walk = context.episodes[env].day, walk_of(context, env, now)
        terms, order_kw = units.tables.terms[now][day], ordered * units.tables.orders_kw[now, env]
        _, pv_kw, wind_kw, load_kw = latest_forecast(context.stage, sources, walk, day, now, 0)
        seen.taking_orders, seen.order = ordered, order_kw * per_kw
        missing_kw = terms.baseline_kw - order_kw - (load_kw - pv_kw - wind_kw)
        seen.charge_to_meet_order = ordered * missing_kw * per_kw
        seen.order_price = terms.price / sources.scales[day].price_level


def _stores(site: Site) -> tuple[VirtualStore | None, ...]:
    return (site.virtual_store,) if site.takes_orders else ()


def _tables(setup: Setup) -> OrderTables:
    terms = setup.single_days.order_terms
    return OrderTables(terms, np.zeros((len(terms), setup.envs)))


def _describe(units: Orders, context: StepContext, forecast: Forecast) -> dict[str, Any]:
    terms, orders_kw = units.tables
    days, given = context.episodes["day"], np.arange(len(terms)) < forecast.announced
    return {
        "order_kw": np.where(given, orders_kw.T, 0.0),
        "store_baseline_kw": terms["baseline_kw"][:, days].T,
        "order_price": terms["price"][:, days].T,
    }


def _curves(units: Orders, context: StepContext, site: Site, env: int) -> Curves:
    baseline_kw = units.tables.terms["baseline_kw"][:, context.episodes[env].day]
    curves = {"baseline": baseline_kw, "ordered": baseline_kw - units.tables.orders_kw[:, env]}
    return {"Grid, kW": curves} if context.stage.real else {}


MARKET = Component(
    name="orders",
    units=_stores,
    parameters=lambda site: Rules.table(_stores(site)),
    tables=_tables,
    kernels=Kernels(reset=reset, settle=settle, observe=observe),
    lines=(Line("orders"), Line("order_fines")),
    features=OrderFeatures,
    entries=(
        Entry(
            "order_kw", ("order",), SIZE, "A store's orders so far, then 0; discharge is positive"
        ),
        Entry("store_baseline_kw", ("order",), SIZE, "What orders count from"),
        Entry(
            "order_price",
            ("order",),
            PRICE,
            "What ordered discharge earns, and a deviation is fined",
        ),
    ),
    describe=_describe,
    curves=_curves,
)
