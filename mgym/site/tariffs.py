"""A retail tariff: what a utility bills for a month of a meter's readings."""

import re
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..errors import suggestion
from .dimensions import MONEY, PRICE, UNSCALED
from .parameters import (
    Count,
    Efficiency,
    Money,
    Name,
    Number,
    Parameters,
    PositiveSize,
    Share,
    Whole,
    as_whole,
)
from .schedules import Schedule
from .series import Series, TimeSeries
from .timezones import TimeZone

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun", "holiday")
MINUTES_A_DAY = 24 * 60
_GROUPS = {"weekdays": DAYS[:5], "weekends": DAYS[5:]}
_MOST_RATES, _MOST_WINDOWS = 100, 2000


def _listed(given: object) -> object:
    return given if isinstance(given, list | tuple) else [given]


def _with_groups_spelt_out(given: object) -> object:
    names = given if isinstance(given, list | tuple) else [given]
    for name in names:
        if name not in (*DAYS, *_GROUPS):
            raise ValueError(f"{name!r} is no day. {suggestion(str(name), (*DAYS, *_GROUPS))}")
    return [day for name in names for day in _GROUPS.get(str(name), [name])]


def _time_of_day(given: object) -> str:
    """A bare number is an hour."""
    parts = re.fullmatch(r"(\d\d?)(?::([0-5]\d))?", str(given))
    if not parts or 60 * int(parts[1]) + int(parts[2] or 0) > MINUTES_A_DAY:
        raise ValueError(f"{given!r} should be a time from 00:00 to 24:00")
    return f"{int(parts[1]):02}:{parts[2] or '00'}"


def _holiday(given: object) -> str:
    text = str(given)
    try:
        if len(text) == len("12-25"):
            return date.fromisoformat(f"2000-{text}").strftime("%m-%d")
        return str(date.fromisoformat(text))
    except ValueError:
        raise ValueError(f"{text!r} should be a day such as '12-25' or '2025-09-01'") from None


Month = Annotated[Count, Field(le=12)]
Day = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun", "holiday"]
Holiday = Annotated[str, BeforeValidator(_holiday)]
TimeOfDay = Annotated[str, BeforeValidator(_time_of_day)]


class Window(Parameters):
    """Times on the wall clock, summer time included."""

    months: Annotated[tuple[Month, ...], BeforeValidator(_listed)] = tuple(range(1, 13))
    days: Annotated[tuple[Day, ...], BeforeValidator(_with_groups_spelt_out)] = DAYS  # type: ignore[assignment]
    """Also `weekdays`, and `weekends`, which include holidays."""
    start: TimeOfDay = "00:00"
    end: TimeOfDay = "24:00"
    """If it is before `start`, the window holds on either side of midnight."""

    @model_validator(mode="after")
    def _is_not_empty(self) -> Self:
        if not self.minutes.any():
            raise ValueError("it holds at no time: give months, days, and an end other than start")
        return self

    @property
    def minutes(self) -> NDArray[np.bool_]:
        """Whether it holds, by month, entry of `DAYS` and minute."""
        start, end = (60 * int(time[:2]) + int(time[3:]) for time in (self.start, self.end))
        minute = np.arange(MINUTES_A_DAY)
        by_minute = (start <= minute) ^ (end <= minute) ^ (end < start)
        by_month, by_day = np.isin(range(1, 13), self.months), np.isin(DAYS, self.days)
        return np.asarray(by_month[:, None, None] & by_day[:, None] & by_minute)


class Block(Parameters):
    up_to: PositiveSize | None = None
    """The kWh of the month, or the kW of its peak, at which the block ends. The last has no end."""
    price: Annotated[Number, PRICE]


class Charge(Parameters):
    """A price that holds at some times, and may change with the amount."""

    when: Annotated[tuple[Window, ...], BeforeValidator(_listed)] = ()
    """One window, or a list. Left out, it is always."""
    price: Annotated[Number, PRICE] | None = None
    blocks: tuple[Block, ...] = ()
    """In place of `price`."""

    @model_validator(mode="after")
    def _has_prices(self) -> Self:
        if (self.price is None) == (not self.blocks):
            raise ValueError("give either a price or blocks")
        *ends, last = [block.up_to for block in self.blocks] or [None]
        if last or not all(ends) or any(a >= b for a, b in pairwise(each or 0 for each in ends)):
            raise ValueError("blocks should have a rising up_to each, and the last none")
        return self

    @property
    def minutes(self) -> NDArray[np.bool_]:
        """As `Window.minutes`."""
        return np.any([window.minutes for window in self.when or [Window()]], axis=0)

    @property
    def first_price(self) -> float:
        return self.blocks[0].price if self.price is None else self.price

    @property
    def rises(self) -> list[tuple[float, float]]:
        """Where each later block starts, and by how much the price rises there."""
        return [(low.up_to or 0.0, high.price - low.price) for low, high in pairwise(self.blocks)]


class Rate(Charge):
    """Money per kWh. Its blocks count the month's energy at all rates together."""

    daily_blocks: bool = False
    """Each `up_to` is in kWh per day of the month."""
    times_spot: Annotated[Number, UNSCALED] = 0.0
    """So many times `spot_price` comes on top: 1, or 1.19 with a tax of 19%."""


class Ratchet(Parameters):
    """A month is billed for at least a share of the highest peak of the months before it."""

    share: Share
    months: Annotated[Count, Field(le=12)] = 11
    """How many months back it looks."""


class DemandCharge(Charge):
    """Money per kW of the month's highest import within its windows."""

    power_factor: Efficiency = 1.0
    """For a charge on apparent power: its prices and blocks are then per kVA, and a peak in kVA is
    that in kW divided by this."""
    ratchet: Ratchet | None = None

    @property
    def first_price(self) -> float:
        """Per kW, as `rises` are."""
        return super().first_price / self.power_factor

    @property
    def rises(self) -> list[tuple[float, float]]:
        return [(at * self.power_factor, rise / self.power_factor) for at, rise in super().rises]

    @model_validator(mode="after")
    def _is_no_reward(self) -> Self:
        if min([self.first_price, *(block.price for block in self.blocks)]) < 0:
            raise ValueError("a demand charge should not be negative")
        return self


def first_holding(rates: tuple[Rate, ...]) -> NDArray[np.int64]:
    """The index of the rate that holds, or -1, laid out as `Window.minutes`."""
    holding = np.full(Window().minutes.shape, -1)
    for index, rate in reversed(list(enumerate(rates))):
        holding[rate.minutes] = index
    return holding


def _each_holds_at_some_time(rates: tuple[Rate, ...]) -> tuple[Rate, ...]:
    for index in np.setdiff1d(np.arange(len(rates)), first_holding(rates)):
        raise ValueError(
            f"rate {index + 1} never holds, as those before it cover all its times. Put the "
            "narrower rate first"
        )
    return rates


Rates = Annotated[
    tuple[Rate, ...], Field(max_length=_MOST_RATES), AfterValidator(_each_holds_at_some_time)
]


class Tariff(Parameters):
    """What a utility bills by the month. docs/tariffs.md explains it."""

    name: Name = "tariff"
    currency: Name | None = None
    timezone: TimeZone | None = None
    """Of its wall clock, if that is not the meter's or the site's."""
    energy: Rates
    """What imports cost. At each time, the first rate that holds counts."""
    export: Rates = ()
    """What exports earn, likewise. Without any, they earn nothing."""
    netting: Literal["instant", "hourly", "monthly"] = "instant"
    """Over what time exports offset imports. `monthly` is net metering."""
    credit_lapse_month: Month = 12
    """Under net metering, credit lapses at the end of the bill that begins in this month."""
    billing_day: Annotated[Count, Field(le=28)] = 1
    """The day of the month with which a bill begins."""
    demand: Annotated[tuple[DemandCharge, ...], Field(max_length=_MOST_RATES)] = ()
    """All of them are charged."""
    demand_minutes: Annotated[Literal[5, 10, 15, 20, 30, 60], BeforeValidator(as_whole)] = 15
    """A peak is the mean import over so long."""
    fixed_per_month: Annotated[Number, MONEY] = 0.0
    fixed_per_day: Annotated[Number, MONEY] = 0.0
    minimum_per_month: Money = 0.0
    """A lower bill is raised to this, but by no more than this: a credit still counts."""
    minimum_per_day: Money = 0.0
    holidays: tuple[Holiday, ...] = ()
    """Dates, or for every year, days such as `12-25`."""
    spot_price: Series | None = None
    """A series of day-ahead prices, for rates with `times_spot`."""
    spot_published_hour: Annotated[Whole, Field(le=23)] = 13
    """When those of the next day become known."""

    @model_validator(mode="before")
    @classmethod
    def _has_few_windows(cls, given: object) -> object:
        """Before each is laid over the year."""
        lists = (
            (given.get(key) for key in ("energy", "export", "demand"))
            if isinstance(given, dict)
            else ()
        )
        charges = [
            each for own in lists if isinstance(own, list) for each in own if isinstance(each, dict)
        ]
        if (
            sum(len(own) for each in charges if isinstance(own := each.get("when"), list))
            > _MOST_WINDOWS
        ):
            raise ValueError(f"its windows pass the limit of {_MOST_WINDOWS:,}")
        return given

    @model_validator(mode="after")
    def _every_time_has_a_price(self) -> Self:
        for key in ("energy", "export") if self.export else ("energy",):
            for month, day, minute in np.argwhere(first_holding(getattr(self, key)) < 0):
                if DAYS[day] != "holiday" or self.holidays:
                    raise ValueError(
                        f"{key} has no price for {DAYS[day]} at {minute // 60:02}:{minute % 60:02} "
                        f"in month {month + 1}. End the list with a rate that has no `when`"
                    )
        return self

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        follows_spot = any(rate.times_spot for rate in self.energy + self.export)
        if follows_spot != (self.spot_price is not None):
            raise ValueError("spot_price and a rate's times_spot go together: give both or neither")
        if self.netting == "monthly" and (self.export or follows_spot):
            raise ValueError(
                "with monthly netting an export is worth an import of the same rate, so it goes "
                "with neither export nor spot_price. Leave those out, or set netting: instant"
            )
        if self.netting != "monthly" and self.credit_lapse_month != 12:
            raise ValueError("credit_lapse_month is for net metering: set netting to monthly")
        return self

    @property
    def ratchet_months(self) -> int:
        """How far back any ratchet looks."""
        return max((each.ratchet.months for each in self.demand if each.ratchet), default=0)


@lru_cache(maxsize=16)
def with_export_price(tariff: Tariff, price: float | Schedule | str | TimeSeries) -> Tariff:
    """In place of its own. A series gets a rate of zero, and is added where it is read."""
    if not isinstance(price, tuple):
        price = ((0, price if isinstance(price, float) else 0.0),)
    times = ["{:02}:{:02}".format(*divmod(round(60 * hours), 60)) for hours, _ in (*price, (24, 0))]
    rates = tuple(
        Rate(when=(Window(start=start, end=end),), price=money)
        for (start, end), (_, money) in zip(pairwise(times), price, strict=True)
    )
    return tariff.model_copy(update={"export": rates})
