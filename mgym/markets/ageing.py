"""What a battery's cycles cost of its life, by their depth (Xu et al., 2018).

Its range is cut into equal segments, of which each costs more to drain than the one before. Energy
enters and leaves by the cheapest that can take or give it, which prices a cycle as rainflow
counting does, without knowing the future.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from ..compiled import Floats, Index, Record, Singles, Table, kernel, record_at
from ..core.component import Component, Entry, Figures, Kernels, Line, Present, Setup
from ..core.context import StepContext, Units
from ..core.features import FeatureSources, LongSources, first_column
from ..site import Battery, Site
from ..site.assets import Ageing
from ..site.dimensions import SIZE


class Cells(Record):
    segment_kwh: float
    min_kwh: float
    replacement_cost: float
    battery: Index
    """Its place among all batteries."""


class Age(Record):
    stored_kwh: float
    """As the segments have it."""
    life_used: float
    """In the episode so far."""
    held_kwh: Annotated[Floats, Ageing.segments]


class Tables(NamedTuple):
    batteries: Table[Table[Any]]
    """Their state, by env."""
    life_per_kwh: Floats
    """By ageing battery and segment."""


class AgeFeatures(Record, floats=np.float32):
    depth: float
    """Of the segment that would be drained next."""


Ages = Units[Cells, Age, Tables]
_FEATURES, _SEGMENTS = AgeFeatures.dtype, Ageing.segments


@kernel
def _follow(units: Ages, env: int, index: int) -> float:
    """Bring the segments to what the battery holds. Returns the life that this takes."""
    cells, age = units.parameters[index], units.state[env][index]
    stored_kwh = units.tables.batteries[env][cells.battery].stored_kwh
    left_kwh, age.stored_kwh, life = stored_kwh - age.stored_kwh, stored_kwh, 0.0
    for segment in range(_SEGMENTS):
        if left_kwh == 0:
            break
        before_kwh = age.held_kwh[segment]
        moved_kwh = min(max(left_kwh, -before_kwh), cells.segment_kwh - before_kwh)
        age.held_kwh[segment], left_kwh = before_kwh + moved_kwh, left_kwh - moved_kwh
        life -= min(moved_kwh, 0.0) * units.tables.life_per_kwh[index, segment]
    return life


@kernel
def reset(units: Ages, context: StepContext, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            age = units.state[env][index]
            for segment in range(_SEGMENTS):
                age.held_kwh[segment] = 0.0
            age.stored_kwh, age.life_used = units.parameters[index].min_kwh, 0.0
            _follow(units, env, index)


@kernel
def settle(units: Ages, context: StepContext, actions: Floats, now: int, envs: range) -> None:
    for index in range(len(units.parameters)):
        for env in envs:
            life = _follow(units, env, index)
            units.state[env][index].life_used += life
            context.ledger[env].ageing += units.parameters[index].replacement_cost * life


@kernel
def observe(
    units: Ages,
    context: StepContext,
    sources: FeatureSources | LongSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    for index in range(len(units.parameters)):
        noticeable_kwh = 0.05 * units.parameters[index].segment_kwh
        for env in envs:
            seen: AgeFeatures = record_at(
                _FEATURES, rows[env], first_column(units, sources) + index
            )
            held_kwh, segment = units.state[env][index].held_kwh, 0
            while segment < _SEGMENTS and held_kwh[segment] <= noticeable_kwh:
                segment += 1
            seen.depth = segment / _SEGMENTS


def _ageing(site: Site) -> tuple[Battery, ...]:
    return tuple(battery for battery in site.batteries if battery.ageing)


def _parameters(site: Site) -> Any:
    return Cells.table(
        batteries := _ageing(site),
        segment_kwh=[(each.max_kwh - each.min_kwh) / Ageing.segments for each in batteries],
        battery=[site.batteries.index(each) for each in batteries],
    )


def _tables(setup: Setup) -> Tables:
    life = np.array([each.life_per_kwh for each in _ageing(setup.site)]).reshape(
        -1, Ageing.segments
    )
    return Tables(setup.states["batteries"], life)


def _resume(units: Ages, context: StepContext, present: Present) -> None:
    for index in range(len(units.parameters)):
        _follow(units, 0, index)


def _figures(units: Ages, context: StepContext, env: int) -> Figures:
    """Several batteries count by their size."""
    life_used = np.average(
        units.state["life_used"][env], weights=units.parameters["segment_kwh"] + 1e-12
    )
    return Figures(totals={"battery_life_used": float(life_used)})


MARKET = Component(
    name="ageing",
    unit_name="ageing battery",
    units=_ageing,
    parameters=_parameters,
    state=Age,
    tables=_tables,
    kernels=Kernels(reset=reset, settle=settle, observe=observe, observe_long=observe),
    lines=(Line("ageing"),),
    features=AgeFeatures,
    axes=lambda site: {"segment": Ageing.segments},
    entries=(
        Entry(
            "segments_kwh",
            ("ageing battery", "segment"),
            SIZE,
            "What each holds, from the cheapest",
            state="held_kwh",
        ),
    ),
    figures=_figures,
    resume=_resume,
)
