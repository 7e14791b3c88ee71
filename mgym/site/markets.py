"""The markets that a microgrid trades in."""

import re
from collections.abc import Mapping
from numbers import Real
from os import PathLike
from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    field_validator,
    model_validator,
)

from .dimensions import PRICE, UNSCALED
from .needs import DAY_AHEAD_MARKET, GRID
from .parameters import (
    UNION_TAGS,
    Correlation,
    Hours,
    Number,
    Parameters,
    Positive,
    PositiveSize,
    Price,
    Share,
    Size,
    Whole,
    as_whole,
)
from .schedules import Schedule
from .series import Series
from .tariff_files import load_tariff
from .tariffs import Tariff

Minutes = Annotated[
    Literal[5, 15, 30, 60],
    BeforeValidator(as_whole),
]
CALM_PRICE = 0.01
Hour = Annotated[Whole, Field(le=24)]


_HOURS, _BILLED, _NUMBER, _SERIES = UNION_TAGS[2:]
AnyTariff = Annotated[
    Annotated[Schedule, Tag(_HOURS)] | Annotated[Tariff, Tag(_BILLED)],
    Discriminator(lambda given: _BILLED if isinstance(given, Mapping | Tariff) else _HOURS),
    BeforeValidator(
        lambda given: load_tariff(given) if isinstance(given, str | PathLike) else given
    ),
]


def _form_of_price(given: object) -> str:
    if isinstance(given, list | tuple):
        return _HOURS
    is_number = (
        re.fullmatch(r"[-+\d.,e]+", given) if isinstance(given, str) else isinstance(given, Real)
    )
    return _NUMBER if is_number else _SERIES


AnyPrice = Annotated[
    Annotated[Number, Tag(_NUMBER)]
    | Annotated[Schedule, Tag(_HOURS)]
    | Annotated[Series, Tag(_SERIES)],
    Discriminator(_form_of_price),
]


class PriceError(Parameters):
    """Real-time prices that scatter normally around the day-ahead price (Wang et al., eq. 22)."""

    size: Annotated[Positive, UNSCALED]
    """The standard deviation, as a share of the price."""
    correlation: Correlation = 0.0
    """The autoregressive coefficient, from one settlement period to the next."""
    moving_average: Share = 0.0


class RealTimeMarket(Parameters):
    """Settles the difference between the real exchange and the bid."""

    price: Series | None = None
    """A series. Without it or a `price_error`, a tariff holds in real time too, and market prices
    get modelled, spiky ones around them."""
    price_error: PriceError | None = None
    calm_price: Annotated[Positive, PRICE] | None = None
    """Modelled spreads grow with the price, but around zero they keep the size that they have at
    this one. Left out, it is 0.01, and moves by powers of ten with the site's prices."""
    reprices: bool = False
    """The whole exchange pays the real-time price, not just its difference to the bid."""
    imbalance_charge: Share = 0.0
    """This share of each period's real-time settlement, gain or loss, is charged on top."""
    settlement_minutes: Minutes = 15
    published: Literal["at_start", "at_end"] = "at_start"
    """When a period's price becomes known. An imbalance market publishes `at_end`."""
    persistence: Annotated[tuple[tuple[Positive, Number], ...], UNSCALED] = (
        (0.25, 0.63),
        (1.0, 0.33),
        (2.0, 0.24),
        (4.0, 0.16),
        (12.0, 0.03),
    )
    """The price forecast: pairs of hours ahead and the share of the last spread that remains."""
    foresight_hours: Hours = 0.0
    """How far ahead true prices are shown. For replicating papers; no named task has any."""

    @field_validator("persistence")
    @classmethod
    def _leads_rise(cls, pairs: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        leads = [lead for lead, _ in pairs]
        if not leads or leads != sorted(set(leads)):
            raise ValueError("should be pairs of [hours, share] with rising hours")
        return pairs

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.price and self.price_error:
            self._require_one_of("price", "price_error")
        return self


class PeakRegulation(Parameters):
    """Pays for importing more than a baseline throughout a window (Sun et al., eq. 29-31)."""

    start_hour: Hour
    end_hour: Hour
    price: Price
    """Money per kW offered and hour of the window."""
    min_kw: Size = 0.0
    max_kw: PositiveSize
    shortfall_price: Price
    """Money per undelivered kWh, on top of paying for that energy as if it had been taken."""
    baseline: Literal["passive", "declared"] = "passive"
    """`declared` adds a stage in which the policy plans its own baseline, as in the paper."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._require_order("min_kw", "max_kw")
        if self.start_hour >= self.end_hour:
            raise ValueError(
                f"start_hour ({self.start_hour}) should be before end_hour ({self.end_hour})"
            )
        return self

    @property
    def hours(self) -> int:
        return self.end_hour - self.start_hour


class Market(Parameters):
    day_ahead_price: Annotated[Series | None, DAY_AHEAD_MARKET] = None
    """A series."""
    tariff: AnyTariff | None = None
    """In its place, a retail tariff: a file, a built-in name or a section. Or for the papers'
    tasks, the same prices every day: pairs of a time, such as 7 or '07:30', and the price from
    then on."""
    export_price: Annotated[AnyPrice | None, PRICE, GRID] = None
    """What exports earn, whatever imports cost: a number, such pairs, or a series."""
    feed_in_price: Annotated[Price | None, DAY_AHEAD_MARKET.or_else("export_price")] = None
    """In its place, a cap: exports earn what imports cost, but no more than this."""
    real_time: Annotated[RealTimeMarket, DAY_AHEAD_MARKET] = RealTimeMarket()
    peak_regulation: Annotated[PeakRegulation | None, DAY_AHEAD_MARKET] = None

    @model_validator(mode="after")
    def _has_one_price(self) -> Self:
        self._require_one_of("day_ahead_price", "tariff")
        if self.export_price is not None and self.feed_in_price is not None:
            self._require_one_of("export_price", "feed_in_price")
        billed = self.tariff if isinstance(self.tariff, Tariff) else None
        if self.export_price is not None and billed and billed.netting == "monthly":
            raise ValueError(
                "with monthly netting an export is worth an import: leave export_price out, or "
                "give the tariff netting: instant"
            )
        return self

    @property
    def prices_exports_apart(self) -> bool:
        """Whether an export may earn other than what an import costs."""
        return self.export_price is not None or self.feed_in_price is not None

    @property
    def tariff_is_final(self) -> bool:
        """Whether its pairs of a time and a price hold in real time too."""
        spot = self.real_time.price or self.real_time.price_error
        return isinstance(self.tariff, tuple) and not spot
