"""The episode so far, as a picture."""

import numpy as np
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..factory import Episodes
from .trace import trace_of

_MOST_IN_LEGEND = 6


@rc_context({"text.parse_math": False})  # names are no formulas
def draw(episodes: Episodes, env: int) -> NDArray[np.uint8]:
    trace, site = trace_of(episodes, env), episodes.task.site
    days = site.episode_days
    figure = Figure(figsize=(9.6, 7.2), dpi=100)
    figure.subplots_adjust(left=0.09, right=0.79, top=0.94, bottom=0.07, hspace=0.15)
    panels = figure.subplots(len(trace), sharex=True)
    for axes, (title, curves) in zip(panels, trace.items(), strict=True):
        for values in curves.values():
            edges = (
                np.arange(len(values) + 1) * site.timing.interval_hours / (24 if days > 1 else 1)
            )
            axes.stairs(values, edges, baseline=None, linewidth=1.4 / days**0.2)
        if service := site.market.peak_regulation:
            axes.axvspan(service.start_hour, service.end_hour, color="0.93", zorder=0)
        if len(curves) <= _MOST_IN_LEGEND:
            axes.legend(
                axes.patches[: len(curves)],
                list(curves),
                loc="center left",
                bbox_to_anchor=(1, 0.5),
                frameon=False,
                fontsize=9,
            )
        axes.set_ylabel(title, fontsize=9)
        axes.spines[["top", "right"]].set_visible(False)
    if days > 1:
        panels[-1].set(xlim=(0, days), xlabel="Day")
    else:
        panels[-1].set(xlim=(0, 24), xticks=range(0, 25, 3), xlabel="Hour, local standard time")
    stage = episodes.stage.replace("_", "-")
    figure.suptitle(f"{site.name}, {episodes.dates[env]}, {stage}")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # type: ignore[no-untyped-call]
    return np.array(canvas.buffer_rgba())[..., :3].copy()  # type: ignore[no-untyped-call]
