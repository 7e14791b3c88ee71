"""A front as a table and as a picture."""

import math

from matplotlib import rc_context
from matplotlib.figure import Figure

from ..evaluation.fronts import BOUND, CRITERIA, Front
from .entries import plain
from .tables import Cell, Table, number

_LINEAR_SHARE = 0.01
"""Of the largest amount. Above it, the axis is logarithmic."""


def front_table(front: Front) -> Table:
    """Each policy at the site's own price, and what the others cost at no more than its amount."""
    criterion, rows = CRITERIA[front.against], []
    swept = [name for name, points in front.points.items() if len(points) > 1]
    for name in front.points:
        own = front.at_own_price(name)
        rows.append(
            {
                "Policy": Cell(plain(name)),
                criterion.label: number(own.amount, criterion.decimals),
                "Cost": number(own.cost, 2),
            }
            | {f"As {plain(each)}": number(front.least_cost(each, own.amount), 2) for each in swept}
        )
    title = f"{front.task} on {front.site}: {front.episodes} episodes of {front.split}"
    notes = [
        f"Means per episode, in {front.currency}. The cost is the objective without the price of "
        f"{criterion.key}. A row is a policy at the site's own price.",
        f"A column 'As' has what that policy costs with no more {criterion.key} than the row's, "
        f"or n/a if no price brought it that low. {BOUND} knows the future.",
    ]
    return Table(plain(title), rows, notes, {})


@rc_context({"text.parse_math": False})  # names are no formulas
def front_plot(front: Front) -> Figure:
    figure, criterion = Figure(figsize=(7, 4), layout="constrained"), CRITERIA[front.against]
    axes, lines = figure.subplots(), []
    for name, points in front.points.items():
        style = "k.--" if name == BOUND else ".-" if len(points) > 1 else "D"
        lines += axes.plot([each.amount for each in points], [each.cost for each in points], style)
        own, colour = front.at_own_price(name), lines[-1].get_color()
        axes.plot(own.amount, own.cost, "o", color=colour, fillstyle="none", markersize=11)
    amounts = [each.amount for points in front.points.values() for each in points]
    if min(amounts) < _LINEAR_SHARE * max(amounts):
        axes.set_xscale(
            "symlog", linthresh=10 ** round(math.log10(_LINEAR_SHARE * max(amounts))), linscale=0.5
        )
        axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel=criterion.label, ylabel=f"Cost of an episode, {front.currency}")
    axes.set_title(
        f"{front.task.removeprefix('mgym/')}. Rings mark the site's own price.", fontsize=10
    )
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(
        lines, [f" {each}" for each in front.points], loc="outside right center", frameon=False
    )
    return figure
