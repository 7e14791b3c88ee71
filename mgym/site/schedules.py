"""Prices that are the same every day."""

import re
from itertools import pairwise
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, WithJsonSchema

from .dimensions import PRICE
from .parameters import Number


def _hours(given: object) -> int | float:
    """A whole hour stays an integer, as fingerprints have it."""
    text = str(given)
    if clock := re.fullmatch(r"(\d\d?):([0-5]\d)", text):
        hours = int(clock[1]) + int(clock[2]) / 60
    elif re.fullmatch(r"\d+(\.\d*)?", text):
        hours = float(text)
    else:
        raise ValueError(f"{given!r} should be a time of day, such as 7, 7.5 or '07:30'")
    return int(hours) if hours.is_integer() else hours


def _from_midnight(pairs: "Schedule") -> "Schedule":
    times = [*(time for time, _ in pairs), 24]
    if times[0] != 0 or any(earlier >= later for earlier, later in pairwise(times)):
        raise ValueError("should be pairs of [hour, price], with hours that rise from 0")
    return pairs


_Time = Annotated[
    int | float, BeforeValidator(_hours), WithJsonSchema({"type": ["number", "string"]})
]
Schedule = Annotated[tuple[tuple[_Time, Number], ...], AfterValidator(_from_midnight), PRICE]
"""Pairs of a time of day and the price from then on."""


def means_over(schedule: Schedule, steps: int) -> NDArray[np.float64]:
    """The mean price in each of a day's equal steps."""
    times, prices = np.array(schedule, float).T
    edges = np.append(times * steps / 24, steps).round(9)
    shares = np.diff((edges - np.arange(steps)[:, None]).clip(0, 1))
    return np.asarray(shares @ prices)
