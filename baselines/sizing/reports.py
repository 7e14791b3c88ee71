"""What the reports of `mgym size` share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from ..figures import save_figure
from ..views import Floats
from .optimum import Size

Report = tuple[dict[str, Any], str]
"""For programs, and for people."""

_POINTS = 41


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
