"""The size that Lee and Jo's method finds, as each input that they do not print is varied."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from mgym import Site
from mgym.sizing import StoreCase

from ...sizing.optimum import Size
from ..sweeps import ranges
from .cases import Outcome, actual_cases, benders_size, outcome, searched_size

_GRID_POINTS = 25


class Input(NamedTuple):
    label: str
    phrase: str
    """Both take the value."""
    values: tuple[float, ...]
    """The site's own is among them."""
    case_with: Callable[[Site, str, float], StoreCase]
    """Of a site, a day and a value."""


class Trial(NamedTuple):
    input: Input
    value: float
    peak_kw: float
    """Of the net load."""
    size: Size | None
    outcome: Outcome
    searched: Size
    searched_saving: float

    @property
    def label(self) -> str:
        return self.input.label.format(self.value)


def _with_price(site: Site, day: str, factor: float) -> StoreCase:
    (case,) = actual_cases(site, [day])
    return replace(case, order_price=factor * case.order_price)


def _with_charge_share(site: Site, day: str, share: float) -> StoreCase:
    return actual_cases(site.replace(virtual_store={"charge_share": share}), [day])[0]


def _with_tolerance(site: Site, day: str, share: float) -> StoreCase:
    return actual_cases(site.replace(virtual_store={"tolerance": share}), [day])[0]


def _with_baseline(site: Site, day: str, shift_kw: float) -> StoreCase:
    (case,) = actual_cases(site, [day])
    return replace(case, baseline_kw=case.baseline_kw + shift_kw)


def _with_load(site: Site, day: str, mean_kw: float) -> StoreCase:
    """The baseline follows, as it is a mean of earlier days."""
    (load,) = site.loads
    # With its mark of a high load, every day would be a stress day, and no env could be made.
    site = site.replace(loads=[load.replace(mean_kw=mean_kw)], calendar={"high_load_kw": None})
    return actual_cases(site, [day])[0]


_CHARGING = Input(
    "Charging {:g}",
    "a charging price of {} times the market price",
    (0, 0.25, 0.5, 0.6, 0.7, 0.8, 1),
    _with_charge_share,
)
# The tariff's level needs no sweep: the size depends only on its ratio to the market price.
INPUTS = (
    Input("Price × {:g}", "a market price of {} times ours", (0.25, 0.5, 1, 2, 4), _with_price),
    _CHARGING,
    Input("Tolerance {:g}", "a tolerance of {}", (0, 0.1, 0.3), _with_tolerance),
    Input("Baseline {:+g}", "a baseline {} kW above ours", (-20, 0, 20, 30, 40), _with_baseline),
    Input("Load {:g}", "a mean load of {} kW", (60, 90, 120, 125, 130, 135, 140, 145), _with_load),
)


def sweep(site: Site, day: str, quick: bool) -> list[Trial]:
    """One input at a time, with the others at the site's values.

    A `quick` one tries only two charging prices. It draws no fewer scenarios, as Benders would
    then end at other sizes.
    """
    if quick:
        return [_tried(site, day, _CHARGING, value) for value in (0.5, 0.6)]
    return [_tried(site, day, each, value) for each in INPUTS for value in each.values]


def where(trials: list[Trial], holds: Callable[[Trial], bool]) -> str:
    """The ranges of each input in which something holds. Empty if there are none."""
    found = {
        each: ranges((trial.value, holds(trial)) for trial in trials if trial.input is each)
        for each in INPUTS
    }
    return "; ".join(each.phrase.format(values) for each, values in found.items() if values)


def _tried(site: Site, day: str, varied: Input, value: float) -> Trial:
    case = varied.case_with(site, day, value)
    size, searched = benders_size(case)[0], searched_size(case, _GRID_POINTS)
    return Trial(
        varied,
        value,
        float(case.demand_kw.max()),
        size,
        outcome(case, size[:2] if size else None),
        searched,
        outcome(case, searched[:2]).saving,
    )
