"""The emissions of imports and of generators: a figure, and where the site prices it, a cost."""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import Floats, Record, Singles, Table, kernel, record_at
from ..core.component import Component, Entry, Figures, Forecast, Kernels, Line, Setup
from ..core.context import OPERATION, StepContext, Units
from ..core.features import FeatureSources, LongSources, first_column
from ..site import Site
from ..site.carbon import Carbon
from ..site.dimensions import UNSCALED

_USUAL_INTENSITY = 0.25
"""Stands for 1 in the vector."""


class Terms(Record):
    price: float


class Emissions(Record):
    kg: float
    """In the episode so far."""


class Tables(NamedTuple):
    intensity: Floats
    """By date and interval."""
    usual: Floats
    """In a long episode, the mean of the 7 days before, likewise."""
    generators: Table[Table[Any]]
    """Their state, by env."""
    generators_intensity: Floats


class CarbonFeatures(Record, floats=np.float32):
    carbon_intensity: float
    carbon_in_4h: float


class LongCarbonFeatures(Record, floats=np.float32):
    carbon_intensity: float
    usual_carbon_in_4h: float


Carbons = Units[Terms, Emissions, Tables]
_FEATURES, _LONG = CarbonFeatures.dtype, LongCarbonFeatures.dtype


@kernel
def reset(units: Carbons, context: StepContext, envs: range) -> None:
    for env in envs:
        units.state[env][0].kg = 0.0


@kernel
def settle(units: Carbons, context: StepContext, actions: Floats, now: int, envs: range) -> None:
    tables, hours, intervals = (
        units.tables,
        context.stage.step_hours,
        context.stage.intervals_per_step,
    )
    for env in envs:
        date, intensity = context.episodes[env].day % len(tables.intensity), 0.0
        for interval in range(now, now + intervals):
            intensity += tables.intensity[date, interval] / intervals
        kg = hours * max(context.flows[env].grid_kw, 0.0) * intensity
        for index in range(len(tables.generators_intensity)):
            kg += (
                hours * tables.generators[env][index].power_kw * tables.generators_intensity[index]
            )
        units.state[env][0].kg += kg
        context.ledger[env].carbon = units.parameters[0].price * kg
    if context.stage.kind != OPERATION and now + intervals == context.stage.intervals:
        _raise_the_end_price(units, context, envs)


@kernel
def _raise_the_end_price(units: Carbons, context: StepContext, envs: range) -> None:
    """Energy that a day leaves missing pays for its carbon. Long episodes were released without."""
    for env in envs:
        episode, highest = context.episodes[env], 0.0
        for intensity in units.tables.intensity[episode.day]:
            highest = max(highest, intensity)
        episode.highest_price += units.parameters[0].price * highest


@kernel
def observe(
    units: Carbons,
    context: StepContext,
    sources: FeatureSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    intensity, per_day = units.tables.intensity, units.tables.intensity.shape[1]
    later = min(now + per_day // 6, per_day - 1)
    for env in envs:
        seen: CarbonFeatures = record_at(_FEATURES, rows[env], first_column(units, sources))
        seen.carbon_intensity = intensity[context.episodes[env].day, now] / _USUAL_INTENSITY
        seen.carbon_in_4h = intensity[context.episodes[env].day, later] / _USUAL_INTENSITY


@kernel
def observe_long(
    units: Carbons,
    context: StepContext,
    sources: LongSources,
    rows: Singles,
    now: int,
    envs: range,
) -> None:
    per_day = units.tables.intensity.shape[1]
    days_on, later = divmod(now + per_day // 6, per_day)
    for env in envs:
        seen: LongCarbonFeatures = record_at(_LONG, rows[env], first_column(units, sources))
        date = sources.dates[context.episodes[env].day]
        seen.carbon_intensity = units.tables.intensity[date, now] / _USUAL_INTENSITY
        seen.usual_carbon_in_4h = units.tables.usual[date + days_on, later] / _USUAL_INTENSITY


def _terms(site: Site) -> tuple[Carbon, ...]:
    emits = site.carbon or any(generator.carbon_intensity for generator in site.generators)
    return (site.carbon or Carbon(),) if emits else ()


def _tables(setup: Setup) -> Tables:
    usual = setup.long_days.usual_carbon if setup.site.has_long_episodes else np.zeros((0, 0))
    intensities = [np.ascontiguousarray(each.T) for each in (setup.days.carbon, usual)]
    of_generators = np.array([each.carbon_intensity for each in setup.site.generators], float)
    return Tables(intensities[0], intensities[1], setup.states["generators"], of_generators)


def _describe(units: Carbons, context: StepContext, forecast: Forecast) -> dict[str, Any]:
    if forecast.stage.kind != OPERATION:
        return {"carbon_intensity": units.tables.intensity[context.episodes["day"]]}
    dates, per_day = units.tables.intensity.shape
    now = (context.episodes["day"].astype(int) % dates * per_day + forecast.now)[:, None]
    real, usual = units.tables.intensity.ravel(), units.tables.usual.ravel()
    if forecast.announced:
        return {"carbon_intensity": real[now + np.arange(forecast.announced)]}
    return {"carbon_intensity": np.hstack([real[now], usual[now + np.arange(1, per_day)]])}


MARKET = Component(
    name="carbon",
    units=_terms,
    parameters=lambda site: Terms.table(_terms(site)),
    state=Emissions,
    tables=_tables,
    kernels=Kernels(reset=reset, settle=settle, observe=observe, observe_long=observe_long),
    lines=(Line("carbon", applies=lambda site: site.carbon and site.carbon.price),),
    features=CarbonFeatures,
    long_features=LongCarbonFeatures,
    entries=(
        Entry(
            "carbon_intensity",
            ("day",),
            UNSCALED,
            "Of imports, known all day. In a long episode: now, then the mean of 7 days",
        ),
    ),
    describe=_describe,
    signals={"carbon_kg": "kg"},
    figures=lambda units, context, env: Figures(totals={"carbon": units.state[env][0].kg}),
)
