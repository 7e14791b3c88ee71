"""What `mgym size` says of a battery on a site with a day-ahead market."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mgym import InputError, Site
from mgym.sizing import BatteryCase

from ...sizing.optimum import joint_size
from ...sizing.reports import Report, plot_surface
from ...solving.solvers import SolveError
from .method import battery_case, evolved_size, initial_size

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
