"""The prices of what no market prices."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, PrivateAttr, model_validator

from .dimensions import UNSCALED
from .needs import DAY_AHEAD_MARKET
from .parameters import Factor, Money, Number, Parameters, Price

_MONEY = ("discomfort", "unserved", "voltage", "overload")


class Penalties(Parameters):
    """Left out, those that are money move by powers of ten with the site's prices and size."""

    discomfort: Money = 0.10
    """Money per room and kelvin-hour outside the comfort band."""
    unserved: Price = 10.0
    """Money per kWh of load that is shed or beyond the import limit. On the papers' tasks, also of
    generation beyond the export limit."""
    deviation: Annotated[Factor, DAY_AHEAD_MARKET] = 0.0
    """Straying from the bid, either way, costs this many times the day-ahead price."""
    voltage: Money = 1000.0
    """Money per bus, hour and p.u. outside the feeder's limits."""
    overload: Price = 1.0
    """Money per line, hour and kVA above its limit."""
    day_end_markup: Annotated[Number, Field(ge=1), UNSCALED] = 1.1
    """Energy missing at midnight costs this many times the day's highest purchase price."""
    curtailment: Price = 0.0
    """Money per kWh of PV and wind that is not used. In long episodes, also of any other surplus
    that nothing takes."""

    # Part of its equality, as a default that is stated does not move.
    _left_out: tuple[str, ...] = PrivateAttr(())

    @model_validator(mode="before")
    @classmethod
    def _null_is_left_out(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        return {key: each for key, each in given.items() if each is not None or key not in _MONEY}

    def model_post_init(self, context: Any) -> None:
        self._left_out = tuple(key for key in _MONEY if key not in self.model_fields_set)

    def _as_given(self) -> dict[str, Any]:
        return self.model_dump() | dict.fromkeys(self._left_out)
