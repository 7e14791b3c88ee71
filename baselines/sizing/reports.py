"""What a planner is told about a size."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from mgym import InputError, Site
from mgym.sizing import BatteryCase

from ..figures import save_figure
from ..solvers import SolveError
from ..views import Floats
from .battery import Size, evolved_size, initial_size, joint_size
from .benders import Iteration, offered_size
from .cases import battery_case, store_case

Report = tuple[dict[str, Any], str]
"""For programs, and for people."""

_POINTS = 41
_LEFT_OUT = ("batteries", "generators", "aggregators")


def battery_report(site: Site, days: int, folder: Path) -> Report:
    case, dates = battery_case(site, days)
    try:
        bound = joint_size(case)
    except SolveError:
        raise InputError(
            f"{site.name}: a larger battery always pays, so there is no best size. Limit the "
            "grid's import and export, or check the costs in battery_sizing."
        ) from None
    size, without = evolved_size(case), float(case.present_cost(0, 0))
    power_kw, energy_kwh, cost = size
    yearly = float(case.yearly_bill(0, 0) - case.yearly_bill(power_kw, energy_kwh)) - case.upkeep(
        power_kw, energy_kwh
    )
    investment, usual_kw = (
        case.investment(power_kw, energy_kwh),
        float(np.abs(case.demand_kw).mean()),
    )
    span = np.maximum(size[:2], np.array([usual_kw, 4 * usual_kw]) / 4) * 2
    plot = plot_surface(
        case.present_cost,
        size,
        span,
        f"Present cost over no battery, {site.currency}",
        folder / "battery.png",
    )
    figures = {
        "site": site.name,
        "currency": site.currency,
        "days": dict(zip(dates, case.weights.tolist(), strict=True)),
        "pays": power_kw > 0,
        "power_kw": power_kw,
        "energy_kwh": energy_kwh,
        "initial_size": initial_size(case),
        "investment": investment,
        "present_cost": cost,
        "bound": bound.cost,
        "saving": without - cost,
        "payback_years": investment / yearly if power_kw else None,
        "plot": str(plot),
    }
    money = f"{{:,.0f}} {site.currency}".format
    basis = f"{days} representative days" if days > 1 else f"its typical day, {dates[0]}"
    lines = [f"{site.name}, on {basis}, over {case.economics.years} years"]
    if power_kw:
        lines += [
            f"Size:          {_size(power_kw)} kW and {_size(energy_kwh)} kWh, for "
            + money(investment),
            f"Present cost:  {money(cost)}; no size costs less than {money(bound.cost)}",
            f"Saving:        {money(without - cost)} against no battery",
            f"Payback:       {investment / yearly:.1f} years, undiscounted",
        ]
    else:
        lines.append(
            f"No battery pays at these costs. The present cost without one is {money(without)}."
        )
    return figures, "\n".join([*lines, *_caveats(site, case), f"Wrote {plot}"])


def _size(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _caveats(site: Site, case: BatteryCase) -> Iterator[str]:
    if left_out := [name for name in _LEFT_OUT if getattr(site, name)]:
        yield f"The site's own {', '.join(left_out)} are left out."
    if case.export_price is not None and (case.export_price > case.price).any():
        yield "Where exports earn more than imports cost, buying in order to sell is left out."
    limit_kw = case.site.grid.import_limit_kw
    if limit_kw is not None and case.demand_kw.max() > limit_kw:
        yield "Demand passes the import limit, so these costs include the price of unserved load."


def store_report(site: Site, folder: Path) -> Report:
    assert site.virtual_store
    case, day = store_case(site)
    (size, history), without = offered_size(case), float(case.cost(0, 0))
    span = np.array([site.virtual_store.max_kw, site.virtual_store.max_kwh])
    plot = plot_surface(
        case.cost,
        size,
        span,
        f"A day's cost over staying out, {site.currency}",
        folder / "store.png",
    )
    figures = {
        "site": site.name,
        "currency": site.currency,
        "days": {day: 1.0},
        "pays": size.power_kw > 0,
        "power_kw": size.power_kw,
        "energy_kwh": size.energy_kwh,
        "daily_cost": size.cost,
        "saving": without - size.cost,
        "iterations": [_finite(each) for each in history],
        "plot": str(plot),
    }
    lines = [
        f"{site.name}, on its typical day, {day}",
        f"{'kW':>8}{'kWh':>8}  {'Cut':<12}{'Lower':>10}{'Upper':>10}",
    ]
    lines += ["{:8.1f}{:8.1f}  {:<12}{:10.3f}{:10.3f}".format(*each) for each in history]
    lines.append("The bounds hold only near their cuts, and keep the paper's hard store limits.")
    if size.power_kw:
        lines += [
            f"Size:        {size.power_kw:.1f} kW and {size.energy_kwh:.1f} kWh",
            f"Daily cost:  {size.cost:.2f} {site.currency}",
            f"Saving:      {without - size.cost:.2f} {site.currency} a day against staying out",
        ]
    else:
        lines.append("No virtual store pays: staying out of the market is cheaper.")
    return figures, "\n".join([*lines, f"Wrote {plot}"])


@rc_context({"text.parse_math": False})  # names are no formulas
def plot_surface(
    cost: Callable[[Floats, Floats], Floats], size: Size, span: Floats, label: str, path: Path
) -> Path:
    """How flat the optimum is. Costs count from size zero."""
    power_kw, energy_kwh = np.meshgrid(*np.linspace(0, span, _POINTS).T)
    surface = cost(power_kw, energy_kwh)
    surface = surface - surface[0, 0]
    reach = -surface.min() or surface.max() or 1.0
    figure = Figure(figsize=(7, 5), layout="constrained")
    axes, levels = figure.subplots(), np.linspace(-reach, reach, 21)
    shading = axes.contourf(power_kw, energy_kwh, surface, levels, cmap="RdBu_r", extend="max")
    if surface.min() < 0:
        axes.contour(power_kw, energy_kwh, surface, [0.9 * surface.min()], colors="gold")
        axes.plot([], [], "--", color="gold", label="90% of the saving")
    axes.plot(*size[:2], "o", color="gold", markeredgecolor="black", clip_on=False, label="chosen")
    axes.set(xlabel="Power, kW", ylabel="Energy, kWh")
    axes.legend()
    figure.colorbar(shading, label=label)
    return save_figure(figure, path)


def _finite(iteration: Iteration) -> dict[str, Any]:
    return {
        name: None if value in (np.inf, -np.inf) else value
        for name, value in iteration._asdict().items()
    }
