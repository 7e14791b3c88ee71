"""What a microgrid is made of: frozen, validated parameters.

Units throughout mgym are kW, kWh, hours, °C and money per kWh. Grid power is positive for
import, battery power for charging, and money for a cost.
"""

from .assets import Battery, Grid, Load, PvArray, ThermalMass, ZoneGroup
from .conditions import Calendar, ErrorModel, ForecastErrors, Timing, Weather
from .markets import Market, PeakRegulation, Penalties, RealTimeMarket
from .site import Site
from .yaml_files import load_site, save_site

__all__ = [
    "Battery",
    "Calendar",
    "ErrorModel",
    "ForecastErrors",
    "Grid",
    "Load",
    "Market",
    "PeakRegulation",
    "Penalties",
    "PvArray",
    "RealTimeMarket",
    "Site",
    "ThermalMass",
    "Timing",
    "Weather",
    "ZoneGroup",
    "load_site",
    "save_site",
]
