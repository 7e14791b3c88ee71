"""The equipment of a microgrid."""

from typing import Annotated, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from .dimensions import UNSCALED
from .needs import DAY_AHEAD_MARKET, GRID
from .parameters import (
    Bus,
    Celsius,
    Efficiency,
    Name,
    Number,
    Parameters,
    Positive,
    PositiveSize,
    Price,
    Share,
    Size,
)
from .series import BUNDLES_IN_KW, Series


class Asset(Parameters):
    name: Name
    bus: Bus | None = None
    """Where it connects, on a site with a feeder."""


class Controlled(Asset):
    """An asset that a policy acts on. Each subclass has a module in `mgym.assets`."""


class Thermal(Controlled):
    """One that heats or cools rooms, and so needs the site's weather."""


class PvModule(Parameters):
    """How panels turn the site's weather into power (Wang et al., eq. 11-13)."""

    loss_per_k: Share = 0.0045
    """The share of output that is lost per kelvin of cell temperature above 25 °C."""
    noct_c: Celsius = 45.0
    """The cells' temperature at 800 W/m² and 20 °C."""
    inverter_efficiency: Efficiency = 0.96


class PvArray(Asset):
    """Panels whose available power is `peak_kw` times a series, or times a module's output."""

    peak_kw: Size
    profile: Series | None = None
    """A series."""
    module: PvModule | None = None
    forecast: Series | None = None
    """The day-ahead forecast of `profile`. Without one, the site's error model makes it, or in
    long episodes, the past does."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        self._require_one_of("profile", "module")
        return self


class Load(Asset):
    """Demand that nobody controls: the series `profile`, scaled to a mean of `mean_kw`."""

    mean_kw: Size | None = None
    """Left out, your own series, one of `fontana` or a `cambridge/load_N` keeps its size."""
    profile: Series
    forecast: Series | None = None
    """The day-ahead forecast of `profile`."""
    power_factor: Efficiency = 0.95
    """Lagging. All other assets exchange active power alone."""
    spread: Annotated[tuple[tuple[Bus, Positive, Number], ...], UNSCALED] = ()
    """In place of `bus` and `power_factor`: triples of a bus, kW and kvar, taken as shares."""

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if self.spread and self.bus is not None:
            raise ValueError("give either bus or spread")
        return self

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        unsized = isinstance(self.profile, str) and not self.profile.startswith(BUNDLES_IN_KW)
        if self.mean_kw is None and unsized:
            raise ValueError("mean_kw is missing, and a bundle's series has no size of its own")
        return self


class WindTurbine(Asset):
    """Its available power is `peak_kw` times the series `profile`."""

    peak_kw: Size
    profile: Series
    forecast: Series | None = None
    """The day-ahead forecast of `profile`."""
    maintenance_cost: Price = 0.0
    """Money per available kWh."""


class Ageing(Parameters):
    """A cost that grows with the depth of a cycle, in convex segments (Xu et al., 2018).

    A cycle through a share of the capacity takes `share ** exponent / cycles` of the life.
    """

    replacement_cost: Price
    """Money per kWh of capacity."""
    cycles: Annotated[Positive, UNSCALED] = 1908.0
    """Its life in cycles of full depth. Both defaults are theirs, for NMC cells."""
    exponent: Annotated[Number, Field(ge=1), UNSCALED] = 2.03

    segments: ClassVar[int] = 16


class Battery(Controlled):
    """A battery. Powers are measured on the grid's side of the converter."""

    capacity_kwh: PositiveSize
    max_charge_kw: PositiveSize
    max_discharge_kw: PositiveSize
    charge_efficiency: Efficiency
    discharge_efficiency: Efficiency
    min_soc: Share = 0.0
    max_soc: Share = 1.0
    initial_soc: Share = 0.5
    wear_cost: Price = 0.0
    """Money per kWh charged or discharged."""
    holding_cost: Price = 0.0
    """Money per stored kWh and hour (Wang et al., eq. 14)."""
    ageing: Ageing | None = None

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

    @property
    def life_per_kwh(self) -> NDArray[np.float64]:
        """The share of its life that a kWh takes out of each equal segment, from the shallowest."""
        depths = np.linspace(0, self.max_soc - self.min_soc, Ageing.segments + 1)
        if self.ageing is None or not depths.any():
            return np.zeros(Ageing.segments)
        lives = depths**self.ageing.exponent / self.ageing.cycles
        return np.diff(lives) / np.diff(depths * self.capacity_kwh)

    @property
    def replacement_cost(self) -> float:
        """Of its whole life."""
        return self.ageing.replacement_cost * self.capacity_kwh if self.ageing else 0.0


class Grid(Parameters):
    """The connection to the main grid. A limit that is left out never binds."""

    import_limit_kw: Annotated[Size | None, GRID] = None
    export_limit_kw: Annotated[Size | None, GRID] = None
    transmission_fee: Annotated[Price, DAY_AHEAD_MARKET] = 0.0
    """Money per kWh imported."""
    island: bool = False
    """There is no grid, and no market. Episodes then last many days."""
