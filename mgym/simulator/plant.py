"""A site's parameters, in the form that kernels read."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..compiled import Record, Table
from ..markets.peak_regulation import NO_SERVICE, Service
from ..physics.battery import Battery
from ..physics.hvac import Zone
from ..physics.thermal import NodeStep, node_steps
from ..site import Site


class Terms(NamedTuple):
    import_limit_kw: float
    export_limit_kw: float
    transmission_fee: float
    feed_in_price: float
    reprices: bool
    imbalance_charge: float
    settlement_intervals: int
    price_known_at_start: bool
    discomfort_price: float
    unserved_price: float
    day_end_markup: float


class Plant(NamedTuple):
    batteries: Table[Battery]
    zones: Table[Zone]
    interval_steps: Table[Table[NodeStep]]
    interval_hours: float
    terms: Terms
    service: Service


def plant_of(site: Site) -> Plant:
    hours = site.timing.interval_hours
    return Plant(
        batteries=_records(Battery, site.batteries),
        zones=_records(Zone, site.zones),
        interval_steps=node_steps(site.zones, hours),
        interval_hours=hours,
        terms=_terms(site),
        service=_service(site),
    )


def _records(record: type[Record], assets: Iterable[object]) -> Any:
    """Each field of a record is the asset's parameter of the same name."""
    return record.table([{name: getattr(asset, name) for name in record.names} for asset in assets])


def _terms(site: Site) -> Terms:
    grid, real_time = site.grid, site.market.real_time
    return Terms(
        import_limit_kw=_or_infinite(grid.import_limit_kw),
        export_limit_kw=_or_infinite(grid.export_limit_kw),
        transmission_fee=grid.transmission_fee,
        feed_in_price=_or_infinite(site.market.feed_in_price),
        reprices=real_time.reprices,
        imbalance_charge=real_time.imbalance_charge,
        settlement_intervals=site.timing.intervals_in(real_time.settlement_minutes),
        price_known_at_start=real_time.published == "at_start",
        discomfort_price=site.penalties.discomfort,
        unserved_price=site.penalties.unserved,
        day_end_markup=site.penalties.day_end_markup,
    )


def _or_infinite(limit: float | None) -> float:
    return math.inf if limit is None else limit


def _service(site: Site) -> Service:
    market = site.market.peak_regulation
    if market is None:
        return NO_SERVICE
    return Service(
        first_interval=site.timing.intervals_in(market.start_hour * 60),
        end_interval=site.timing.intervals_in(market.end_hour * 60),
        hours=float(market.hours),
        price=market.price,
        min_kw=market.min_kw,
        max_kw=market.max_kw,
        shortfall_price=market.shortfall_price,
    )
