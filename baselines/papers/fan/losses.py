"""How many iterations the losses of Fan et al. (2018) take to settle, and what that depends on."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import cvxpy as cp
import gymnasium as gym
import numpy as np

import mgym
from mgym import Site
from mgym.toolkit import progress_bar

from ...model.feeder import LinearFeeder
from ...solving.solvers import Solver
from ..findings import Claim, Rows, about
from ..ranges import Range, yes_or_no
from .problems import day_ahead, with_hard_reserve

_PAPERS_SMALL, _PAPERS_LARGE = 4, 9
_IMPEDANCES = (1, 2, 3, 5)
_LOAD_KW = 640
"""Twice that of the seven buses, as the paper's 33 have twice their generators."""
_MOST_DAYS = 3
"""Of the sweep, as a day on which limits bind takes ten times as long."""
_NEGLIGIBLE_USD = 0.01


class Settling(NamedTuple):
    """Medians over the days."""

    load_kw: float
    losses_kwh: float
    iterations: float
    limits_added: float
    """How many limits of voltage or flow the plan had to add, each for one hour."""
    limits_kept: bool
    """On every day."""


def settling(site: Site, dates: Sequence[str]) -> Settling:
    """DAS in the site's own units: `paper` would convert them, and the tolerance with them."""
    env = gym.make("mgym/FeederDayAhead-v0", site=site, observation="dict")
    site = with_hard_reserve(env.get_wrapper_attr("task").site)
    model, program, _ = day_ahead(site, True, "exact", "exact")
    solver, figures, excess = Solver("highs").for_committing(site), [], 0.0
    on_forecast, on_scenarios = program.feeders
    assert isinstance(on_forecast, LinearFeeder)
    with progress_bar(f"Losses on {site.name}", len(dates)) as advance:
        for day in dates:
            program.solve(solver, model.horizon(env.reset(seed=0, options={"day": day})[0]))
            losses_kwh = on_scenarios.history_kwh
            figures.append((losses_kwh[-1], len(losses_kwh), on_forecast.limits_watched))
            excess = max(excess, float(cp.sum(on_forecast.penalty).value))
            advance(1)
    losses, iterations, binding = np.median(figures, axis=0).tolist()
    return Settling(site.mean_load_kw, losses, iterations, binding, excess < _NEGLIGIBLE_USD)


def weaker_networks(dates: Sequence[str]) -> dict[float, Settling]:
    """By the factor on the impedances of Baran and Wu."""
    few = dates[:: -(-len(dates) // _MOST_DAYS)]
    return {factor: settling(weakened(factor), few) for factor in _IMPEDANCES}


def weakened(factor: float) -> Site:
    """At the load of `feeder33`, such lines would break the voltage limits whatever the plan."""
    site = mgym.load_site("feeder33")
    assert site.feeder
    lines = [
        line.replace(r_ohm=factor * line.r_ohm, x_ohm=factor * line.x_ohm)
        for line in site.feeder.lines
    ]
    return site.replace(
        name=f"feeder33-impedance-{factor:g}",
        feeder={"lines": lines},
        loads=[load.replace(mean_kw=_LOAD_KW) for load in site.loads],
    )


def iteration_table(small: Settling, large: Settling, weaker: Mapping[float, Settling]) -> Rows:
    networks = {"7 buses": small, "33 buses": large}
    networks |= {f"33 buses, impedance × {factor:g}": each for factor, each in weaker.items()}
    return [
        {
            "Network": name,
            "Mean load kW": each.load_kw,
            "Losses kWh": round(each.losses_kwh),
            "Limits added": each.limits_added,
            "Limits kept": yes_or_no(each.limits_kept),
            "Iterations": each.iterations,
        }
        for name, each in networks.items()
    ]


def iteration_claims(
    small: Settling, large: Settling, weaker: Mapping[float, Settling]
) -> list[Claim]:
    def claim(buses: int, papers: int, ours: Settling) -> Claim:
        return Claim(
            f"Losses settle in about this many iterations on {buses} buses",
            str(papers),
            f"{ours.iterations:g}",
            about(ours.iterations, papers),
        )

    holds = {
        factor: each.limits_kept and about(each.iterations, _PAPERS_LARGE)
        for factor, each in weaker.items()
    }
    found = Range(holds, f"{{}} times the impedances of Baran and Wu, at a load of {_LOAD_KW} kW")
    weakest = weaker[max(weaker)]
    cause = (
        "The paper revised its 33 buses without saying how, and prints no losses or voltages to "
        "check a guess against. The count depends on the network, as each iteration that finds a "
        f"limit broken moves the plan. Ours adds {large.limits_added:g} limits a day and takes "
        f"{large.iterations:g} iterations; the weakest of the sweep adds "
        f"{weakest.limits_added:g} and takes {weakest.iterations:g}."
    )
    return [
        claim(7, _PAPERS_SMALL, small),
        claim(33, _PAPERS_LARGE, large)._replace(cause=cause, holds_for=str(found)),
    ]
