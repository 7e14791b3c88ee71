"""Sizing a battery under a retail tariff, by playing a policy with one size after another.

A size that is best with the future known would promise savings that no controller makes.
"""

import warnings
from collections.abc import Callable
from functools import cache, partial
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

import gymnasium as gym
import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

import mgym
from mgym import Clairvoyant, FailureWarning, InputError, Result, Site
from mgym.site import Battery
from mgym.sizing import DAYS_A_YEAR, economics_of
from mgym.toolkit import Ratings, as_policy, progress_bar

from ..figures import save_figure
from .reports import Report

_TASK = "mgym/HomesMonth-v0"
_RUNGS_TO_DOUBLE = 4
_STRIDES = (4, 2, 1)
_LOWEST, _HIGHEST = -3 * _RUNGS_TO_DOUBLE, 6 * _RUNGS_TO_DOUBLE
"""In rungs from the first size, which is 1.5 times the usual power, for three hours."""
_RATINGS_TO_LOAD = 16
_SEARCHED_EPISODES = 4
"""One for each season. Only the size that is chosen plays them all."""
_MOVES = [move for move in product((1, 0, -1), repeat=2) if sum(move)]
_YEARLY = ("yearly_saving", "yearly_saving_low", "yearly_saving_high")

Rungs = tuple[int, int]
"""A power and an energy, on a ladder of equal ratios."""


def long_report(site: Site, episodes: int, policy: str, folder: Path) -> Report:
    task = mgym.load_task(_TASK, _with_battery(site, 1.0, 1.0))  # at rest, it costs nothing
    site, economics, history = task.site, economics_of(task.site), task.days("all")
    if episodes < 1:
        raise InputError(f"days must be at least 1, not {episodes}.")
    if isinstance(as_policy(policy, task), Clairvoyant):
        raise InputError(
            f"{policy} knows the future, so no battery would save as much. Take another."
        )
    episodes = min(episodes, len(history))
    first_kw = 1.5 * _usual_power_kw(site, history[len(history) // (2 * episodes)])
    savings: dict[Rungs, float] = {}

    def size_of(rungs: Rungs) -> tuple[float, float]:
        power_kw, energy_kwh = first_kw * np.array([1, 3]) * 2 ** np.divide(rungs, _RUNGS_TO_DOUBLE)
        return float(f"{power_kw:.3g}"), float(f"{energy_kwh:.3g}")

    @cache
    def outcome(rungs: Rungs, count: int) -> tuple[float, float, float, Result]:
        """The present saving, the investment and the yearly saving after upkeep, by that result."""
        power_kw, energy_kwh = size_of(rungs)
        result = _played(_with_battery(site, power_kw, energy_kwh), policy, count)
        upkeep = economics.power_upkeep * power_kw + economics.energy_upkeep * energy_kwh
        investment = economics.power_cost * power_kw + economics.energy_cost * energy_kwh
        yearly = _yearly(site, _passive_cost(result) - result.objective) - upkeep
        return economics.years_worth * yearly - investment, investment, yearly, result

    def saving(rungs: Rungs) -> float:
        savings[rungs] = outcome(rungs, min(episodes, _SEARCHED_EPISODES))[0]
        return savings[rungs]

    best = _climbed(saving)
    if max(best) >= _HIGHEST:
        raise InputError(
            f"{site.name}: a larger battery always pays, so there is no best size. Limit the "
            "grid's import and export, or check the costs in battery_sizing."
        )
    saved, investment, yearly, result = outcome(best, episodes)
    without = _yearly(site, _passive_cost(result))
    pays = saved > 0
    power_kw, energy_kwh = size_of(best) if pays else (0.0, 0.0)
    tried = np.array([[*size_of(rungs), value] for rungs, value in savings.items()])
    figures = {
        "site": site.name,
        "currency": site.currency,
        "policy": policy,
        "days": {each.day: 1 / episodes for each in result.episodes},
        "pays": pays,
        "power_kw": power_kw,
        "energy_kwh": energy_kwh,
        "investment": pays * investment,
        "present_cost": economics.years_worth * without - max(saved, 0.0),
        "saving": max(saved, 0.0),
        "payback_years": investment / yearly if pays else None,
        **{name: getattr(result, name) if pays else None for name in _YEARLY},
        "tried": tried.tolist(),
        "plot": str(_plot(tried, site.currency, folder / "battery.png")),
    }
    return figures, _as_text(site, figures)


def _usual_power_kw(site: Site, day: str) -> float:
    """The mean fixed load; or where that is little, enough for the search to pass all ratings."""
    env = gym.make(_TASK, site=site, split="all", observation="dict")
    view, _ = env.reset(seed=0, options={"day": day})
    ratings_kw = Ratings.of(site.model_copy(update={"batteries": (), "loads": ()})).size_kw
    return max(float(np.abs(view["load_kw"]).mean()), ratings_kw / _RATINGS_TO_LOAD) or 1.0


def _with_battery(site: Site, power_kw: float, energy_kwh: float) -> Site:
    economics = economics_of(site)
    shared = ("min_soc", "max_soc", "charge_efficiency", "discharge_efficiency")
    battery = Battery(
        name="sized battery",
        capacity_kwh=energy_kwh,
        max_charge_kw=power_kw,
        max_discharge_kw=power_kw,
        initial_soc=economics.min_soc,
        **{name: getattr(economics, name) for name in shared},
    )
    return site.replace(batteries=[battery])


def _played(site: Site, policy: str, episodes: int) -> Result:
    """As `mgym evaluate --split all --days` does, but an episode that fails gives no saving."""
    with warnings.catch_warnings(action="error", category=FailureWarning):
        try:
            return mgym.evaluate(_TASK, policy, site=site, split="all", days=episodes, bound=False)
        except FailureWarning as failure:
            raise InputError(f"No size can be given, as {failure}") from None


def _passive_cost(result: Result) -> float:
    return fmean(each.passive for each in result.references)


def _yearly(site: Site, per_episode: float) -> float:
    return float(per_episode * DAYS_A_YEAR / site.episode_days)


def _climbed(saving: Callable[[Rungs], float]) -> Rungs:
    """A pattern search, which halves its stride where no neighbour is better."""

    def moved(start: Rungs, stride: int, move: tuple[int, ...]) -> Rungs:
        power, energy = np.clip(np.add(start, stride * np.array(move)), _LOWEST, _HIGHEST)
        return int(power), int(energy)

    best = (0, 0)
    with progress_bar("Trying sizes", len(_STRIDES)) as advance:
        for stride in _STRIDES:
            while better := next(
                (
                    each
                    for each in map(partial(moved, best, stride), _MOVES)
                    if saving(each) > saving(best)
                ),
                None,
            ):
                best = better
            advance(1)
    return best


def _as_text(site: Site, figures: dict[str, Any]) -> str:
    policy, years = figures["policy"], economics_of(site).years
    money, played = f"{{:,.0f}} {site.currency}".format, len(figures["days"]) * site.episode_days
    lines = [f"{site.name}, under {policy} on {played} days, over {years} years"]
    if figures["pays"]:
        size = f"{figures['power_kw']:g} kW and {figures['energy_kwh']:g} kWh"
        lines += [
            f"Size:     {size}, for {money(figures['investment'])}",
            f"Bills:    {money(figures['yearly_saving'])} less a year{_interval_of(figures)}",
            f"Saving:   {money(figures['saving'])} in present value, against no battery",
            f"Payback:  {figures['payback_years']:.1f} years, undiscounted",
        ]
    else:
        lines.append("No battery pays at these costs.")
    if played < 300:
        lines.append("Those days stand for a year, so seasons that they lack are left out.")
    return "\n".join(
        [*lines, "Costs and technology are those of battery_sizing.", f"Wrote {figures['plot']}"]
    )


def _interval_of(figures: dict[str, Any]) -> str:
    _, low, high = map(figures.get, _YEARLY)
    return "" if low is None else f" (95% interval: {low:,.0f} to {high:,.0f})"


@rc_context({"text.parse_math": False})  # names are no formulas
def _plot(tried: Any, currency: str, path: Path) -> Path:
    figure = Figure(figsize=(7, 5), layout="constrained")
    axes, (power_kw, energy_kwh, savings) = figure.subplots(), tried.T
    reach = abs(savings.max()) or 1.0
    dots = axes.scatter(
        power_kw, energy_kwh, 120, savings, cmap="RdBu", vmin=-reach, vmax=reach, edgecolors="black"
    )
    axes.plot(*tried[savings.argmax(), :2], "*", color="gold", markersize=10, label="best tried")
    axes.set(xlabel="Power, kW", ylabel="Energy, kWh", xlim=0, ylim=0)
    axes.legend()
    figure.colorbar(dots, label=f"Present saving, {currency}")
    return save_figure(figure, path)
