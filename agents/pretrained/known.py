"""What the controller is told. It sees a site as one battery behind a meter."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array

PAST_DAYS = 14

Store = Any
"""A record of the type `STORE`."""
STORE = np.dtype(
    [
        (name, float)
        for name in (
            "hours",  # of a step
            "usable_kwh",
            "initial_kwh",
            "max_charge_kw",
            "max_discharge_kw",
            "charge_efficiency",
            "discharge_efficiency",
            "wear_cost",
            "export_limit_kw",
        )
    ]
)
"""Energies count from the least that the batteries may hold."""


class Known(NamedTuple):
    """At the start of a step. Series go by step."""

    load_kw: Array
    """Of `PAST_DAYS`, and then of this step."""
    supply_kw: Array
    """PV and wind, likewise."""
    days_off: Array
    """1 or 0, from the same first step until a day from now."""
    other_kw: Array
    """What the other kinds of asset will draw, from this step on for a day."""
    buy: Array
    """The price of one more kWh, likewise."""
    sell: Array
    windows: Array
    """1 where a step counts for a demand charge: from this step on for a week, by charge."""
    peak_prices: Array
    """By charge, for one more kW."""
    peaks_kw: Array
    """By charge, so far."""
    stored_kwh: float
    time: int
    """Steps since midnight."""
    period_left: int
    """The billing period's steps, with this one."""
    episode_left: int
