"""Rooms and houses that are cooled or heated."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import ValidationError, model_serializer, model_validator

from .assets import Thermal
from .dimensions import PER_SIZE, UNSCALED
from .houses import Houses, require_few_houses
from .parameters import (
    Celsius,
    Count,
    Money,
    Parameters,
    Positive,
    PositiveSize,
    Share,
    Size,
)

SETBACK_K = 2.0
"""How far outside the comfort band an action can put a set-point."""
_FROM_HOUSES = (
    "max_kw",
    "heat_capacity_kj_per_k",
    "resistance_k_per_kw",
    "internal_gain_kw",
    "mass",
)


class ThermalMass(Parameters):
    """A second thermal node: furniture (Sun et al., eq. 16-17) or walls (Wang et al., eq. 2)."""

    heat_capacity_kj_per_k: PositiveSize
    resistance_to_air_k_per_kw: Annotated[Positive, PER_SIZE]
    resistance_to_outdoor_k_per_kw: Annotated[Positive, PER_SIZE] | None = None
    """Walls have one, furniture has none."""
    solar_share: Share = 0.0
    """How much of the sun through the windows falls on the mass and not on the air."""
    min_c: Celsius | None = None
    max_c: Celsius | None = None
    """Beyond these limits, the mass is charged as discomfort."""

    @model_validator(mode="after")
    def _limits_are_in_order(self) -> Self:
        if self.min_c is not None and self.max_c is not None:
            self._require_order("min_c", "max_c")
        return self


class _Drawn(Parameters, extra="ignore"):
    rooms: Count
    houses: Houses


class ZoneGroup(Thermal):
    """Identical rooms under one thermostat. Every figure is for one room."""

    rooms: Count
    houses: Annotated[Houses | None, UNSCALED] = None
    """Makes each room a drawn house. Their mean then gives `max_kw`, `heat_capacity_kj_per_k`,
    `resistance_k_per_kw`, `internal_gain_kw` and `mass`, which are left out."""
    mode: Literal["cooling", "heating"]
    """`cooling` or `heating`."""
    on_off: bool = False
    """The unit runs at `max_kw` or not at all, and the action is its switch."""
    heat_capacity_kj_per_k: PositiveSize
    resistance_k_per_kw: Annotated[Positive, PER_SIZE]
    """From the air to outdoors."""
    window_m2: Size = 0.0
    """The area through which irradiance enters."""
    internal_gain_kw: Size = 0.0
    """Heat from people and appliances."""
    mass: ThermalMass | None = None
    cop: Annotated[Positive, UNSCALED]
    """Heat moved per unit of electricity."""
    max_kw: PositiveSize
    min_kw: Size = 0.0
    """The least power while a variable-speed unit runs."""
    switching_cost: Money = 0.0
    """Money per start or stop."""
    min_c: Celsius
    max_c: Celsius

    @model_validator(mode="before")
    @classmethod
    def _with_the_mean_house(cls, values: Any) -> Any:
        if not isinstance(values, Mapping) or values.get("houses") is None:
            return values
        if clash := next((key for key in _FROM_HOUSES if key in values), None):
            raise ValueError(f"{clash} follows from houses: leave one of them out")
        try:
            drawn = _Drawn.model_validate(values)
        except ValidationError:
            return values  # the fields' own validation names the mistake
        require_few_houses(drawn.rooms)
        return {**values, **drawn.houses.zone_keys(drawn.houses.draw(drawn.rooms))}

    @model_serializer(mode="wrap")
    def _without_the_mean_house(self, dump: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        derived = _FROM_HOUSES if self.houses else ()
        return {key: value for key, value in dump(self).items() if key not in derived}

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._require_order("min_kw", "max_kw")
        if self.min_c >= self.max_c:
            raise ValueError(f"min_c ({self.min_c:g}) should be below max_c ({self.max_c:g})")
        if self.on_off and self.min_kw:
            raise ValueError("an on_off unit always runs at max_kw: leave min_kw out")
        if self.switching_cost > 0 and self.least_kw == 0:
            raise ValueError(
                "a switching_cost needs a min_kw above 0, or on cannot differ from off"
            )
        return self

    def members(self) -> tuple["ZoneGroup", ...]:
        """Each drawn house as a group of its own. Without `houses`, just this group."""
        if self.houses is None:
            return (self,)
        return tuple(
            self.replace(
                name=f"{self.name} {number}", rooms=1, houses=None, **self.houses.zone_keys([house])
            )
            for number, house in enumerate(self.houses.draw(self.rooms), start=1)
        )

    @property
    def least_kw(self) -> float:
        """The least power while the unit runs."""
        return self.max_kw if self.on_off else self.min_kw

    @property
    def sign(self) -> float:
        """Which way the unit moves the temperature."""
        return 1.0 if self.mode == "heating" else -1.0

    @property
    def cheap_c(self) -> float:
        """The edge of the comfort band that takes the least energy. Each day starts there."""
        return self.min_c if self.mode == "heating" else self.max_c

    @property
    def full_c(self) -> float:
        """The other edge: the set-point of full pre-cooling or pre-heating."""
        return self.max_c if self.mode == "heating" else self.min_c

    @property
    def setback_c(self) -> float:
        """The cheapest set-point that an action reaches, outside the band."""
        return self.cheap_c - self.sign * SETBACK_K

    @property
    def air_kwh_per_k(self) -> float:
        """Electricity that moves the air by one kelvin."""
        return self.heat_capacity_kj_per_k / 3600 / self.cop

    @property
    def mass_kwh_per_k(self) -> float:
        return self.mass.heat_capacity_kj_per_k / 3600 / self.cop if self.mass else 0.0

    @property
    def mass_min_c(self) -> float:
        return -float("inf") if self.mass is None or self.mass.min_c is None else self.mass.min_c

    @property
    def mass_max_c(self) -> float:
        return float("inf") if self.mass is None or self.mass.max_c is None else self.mass.max_c
