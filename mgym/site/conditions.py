"""The days that a site runs on: their weather, their steps, and how well they are forecast."""

from datetime import date
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from .dimensions import PRICE, UNSCALED
from .markets import Minutes
from .needs import DAY_AHEAD_MARKET, LONG_EPISODES
from .parameters import (
    Celsius,
    Correlation,
    Count,
    NonNegative,
    Number,
    Parameters,
    Positive,
    PositiveSize,
    Share,
)
from .series import Series
from .tariffs import Holiday


def _iso_date(given: object) -> str:
    try:
        return str(date.fromisoformat(str(given)))
    except ValueError:
        raise ValueError(f"{str(given)!r} should be a date such as '2025-09-01'") from None


IsoDate = Annotated[str, BeforeValidator(_iso_date)]


class Weather(Parameters):
    """Series of the outdoor temperature and of global horizontal irradiance."""

    temperature: Series
    irradiance: Series
    temperature_forecast: Annotated[Series | None, DAY_AHEAD_MARKET] = None
    irradiance_forecast: Annotated[Series | None, DAY_AHEAD_MARKET] = None
    """Day-ahead forecasts. Without them, the site's error models make them."""


class Timing(Parameters):
    day_ahead_minutes: Minutes = 60
    hour_ahead_minutes: Annotated[Minutes | None, DAY_AHEAD_MARKET] = None
    """With it, the day has an `hour_ahead` and a `real_time` stage in place of `intraday`."""
    intraday_minutes: Minutes = 15
    """The step of the real day."""

    @model_validator(mode="after")
    def _plans_are_no_finer_than_operation(self) -> Self:
        self._require_order("intraday_minutes", "day_ahead_minutes")
        if self.hour_ahead_minutes:
            self._require_order("intraday_minutes", "hour_ahead_minutes")
            self._require_order("hour_ahead_minutes", "day_ahead_minutes")
        return self

    @property
    def interval_hours(self) -> float:
        """An interval is the site's finest step. Every series and trajectory is kept in them."""
        return self.intraday_minutes / 60

    @property
    def intervals_per_day(self) -> int:
        return 24 * 60 // self.intraday_minutes

    def step_minutes(self, stage: str) -> int:
        if stage in ("intraday", "real_time", "operation"):
            return self.intraday_minutes
        revising = stage == "hour_ahead" and self.hour_ahead_minutes
        return revising or self.day_ahead_minutes

    def intervals_in(self, minutes: float) -> int:
        return int(minutes // self.intraday_minutes)


class Calendar(Parameters):
    """Which days are played. A season may run over the new year."""

    first_day: str = "01-01"
    last_day: str = "12-31"
    scarcity_price: Annotated[Positive | None, PRICE, DAY_AHEAD_MARKET] = None
    """A day whose day-ahead price passes this belongs to `stress`, in any season."""
    heat_wave_c: Annotated[Celsius | None, DAY_AHEAD_MARKET] = None
    """So does a day whose outdoor temperature passes this."""
    high_load_kw: Annotated[PositiveSize | None, DAY_AHEAD_MARKET] = None
    """And one whose fixed load passes this."""
    longest_gap_hours: Annotated[Number, Field(ge=0, le=24), UNSCALED] = 2.0
    """Gaps in your own series are filled up to this length. Days with longer ones are left out."""
    episode_days: Annotated[Annotated[Count, Field(le=366)] | None, LONG_EPISODES] = None
    """Under a retail tariff or on an island, how long an episode is. Left out, the task says."""
    stress_periods: Annotated[tuple[tuple[IsoDate, IsoDate], ...], UNSCALED] = ()
    """Pairs of a first and a last date. Those days belong to `stress`. In long episodes, so does
    each block that holds one."""
    episodes_per_split: Annotated[Count | None, LONG_EPISODES] = None
    """Cuts `validation`, `test` and `stress` to about so many episodes each. They cover the blocks
    and the meters evenly, and half are on unseen meters, if the split has any."""
    holidays: Annotated[tuple[Holiday, ...], LONG_EPISODES] = ()
    """Days on which the site is closed, such as `12-25` or `2025-09-01`. They change no price.
    Policies are shown them ahead, together with the tariff's holidays."""

    @model_validator(mode="after")
    def _periods_run_forwards(self) -> Self:
        for first, last in self.stress_periods:
            if first > last:
                raise ValueError(f"the stress period from {first} to {last} ends before it starts")
        return self

    @field_validator("first_day", "last_day")
    @classmethod
    def _is_month_and_day(cls, text: str) -> str:
        try:
            return date.fromisoformat(f"2000-{text}").strftime("%m-%d")
        except ValueError:
            raise ValueError(f"{text!r} should be a month and a day, such as '05-01'") from None


class ErrorModel(Parameters):
    """Standard deviations of one quantity's forecast errors (Sun et al., eq. 5-8)."""

    day_ahead: NonNegative
    correlation: Correlation = 0.0
    """The autoregressive coefficient of day-ahead errors, from one planning step to the next."""
    moving_average: Share = 0.0
    """Their moving-average coefficient. Together they make an ARIMA(1, 0, 1) process."""
    beta_shapes: tuple[Positive, Positive] | None = None
    """Makes them Beta-distributed instead of normal (Wang et al., eq. 21), with mean zero."""
    hour_ahead: NonNegative = 0.0
    """Of the forecast on which the coming hour is revised."""
    first_step: NonNegative
    """Of the intraday forecast for the interval that is starting."""
    per_step: NonNegative
    """Of what each further quarter of an hour adds to that error."""


class ForecastErrors(Parameters):
    """Errors are relative, but in kelvin for temperature. Irradiance shares those of PV."""

    pv: ErrorModel = ErrorModel(day_ahead=0.12, first_step=0.005, per_step=0.005)
    load: ErrorModel = ErrorModel(day_ahead=0.04, correlation=0.8, first_step=0.01, per_step=0.005)
    temperature: ErrorModel = ErrorModel(
        day_ahead=1.0, correlation=0.9, first_step=0.1, per_step=0.1
    )
    wind: ErrorModel = ErrorModel(day_ahead=0.05, hour_ahead=0.02, first_step=0.0, per_step=0.02)
    intraday_hours: Annotated[Number, Field(ge=1, le=24)] = 4.0
    """How far intraday forecasts reach. Beyond that, the day-ahead forecast stands."""
    fresh_walks: bool = False
    """Each intraday forecast draws its own errors. Otherwise it takes one of a stock of 1024 walks,
    which is faster, but which a policy can recognise and take out."""

    @field_validator("pv", "load", "temperature", "wind", mode="before")
    @classmethod
    def _over_the_default(cls, given: object, field: ValidationInfo) -> object:
        default = cls.model_fields[str(field.field_name)].default
        return default.model_dump() | given if isinstance(given, dict) else given
