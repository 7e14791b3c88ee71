"""Generators, interruptible load, and the reserve that they hold (Fan et al., section 3.1)."""

from typing import Annotated, Self

from pydantic import model_validator

from .assets import Controlled
from .dimensions import PRICE_PER_SIZE, UNSCALED
from .markets import Hour
from .parameters import (
    Factor,
    Hours,
    Money,
    NonNegative,
    Parameters,
    Positive,
    PositiveSize,
    Price,
)
from .schedules import Schedule, means_over


class Generator(Controlled):
    """A diesel engine, micro-turbine or fuel cell. It starts an episode off, and free to start."""

    max_kw: PositiveSize
    min_kw: PositiveSize
    """The least power while it runs."""
    ramp_kw_per_minute: PositiveSize
    min_up_hours: Hours = 0.0
    min_down_hours: Hours = 0.0
    fuel_per_hour: Money = 0.0
    """An hour at P kW costs `fuel_per_hour + fuel_per_kwh × P + fuel_per_kw2h × P²`."""
    fuel_per_kwh: Price
    fuel_per_kw2h: Annotated[NonNegative, PRICE_PER_SIZE] = 0.0
    maintenance_cost: Price = 0.0
    """Money per kWh."""
    start_cost: Money = 0.0
    stop_cost: Money = 0.0
    carbon_intensity: Annotated[NonNegative, UNSCALED] = 0.0
    """Kilograms of CO₂ per kWh."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._require_order("min_kw", "max_kw")
        return self

    @property
    def ramp_kw_per_hour(self) -> float:
        return 60 * self.ramp_kw_per_minute

    @property
    def cost_per_kwh(self) -> float:
        """The linear part of its running cost."""
        return self.fuel_per_kwh + self.maintenance_cost

    @property
    def full_load_cost(self) -> float:
        """Money per kWh."""
        return (
            self.fuel_per_hour / self.max_kw + self.cost_per_kwh + self.fuel_per_kw2h * self.max_kw
        )


class Aggregator(Controlled):
    """Load that may be interrupted, as far as capacity was contracted a day ahead."""

    max_kw: PositiveSize
    min_kw: PositiveSize
    """The least capacity that can be contracted."""
    start_hour: Hour = 0
    end_hour: Hour = 24
    """It is available between these hours."""
    max_hours: Hours = 24.0
    """For how long in a day capacity can be contracted."""
    capacity_price: Schedule
    """Money per kW and hour, as pairs of an hour and the price from then on."""
    day_ahead_factor: Factor
    """Interrupted energy costs the capacity price times the factor of the stage that orders it."""
    hour_ahead_factor: Factor
    real_time_factor: Factor
    within_load: bool = False
    """It contracts, interrupts and holds as reserve no more than the fixed load at its bus draws.
    What was ordered beyond the real load is still paid for."""

    @property
    def hourly_prices(self) -> list[float]:
        return means_over(self.capacity_price, 24).tolist()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._require_order("min_kw", "max_kw")
        self._require_order("start_hour", "end_hour")
        self._require_order("day_ahead_factor", "hour_ahead_factor")
        self._require_order("hour_ahead_factor", "real_time_factor")
        if any(price < 0 for _, price in self.capacity_price):
            raise ValueError("capacity_price should hold no negative price")
        return self


class Reserve(Parameters):
    """Power that generators, batteries and aggregators must be able to add at short notice."""

    kw: PositiveSize
    response_minutes: Annotated[Positive, UNSCALED] = 10.0
    shortfall_price: Price
    """Money per missing kW and hour."""
