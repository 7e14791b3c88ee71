"""A controller's schedule as a picture."""

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from ..live import Plan
from .pictures import save_picture

_PANELS = {"_kw": "Power, kW", "_kwh": "Stored, kWh", "_c": "°C", "_price": "Price per kWh"}
"""By how a column's name ends."""
_MOST_IN_LEGEND, _TICKS = 10, 6


@rc_context({"text.parse_math": False})  # names are no formulas
def plot_plan(plan: Plan, title: str, path: Path) -> None:
    schedule, edges = plan.schedule, np.arange(len(plan.schedule) + 1)
    groups = {
        label: names
        for ending, label in _PANELS.items()
        if (
            names := [
                each
                for each in schedule.columns
                if each.endswith(ending) and schedule[each].round(3).any()
            ]
        )
    }
    figure = Figure(figsize=(9.6, 1 + 2.2 * max(len(groups), 1)), layout="constrained")
    panels = figure.subplots(max(len(groups), 1), sharex=True, squeeze=False)[:, 0]
    for axes, (label, names) in zip(panels, groups.items(), strict=False):
        for name in names:
            axes.stairs(schedule[name], edges, baseline=None, label=name, linewidth=1.4)
        if len(names) <= _MOST_IN_LEGEND:
            axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
        axes.set_ylabel(label)
        axes.spines[["top", "right"]].set_visible(False)
    ticks = edges[: -1 : max(len(schedule) // _TICKS, 1)]
    panels[-1].set_xticks(ticks, [f"{schedule.index[each]:%a %H:%M}" for each in ticks])
    figure.suptitle(title)
    save_picture(figure, path)
