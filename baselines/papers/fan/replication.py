"""The claims of Fan et al. (2018), beside what their method does on our data."""

import time
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import gymnasium as gym
import numpy as np

import mgym
from mgym import Result, Site

from ..findings import Claim, Findings, Rows
from .losses import iteration_claims, iteration_table, settling, weaker_networks
from .method import Fan

DAYS = 6

# Table 3: what keeps its day-ahead power; FPAR and AAPR of the generators, then of the tie-line.
CASES = {
    "1: all adjust": ((), (51, 315.76, 3, 210.90)),
    "2: not demand response": (("aggregators",), (51, 315.76, 5, 319.72)),
    "3: not the battery": (("batteries",), (282, 1707.61, 11, 310.57)),
    "4: neither": (("aggregators", "batteries"), (282, 1707.61, 20, 588.95)),
}
_FIGURES = {
    "generator_count": "Generators FPAR",
    "generator_kw": "Generators AAPR kW",
    "grid_count": "Tie-line FPAR",
    "grid_kw": "Tie-line AAPR kW",
}
_PRICE_FACTORS, _TIME_LIMITS = (0.5, 1.0, 1.5), (6, 12, 15)


class _Times(NamedTuple):
    day_ahead_seconds: float
    """The median over the days."""
    slowest_hour_seconds: float


def replicate(days: int, jobs: int, out: Path) -> Findings:
    site = mgym.load_site("feeder")

    def run(name: str, on: Site, fixed: tuple[str, ...] = ()) -> Result:
        policy = Fan()
        policy.fixed = frozenset(fixed)
        options = {"days": days, "jobs": jobs, "name": name, "bound": False, "progress": True}
        return mgym.evaluate("FeederFullDay", policy, site=on, **options)  # type: ignore[arg-type]

    cases = [run(f"case {name}", site, fixed) for name, (fixed, _) in CASES.items()]
    sweep = {(1.0, 12): cases[0]}
    for factor, hours in [
        *((each, 12) for each in _PRICE_FACTORS),
        *((1.0, h) for h in _TIME_LIMITS),
    ]:
        if (factor, hours) not in sweep:
            name = f"capacity price × {factor:g}, {hours} h"
            sweep[factor, hours] = run(name, _with_aggregator(site, factor, hours))
    dates = [episode.day for episode in cases[0].episodes]
    small, large = (_times(name, dates) for name in ("feeder", "feeder33"))
    named = settling(site, dates), settling(mgym.load_site("feeder33"), dates)
    weaker = weaker_networks(dates)
    claims = [
        *iteration_claims(*named, weaker),
        *_time_claims(small, large),
        _voltage_claim(cases[0]),
        *_adjustment_claims(cases),
        *_sweep_claims({key: _eq_47(result) for key, result in sweep.items()}),
    ]
    sweep_rows: Rows = [
        {
            "Capacity price": f"× {factor:g}",
            "Time limit h": hours,
            "Eq. 47": round(_eq_47(result), 1),
            "Our objective": round(result.objective, 1),
        }
        for (factor, hours), result in sorted(sweep.items())
    ]
    tables = {
        "Adjustments a day, and in brackets the paper's (Table 3)": _table_3(cases),
        "USD a day (Fig. 11)": sweep_rows,
        "DAS's losses, as medians over the days (Fig. 6)": iteration_table(*named, weaker),
    }
    setting = (
        f"Fan et al. (2018) on {days} test days. Modelled data: {', '.join(cases[0].modelled)}. "
        f"Solver fallbacks: {sum(result.fallbacks for result in [*cases[1:], *sweep.values()])}."
    )
    return Findings(setting, tables, claims, plots=[])


def _with_aggregator(site: Site, factor: float, hours: int) -> Site:
    (aggregator,) = site.aggregators
    prices = [(hour, factor * price) for hour, price in aggregator.capacity_price]
    return site.replace(aggregators=[aggregator.replace(capacity_price=prices, max_hours=hours)])


def _eq_47(result: Result) -> float:
    """Money paid, with no price on the battery's charge at midnight."""
    return result.cost - float(
        np.mean([each.ledger["battery_deficit"] for each in result.episodes])
    )


def _times(site: str, dates: list[str]) -> _Times:
    env, policy = gym.make("mgym/FeederFullDay-v0", site=site, observation="dict"), Fan()
    figures = []
    for day in [dates[0], *dates]:  # the first pass builds the problems
        policy.reset(env.get_wrapper_attr("task"), 0)
        view, ended = env.reset(seed=0, options={"day": day})[0], False
        slowest: dict[str, float] = {}
        while not ended:
            stage, started = policy.task.stage_of(view), time.process_time()
            action = policy.act(view)
            slowest[stage] = max(slowest.get(stage, 0.0), time.process_time() - started)
            view, _, ended, _, _ = env.step(action)
        figures.append((slowest["day_ahead"], slowest["hour_ahead"]))
    planning, hours = np.transpose(figures[1:])
    return _Times(float(np.median(planning)), float(hours.max()))


def _time_claims(small: _Times, large: _Times) -> list[Claim]:
    times = (
        ("DAS on 7 buses", 6.8, small.day_ahead_seconds),
        ("DAS on 33 buses", 15.5, large.day_ahead_seconds),
        ("The slowest HAS on 7 buses", 0.22, small.slowest_hour_seconds),
    )
    return [
        Claim(
            f"{what} takes no longer (other hardware)",
            f"{papers} s",
            f"{ours:.2f} s",
            bool(ours <= papers),
            "A time depends on the machine, and on what else runs on it.",
        )
        for what, papers, ours in times
    ]


def _voltage_claim(result: Result) -> Claim:
    assert result.feeder
    low, high = result.feeder.lowest_pu, result.feeder.highest_pu
    ours = f"{low:.3f} to {high:.3f}"
    return Claim(
        "Voltages stay in their limits (p.u.)", "0.95 to 1.05", ours, low >= 0.95 and high <= 1.05
    )


def _table_3(cases: list[Result]) -> Rows:
    rows: Rows = []
    for (name, (_, papers)), result in zip(CASES.items(), cases, strict=True):
        rows.append({"Case": name})
        for (figure, heading), printed in zip(_FIGURES.items(), papers, strict=True):
            rows[-1][heading] = f"{result.adjustments[figure]:.0f} ({printed:.0f})"
    return rows


def _adjustment_claims(cases: list[Result]) -> list[Claim]:
    generators, grid = (
        [each.adjustments[f"{of}_count"] for each in cases] for of in ("generator", "grid")
    )
    return [
        Claim(
            "Generators are adjusted less often where the battery adjusts (cases 1 to 4)",
            "51, 51, 282, 282",
            ", ".join(f"{count:.0f}" for count in generators),
            max(generators[:2]) < min(generators[2:]),
        ),
        Claim(
            "The tie-line is adjusted more often from case to case",
            "3, 5, 11, 20",
            ", ".join(f"{count:.0f}" for count in grid),
            all(before < after for before, after in pairwise(grid)),
        ),
    ]


def _sweep_claims(costs: dict[tuple[float, int], float]) -> list[Claim]:
    series = {
        "cheaper demand response (price × 1.5, 1, 0.5)": [
            costs[each, 12] for each in _PRICE_FACTORS[::-1]
        ],
        "a longer time limit (6, 12, 15 h)": [costs[1.0, hours] for hours in _TIME_LIMITS],
    }
    return [
        Claim(
            f"Cost falls with {cause}",
            "falls",
            ", ".join(f"{cost:.1f}" for cost in ours),
            all(after < before for before, after in pairwise(ours)),
        )
        for cause, ours in series.items()
    ]
