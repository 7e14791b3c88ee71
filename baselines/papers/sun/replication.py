"""The claims of Sun et al. (2024), beside what their method does on our data."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np

import mgym
from mgym import Result, Site
from mgym.physics import thermal_matrices

from ..findings import Claim, Findings, Rows, about
from .cases import CASES, MONTH_DAYS, PAPERS_COSTS, PAPERS_SELF_CONSUMPTION, Runs, monthly
from .prices import PriceLevels

DAYS = 30
BATTERY_SIZES = (0.5, 1.0, 1.5, 2.0, 3.0)


def replicate(days: int, jobs: int, out: Path) -> Findings:
    return replicate_on("urban", days, jobs)


def replicate_on(site: str, days: int | None, jobs: int) -> Findings:
    """Scenario 1 is the site as it is; scenario 2 forbids its exports."""
    task = mgym.load_task("UrbanFullDay", site)
    if not (task.site.batteries and task.site.zones):
        raise mgym.InputError(f"{site}: the study compares batteries and zones, so it needs both.")
    if task.site.timing.hour_ahead_minutes:
        raise mgym.InputError(f"{site}: the study has two stages. Remove hour_ahead_minutes.")
    days = min(DAYS, len(task.days("test"))) if days is None else days
    runs = Runs(task.site, days, jobs)
    prices = PriceLevels(runs)
    tables = {
        "Scenario 1, USD a month (Table III)": _cases(runs, "urban"),
        "Scenario 2: no export, USD a month (Table IV)": _cases(runs, "zero_export"),
        "Battery size in scenario 1, USD a month (Fig. 7)": _sweep(runs),
        "The unstated level of prices in scenario 1, USD a month": prices.table(),
    }
    order, saving = _cost_claims(runs, "urban", "With export")
    curtailment, self_consumption = _pv_claims(runs)
    claims = [
        order,
        prices.explain_saving(saving),
        *_cost_claims(runs, "zero_export", "Without export"),
        curtailment,
        prices.explain_self_consumption(self_consumption),
        _rolling_claim(runs),
        *_size_claims(runs),
        _leakage_claim(task.site),
        *_time_claims(runs.of("urban", "both")),
    ]
    setting = (
        f"Sun et al. (2024) on {days} test days of {task.site.name}, scaled to {MONTH_DAYS}. "
        "As in the paper, the site declares its own baseline and knows four hours of "
        "real-time prices. "
        + f"Our figures are in {task.site.currency}. "
        * (task.site.currency != "USD")
        + f"Modelled data: {', '.join(runs.made[0].modelled)}. "
        f"Solver fallbacks in all runs: {sum(result.fallbacks for result in runs.made)}."
    )
    return Findings(setting, tables, claims, plots=[])


def _cases(runs: Runs, scenario: str) -> Rows:
    rows: Rows = []
    has_either = runs.site.carbon or any(each.ageing for each in runs.site.batteries)
    for case, papers_total in zip(CASES, PAPERS_COSTS[scenario], strict=True):
        result = runs.of(scenario, case)
        row = {
            "Day-ahead, with fees": monthly(result, "day_ahead_energy", "transmission"),
            "Peak regulation": monthly(result, "peak_regulation"),
            "Real-time": monthly(result, "real_time_energy"),
            "Day's end": monthly(result, "battery_deficit", "thermal_deficit"),
            **({"Ageing, carbon": monthly(result, "ageing", "carbon")} if has_either else {}),
            "Total": monthly(result),
            "Paper's total": papers_total,
        }
        if scenario == "urban":
            row["Total without rolling"] = monthly(runs.of(scenario, case, rolling=False))
        rows.append({"Case": case, **{name: round(money) for name, money in row.items()}})
        if scenario != "urban":
            rows[-1]["Curtailed %"] = round(100 * (result.curtailment_share or 0), 2)
    return rows


def _battery_kwh(runs: Runs) -> float:
    return sum(battery.capacity_kwh for battery in runs.site.batteries)


def _sweep(runs: Runs) -> Rows:
    return [
        {
            "kWh": size * _battery_kwh(runs),
            **{case: round(monthly(runs.of("urban", case, size))) for case in CASES[:2]},
        }
        for size in BATTERY_SIZES
    ]


def _cost_claims(runs: Runs, scenario: str, setting: str) -> list[Claim]:
    papers, ours = PAPERS_COSTS[scenario], [monthly(runs.of(scenario, case)) for case in CASES]
    both, *alone, neither = ours
    papers_saving, saving = 1 - papers[0] / papers[-1], (neither - both) / abs(neither)
    return [
        Claim(
            f"{setting}, both stores beat either alone, which beat none (USD a month)",
            ", ".join(map(str, papers)),
            ", ".join(f"{cost:.0f}" for cost in ours),
            both < min(alone) and max(alone) < neither,
        ),
        Claim(
            f"{setting}, both stores save about a fifth",
            f"{papers_saving:.1%}",
            f"{saving:.1%}",
            about(saving, papers_saving),
        ),
    ]


def _pv_claims(runs: Runs) -> list[Claim]:
    def change(claim: str, scenario: str, figure: str, before: float, after: float) -> Claim:
        ours = [getattr(runs.of(scenario, case), figure) or 0.0 for case in ("neither", "both")]
        holds = about(ours[1] - ours[0], after - before)
        return Claim(claim, f"{before:.2%} to {after:.2%}", "{:.2%} to {:.2%}".format(*ours), holds)

    return [
        change(
            "Without export, regulation cuts curtailment by about 7 points",
            "zero_export",
            "curtailment_share",
            0.2028,
            0.1365,
        ),
        change(
            "With export, regulation lifts self-consumption by about 8 points",
            "urban",
            "self_consumption",
            *PAPERS_SELF_CONSUMPTION,
        ),
    ]


def _rolling_claim(runs: Runs) -> Claim:
    gains = [
        monthly(runs.of("urban", case, rolling=False)) - monthly(runs.of("urban", case))
        for case in CASES[:3]
    ]
    return Claim(
        "The rolling QP beats following the plan in cases 1 to 3 (USD a month saved)",
        "1489, 710, 1073",  # Table III's two real-time columns, subtracted
        ", ".join(f"{gain:.0f}" for gain in gains),
        min(gains) > 0,
    )


def _size_claims(runs: Runs) -> list[Claim]:
    both, alone = (
        [monthly(runs.of("urban", case, size)) for size in BATTERY_SIZES] for case in CASES[:2]
    )
    per_100_kwh = -100 * np.polyfit(np.multiply(BATTERY_SIZES, _battery_kwh(runs)), both, 1)[0]
    target = monthly(runs.of("urban", "both"))
    # The size at which the battery alone first gets as cheap as both stores are at size 1.
    more = np.interp(-target, -np.minimum.accumulate(alone), BATTERY_SIZES, right=math.inf) - 1
    return [
        Claim(
            "Cost falls with battery size (USD a month per 100 kWh)",
            "150",
            f"{per_100_kwh:.0f}",
            all(larger < smaller for smaller, larger in pairwise(both)),
        ),
        Claim(
            "The buildings stand in for about 75% more battery",
            "75%",
            f"{more:.0%}" if math.isfinite(more) else f"over {BATTERY_SIZES[-1] - 1:.0%}",
            about(float(more), 0.75),
        ),
    ]


def _leakage_claim(site: Site) -> Claim:
    kept_after_an_hour = thermal_matrices(site.zones[0], 1.0)[0, 0]
    hours = -1 / math.log(kept_after_an_hour)
    claim = "Stored cold leaks with a time constant of 1.94 h"
    return Claim(claim, "1.94 h", f"{hours:.2f} h", round(hours, 2) == 1.94)


def _time_claims(result: Result) -> list[Claim]:
    seconds = [episode.decision_seconds for episode in result.episodes]
    planning = max(day.get("baseline", 0.0) + day["day_ahead"] for day in seconds)
    operating = MONTH_DAYS * float(np.mean([day["intraday"] for day in seconds]))
    cause = "A time depends on the machine, and on what else runs on it."
    return [
        Claim(
            "Both day-ahead passes take under 2 s (our slowest day; other hardware)",
            "under 2 s",
            f"{planning:.2f} s",
            planning < 2,
            cause,
        ),
        Claim(
            "The real-time stage takes under 60 s (our month; other hardware)",
            "under 60 s",
            f"{operating:.1f} s",
            operating < 60,
            cause,
        ),
    ]
