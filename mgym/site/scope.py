"""The keys of a site that a method was written for, so that it refuses a site with any other."""

from functools import lru_cache

from ..errors import InputError
from .keys import keys_in_use
from .site import Site

_OBSERVED = (
    *("name", "currency", "timezone", "weather", "calendar", "forecast_errors", "situations"),
    *("profile", "forecast", "module", "houses", "sessions", "intensity", "outages"),
    *("day_ahead_price", "export_price", "spot_price", "price", "price_error", "when"),
)
"""All keys within these reach a policy through its observations, and it need not know them."""

_HARMLESS = ("billing_day", "credit_lapse_month", "pv_sizing")
"""Later keys that no method need know: observations show what they change, if anything."""

_BASIC = {
    "Site": "name currency timezone pv wind loads meters grid market carbon battery_sizing "
    "situations penalties weather timing calendar forecast_errors",
    "Meter": "name loads pv unseen",
    "Load": "name bus mean_kw profile forecast power_factor spread",
    "PvArray": "name bus peak_kw profile module forecast",
    "WindTurbine": "name bus peak_kw profile forecast maintenance_cost",
    "Battery": "name bus capacity_kwh max_charge_kw max_discharge_kw charge_efficiency "
    "discharge_efficiency min_soc max_soc initial_soc wear_cost holding_cost",
    "Ageing": "replacement_cost cycles exponent",
    "ZoneGroup": "name bus rooms houses mode on_off heat_capacity_kj_per_k resistance_k_per_kw "
    "window_m2 internal_gain_kw mass cop max_kw min_kw switching_cost min_c max_c",
    "HeatPump": "name bus rooms heat_capacity_kj_per_k resistance_k_per_kw window_m2 "
    "internal_gain_kw mass max_kw heating_cop cooling_cop min_c max_c",
    "ThermalMass": "heat_capacity_kj_per_k resistance_to_air_k_per_kw "
    "resistance_to_outdoor_k_per_kw solar_share min_c max_c",
    "Generator": "name bus max_kw min_kw ramp_kw_per_minute min_up_hours min_down_hours "
    "fuel_per_hour fuel_per_kwh fuel_per_kw2h maintenance_cost start_cost stop_cost "
    "carbon_intensity",
    "Aggregator": "name bus max_kw min_kw start_hour end_hour max_hours capacity_price "
    "day_ahead_factor hour_ahead_factor real_time_factor within_load",
    "ChargerGroup": "name bus max_kw max_discharge_kw efficiency missing_price sessions stations",
    "Reserve": "kw response_minutes shortfall_price",
    "Feeder": "voltage_kv source_bus source_pu min_pu max_pu lines",
    "Line": "from_bus to_bus r_ohm x_ohm limit_kva",
    "Grid": "import_limit_kw export_limit_kw transmission_fee",
    "Market": "day_ahead_price tariff export_price feed_in_price real_time peak_regulation",
    "RealTimeMarket": "price price_error calm_price reprices imbalance_charge settlement_minutes "
    "published persistence foresight_hours",
    "PeakRegulation": "start_hour end_hour price min_kw max_kw shortfall_price baseline",
    "Tariff": "name currency timezone energy export netting demand demand_minutes fixed_per_month "
    "fixed_per_day minimum_per_month minimum_per_day holidays spot_price spot_published_hour",
    "Rate": "when price blocks daily_blocks times_spot",
    "DemandCharge": "when price blocks",
    "Ratchet": "share months",
    "Block": "up_to price",
    "Carbon": "intensity",
    "VirtualStore": "power_kw energy_kwh max_kw max_kwh efficiency start_hour end_hour price "
    "charge_share tolerance baseline_days scenarios",
    "BatterySizing": "energy_cost power_cost energy_upkeep power_upkeep years discount_rate "
    "escalation printed_discounting min_soc max_soc charge_efficiency discharge_efficiency "
    "self_discharge_per_day",
    "Penalties": "discomfort unserved deviation voltage overload day_end_markup",
    "Timing": "day_ahead_minutes hour_ahead_minutes intraday_minutes",
}
"""By class, the keys that come with a section. A row never grows: methods name each later key."""


class Scope:
    """What a method can play, beyond the loads, renewables, grid and prices of every site.

    Args:
        *keys: Of a site file, such as `batteries` or `carbon.price`. A section stands for the keys
            that it has always had. One that was added later, such as `batteries.ageing`, must be
            named as well.

    Example:
        >>> import mgym
        >>> Scope("batteries").beyond(mgym.load_site("urban"))
        ['zones']
    """

    def __init__(self, *keys: str) -> None:
        self.keys = keys

    def beyond(self, site: Site) -> list[str]:
        """The keys that `site` sets and that are not in the scope, but for those within them."""
        unknown = [path for path in _further_keys(site) if path not in self.keys]
        return [path for path in unknown if not any(path.startswith(f"{a}.") for a in unknown)]

    def require(self, site: Site, method: str, advice: str = "") -> None:
        """Raises an `InputError` that names `method` and all that lies `beyond` it, if any does."""
        if unknown := self.beyond(site):
            refusal = f"{method} cannot play {site.name}: it does not model {', '.join(unknown)}."
            raise InputError(f"{refusal} {advice}".strip())


@lru_cache(maxsize=32)
def _further_keys(site: Site) -> tuple[str, ...]:
    further = (
        key.path
        for key in keys_in_use(site)
        if set(key.path.split(".")[:-1]).isdisjoint(_OBSERVED)
        and set(key.path.split(".")).isdisjoint(_HARMLESS)
        and key.name not in _basic_keys(type(key.section))
    )
    return tuple(dict.fromkeys(further))


def _basic_keys(section: type) -> list[str]:
    return next((_BASIC[c.__name__] for c in section.__mro__ if c.__name__ in _BASIC), "").split()
