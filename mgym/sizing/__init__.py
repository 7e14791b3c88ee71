"""What a size costs. One compiled dispatcher operates every size, whoever chose it."""

from .battery import BatteryCase, economics_of
from .store import StoreCase

__all__ = ["BatteryCase", "StoreCase", "economics_of"]
