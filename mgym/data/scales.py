"""How large a site's prices and loads are, and the defaults that follow from that.

A default moves by powers of ten alone. So an ordinary site in dollars or euros has exactly the
released ones, and its episodes stay as they are.
"""

import math
from functools import lru_cache

import numpy as np

from ..compiled import Floats
from ..site import Site
from ..site.markets import CALM_PRICE
from ..site.schedules import means_over
from .named_series import SPOT_PRICE, named_series, with_mean_loads, with_stations
from .open_files import keeping_files_open

_LEAST_WHOLESALE_PRICE, _LEAST_RETAIL_PRICE = 0.02, 0.05
_LEAST_ROOM_KW, _LEAST_FEEDER_KW = 1.0, 200.0
"""From each of these up to ten times as much, the defaults hold unchanged."""
_HOURS_A_MONTH = 730


@keeping_files_open()
def completed(site: Site) -> Site:
    """With all that it leaves to its data: its loads' means, its chargers, and its penalties."""
    site = with_stations(with_mean_loads(site))
    moved = {
        key: float(f"{getattr(site.penalties, key) * factor:.6g}")
        for key, size in penalty_sizes(site).items()
        if key not in site.penalties.model_fields_set and (factor := price_decade(site) * size) != 1
    }
    return site.replace(penalties=moved) if moved else site


def penalty_sizes(site: Site) -> dict[str, float]:
    """The penalties that this site can incur, each with the factor that its size puts on it."""
    sizes, grid = {}, site.grid
    if units := site.zones + site.heat_pumps:
        sizes["discomfort"] = _decade(max(unit.max_kw for unit in units), _LEAST_ROOM_KW)
    overflows = grid.export_limit_kw is not None and (site.generators or site.aggregators)
    if grid.import_limit_kw is not None or overflows or grid.island or site.outages:
        sizes["unserved"] = 1.0
    if site.feeder:
        carried_kw = site.mean_load_kw + sum(plant.peak_kw for plant in site.pv + site.wind)
        sizes |= {"voltage": _decade(carried_kw, _LEAST_FEEDER_KW), "overload": 1.0}
    return sizes


def price_decade(site: Site) -> float:
    """The power of ten by which its prices stand above those that are usual in dollars."""
    least = _LEAST_WHOLESALE_PRICE if site.market.day_ahead_price else _LEAST_RETAIL_PRICE
    return _decade(price_level(site), least)


def calm_price(site: Site) -> float:
    """The site's own, or the default. Beside a tariff, that never rises."""
    market = site.market
    if market.real_time.calm_price or market.tariff_is_final:
        return market.real_time.calm_price or CALM_PRICE
    return CALM_PRICE * (min(price_decade(site), 1.0) if market.tariff else price_decade(site))


@lru_cache(maxsize=64)
def price_level(site: Site) -> float:
    """What a kWh costs on a usual day: from the grid, or for want of a price, from a generator."""
    level = np.median(np.abs(_import_prices(site)).mean(axis=1))
    if site.tariff:
        level += sum(charge.first_price for charge in site.tariff.demand) / _HOURS_A_MONTH
    dearest = max((generator.full_load_cost for generator in site.generators), default=0.0)
    return float(level or dearest or 0.1)


def dear_price(site: Site) -> float:
    """What the dearest kWh of a usual day costs."""
    bought = np.median(_import_prices(site).max(axis=1)) + site.grid.transmission_fee
    return float(max([bought, *(generator.full_load_cost for generator in site.generators)]))


def _import_prices(site: Site) -> Floats:
    """By day, then by step or rate."""
    market = site.market
    if isinstance(market.tariff, tuple):
        return means_over(market.tariff, 288)[None]
    if market.tariff is None:
        return named_series(site)["market.day_ahead_price"].daily.values.astype(float)
    spot = named_series(site).get(SPOT_PRICE)
    means = spot.daily.values.mean(axis=1, dtype=float) if spot else np.zeros(1)
    return np.transpose([r.first_price + r.times_spot * means for r in market.tariff.energy])


def _decade(value: float, least: float) -> float:
    return 10.0 ** math.floor(round(math.log10(value / least), 6)) if value else 1.0
