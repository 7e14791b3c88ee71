"""A series as whole days, and how it is laid on days that it does not have."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats
from .splits import same_date

Quantity = Literal[
    "price", "temperature", "irradiance", "pv", "wind", "load", "exchange", "carbon", "sessions"
]
"""An `exchange` is what a meter shows: imports less exports."""

_FOLLOW_THE_WEEK = ("price", "load", "exchange")


@dataclass(frozen=True, eq=False)
class Daily:
    quantity: Quantity
    dates: NDArray[Any]
    """In local standard time. A day with a long gap is not among them."""
    values: Floats
    """By day and step."""
    repeats: bool
    """It may be laid on other years."""
    modelled: bool
    filled_hours: float = 0.0
    notes: tuple[str, ...] = ()

    def rows_for(self, dates: NDArray[Any]) -> NDArray[np.int64]:
        """-1 where it has nothing for a date."""
        found = np.searchsorted(self.dates, dates).clip(max=len(self.dates) - 1)
        own = np.where(self.dates[found] == dates, found, -1)
        if not self.repeats or (own >= 0).all():
            return own
        rows = {day: row for row, day in enumerate(self.dates.tolist())}
        years = sorted({day.year for day in rows})

        def stand_in_row(day: date) -> int:
            nearest = sorted(years, key=lambda year: abs(year - day.year))
            stand_ins = (each for year in nearest for each in self._stand_ins(day, year))
            return next((rows[each] for each in stand_ins if each in rows), -1)

        own[own < 0] = [stand_in_row(day) for day in dates[own < 0].tolist()]
        return own

    def _stand_ins(self, day: date, year: int) -> list[date]:
        """The same date; for what follows the week, the same weekday on either side of it."""
        same = same_date(day, year)
        if self.quantity not in _FOLLOW_THE_WEEK:
            return [same]
        ahead = (day.weekday() - same.weekday()) % 7
        return [same + timedelta(days) for days in sorted({ahead, ahead - 7}, key=abs)]


def filled(values: Floats, longest: float, hold: bool) -> Floats:
    """Gaps of up to `longest` steps. A price is held, as a line would show the next one early."""
    places, known = np.arange(len(values)), np.flatnonzero(np.isfinite(values))
    following = np.searchsorted(known, places)
    inside = (following > 0) & (following < len(known))
    before, after = known[following - 1], known[np.minimum(following, len(known) - 1)]
    fill = values[before] if hold else np.interp(places, known, values[known])
    return np.where(np.isnan(values) & inside & (after - before - 1 <= longest), fill, values)
