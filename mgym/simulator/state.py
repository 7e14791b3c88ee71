"""What changes while N days are simulated."""

from typing import NamedTuple

import numpy as np

from ..compiled import Floats, Record, Table
from .ledger import Ledger
from .plant import Plant


class BatteryState(Record):
    stored_kwh: float
    charge_kw: float
    """Over the step that has just ended."""


class ZoneState(Record):
    air_c: float
    mass_c: float
    power_kw: float
    """Per room, over the step that has just ended. Zero is off."""


class Flows(Record):
    """One step's powers: grid + pv - curtailed + unserved = load + hvac + charge."""

    grid_kw: float
    pv_kw: float
    curtailed_kw: float
    unserved_kw: float
    load_kw: float
    hvac_kw: float
    charge_kw: float
    baseline_kw: float
    undelivered_kw: float


class Account(Record):
    """What one episode is, and what it has run up."""

    day: int
    key: int
    earlier_row: int
    """Where its day stands in the trajectory of the stage before."""
    smallest_excess_kw: float
    unsettled_kwh: float
    unsettled_bid_kwh: float
    unsettled_shortfall_kwh: float
    highest_price: float
    corrected_kwh: float


class State(NamedTuple):
    """Indexed by episode first, but for the prices, which go by interval."""

    accounts: Table[Account]
    batteries: Table[Table[BatteryState]]
    zones: Table[Table[ZoneState]]
    flows: Table[Flows]
    ledger: Table[Ledger]
    """Of the step that has just ended."""
    real_time_price: Floats


class Trajectory(NamedTuple):
    """What a stage leaves behind, by interval and episode. States are those at intervals' ends.

    One with no intervals records nothing but the offer.
    """

    flows: Table[Table[Flows]]
    batteries: Table[Table[Table[BatteryState]]]
    zones: Table[Table[Table[ZoneState]]]
    offer_kw: Floats


def blank_state(plant: Plant, size: int, intervals: int) -> State:
    return State(
        accounts=Account.zeros(size),
        batteries=BatteryState.zeros(size, len(plant.batteries)),
        zones=ZoneState.zeros(size, len(plant.zones)),
        flows=Flows.zeros(size),
        ledger=Ledger.zeros(size),
        real_time_price=np.zeros((intervals, size)),
    )


def blank_trajectory(plant: Plant, size: int, intervals: int) -> Trajectory:
    return Trajectory(
        flows=Flows.zeros(intervals, size),
        batteries=BatteryState.zeros(intervals, size, len(plant.batteries)),
        zones=ZoneState.zeros(intervals, size, len(plant.zones)),
        offer_kw=np.zeros(size),
    )
