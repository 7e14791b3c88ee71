"""What a retail tariff and an island ask of the rest of a site."""

from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .markets import Market
from .tariffs import Rate, Tariff

if TYPE_CHECKING:
    from .site import Site

NO_MARKET = Market(tariff=Tariff(energy=(Rate(price=0),)))
"""An island's. Its free tariff is in fingerprints, and gives observations their clock."""


def with_an_islands_market(given: Any) -> Any:
    grid = given.get("grid") if isinstance(given, Mapping) else None
    island = grid.get("island") if isinstance(grid, Mapping) else getattr(grid, "island", False)
    return {**given, "market": NO_MARKET} if island and not given.get("market") else given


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
    places: tuple[Any, ...] = site.meters or (site,)
    renewables = all(sum(plant.peak_kw for plant in each.pv + site.wind) for each in places)
    if not site.generators and not (renewables and (site.batteries or site.battery_sizing)):
        raise ValueError(
            "with grid.island, no source can balance the site: add generators, or batteries with "
            "pv or wind to charge them"
        )
