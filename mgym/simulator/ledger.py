"""The objective, line by line. Every line is money, and positive is a cost."""

from ..compiled import Record


class Ledger(Record):
    day_ahead_energy: float
    real_time_energy: float
    imbalance: float
    transmission: float
    wear: float
    switching: float
    peak_regulation: float
    battery_deficit: float
    thermal_deficit: float
    discomfort: float
    unserved: float
    undelivered: float


VIOLATIONS = ("discomfort", "unserved", "undelivered")
"""Priced by the benchmark, but paid to nobody. The other lines add up to the cost."""

LUMP_SUMS = ("peak_regulation", "battery_deficit", "thermal_deficit")
"""Booked at one moment, where the other lines accrue with time."""
