"""What the vector observation is made from."""

from typing import NamedTuple

from ..compiled import Table, kernel
from ..data.days import Conditions
from ..data.forecasts import IntradayError, with_relative_error
from ..simulator.stages import HOUR_AHEAD, Stage
from .vector_features import DayScale


class Sources(NamedTuple):
    forecast_centres: Table[Table[Conditions]]
    day_ahead_forecast: Table[Table[Conditions]]
    walks: Table[Table[IntradayError]]
    scales: Table[DayScale]
    power_unit_kw: float


@kernel
def latest_forecast(
    stage: Stage, sources: Sources, walk: Table[IntradayError], day: int, now: int, lead: int
) -> tuple[float, float, float, float]:
    """Outdoor temperature, PV, wind and load."""
    if stage.real and lead < len(walk):
        centre, error = sources.forecast_centres[now + lead][day], walk[lead]
        return (
            centre.outdoor_c + error.temperature,
            with_relative_error(centre.pv_kw, error.pv),
            with_relative_error(centre.wind_kw, error.wind),
            with_relative_error(centre.load_kw, error.load),
        )
    archived, per_hour = sources.day_ahead_forecast[now + lead][day], len(stage.conditions) // 24
    if stage.kind == HOUR_AHEAD and now % per_hour + lead < per_hour:
        archived = stage.conditions[now + lead][day]
    return archived.outdoor_c, archived.pv_kw, archived.wind_kw, archived.load_kw
