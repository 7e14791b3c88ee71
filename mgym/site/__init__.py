"""What a microgrid is made of: frozen, validated parameters.

Units throughout mgym are kW, kWh, hours, °C and money per kWh. Grid power is positive for
import, battery power for charging, and money for a cost.
"""

from .assets import Battery, Grid, Load, PvArray, PvModule
from .conditions import Calendar, ErrorModel, ForecastErrors, Timing, Weather
from .houses import Houses
from .markets import Market, PeakRegulation, Penalties, PriceError, RealTimeMarket
from .site import Site
from .yaml_files import load_site, save_site
from .zones import ThermalMass, ZoneGroup

__all__ = [
    "Battery",
    "Calendar",
    "ErrorModel",
    "ForecastErrors",
    "Grid",
    "Houses",
    "Load",
    "Market",
    "PeakRegulation",
    "Penalties",
    "PriceError",
    "PvArray",
    "PvModule",
    "RealTimeMarket",
    "Site",
    "ThermalMass",
    "Timing",
    "Weather",
    "ZoneGroup",
    "load_site",
    "save_site",
]
