"""The tables of a site's days, which the simulator runs on."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Record, Table
from ..errors import InputError, require_choice
from .splits import ALL, SEALED, SPLITS


class Conditions(Record):
    """What nature and the consumers do during one interval."""

    outdoor_c: float
    irradiance_kw_m2: float
    pv_kw: float
    wind_kw: float
    load_kw: float


class OrderTerms(Record):
    baseline_kw: float
    price: float


@dataclass(frozen=True, eq=False)
class Days(ABC):
    """Every table is indexed by interval, then by day: a batch reads one interval at a time."""

    dates: NDArray[np.datetime64]
    actual: Table[Table[Conditions]]
    day_ahead_forecast: Table[Table[Conditions]]
    day_ahead_price: Floats
    """Under a retail tariff, that is its spot price, or zero."""
    export_price: Floats
    """Empty unless the site states one. Under a retail tariff, unless that is a series."""
    carbon: Floats
    """Kilograms of CO₂ per kWh imported. Meters share it, so it has each date once."""
    modelled: tuple[str, ...]
    """The names of the series that are not measurements."""
    site_fingerprint: str
    fingerprint: str
    """Changes with any parameter of the site and with any value that it reads."""

    def __len__(self) -> int:
        return len(self.dates)

    @property
    def conditions(self) -> tuple[Table[Table[Conditions]], ...]:
        """The real days, and each forecast of them that a stage may run on."""
        return self.actual, self.day_ahead_forecast

    @property
    @abstractmethod
    def labels(self) -> NDArray[np.str_]:
        """What the episode that starts in each row is called."""

    @property
    @abstractmethod
    def any_split(self) -> str:
        """One that has days, for a batch whose days will be named."""

    @abstractmethod
    def all_rows(self) -> NDArray[np.int64]:
        """Those in which an episode of any split starts."""

    @abstractmethod
    def rows_in(self, split: str) -> NDArray[np.int64]: ...

    def rows_to_draw(self, split: str) -> NDArray[np.int64]:
        return self.rows_in(split)

    @abstractmethod
    def row_of(self, day: object) -> int: ...


@dataclass(frozen=True, eq=False)
class SingleDays(Days):
    """Of a site with a day-ahead market, where each day is an episode."""

    splits: NDArray[np.str_]
    hour_ahead_forecast: Table[Table[Conditions]]
    intraday_forecast: Table[Table[Conditions]]
    """What intraday forecasts scatter around. By eq. 5 of Sun et al. that is the actual day."""
    sources_kw: Floats
    """The actual power of each load, PV array and wind turbine, on a site with a feeder."""
    expected_sources_kw: Floats
    """The same a day ahead, but for the error that all sources of a kind share."""
    real_time_price: Floats | None
    """None where prices are modelled for each episode."""
    calm_price: float
    order_terms: Table[Table[OrderTerms]]
    """Empty without a virtual store."""

    @property
    def conditions(self) -> tuple[Table[Table[Conditions]], ...]:
        return *super().conditions, self.hour_ahead_forecast

    @property
    def labels(self) -> NDArray[np.str_]:
        return self.dates.astype("U10")

    @property
    def any_split(self) -> str:
        return str(self.splits[0])

    def all_rows(self) -> NDArray[np.int64]:
        return np.arange(len(self))

    def rows_in(self, split: str) -> NDArray[np.int64]:
        require_choice("split", split, (*SPLITS, SEALED, ALL))
        if split == ALL:
            return self.all_rows()
        rows = np.flatnonzero(self.splits == ("test" if split == SEALED else split))
        if not len(rows):
            others = ", ".join(name for name in SPLITS if name in self.splits)
            raise InputError(
                f"The site has no day in the split '{split}'. It has days in: {others}."
            )
        return rows

    def row_of(self, day: object) -> int:
        wanted = as_date(day, self.dates[0])
        row = int(np.abs(self.dates - np.datetime64(wanted)).argmin())
        if self.dates[row] != np.datetime64(wanted):
            raise InputError(
                f"The day '{wanted}' is outside the site's season or data. "
                f"The nearest is '{self.dates[row]}'."
            )
        return row


def as_date(day: object, example: object) -> date:
    try:
        return day.date() if isinstance(day, datetime) else date.fromisoformat(str(day))
    except ValueError:
        raise InputError(f"day should be a date such as '{example}', not {day!r}.") from None
