"""A room's temperatures, with one node (Sun et al., eq. 18) or two (eq. 16-17)."""

from functools import lru_cache

import numpy as np
from scipy.linalg import expm

from ..compiled import Floats, Record, Table, kernel
from ..data.days import Conditions
from ..site import ZoneGroup

_KJ_PER_KWH = 3600


class NodeStep(Record):
    """How much each quantity at a step's start adds to one node's temperature at its end."""

    air: float
    mass: float
    outdoor: float
    irradiance: float
    power: float


@lru_cache(maxsize=4096)
def thermal_matrices(zone: ZoneGroup, hours: float) -> Floats:
    """The exact step under constant inputs, as a read-only 2 × 5 matrix.

    It takes (air °C, mass °C, outdoor °C, irradiance kW/m², electric kW per room) to the air and
    mass temperatures `hours` later. Without a mass, the second row repeats the first.
    """
    envelope = 1 / zone.resistance_k_per_kw
    inner = 1 / zone.mass.resistance_to_air_k_per_kw if zone.mass else 0.0
    sun_on_mass = zone.window_m2 * zone.mass.solar_share if zone.mass else 0.0
    rates = np.zeros((5, 5))
    rates[0] = (
        -envelope - inner,
        inner,
        envelope,
        zone.window_m2 - sun_on_mass,
        zone.sign * zone.cop,
    )
    rates[0] *= _KJ_PER_KWH / zone.heat_capacity_kj_per_k
    if zone.mass:
        rates[1] = inner, -inner, 0.0, sun_on_mass, 0.0
        rates[1] *= _KJ_PER_KWH / zone.mass.heat_capacity_kj_per_k
    step: Floats = expm(rates * hours)[[0, 1 if zone.mass else 0]]
    step.flags.writeable = False
    return step


def node_steps(zones: tuple[ZoneGroup, ...], hours: float) -> Table[Table[NodeStep]]:
    """`thermal_matrices` as records, by zone and node."""
    matrices = np.array([thermal_matrices(zone, hours) for zone in zones]).reshape(-1, 2, 5)
    steps: Table[Table[NodeStep]] = matrices.view(NodeStep.dtype).reshape(-1, 2)
    return steps


@kernel
def temperature_after(
    node: NodeStep, air_c: float, mass_c: float, outside: Conditions, power_kw: float
) -> float:
    return (
        node.air * air_c
        + node.mass * mass_c
        + node.outdoor * outside.outdoor_c
        + node.irradiance * outside.irradiance_kw_m2
        + node.power * power_kw
    )
