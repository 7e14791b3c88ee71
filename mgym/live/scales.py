"""The task that a controller plays. A site's scales come from its readings so far."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from ..data.named_series import named_series
from ..data.own_series import reading_of
from ..envs.tasks import Task, load_task
from ..site import Site, TimeSeries
from ..site.parameters import Parameters


@dataclass(frozen=True)
class LiveTask(Task):
    """Its scales are fixed, as a live site's series need not share any day."""

    price_level: float = 0.0
    peak_load_kw: float = 0.0


def task_like(task: Task) -> LiveTask:
    return _with_scales(task, task.peak_load_kw)


def task_so_far(task: str, site: Site, at: pd.Timestamp, published: pd.Timestamp) -> LiveTask:
    """On the readings up to `at`, and the prices up to `published`."""
    market = _cut(site.market, published)
    found = load_task(task, _cut(site, at).model_copy(update={"market": market}))
    named = named_series(found.site)
    peaks_kw = (
        (load.mean_kw or 0.0) * np.abs(named[f"loads[{index}].profile"].daily.values).max()
        for index, load in enumerate(found.site.loads)
    )
    return _with_scales(found, float(sum(peaks_kw)))


def _with_scales(task: Task, peak_load_kw: float) -> LiveTask:
    same: dict[str, Any] = {field.name: getattr(task, field.name) for field in fields(Task)}
    return LiveTask(**same, price_level=task.price_level, peak_load_kw=peak_load_kw)


def up_to(source: TimeSeries, until: pd.Timestamp | None) -> TimeSeries:
    """A file that has changed since is read anew. A typical year has no dates to go by."""
    source = source.replace()
    if until is None or reading_of(source).typical_year:
        return source
    moment = until.tz_convert("UTC").floor("us").to_pydatetime()
    return source.model_copy(update={"until": min(moment, source.until or moment)})


def _cut(value: Any, until: pd.Timestamp) -> Any:
    """Forecasts are left out, as they may not cover a whole day. So is PV that is only planned."""
    if isinstance(value, TimeSeries):
        return up_to(value, until)
    if isinstance(value, tuple):
        return tuple(_cut(each, until) for each in value)
    if not isinstance(value, Parameters):
        return value
    changes: dict[str, Any] = {}
    for key, own in value:
        if key.endswith(("forecast", "pv_sizing")):
            changes[key] = None
        elif key != "market" and (cut := _cut(own, until)) != own:  # prices have their own time
            changes[key] = cut
    return value.model_copy(update=changes)
