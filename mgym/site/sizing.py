"""What can be sized: a battery to buy (Xie et al.), PV, or a virtual store (Lee and Jo)."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .assets import PvModule
from .dimensions import UNSCALED
from .houses import Range
from .markets import Hour
from .parameters import (
    Count,
    Efficiency,
    Number,
    Parameters,
    PositiveSize,
    Price,
    Share,
    Size,
)
from .schedules import Schedule
from .series import Series

Rate = Annotated[Number, Field(gt=-1, le=1), UNSCALED]


class BatterySizing(Parameters):
    """A battery's technology and economics. The defaults are Table II of Xie et al., in USD."""

    energy_cost: Price = 250.0
    """To buy a kWh."""
    power_cost: Price = 300.0
    energy_upkeep: Price = 7.5
    """Per kWh and year."""
    power_upkeep: Price = 6.0
    years: Annotated[Count, Field(le=100)] = 8
    discount_rate: Rate = 0.06
    escalation: Rate = 0.035
    """How fast running costs rise."""
    printed_discounting: bool = False
    """Eq. 24 as printed, which counts each year several times."""
    min_soc: Share = 0.2
    max_soc: Share = 0.8
    charge_efficiency: Efficiency = 0.95
    discharge_efficiency: Efficiency = 0.95
    self_discharge_per_day: Annotated[Share, Field(lt=1)] = 0.001
    """Of the energy above `min_soc`."""

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        self._require_order("min_soc", "max_soc")
        return self

    @property
    def years_worth(self) -> float:
        """The present value of a yearly cost of 1 over its life (eq. 24 and 27-28)."""
        kept = (1 + self.escalation) / (1 + self.discount_rate)
        annuities = [
            sum(kept**year for year in range(1, end + 1)) for end in range(1, self.years + 1)
        ]
        return sum(annuities) if self.printed_discounting else annuities[-1]


class PvSizing(Parameters):
    """PV that could be added. Its money is discounted at the rates of `battery_sizing`."""

    cost: Price
    """To buy a kW of peak power."""
    upkeep: Price = 0.0
    """Per kW and year."""
    years: Annotated[Count, Field(le=100)] = 25
    max_kw: PositiveSize
    """The most that fits on the roof."""
    profile: Series | None = None
    """The output of a plant of any size, such as a file from PVGIS. One in kW needs the size of
    that plant as `rated_kw`, unless the file states it."""
    module: PvModule | None = None
    """In its place, the output follows from the site's weather."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        self._require_one_of("profile", "module")
        return self


class VirtualStore(Parameters):
    """Each hour of a window, an operator orders the site to draw more or less than its baseline."""

    power_kw: Size
    energy_kwh: Size
    """The size that is offered. Sizing chooses its own. Zero stays out of the market."""
    max_kw: PositiveSize
    max_kwh: PositiveSize
    """The largest size that sizing may choose."""
    efficiency: Efficiency = 0.95
    start_hour: Hour
    end_hour: Hour
    price: Schedule
    """Paid for ordered discharge, as pairs of an hour and the price from then on."""
    charge_share: Share
    """Ordered charge costs this share of the price, on top of the tariff."""
    tolerance: Share
    """Beyond this share of an order, each kWh of deviation is fined the price."""
    baseline_days: Count = 10
    """The baseline is the mean net load of so many earlier weekdays, or weekend days."""
    scenarios: Annotated[Count, Field(le=10_000)] = 100
    """How many days of orders a size is judged on."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._require_order("start_hour", "end_hour")
        if any(price < 0 for _, price in self.price):
            raise ValueError("price should hold no negative price")
        return self


class Situations(Parameters):
    """The ranges of the factors that a sizing task draws for each episode."""

    load: Range = (0.6, 1.4)
    renewables: Range = (0.3, 1.7)
    price_spread: Range = (0.5, 1.6)
    """On each price's distance from the day's mean."""
    energy_cost: Range = (0.15, 0.7)
    power_cost: Range = (0.15, 1.0)
    order_price: Range = (1.0, 3.0)
    battery_power: Range = (0.25, 0.75)
    """On the physical battery behind a virtual store."""
    battery_energy: Range = (0.25, 1.0)
