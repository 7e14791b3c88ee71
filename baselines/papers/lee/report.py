"""What `mgym size` says of a virtual store."""

from pathlib import Path
from typing import Any

import numpy as np

from mgym import Site

from ...sizing.cases import store_case
from ...sizing.reports import Report, plot_surface
from .benders import Iteration, offered_size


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


def _finite(iteration: Iteration) -> dict[str, Any]:
    return {
        name: None if value in (np.inf, -np.inf) else value
        for name, value in iteration._asdict().items()
    }
