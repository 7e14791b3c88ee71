"""The customer baseline: what a site drew on earlier, like days."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats


def customer_baselines(
    dates: NDArray[Any], actual_kw: Floats, forecast_kw: Floats, count: int
) -> Floats:
    """By interval and day. The first weekday and weekend day have only their own forecast."""
    weekdays, baselines_kw = np.is_busday(dates), forecast_kw.copy()
    for day, weekday in enumerate(weekdays):
        if len(earlier := np.flatnonzero(weekdays[:day] == weekday)[-count:]):
            baselines_kw[:, day] = actual_kw[:, earlier].mean(axis=1)
    return baselines_kw
