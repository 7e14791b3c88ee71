"""What a microgrid is made of: frozen, validated parameters.

Units throughout mgym are kW, kWh, hours, °C and money per kWh. Grid power is positive for
import, battery power for charging, and money for a cost.
"""

from .assets import Battery, Load, PvArray, WindTurbine
from .chargers import ChargerGroup
from .heat_pumps import HeatPump
from .markets import PeakRegulation
from .pandapower_nets import from_pandapower
from .series import TimeSeries
from .site import Site
from .supply import Aggregator, Generator
from .yaml_files import load_site, save_site
from .zones import ZoneGroup

__all__ = [
    "Aggregator",
    "Battery",
    "ChargerGroup",
    "Generator",
    "HeatPump",
    "Load",
    "PeakRegulation",
    "PvArray",
    "Site",
    "TimeSeries",
    "WindTurbine",
    "ZoneGroup",
    "from_pandapower",
    "load_site",
    "save_site",
]
