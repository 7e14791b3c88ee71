"""What a size costs. One compiled dispatcher operates every size, whoever chose it."""

from .battery import DAYS_A_YEAR, BatteryCase, economics_of
from .pv import with_sized_pv
from .store import StoreCase

__all__ = ["DAYS_A_YEAR", "BatteryCase", "StoreCase", "economics_of", "with_sized_pv"]
