"""The claims of Lee and Jo (2023), beside what their method does on our data."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

import mgym
from mgym import Site
from mgym.sizing import StoreCase

from ...sizing.cases import store_case
from ...sizing.optimum import Size
from ...sizing.reports import plot_surface
from ...views import Floats
from ..findings import Claim, Findings, Rows, about
from ..sweeps import QUICK_DAYS, QUICK_NOTE
from .benders import SecondStage, papers_orders
from .cases import (
    actual_cases,
    benders_size,
    days_to_play,
    forecast_cases,
    hours_met_without_foresight,
    largest_size,
    outcome,
    searched_size,
)
from .sweep import Trial, sweep, where

DAYS = 20
PAPERS_KW, PAPERS_KWH = PAPERS_SIZE = 35.81, 45.21
PAPERS_HOURS = 10
_ON_FORECASTS, _ON_THE_DAY = "Our size, forecast PV and load", "Our size, actual PV and load"


def replicate(days: int, jobs: int, out: Path) -> Findings:
    site, dates = mgym.load_site("virtual_store"), days_to_play(days)
    case, day = store_case(site)
    (size, history), largest = benders_size(case), largest_size(case)
    assert size, "the named site has feasible sizes"
    quick = days <= QUICK_DAYS
    trials, met = sweep(site, day, quick), _hours_met(site, dates)
    claims = [
        *_size_claims(case, size, trials),
        _orders_claim("Orders are met in 10 of 11 hours, on the forecasts", met[_ON_FORECASTS]),
        _orders_claim("And when PV and load differ from their forecasts", met[_ON_THE_DAY]),
    ]
    iterations: Rows = [
        {
            name: value if isinstance(value, str) else round(value, 3)
            for name, value in each._asdict().items()
        }
        for each in history
    ]
    tables: dict[str, Rows] = {
        "Benders decomposition, USD a day": iterations,
        "Against a grid search": _against_a_grid(case, size),
        "Slopes of a cut, in cents a day": _slopes(case, size),
        "Unstated inputs, one at a time. Savings are USD a day over staying out": [
            _row_of(trial) for trial in trials
        ],
        "Hours of 11 in which the order is met": [
            {
                "Case": name,
                "Mean": round(float(hours.mean()), 2),
                "10 or more, %": round(100 * float((hours >= PAPERS_HOURS).mean()), 1),
            }
            for name, hours in met.items()
        ],
    }
    plot = plot_surface(case.cost, size, largest, "USD a day over staying out", out / "lee.png")
    setting = (
        f"Lee and Jo (2023), sized on the typical day {day}. Orders are counted on {days} test "
        "days, each sized on its own forecasts and run with its orders known. Load and PV are "
        "modelled." + quick * QUICK_NOTE
    )
    return Findings(setting, tables, claims, [str(plot)])


def _size_claims(case: StoreCase, size: Size, trials: list[Trial]) -> list[Claim]:
    def is_the_papers(size: Size) -> bool:
        return about(size.power_kw, PAPERS_KW) and about(size.energy_kwh, PAPERS_KWH)

    def is_small(size: Size) -> bool:
        return bool((size[:2] < largest_size(case) * 2 / 3).all())

    def claim(name: str, paper: str, holds: Callable[[Size], bool], cause: str) -> Claim:
        def held(trial: Trial) -> bool:
            return trial.size is not None and holds(trial.size)

        ours = f"{size.power_kw:.1f} kW, {size.energy_kwh:.1f} kWh"
        cause = f"{cause} {_agreement([each for each in trials if held(each)], holds)}"
        return Claim(name, paper, ours, holds(size), cause, where(trials, held))

    ours, papers = (outcome(case, each).saving for each in (size[:2], PAPERS_SIZE))
    return [
        claim(
            "The best size",
            f"{PAPERS_KW} kW, {PAPERS_KWH} kWh",
            is_the_papers,
            "It depends on the prices, tolerance, baseline and load, of which the paper's text "
            f"gives no value. With ours, our size saves {ours:.2f} USD a day over staying out, and "
            f"the paper's {papers:.2f}.",
        ),
        claim(
            "It is under two thirds of the physical battery",
            "100 kW, 350 kWh",
            is_small,
            "Eq. 1 puts no price on size, so it grows while orders pay and the grid can carry "
            f"them. Our net load peaks at {case.demand_kw.max():.0f} kW, under a limit of "
            f"{case.site.grid.import_limit_kw:g} kW. Nor can the printed cuts, which hold the "
            "orders fixed, prefer a smaller size: none of them slopes up.",
        ),
    ]


def _agreement(held: list[Trial], holds: Callable[[Size], bool]) -> str:
    """Whether the settings in which a claim holds also give the rest of the paper's results."""
    if not held:
        return "No setting of the sweep gives such a size."
    meeting = [each.label for each in held if each.outcome.hours_met.mean() >= PAPERS_HOURS]
    paying = sum(each.outcome.saving > 0 for each in held)
    beaten = sum(
        each.searched_saving > each.outcome.saving and not holds(each.searched) for each in held
    )
    return (
        f"Benders gives such a size in {len(held)} of the sweep's settings. Those that also meet "
        f"the paper's {PAPERS_HOURS} orders of 11: {', '.join(meeting) or 'none'}. It beats "
        f"staying out, which the paper does not consider, in {paying} of the {len(held)}. In "
        f"{beaten}, a grid search finds a cheaper size for which the claim fails."
    )


def _hours_met(site: Site, dates: list[str]) -> dict[str, Floats]:
    """The paper sizes on the forecasts, then meets the same orders on those and on the day."""
    forecasts, actuals = forecast_cases(site, dates), actual_cases(site, dates)
    sizes = [size[:2] if size else None for size, _ in map(benders_size, forecasts)]
    runs = {
        _ON_FORECASTS: zip(forecasts, sizes, strict=True),
        _ON_THE_DAY: zip(actuals, sizes, strict=True),
        "The paper's size, actual PV and load": ((case, PAPERS_SIZE) for case in actuals),
    }
    met = {name: np.array([outcome(*each).hours_met for each in run]) for name, run in runs.items()}
    return met | {"The same, each order told at its hour": hours_met_without_foresight(dates)}


def _orders_claim(name: str, hours_met: Floats) -> Claim:
    cause = (
        "The paper's count is of one scenario on one day, and ours a mean. Of our scenarios, "
        f"{(hours_met >= PAPERS_HOURS).mean():.0%} reach it."
    )
    mean = float(hours_met.mean())
    return Claim(name, str(PAPERS_HOURS), f"{mean:.1f}", mean >= PAPERS_HOURS, cause)


def _against_a_grid(case: StoreCase, size: Size) -> Rows:
    sizes = {
        "Benders": size[:2],
        "Grid of 50 × 50": searched_size(case, 50)[:2],
        "The paper's size": PAPERS_SIZE,
        "Staying out": (0, 0),
    }
    return [
        {
            "Method": name,
            "kW": round(kw, 1),
            "kWh": round(kwh, 1),
            "USD a day": round(float(case.cost(kw, kwh)), 3),
        }
        for name, (kw, kwh) in sizes.items()
    ]


def _slopes(case: StoreCase, found: Size) -> Rows:
    """With the orders held, as eq. 17-18 have them, a larger size only loosens limits."""
    rows: Rows = []
    for size in np.array([PAPERS_SIZE, found[:2], largest_size(case)]):
        for orders, drawn_for in (("held", size), ("follow the size", None)):
            slopes = SecondStage(case, papers_orders(case)(size), drawn_for).cut(size)[2]
            per_kw, per_kwh = (100 * slopes).round(2) + 0.0
            rows.append(
                {"kW, kWh": _brief(*size), "Orders": orders, "Per kW": per_kw, "Per kWh": per_kwh}
            )
    return rows


def _row_of(trial: Trial) -> dict[str, str | float]:
    def money(saving: float) -> str | float:
        return round(saving, 2) if np.isfinite(saving) else "infeasible"

    return {
        "Input": trial.label,
        "Peak kW": round(trial.peak_kw),
        "Benders kW, kWh": _brief(*trial.size[:2]) if trial.size else "none",
        "Saving": money(trial.outcome.saving),
        "Hours met": round(float(trial.outcome.hours_met.mean()), 2),
        "Grid kW, kWh": _brief(*trial.searched[:2]),
        "Grid's saving": money(trial.searched_saving),
    }


def _brief(power_kw: float, energy_kwh: float) -> str:
    return f"{power_kw:.0f}, {energy_kwh:.0f}"
