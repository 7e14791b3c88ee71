"""Outages of the grid, drawn or recorded. A policy learns of one in the step that it begins."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Index, Record, Singles, kernel, record_at
from ..core.component import Component, Entry, Forecast, Kernels, Measured, Present, Setup
from ..core.context import StepContext, Units
from ..core.features import LongSources, first_column
from ..data.noise import Stream, keyed, uniform
from ..data.outages import OutageTable
from ..site import Site
from ..site.dimensions import UNSCALED
from ..site.events import HOURS_A_YEAR, DrawnOutages


class Chances(Record):
    """In one step. They give the stated mean length, and so many outages a year."""

    of_failing: float
    of_returning: float


class OutageState(Record):
    hours_off_grid: float
    """Before this step."""
    key: int
    step: Index
    """Counted from the first date."""


class Tables(NamedTuple):
    outages: OutageTable
    first_steps: NDArray[np.uint32]
    """By row of the days."""


class OutageFeatures(Record, floats=np.float32):
    off_grid: float
    hours_off_grid: float


Outages = Units[Chances, OutageState, Tables]
_FEATURES = OutageFeatures.dtype


@kernel
def _is_off(
    chances: Chances, recorded: NDArray[np.uint8], key: int, step: int, was_off: int
) -> int:
    if len(recorded):
        return int(recorded[step])
    draw = uniform(keyed(key, step))
    return int(draw >= chances.of_returning if was_off else draw < chances.of_failing)


@kernel
def reset(units: Outages, context: StepContext, envs: range) -> None:
    """Each meter has outages of its own, or a test split would hold only a few."""
    for env in envs:
        state, episode = units.state[env][0], context.episodes[env]
        state.key = keyed(keyed(episode.noise_key, Stream.OUTAGES.value), episode.day)
        state.step, state.hours_off_grid = units.tables.first_steps[episode.day], 0.0
        recorded = units.tables.outages.off_grid
        episode.off_grid = _is_off(units.parameters[0], recorded, state.key, state.step, 0)


@kernel
def settle(units: Outages, context: StepContext, actions: Floats, now: int, envs: range) -> None:
    """Decides whether the next step has a grid."""
    chances, recorded = units.parameters[0], units.tables.outages.off_grid
    for env in envs:
        state, episode = units.state[env][0], context.episodes[env]
        state.step += 1
        was_off = episode.off_grid
        episode.off_grid = _is_off(chances, recorded, state.key, state.step, was_off)
        lasted = state.hours_off_grid + context.stage.step_hours
        state.hours_off_grid = was_off * episode.off_grid * lasted


@kernel
def observe(
    units: Outages,
    context: StepContext,
    sources: LongSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    for env in envs:
        seen: OutageFeatures = record_at(_FEATURES, rows[env], first_column(units, sources))
        seen.off_grid = context.episodes[env].off_grid
        seen.hours_off_grid = units.state[env][0].hours_off_grid / 12


@kernel
def _fill_ahead(
    off_grid: Floats, chances: Any, recorded: NDArray[np.uint8], key: int, step: int
) -> None:
    for ahead in range(1, len(off_grid)):
        off_grid[ahead] = _is_off(chances[0], recorded, key, step + ahead, int(off_grid[ahead - 1]))


def _parameters(site: Site) -> Any:
    table, hours = Chances.zeros(int(site.outages is not None)), site.timing.interval_hours
    if isinstance(drawn := site.outages, DrawnOutages):
        # Outages that are shorter than a step become fewer, so that their hours stay.
        share_off = drawn.per_year * drawn.mean_hours / HOURS_A_YEAR
        table["of_returning"] = min(hours / drawn.mean_hours, 1.0)
        table["of_failing"] = table["of_returning"] * share_off / (1 - share_off)
    return table


def _tables(setup: Setup) -> Tables:
    return Tables(setup.long_days.outages, setup.long_days.first_steps)


def _describe(units: Outages, context: StepContext, forecast: Forecast) -> dict[str, Any]:
    """Those to come are `announced` only to a policy that knows the future."""
    outages, states = units.tables.outages, np.asarray(units.state)[:, 0]
    dates = context.episodes["day"] % len(outages.per_year)
    known = {
        "off_grid": context.episodes["off_grid"],
        "outages_per_year": outages.per_year[dates],
        "mean_outage_hours": outages.mean_hours[dates],
    }
    if forecast.announced:
        ahead, first = np.full(forecast.announced, float(known["off_grid"][0])), states[0]
        _fill_ahead(ahead, units.parameters, outages.off_grid, first["key"], int(first["step"]))
        known["off_grid"] = ahead[None]
    return known


def _resume(units: Outages, context: StepContext, present: Present) -> None:
    state, off_grid = np.asarray(units.state), units.tables.outages.off_grid[present.step]
    context.episodes["off_grid"] = off_grid
    state["step"], state["hours_off_grid"] = present.step, off_grid * state["hours_off_grid"]


_ONE = ("one",)
MARKET = Component(
    name="outages",
    units=lambda site: (site.outages,) if site.outages else (),
    parameters=_parameters,
    state=OutageState,
    tables=_tables,
    kernels=Kernels(reset=reset, settle=settle, observe_long=observe),
    features=OutageFeatures,
    entries=(
        Entry("off_grid", _ONE, UNSCALED, "1 if this step has no grid"),
        Entry(
            "hours_off_grid",
            _ONE,
            UNSCALED,
            "How long that has lasted before it",
            state="hours_off_grid",
        ),
        Entry(
            "outages_per_year",
            _ONE,
            UNSCALED,
            "As the site states it, or as its file has had so far",
        ),
        Entry("mean_outage_hours", _ONE, UNSCALED, "Likewise"),
    ),
    describe=_describe,
    measured=(
        Measured("off_grid", lambda outages: (0.0, 1.0), need="expected"),
        Measured("hours_off_grid", lambda outages: (0.0, np.inf), "hours_off_grid"),
    ),
    resume=_resume,
)
