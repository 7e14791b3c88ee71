"""The four figures of a suite's report."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from ..evaluation.scores import Score, interquartile_mean
from .entries import SuiteEntry
from .statistics import chance_of_improvement, curves_on_one_grid, profile

STYLE = {
    "text.parse_math": False,  # names are no formulas
    "pdf.fonttype": 42,  # publishers refuse the default
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_LOWEST = -0.5
"""An axis of scores ends here at the latest, as a failed run may be far below."""
_COLUMN_INCHES, _PANELS_IN_A_ROW = 3.5, 4


def means_plot(entries: Sequence[SuiteEntry]) -> Figure:
    scores = [each.score for each in entries]
    return _intervals(entries, scores, 0, "Interquartile mean of the score")


def improvement_plot(entries: Sequence[SuiteEntry]) -> Figure:
    own, *others = entries
    chances = [chance_of_improvement(own.matrix, each.matrix) for each in others]
    figure = _intervals(others, chances, 1, f"Chance that {own.name} is better")
    figure.axes[0].axvline(0.5, color="grey", linewidth=0.8, linestyle=":")
    figure.axes[0].set_xlim(-0.03, 1.03)
    return figure


def profile_plot(entries: Sequence[SuiteEntry]) -> Figure:
    figure = Figure(figsize=(_COLUMN_INCHES, 2.8), layout="constrained")
    axes, lowest = figure.subplots(), min(each.matrix.min() for each in entries)
    thresholds = np.linspace(np.clip(lowest - 0.02, _LOWEST, 0), 1, 201)
    for index, entry in enumerate(entries):
        share, low, high = profile(entry.matrix, thresholds)
        axes.plot(thresholds, share, color=f"C{index}", label=entry.name)
        axes.fill_between(thresholds, low, high, color=f"C{index}", alpha=0.15, linewidth=0)
    axes.set(xlabel="Score", ylabel="Share of runs above it", ylim=(0, 1.02))
    _legend(figure, axes, columns=3)
    return figure


def curves_plot(entries: Sequence[SuiteEntry], tasks: Sequence[str]) -> Figure:
    """On `validation`. A task's line is the mean over seeds, and its band is their range."""
    columns = min(len(tasks) + 1, _PANELS_IN_A_ROW)
    rows = math.ceil((len(tasks) + 1) / columns)
    figure = Figure(figsize=(2 * _COLUMN_INCHES, 0.6 + 1.7 * rows), layout="constrained")
    titles = ["Interquartile mean", *(each.removeprefix("mgym/") for each in tasks)]
    overall, *panels = (figure.add_subplot(rows, columns, 1 + at) for at in range(len(titles)))
    for index, entry in (pair for pair in enumerate(entries) if pair[1].trainings):
        style: dict[str, Any] = {"color": f"C{index}", "markersize": 3}
        steps, scores = curves_on_one_grid([each for own in entry.trainings for each in own])
        means = interquartile_mean(np.split(scores, len(tasks)))
        overall.plot(steps, means, "o-", markevery=[-1], label=entry.name, **style)
        for axes, trainings in zip(panels, entry.trainings, strict=True):
            steps, scores = curves_on_one_grid(trainings)
            axes.plot(steps, scores.mean(axis=0), "o-", markevery=[-1], **style)
            band = scores.min(axis=0), scores.max(axis=0)
            axes.fill_between(steps, *band, color=f"C{index}", alpha=0.15, linewidth=0)
    for axes, title in zip(figure.axes, titles, strict=True):
        low, high = axes.get_ylim()
        axes.set(xlim=(0, None), ylim=(max(low, _LOWEST) if high > 0 else low, high))
        axes.set_title(title, fontsize=8)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    figure.supxlabel("Steps", fontsize=9)
    figure.supylabel("Score on validation", fontsize=9)
    _legend(figure, overall, columns=6)
    return figure


def _intervals(
    entries: Sequence[SuiteEntry], scores: Sequence[Score], first_colour: int, label: str
) -> Figure:
    figure = Figure(figsize=(_COLUMN_INCHES, 0.7 + 0.3 * len(entries)), layout="constrained")
    axes = figure.subplots()
    axes.use_sticky_edges = False
    for row, (score, low, high, _) in enumerate(scores):
        if low is not None and high is not None:
            axes.barh(row, high - low, 0.6, left=low, color=f"C{first_colour + row}", alpha=0.7)
        axes.vlines(score or 0.0, row - 0.3, row + 0.3, color="black")
    axes.set_yticks(range(len(entries)), [each.name for each in entries])
    axes.set(xlabel=label, ylim=(len(entries) - 0.5, -0.5))
    return figure


def _legend(figure: Figure, axes: Axes, columns: int) -> None:
    """Given by hand, as a name that starts with an underscore would be left out."""
    names = [f" {line.get_label()}" for line in axes.lines]
    figure.legend(axes.lines, names, loc="outside upper center", ncols=columns, fontsize=8)
