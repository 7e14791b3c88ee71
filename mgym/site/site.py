"""A whole microgrid."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import model_validator

from . import long_episodes
from .assets import Asset, Battery, Controlled, Grid, Load, PvArray, Thermal, WindTurbine
from .carbon import Carbon
from .chargers import ChargerGroup
from .conditions import Calendar, ForecastErrors, Timing, Weather
from .dimensions import UNSCALED
from .events import Outages
from .feeder import Feeder
from .heat_pumps import HeatPump
from .houses import require_few_houses
from .markets import Market
from .meters import Meter
from .needs import DAY_AHEAD_MARKET, DRAWN_FORECASTS, GRID, LONG_EPISODES, require_needs_met
from .parameters import Name, Parameters, sections_in
from .penalties import Penalties
from .sizing import BatterySizing, PvSizing, Situations, VirtualStore
from .supply import Aggregator, Generator, Reserve
from .tariffs import Tariff, with_export_price
from .timezones import TimeZone
from .zones import ZoneGroup

_MOST_ASSETS = 10_000


class Site(Parameters):
    """What a microgrid is made of. Any kind of asset may be absent or repeated."""

    name: Name
    currency: Name
    timezone: TimeZone | None = None
    """Where it lies: days run in that standard time. Own series and retail tariffs need it."""
    pv: tuple[PvArray, ...] = ()
    wind: tuple[WindTurbine, ...] = ()
    loads: tuple[Load, ...] = ()
    meters: Annotated[tuple[Meter, ...], LONG_EPISODES] = ()
    batteries: tuple[Battery, ...] = ()
    zones: Annotated[tuple[ZoneGroup, ...], DAY_AHEAD_MARKET.or_else("heat_pumps")] = ()
    heat_pumps: tuple[HeatPump, ...] = ()
    generators: tuple[Generator, ...] = ()
    aggregators: Annotated[tuple[Aggregator, ...], DAY_AHEAD_MARKET] = ()
    chargers: Annotated[tuple[ChargerGroup, ...], LONG_EPISODES] = ()
    reserve: Reserve | None = None
    feeder: Annotated[Feeder | None, DAY_AHEAD_MARKET] = None
    grid: Grid = Grid()
    outages: Annotated[Outages | None, GRID, LONG_EPISODES, UNSCALED] = None
    market: Market
    """An island has none."""
    carbon: Carbon | None = None
    virtual_store: Annotated[VirtualStore | None, DAY_AHEAD_MARKET] = None
    battery_sizing: BatterySizing | None = None
    pv_sizing: Annotated[PvSizing | None, GRID, LONG_EPISODES] = None
    """With it, `mgym size` sizes PV together with the battery."""
    situations: Annotated[Situations, UNSCALED] = Situations()
    penalties: Penalties = Penalties()
    weather: Weather | None = None
    timing: Timing = Timing()
    calendar: Calendar = Calendar()
    forecast_errors: Annotated[ForecastErrors, DRAWN_FORECASTS, UNSCALED] = ForecastErrors()

    @property
    def controlled(self) -> tuple[Asset, ...]:
        """The assets that a policy acts on, in the order of their entries in an action."""
        return tuple(asset for key in CONTROLLED_KEYS for asset in getattr(self, key))

    @property
    def sources(self) -> tuple[Asset, ...]:
        """The assets that follow a series."""
        return self.loads + self.pv + self.wind

    @property
    def _all_pv(self) -> tuple[PvArray, ...]:
        return self.pv + tuple(array for meter in self.meters for array in meter.pv)

    @property
    def tariff(self) -> Tariff | None:
        """The retail tariff that bills it, or on an island a free one."""
        tariff, export_price = self.market.tariff, self.market.export_price
        if not isinstance(tariff, Tariff):
            return None
        return tariff if export_price is None else with_export_price(tariff, export_price)

    @property
    def trades_day_ahead(self) -> bool:
        """Whether each day has a plan and a bid, as it has not under a tariff or on an island."""
        return not (self.grid.island or isinstance(self.market.tariff, Tariff))

    @property
    def has_long_episodes(self) -> bool:
        """Whether an episode runs on past midnight, which it does where no day is settled alone."""
        return not self.trades_day_ahead

    @property
    def draws_forecasts(self) -> bool:
        """Whether forecasts are the real day with drawn errors. If not, they come from the past."""
        return not self.has_long_episodes

    @property
    def episode_days(self) -> int:
        """How long an episode lasts."""
        return (self.calendar.episode_days or 28) if self.has_long_episodes else 1

    @property
    def balances_itself(self) -> bool:
        """Whether its assets take up the power that the grid cannot give or take."""
        others = len(self.controlled) > len(self.batteries)  # those yield at the limits anyway
        return bool(not self.trades_day_ahead and (self.grid.island or self.outages or others))

    @property
    def dearest_own_price(self) -> float:
        """What a kWh costs without a grid: from the dearest generator, or else unserved."""
        costs = (generator.full_load_cost for generator in self.generators)
        return max(costs, default=self.penalties.unserved)

    @property
    def mean_load_kw(self) -> float:
        """Of the site's `loads`, which on a task's site all have a mean. Meters do not count."""
        return sum(load.mean_kw or 0.0 for load in self.loads)

    @property
    def takes_orders(self) -> bool:
        """Whether it is a virtual store of some size."""
        store = self.virtual_store
        return store is not None and store.power_kw > 0 and store.energy_kwh > 0

    @property
    def wind_maintenance_cost(self) -> float:
        """Per kWh of all turbines together, which count by their size."""
        total_kw = sum(turbine.peak_kw for turbine in self.wind)
        return sum(each.maintenance_cost * each.peak_kw for each in self.wind) / (total_kw or 1.0)

    def _as_given(self) -> dict[str, Any]:
        return self.model_dump() | {"penalties": self.penalties._as_given()}

    @model_validator(mode="before")
    @classmethod
    def _is_within_the_limits(cls, given: Any) -> Any:
        """Before any part is worked out."""
        values = given if isinstance(given, Mapping) else {}
        lists = {key: each for key, each in values.items() if isinstance(each, list | tuple)}
        if sum(map(len, lists.values())) > _MOST_ASSETS:
            raise ValueError(
                f"there are more than {_MOST_ASSETS:,} assets. Join those that are alike"
            )
        drawn = (z for z in lists.get("zones", ()) if isinstance(z, Mapping) and z.get("houses"))
        require_few_houses(
            sum(z["rooms"] for z in drawn if isinstance(z.get("rooms"), int | float))
        )
        return given

    @model_validator(mode="before")
    @classmethod
    def _needs_no_market_on_an_island(cls, given: Any) -> Any:
        return long_episodes.with_an_islands_market(given)

    @model_validator(mode="after")
    def _has_what_its_keys_need(self) -> Self:
        if self.grid.island:
            long_episodes.require_a_whole_island(self)
        require_needs_met(self)
        if tariff := self.tariff:
            long_episodes.require_a_fitting_tariff(self, tariff)
        return self

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        if not self.controlled and self.battery_sizing is None:
            raise ValueError(
                f"{NOTHING_TO_CONTROL}. To size a first battery, run `mgym size`, or add a "
                "battery_sizing section"
            )
        has_rooms = any(isinstance(asset, Thermal) for asset in self.controlled)
        needs_weather = has_rooms or any(
            each and each.module for each in (*self._all_pv, self.pv_sizing)
        )
        if (needs_weather or self.calendar.heat_wave_c is not None) and self.weather is None:
            raise ValueError(
                "heated or cooled rooms, PV modules and heat_wave_c need a 'weather' section with "
                "temperature and irradiance"
            )
        names = Counter(asset.name for asset in self.sources + self.controlled)
        for name, uses in names.most_common(1):
            if uses > 1:
                raise ValueError(f"{uses} assets have the name '{name}': give each its own")
        return self

    @model_validator(mode="after")
    def _buses_exist(self) -> Self:
        buses = set(self.feeder.buses if self.feeder else ())
        for asset in self.sources + self.controlled:
            spread = [bus for bus, _, _ in getattr(asset, "spread", ())]
            # Without a feeder they are ignored, so that `feeder: null` gives a copper plate.
            for bus in {asset.bus, *spread} - {None} - buses if buses else ():
                raise ValueError(
                    f"'{asset.name}' is on bus {bus}, which no line of the feeder reaches. The "
                    f"nearest is bus {min(buses, key=lambda each: abs(each - (bus or 0)))}"
                )
        return self

    @model_validator(mode="after")
    def _there_is_load_to_interrupt(self) -> Self:
        offered_kw = sum(aggregator.max_kw for aggregator in self.aggregators)
        if offered_kw > self.mean_load_kw and all(load.mean_kw is not None for load in self.loads):
            raise ValueError(
                f"aggregators offer {offered_kw:g} kW, but the mean load is only "
                f"{self.mean_load_kw:g} kW"
            )
        return self

    @model_validator(mode="after")
    def _reserve_can_be_met(self) -> Self:
        if self.reserve is None:
            return self
        hours = self.reserve.response_minutes / 60
        most_kw = sum(
            min(each.max_kw - each.min_kw, each.ramp_kw_per_hour * hours)
            for each in self.generators
        )
        for battery in self.batteries:
            usable_kwh = (battery.max_kwh - battery.min_kwh) * battery.discharge_efficiency
            most_kw += min(battery.max_discharge_kw, usable_kwh / hours)
        offered_kw = [
            sum(each.max_kw for each in self.aggregators if each.start_hour <= hour < each.end_hour)
            for hour in range(24)
        ]
        if most_kw + min(offered_kw) < self.reserve.kw:
            raise ValueError(
                f"reserve.kw ({self.reserve.kw:g}) cannot be met: in the hour from "
                f"{offered_kw.index(min(offered_kw))}:00, generators, batteries and aggregators "
                f"hold at most {most_kw + min(offered_kw):g} kW"
            )
        return self

    @model_validator(mode="after")
    def _markets_fit_the_steps(self) -> Self:
        market, settlement = self.market, self.market.real_time.settlement_minutes
        if not self.trades_day_ahead:
            return self
        nonlinear = market.prices_exports_apart or market.real_time.imbalance_charge > 0
        if nonlinear and settlement != self.timing.intraday_minutes:
            raise ValueError(
                "with an export_price, a feed_in_price or an imbalance_charge, "
                f"market.real_time.settlement_minutes ({settlement}) should equal "
                "timing.intraday_minutes"
            )
        if settlement < self.timing.intraday_minutes:
            raise ValueError(
                f"market.real_time.settlement_minutes ({settlement}) should be at least "
                f"timing.intraday_minutes ({self.timing.intraday_minutes})"
            )
        return self


CONTROLLED_KEYS = tuple(
    key
    for key, field in Site.model_fields.items()
    if any(issubclass(section, Controlled) for section in sections_in(field.annotation))
)
NOTHING_TO_CONTROL = f"there is nothing to control: add one of {', '.join(CONTROLLED_KEYS)}"
