"""Rooms that one unit both heats and cools."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator, model_validator

from .assets import Thermal
from .dimensions import PER_SIZE, UNSCALED
from .parameters import (
    Celsius,
    Count,
    Number,
    Positive,
    PositiveSize,
    Size,
)
from .zones import SETBACK_K, ThermalMass, ZoneGroup

_Points = tuple[tuple[Number, Positive], ...]


def _from_cold_to_warm(points: _Points) -> _Points:
    if not points or any(colder >= warmer for (colder, _), (warmer, _) in pairwise(points)):
        raise ValueError("should list pairs of an outdoor temperature and a COP, from cold to warm")
    return points


CopCurve = Annotated[_Points, AfterValidator(_from_cold_to_warm), UNSCALED]


class HeatPump(Thermal):
    """Identical rooms, each with a reversible heat pump. Every figure is for one room."""

    rooms: Count = 1
    heat_capacity_kj_per_k: PositiveSize
    resistance_k_per_kw: Annotated[Positive, PER_SIZE]
    """From the air to outdoors."""
    window_m2: Size = 0.0
    """The area through which irradiance enters."""
    internal_gain_kw: Size = 0.0
    """Heat from people and appliances."""
    mass: ThermalMass | None = None
    max_kw: PositiveSize
    """Of electricity."""
    heating_cop: CopCurve
    """Pairs of an outdoor temperature and the COP there. It is linear between them, and constant
    beyond."""
    cooling_cop: CopCurve
    """Likewise."""
    min_c: Celsius
    max_c: Celsius

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        if self.min_c >= self.max_c:
            raise ValueError(f"min_c ({self.min_c:g}) should be below max_c ({self.max_c:g})")
        return self

    @property
    def zone(self) -> ZoneGroup:
        """Its rooms with a plain heater, whose power is the heat that enters them."""
        rooms = self.model_dump(exclude={"heating_cop", "cooling_cop"})
        return ZoneGroup(**rooms, mode="heating", cop=1.0)

    @property
    def setbacks_c(self) -> tuple[float, float]:
        """The lowest set-point for heating that an action reaches, and the highest for cooling."""
        return self.min_c - SETBACK_K, self.max_c + SETBACK_K

    @property
    def worst_cops(self) -> tuple[float, float]:
        """In heating and in cooling."""
        return min(cop for _, cop in self.heating_cop), min(cop for _, cop in self.cooling_cop)

    def cops(self, outdoor_c: ArrayLike) -> NDArray[np.float64]:
        """The COP of heating, then that of cooling, at each outdoor temperature in °C."""
        curves = (np.array(curve).T for curve in (self.heating_cop, self.cooling_cop))
        return np.array([np.interp(np.asarray(outdoor_c, float), *curve) for curve in curves])

    def unaided_c(self, outdoor_c: ArrayLike, irradiance_kw_m2: ArrayLike) -> NDArray[np.float64]:
        """Where the air would settle with the unit off, if such weather lasted."""
        gains_kw = self.internal_gain_kw + self.window_m2 * np.asarray(irradiance_kw_m2, float)
        return np.asarray(outdoor_c + gains_kw / self.loss_kw_per_k)

    def heats(self, outdoor_c: ArrayLike, irradiance_kw_m2: ArrayLike) -> NDArray[np.bool_]:
        """Whether such weather puts it in its heating mode. Otherwise it can only cool."""
        return self.unaided_c(outdoor_c, irradiance_kw_m2) < (self.min_c + self.max_c) / 2

    @property
    def loss_kw_per_k(self) -> float:
        """From the air to outdoors, directly and through the walls."""
        walls, direct = self.mass, 1 / self.resistance_k_per_kw
        if walls is None or walls.resistance_to_outdoor_k_per_kw is None:
            return direct
        k_per_kw = walls.resistance_to_air_k_per_kw + walls.resistance_to_outdoor_k_per_kw
        return direct + 1 / k_per_kw
