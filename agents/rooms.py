"""Rooms in the vector observation's units: 0 at the cheap edge of the band, and 1 at the other."""

import numpy as np

from mgym.physics import thermal_matrices
from mgym.site import ZoneGroup

from .arrays import Array


def in_band(zone: ZoneGroup, temperature_c: float) -> float:
    return (temperature_c - zone.cheap_c) / (zone.full_c - zone.cheap_c)


def band_matrix(zone: ZoneGroup, hours: float) -> Array:
    """`thermal_matrices`, with the air and the mass in those units, before and after."""
    step, band_k = np.array(thermal_matrices(zone, hours)), zone.full_c - zone.cheap_c
    step[:, 4] += zone.cheap_c * (step[:, :2].sum(axis=1) - 1)
    step[:, 2:] /= band_k
    return step
