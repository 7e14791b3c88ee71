"""What a user can plug into `mpc`: a horizon, a forecast, and a value of stored energy."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression

from mgym import InputError, Site

from ...estimates.fleet import Fleet, least_kwh
from ...estimates.forecast import SERIES
from ...model.assets.battery import Batteries
from ...model.blocks import Model
from ...solving.per_unit import Units
from ...views import Floats, View

Forecast = Callable[[View], Mapping[str, ArrayLike]]
TerminalValue = Callable[[View, Floats], ArrayLike]

_SEGMENTS = 8
_LONGEST_HOURS = 7 * 24
"""As far as prices are shown."""


@dataclass(frozen=True)
class Plugs:
    """The functions take and give the real site's units, as their author knows no others."""

    horizon_hours: int = 24
    forecast: Forecast | None = None
    terminal_value: TerminalValue | None = None

    def __post_init__(self) -> None:
        if self.horizon_hours not in range(1, _LONGEST_HOURS + 1):
            raise InputError(
                f"horizon_hours should be a whole number from 1 to {_LONGEST_HOURS}, not "
                f"{self.horizon_hours!r}."
            )
        for name in ("forecast", "terminal_value"):
            if (given := getattr(self, name)) is not None and not callable(given):
                raise InputError(
                    f"{name} should be a function, not {given!r}. Give it from Python, as in "
                    f"mgym_baselines.Mpc({name}=...)."
                )

    def forecasts(self, view: View, also: tuple[str, ...] = ()) -> dict[str, Floats]:
        """By step from now on. The function may give the usual series, and those in `also`."""
        given = self.forecast(view) if self.forecast else {}
        if not hasattr(given, "keys"):
            raise InputError("forecast should return a mapping, such as {'load_kw': values}.")
        known = [name for name in (*SERIES, *also) if name in view]
        for name in set(given.keys()) - set(known):
            raise InputError.unknown("series from forecast", name, known)
        return {
            name: _numbers(given[name], f"{name} from forecast") for name in known if name in given
        }

    def worths(self, view: View, levels_kwh: Floats, units: Units) -> View:
        """The entry that `value_at_the_end` reads: the worth of a kWh between each two levels.

        A linear programme needs worths that fall. Where they rise, they are evened out, which gives
        the least concave function above the user's.
        """
        if not self.terminal_value:
            return {}
        values = _numbers(self.terminal_value(view, levels_kwh.copy()), "terminal_value")
        if values.shape != levels_kwh.shape:
            raise InputError(
                f"terminal_value should return {len(levels_kwh)} values, one for each energy."
            )
        slopes = np.diff(values) / np.maximum(np.diff(levels_kwh), 1e-12)
        return {"end_worths": units.price * isotonic_regression(slopes, increasing=False).x}


def levels_of(site: Site) -> Floats:
    """The energies of all batteries together at which a terminal value is asked for."""
    usable_kwh = Fleet.of(site).usable_kwh
    return least_kwh(site) + np.linspace(0, usable_kwh, _SEGMENTS + 1)


def value_at_the_end(model: Model) -> cp.Expression | float:
    """It adds its constraints to the model. Where the episode ends, the task's own rule holds."""
    if not (batteries := model.find(Batteries)):
        return 0.0
    levels_kwh = levels_of(model.site)
    held_kwh = cp.Variable(_SEGMENTS, bounds=[0, levels_kwh[1] - levels_kwh[0]])
    model.constraints.append(levels_kwh[0] + cp.sum(held_kwh) == cp.sum(batteries.stored_kwh[-1]))
    worths = model.inputs.given(
        (_SEGMENTS,), lambda now: now.view["end_worths"] * (not now.ends_day)
    )
    return worths @ held_kwh


def _numbers(given: ArrayLike, subject: str) -> Floats:
    try:
        values = np.array(given, float)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.ndim != 1 or not len(values) or not np.isfinite(values).all():
        raise InputError(f"{subject} should be a row of finite numbers, not {given!r:.80}.")
    return values
