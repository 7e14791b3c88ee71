"""Charging sessions as they were recorded."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats


class SessionList(NamedTuple):
    """By charger, then by time, in seconds since 1970."""

    stations: NDArray[np.str_]
    arrival: Floats
    departure: Floats
    stated_departure: Floats
    wish_kwh: Floats
    source: str = ""
    columns: tuple[tuple[str, str], ...] = ()
    """Of a file: each role, and the column that has it."""
    notes: tuple[str, ...] = ()
