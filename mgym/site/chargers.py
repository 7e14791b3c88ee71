"""Chargers for electric vehicles."""

from collections import Counter
from typing import Self

from pydantic import model_validator

from .assets import Controlled
from .events import Sessions
from .parameters import (
    Efficiency,
    PositiveSize,
    Price,
    Size,
)
from .series import ColumnName


class ChargerGroup(Controlled):
    """Identical chargers, and the sessions at them. Each takes one vehicle at a time."""

    max_kw: PositiveSize
    """Of one charger."""
    max_discharge_kw: Size = 0.0
    """A vehicle gives back no more than it has been given in its session."""
    efficiency: Efficiency = 1.0
    """Each way. At 1, a session's energy is counted at the charger."""
    missing_price: Price
    """Money per kWh that a vehicle lacks when it leaves, and that it could have been given."""
    sessions: Sessions
    """`jpl/sessions`, or a file."""
    stations: tuple[ColumnName, ...] = ()
    """The chargers' names. Left out, they are those of the sessions."""

    @model_validator(mode="after")
    def _has_each_station_once(self) -> Self:
        for name, uses in Counter(self.stations).most_common(1):
            if uses > 1:
                raise ValueError(f"stations lists '{name}' {uses} times")
        return self
