"""Several meters under one tariff, each with the same equipment."""

from typing import Literal

from .assets import Load, PvArray
from .parameters import Name, Parameters


class Meter(Parameters):
    """One of several places that are played alike. Its loads and PV replace the site's."""

    name: Name
    loads: tuple[Load, ...]
    pv: tuple[PvArray, ...] = ()
    unseen: bool | Literal["validation"] = False
    """With `true` it is only in the split `test`, and with `validation` only in that one. Results
    show such meters apart."""
