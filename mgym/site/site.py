"""A whole microgrid."""

from collections import Counter
from typing import Self

from pydantic import model_validator

from .assets import Battery, Grid, Load, PvArray
from .conditions import Calendar, ForecastErrors, Timing, Weather
from .markets import Market, Penalties
from .parameters import Name, Parameters
from .zones import ZoneGroup


class Site(Parameters):
    """What a microgrid is made of. Any kind of asset may be absent or repeated."""

    name: Name
    currency: Name
    pv: tuple[PvArray, ...] = ()
    loads: tuple[Load, ...] = ()
    batteries: tuple[Battery, ...] = ()
    zones: tuple[ZoneGroup, ...] = ()
    grid: Grid = Grid()
    market: Market
    penalties: Penalties = Penalties()
    weather: Weather | None = None
    timing: Timing = Timing()
    calendar: Calendar = Calendar()
    forecast_errors: ForecastErrors = ForecastErrors()

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        if not self.batteries and not self.zones:
            raise ValueError("there is nothing to control: add an entry to batteries or zones")
        needs_weather = self.zones or any(array.module for array in self.pv)
        if (needs_weather or self.calendar.heat_wave_c is not None) and self.weather is None:
            raise ValueError(
                "zones, PV modules and heat_wave_c need a 'weather' section with temperature and "
                "irradiance"
            )
        names = Counter(asset.name for asset in self.pv + self.loads + self.batteries + self.zones)
        name, uses = names.most_common(1)[0]
        if uses > 1:
            raise ValueError(f"{uses} assets have the name '{name}': give each its own")
        return self

    @model_validator(mode="after")
    def _markets_fit_the_steps(self) -> Self:
        market, settlement = self.market, self.market.real_time.settlement_minutes
        nonlinear = market.feed_in_price is not None or market.real_time.imbalance_charge > 0
        if nonlinear and settlement != self.timing.intraday_minutes:
            raise ValueError(
                "with a feed_in_price or an imbalance_charge, market.real_time.settlement_minutes "
                f"({settlement}) should equal timing.intraday_minutes"
            )
        if settlement < self.timing.intraday_minutes:
            raise ValueError(
                f"market.real_time.settlement_minutes ({settlement}) should be at least "
                f"timing.intraday_minutes ({self.timing.intraday_minutes})"
            )
        return self
