"""The equipment of a microgrid."""

from typing import Literal, Self

from pydantic import model_validator

from .parameters import Count, Efficiency, Name, NonNegative, Number, Parameters, Positive, Share

_SETBACK_K = 2.0


class PvArray(Parameters):
    """Panels whose available power is `peak_kw` times the series `profile`."""

    name: Name
    peak_kw: NonNegative
    profile: Name
    forecast: Name | None = None
    """The day-ahead forecast of `profile`. Without one, the site's error model makes it."""


class Load(Parameters):
    """Demand that nobody controls: `mean_kw` times the series `profile`."""

    name: Name
    mean_kw: NonNegative
    profile: Name


class Battery(Parameters):
    """Powers are measured on the grid's side of the converter."""

    name: Name
    capacity_kwh: Positive
    max_charge_kw: Positive
    max_discharge_kw: Positive
    charge_efficiency: Efficiency
    discharge_efficiency: Efficiency
    min_soc: Share = 0.0
    max_soc: Share = 1.0
    initial_soc: Share = 0.5

    @model_validator(mode="after")
    def _starts_within_its_range(self) -> Self:
        self._require_order("min_soc", "max_soc")
        self._require_order("min_soc", "initial_soc")
        self._require_order("initial_soc", "max_soc")
        return self

    @property
    def min_kwh(self) -> float:
        return self.min_soc * self.capacity_kwh

    @property
    def max_kwh(self) -> float:
        return self.max_soc * self.capacity_kwh

    @property
    def initial_kwh(self) -> float:
        return self.initial_soc * self.capacity_kwh


class ThermalMass(Parameters):
    """A second thermal node behind a room's air, such as its furniture (Sun et al., eq. 16-17)."""

    heat_capacity_kj_per_k: Positive
    resistance_to_air_k_per_kw: Positive
    solar_share: Share = 0.0
    """How much of the sun through the windows falls on the mass and not on the air."""


class ZoneGroup(Parameters):
    """Identical rooms under one thermostat. Every figure is for one room."""

    name: Name
    rooms: Count
    mode: Literal["cooling", "heating"]
    heat_capacity_kj_per_k: Positive
    resistance_k_per_kw: Positive
    window_m2: NonNegative = 0.0
    mass: ThermalMass | None = None
    cop: Positive
    """Heat moved per unit of electricity."""
    max_kw: Positive
    min_kw: NonNegative = 0.0
    """The least power while the unit runs."""
    switching_cost: NonNegative = 0.0
    """Money per start or stop."""
    min_c: Number
    max_c: Number

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._require_order("min_kw", "max_kw")
        if self.min_c >= self.max_c:
            raise ValueError(f"min_c ({self.min_c:g}) should be below max_c ({self.max_c:g})")
        if self.switching_cost > 0 and self.min_kw == 0:
            raise ValueError(
                "a switching_cost needs a min_kw above 0, or on cannot differ from off"
            )
        return self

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
        return self.cheap_c - self.sign * _SETBACK_K

    @property
    def air_kwh_per_k(self) -> float:
        """Electricity that moves the air by one kelvin."""
        return self.heat_capacity_kj_per_k / 3600 / self.cop

    @property
    def mass_kwh_per_k(self) -> float:
        return self.mass.heat_capacity_kj_per_k / 3600 / self.cop if self.mass else 0.0


class Grid(Parameters):
    """The connection to the main grid. A limit that is left out never binds."""

    import_limit_kw: NonNegative | None = None
    export_limit_kw: NonNegative | None = None
    transmission_fee: NonNegative = 0.0
    """Money per kWh imported."""
