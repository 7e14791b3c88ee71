"""The emissions of a site's electricity."""

import re
from numbers import Real
from typing import Annotated

from pydantic import Discriminator, Tag

from .dimensions import UNSCALED
from .parameters import (
    UNION_TAGS,
    NonNegative,
    Parameters,
    Price,
)
from .series import Series

_NUMBER, _SERIES = UNION_TAGS[4:]


def _form(given: object) -> str:
    is_number = isinstance(given, Real) or re.fullmatch(r"[-+\d.,e]+", str(given)[:100])
    return _NUMBER if is_number else _SERIES


class Carbon(Parameters):
    """Emissions of imports and of generators. Exports earn no credit."""

    intensity: Annotated[
        Annotated[NonNegative, Tag(_NUMBER)] | Annotated[Series, Tag(_SERIES)],
        Discriminator(_form),
        UNSCALED,
    ] = 0.0
    """Kilograms of CO₂ per kWh imported: a number or a series."""
    price: Price = 0.0
    """Money per kilogram. At zero, carbon is only a figure."""
