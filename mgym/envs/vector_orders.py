"""The entries of the vector observation about a virtual store's orders."""

from typing import Any

import numpy as np

from ..compiled import Record, Table, hot_kernel
from ..data.forecasts import walk_of
from ..simulator.plant import Plant
from ..simulator.simulator import Simulator
from ..simulator.stages import Stage
from ..simulator.state import State
from .vector_sources import Sources, latest_forecast


class OrderFeatures(Record, floats=np.float32):
    taking_orders: float
    order: float
    charge_to_meet_order: float
    order_price: float


class OrderDescriber:
    def __init__(self, simulator: Simulator, sources: Sources) -> None:
        self._simulator, self._sources, needed = (
            simulator,
            sources,
            len(simulator.state.orders_kw) > 0,
        )
        self.features: tuple[Any] = (OrderFeatures.zeros(simulator.size * needed),)
        self.names = OrderFeatures.names * needed

    def describe(self, now: int) -> None:
        simulator = self._simulator
        _describe(
            simulator.plant, simulator.stage, simulator.state, self._sources, *self.features, now
        )


@hot_kernel
def _describe(
    plant: Plant,
    stage: Stage,
    state: State,
    sources: Sources,
    features: Table[OrderFeatures],
    now: int,
) -> None:
    hour, per_kw = now * 24 // len(stage.conditions), 1 / sources.power_unit_kw
    ordered = stage.real and plant.orders.start_hour <= hour < plant.orders.end_hour
    for env in range(len(features)):
        account, seen = state.accounts[env], features[env]
        terms, order_kw = stage.order_terms[now][account.day], ordered * state.orders_kw[now, env]
        walk = sources.walks[walk_of(account.key, now)]
        _, pv_kw, wind_kw, load_kw = latest_forecast(stage, sources, walk, account.day, now, 0)
        seen.taking_orders, seen.order = ordered, order_kw * per_kw
        missing_kw = terms.baseline_kw - order_kw - (load_kw - pv_kw - wind_kw)
        seen.charge_to_meet_order = ordered * missing_kw * per_kw
        seen.order_price = terms.price / sources.scales[account.day].price_level
