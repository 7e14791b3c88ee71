"""What a site may have in episodes of many days, and what it may have only there."""

from collections import Counter
from collections.abc import Mapping
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from .markets import Market
from .tariffs import Rate, Tariff

if TYPE_CHECKING:
    from .site import Site

NO_MARKET = Market(tariff=Tariff(energy=(Rate(price=0),)))
"""An island's. Its tariff gives it long episodes, and the clock."""

_ONLY_IN_LONG_EPISODES = ("meters", "calendar.episode_days", "chargers", "outages", "carbon")
_NEVER_IN_LONG_EPISODES = (
    *("zones", "aggregators", "feeder", "virtual_store"),
    *("forecast_errors", "grid.transmission_fee", "timing.hour_ahead_minutes"),
    *("market.feed_in_price", "market.real_time", "market.peak_regulation", "penalties.deviation"),
    *("calendar.scarcity_price", "calendar.heat_wave_c", "calendar.high_load_kw"),
)
_IN_ITS_PLACE = {"market.feed_in_price": "export_price", "zones": "heat_pumps"}
_NOT_ON_AN_ISLAND = ("grid.import_limit_kw", "grid.export_limit_kw", "outages")


def with_an_islands_market(given: Any) -> Any:
    grid = given.get("grid") if isinstance(given, Mapping) else None
    island = grid.get("island") if isinstance(grid, Mapping) else getattr(grid, "island", False)
    return {**given, "market": NO_MARKET} if island and not given.get("market") else given


def require_nothing_of_long_episodes(site: "Site") -> None:
    found = [key for key in _ONLY_IN_LONG_EPISODES if attrgetter(key)(site)]
    found += [f"the ageing of '{each.name}'" for each in site.batteries if each.ageing]
    found += [f"the carbon of '{each.name}'" for each in site.generators if each.carbon_intensity]
    if found:
        raise ValueError(f"{found[0]} needs a retail tariff: give market.tariff a file")


def require_nothing_unused(site: "Site") -> None:
    plain = type(site).model_construct(name="", currency="", market=Market(tariff=site.tariff))
    unused = [
        key for key in _NEVER_IN_LONG_EPISODES if attrgetter(key)(site) != attrgetter(key)(plain)
    ]
    sources = site.sources + tuple(each for own in site.meters for each in own.loads + own.pv)
    unused += [
        f"the {key} of '{each.name}'"
        for each in sources
        for key in ("forecast", "module")
        if getattr(each, key, None)
    ]
    if site.weather and not site.heat_pumps:
        unused.append("weather")
    forecasts = ("temperature_forecast", "irradiance_forecast")
    unused += [f"weather.{key}" for key in forecasts if getattr(site.weather, key, None)]
    if unused:
        other = _IN_ITS_PLACE.get(unused[0])
        raise ValueError(
            "under a retail tariff and on an island, nothing is planned a day ahead, and the "
            f"tariff holds all prices. Leave out {unused[0]}"
            + (f", or give {other} in its place" if other else "")
        )


def require_a_fitting_tariff(site: "Site", tariff: Tariff) -> None:
    if site.timezone is None:
        subject = "an island" if site.grid.island else "a retail tariff"
        raise ValueError(f"{subject} goes by the wall clock: give the site a timezone")
    if tariff.currency not in (None, site.currency):
        raise ValueError(f"the tariff is in {tariff.currency}: set currency to that")
    if tariff.netting == "hourly" and site.timing.intraday_minutes != 60:
        raise ValueError("with hourly netting, set timing.intraday_minutes to 60")
    for name, uses in Counter(meter.name for meter in site.meters).items():
        if uses > 1:
            raise ValueError(f"{uses} meters have the name '{name}': give each its own")


def require_a_whole_island(site: "Site") -> None:
    if site.market != NO_MARKET:
        raise ValueError("with grid.island there is nobody to trade with: set market to null")
    for key in _NOT_ON_AN_ISLAND:
        if attrgetter(key)(site) is not None:
            raise ValueError(f"with grid.island there is no grid: set {key} to null")
    places: tuple[Any, ...] = site.meters or (site,)
    renewables = all(sum(plant.peak_kw for plant in each.pv + site.wind) for each in places)
    if not site.generators and not (renewables and (site.batteries or site.battery_sizing)):
        raise ValueError(
            "with grid.island, no source can balance the site: add generators, or batteries with "
            "pv or wind to charge them"
        )
