"""A site and its observations in another currency and at another size."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..errors import InputError
from ..simulator.components import COMPONENTS
from ..site import Site
from ..site.dimensions import UNSCALED, Dimension
from ..site.keys import declared
from ..site.parameters import Parameters
from ..site.series import OwnFile
from .episodes.sizing import SITUATION_DIMENSIONS
from .observations.dict_entries import (
    DAY_ENTRIES,
    FORECAST_ENTRIES,
    HOLIDAY_ENTRIES,
    LONG_ENTRIES,
    WEATHER_ENTRIES,
)
from .tasks import View

_KEPT_BITS = 36
"""Of 53. Sites that differ only in their units then give the very same numbers."""


@dataclass(frozen=True)
class Rescaling:
    """Multiplies each number by the factors that its declared dimension calls for.

    Actions have no unit, so those that suit the rescaled site suit the real one.

    Example:
        >>> import mgym
        >>> Rescaling(price=1, size=2).site(mgym.load_site("urban")).batteries[0].capacity_kwh
        1200.0
    """

    price: float
    """The factor on money per kWh."""
    size: float
    """The factor on powers and energies."""

    def site(self, site: Site) -> Site:
        """A copy for a method's model. Its series stay as they are, so none may be read from it.

        Raises:
            InputError: If a key holds a number and declares no dimension.
        """
        return self._section(site, "")

    def view(self, view: View) -> View:
        """A dict observation, or what a `Clairvoyant` is given as the future.

        Raises:
            InputError: If no component declares one of its entries.
        """
        dimensions = _entries_dimensions()
        for name in view.keys() - dimensions.keys():
            raise InputError(f"The observation's entry {name} declares no dimension.")
        return {name: self._scaled(values, dimensions[name]) for name, values in view.items()}

    def _section(self, section: Any, prefix: str) -> Any:
        changes = {}
        for key, field in type(section).model_fields.items():
            dimension = next(iter(declared(Dimension, field)), None)
            changes[key] = self._value(getattr(section, key), dimension, prefix + key)
        if "houses" in changes:  # they have left their means in the zone's own keys
            changes["houses"] = None
        return section.model_copy(update=changes)

    def _value(self, value: Any, dimension: Dimension | None, path: str) -> Any:
        if dimension == UNSCALED or isinstance(value, str | OwnFile | None):
            return value
        if isinstance(value, Parameters):
            return self._section(value, f"{path}.")
        if isinstance(value, tuple) and not any(isinstance(each, tuple) for each in value):
            return tuple(self._value(each, dimension, path) for each in value)
        if dimension is None:
            if isinstance(value, int):
                return value
            raise InputError(f"The key {path} declares no dimension.")
        if isinstance(value, tuple):  # a schedule
            return tuple((time, self._scaled(price, dimension)) for time, price in value)
        return self._scaled(value, dimension)

    def _scaled(self, values: Any, dimension: Dimension) -> Any:
        if dimension == UNSCALED:
            return values
        factor = self.price**dimension.price * self.size**dimension.size
        fractions, exponents = np.frexp(factor * values)
        rounded = np.ldexp(np.round(np.ldexp(fractions, _KEPT_BITS)), exponents - _KEPT_BITS)
        return rounded if np.ndim(rounded) else float(rounded)


@cache
def _entries_dimensions() -> dict[str, Dimension]:
    entries = [*DAY_ENTRIES, *LONG_ENTRIES, *WEATHER_ENTRIES, *HOLIDAY_ENTRIES, *FORECAST_ENTRIES]
    entries += (entry for each in COMPONENTS for entry in each.entries)
    return {
        **dict.fromkeys(("stage", "interval", "vector"), UNSCALED),
        **{entry.name: entry.dimension for entry in entries},
        **{name: dimension for each in COMPONENTS for name, dimension in each.foreseen.items()},
        **SITUATION_DIMENSIONS,
    }
