"""How comfort is priced and measured, for every kind of asset that heats or cools rooms.

Its parameters have `rooms`, `min_c`, `max_c`, `mass_min_c` and `mass_max_c`, and its state has
`air_c` and `mass_c`.
"""

import numpy as np

from ..compiled import kernel
from .component import AnyUnits, Figures, Line, Measured
from .context import StepContext

_INDOORS_C = (-30.0, 55.0)
DISCOMFORT = Line("discomfort", violation=True)
THERMAL_DEFICIT = Line("thermal_deficit", lump_sum=True)


@kernel
def book_discomfort(units: AnyUnits, context: StepContext, now: int, envs: range) -> None:
    """Kelvin-hours outside the band, or outside the limits of the mass (Sun et al., eq. 22-23)."""
    price = context.site.discomfort_price * context.stage.step_hours
    for index in range(len(units.parameters)):
        band = units.parameters[index]
        for env in envs:
            room = units.state[env][index]
            air_k = max(room.air_c - band.max_c, band.min_c - room.air_c, 0.0)
            mass_k = max(room.mass_c - band.mass_max_c, band.mass_min_c - room.mass_c, 0.0)
            context.ledger[env].discomfort += price * band.rooms * (air_k + mass_k)


def comfort_figures(units: AnyUnits, context: StepContext, env: int) -> Figures:
    bands, air_c = units.parameters, units.record["air_c"][:, env]
    outside_k = np.maximum(np.maximum(air_c - bands["max_c"], bands["min_c"] - air_c), 0.0)
    return Figures(discomfort=(outside_k, bands["rooms"]))


def measured_rooms(air: str, mass: str) -> tuple[Measured, ...]:
    """The two temperatures under those names. Few sites measure that of their walls."""
    return (
        Measured(air, lambda unit: _INDOORS_C, "air_c", need="expected"),
        Measured(mass, lambda unit: _INDOORS_C, "mass_c", moves_with="air_c"),
    )
