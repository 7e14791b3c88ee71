"""`mgym size` for a battery under a retail tariff."""

from functools import cache
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from mgym import Result, Site

from ..figures import save_figure
from .reports import Report
from .trials import Rungs, Trials, with_battery

_MOVES = [move for move in product((1, 0, -1), repeat=2) if sum(move)]
YEARLY = ("yearly_saving", "yearly_saving_low", "yearly_saving_high")


def long_report(site: Site, episodes: int, policy: str, folder: Path) -> Report:
    trials, savings = Trials(site, episodes, policy), dict[Rungs, float]()
    site, economics, episodes = trials.site, trials.economics, trials.episodes

    @cache
    def outcome(rungs: Rungs, count: int) -> tuple[float, float, float, Result]:
        """The present saving, the investment and the yearly saving after upkeep, by that result."""
        size = trials.battery_at(rungs)
        result = trials.played(with_battery(site, *size), policy, count)
        investment, upkeep = trials.battery_costs(*size)
        yearly = trials.yearly(_passive_cost(result) - result.objective) - upkeep
        return economics.years_worth * yearly - investment, investment, yearly, result

    def saving(rungs: Rungs) -> float:
        savings[rungs] = outcome(rungs, trials.searched)[0]
        return savings[rungs]

    best = trials.climbed(saving, (0, 0), _MOVES)
    saved, investment, yearly, result = outcome(best, episodes)
    without = trials.yearly(_passive_cost(result))
    pays = saved > 0
    power_kw, energy_kwh = trials.battery_at(best) if pays else (0.0, 0.0)
    tried = np.array([[*trials.battery_at(rungs), value] for rungs, value in savings.items()])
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
        **{name: getattr(result, name) if pays else None for name in YEARLY},
        "tried": tried.tolist(),
        "plot": str(_plot(tried, site.currency, folder / "battery.png")),
    }
    return figures, _as_text(trials, figures)


def _passive_cost(result: Result) -> float:
    return fmean(each.passive for each in result.references)


def _as_text(trials: Trials, figures: dict[str, Any]) -> str:
    site, policy, years = trials.site, figures["policy"], trials.economics.years
    money, days = f"{{:,.0f}} {site.currency}".format, len(figures["days"]) * site.episode_days
    lines = [f"{site.name}, under {policy} on {days} days, over {years} years"]
    if figures["pays"]:
        size = f"{figures['power_kw']:g} kW and {figures['energy_kwh']:g} kWh"
        lines += [
            f"Size:     {size}, for {money(figures['investment'])}",
            f"Bills:    {money(figures['yearly_saving'])} less a year{interval_of(figures)}",
            f"Saving:   {money(figures['saving'])} in present value, against no battery",
            f"Payback:  {figures['payback_years']:.1f} years, undiscounted",
        ]
    else:
        lines.append("No battery pays at these costs.")
    lines += trials.caveats
    return "\n".join(
        [*lines, "Costs and technology are those of battery_sizing.", f"Wrote {figures['plot']}"]
    )


def interval_of(figures: dict[str, Any]) -> str:
    _, low, high = map(figures.get, YEARLY)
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
