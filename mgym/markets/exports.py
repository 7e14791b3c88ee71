"""An export price of its own, as a policy sees it. `energy` and `tariff` book what it pays."""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import Floats, Record, Singles, kernel, record_at
from ..core.component import Component, Entry, Forecast, Kernels, Stateless
from ..core.context import StepContext, Units
from ..core.features import FeatureSources, first_column
from ..site import Site
from ..site.dimensions import PRICE


class ExportFeatures(Record, floats=np.float32):
    export_price: float


class Tables(NamedTuple):
    prices: Floats
    """By interval and day."""


Exports = Units[Stateless, Stateless, Tables]
_FEATURES = ExportFeatures.dtype


@kernel
def observe(
    units: Exports,
    context: StepContext,
    sources: FeatureSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    for env in envs:
        seen: ExportFeatures = record_at(_FEATURES, rows[env], first_column(units, sources))
        day = context.episodes[env].day
        scale = sources.scales[day]
        seen.export_price = (units.tables.prices[now, day] - scale.mean_price) / scale.price_level


def _stated(site: Site) -> tuple[Any, ...]:
    price = site.market.export_price
    return (price,) if site.trades_day_ahead and price is not None else ()


def _describe(units: Exports, context: StepContext, forecast: Forecast) -> dict[str, Any]:
    return {"export_price": units.tables.prices[:, context.episodes["day"]].T}


MARKET = Component(
    name="exports",
    units=_stated,
    parameters=lambda site: Stateless.zeros(len(_stated(site))),
    tables=lambda setup: Tables(setup.days.export_price),
    kernels=Kernels(observe=observe),
    features=ExportFeatures,
    entries=(Entry("export_price", ("interval",), PRICE, "What exports earn, known all day"),),
    describe=_describe,
)
