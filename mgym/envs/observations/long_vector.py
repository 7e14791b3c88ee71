"""The vector observation of an episode of many days."""

import numpy as np

from ...compiled import (
    BLOCK,
    Packed,
    Singles,
    block_at,
    copy_record,
    hot_kernel,
    prefetch,
    record_at,
)
from ...core.features import LongSources, MeterFeatures, PriceFeatures
from ...data.long_days import LongDays
from ...simulator.components import COMPONENTS, declared
from ...simulator.simulator import Simulator
from ...simulator.state import StepArrays
from .long_features import long_sources
from .vector_form import Vectors, feature_names
from .vector_kernel import clip

_METER, _PRICES, _PRICES_COLUMN = MeterFeatures.dtype, PriceFeatures.dtype, len(MeterFeatures.names)
_observe = declared("observe_long")


class LongVector(Vectors):
    def __init__(self, simulator: Simulator[LongDays]) -> None:
        site = simulator.site
        names, columns = (*MeterFeatures.names, *PriceFeatures.names), []
        for component in COMPONENTS:
            columns.append(len(names))
            names += feature_names(component, site) if component.units(site) else ()
        sources = long_sources(simulator.days)._replace(columns=np.array(columns, np.uint32))
        self._sources = Packed(sources)
        super().__init__(simulator, names)

    def _fill(self, rows: Singles, first: int, end: int) -> None:
        simulator = self._simulator
        now = simulator.interval - (simulator.interval == simulator.intervals)
        _fill_rows(simulator.arrays, self._sources, now, rows, first, end)


@hot_kernel
def _fill_rows(
    arrays: Packed[StepArrays],
    packed: Packed[LongSources],
    now: int,
    rows: Singles,
    first: int,
    end: int,
) -> None:
    shared, components, _ = arrays.contents
    context, sources = shared.contents, packed.contents
    for start in range(first, end, BLOCK):
        envs = block_at(start, end)
        for env in envs:
            prefetch(sources.meter[now], context.episodes[env].day)
        for env in envs:
            day = context.episodes[env].day
            copy_record(sources.meter[now][day], record_at(_METER, rows[env], 0))
            prices = sources.prices[now][sources.dates[day]]
            copy_record(prices, record_at(_PRICES, rows[env], _PRICES_COLUMN))
        _observe(components, shared, packed, rows, now, envs)
        clip(rows[envs.start : envs.stop])
