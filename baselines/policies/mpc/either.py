"""`mpc` for a program, on either kind of site."""

from inspect import signature
from typing import Any

from numpy.typing import ArrayLike

from mgym import InputError, Policy, Task

from ...views import Floats, View
from . import day, long
from .plugs import Forecast, Plugs, TerminalValue


class Mpc(Policy):
    """The policy `mpc`, with a horizon, a forecast or a terminal value of your own.

    Args:
        horizon_hours: How far it plans at each step, up to 168. It never plans past an episode's
            end, and a day-ahead plan is always for the whole day.
        forecast: Takes the dict observation, and returns series by step from the present one on,
            as in `{"load_kw": values}`. It may give `load_kw`, `pv_kw`, `wind_kw`, `outdoor_c` and
            `irradiance_kw_m2`, and with a day-ahead market, `real_time_price`. In a long episode
            the present step is measured, so the first value is not used.
        terminal_value: Takes the dict observation and an array of energies in kWh, for all
            batteries together. It returns what each is worth at the horizon's end, in money. It
            counts only while the horizon stops short of the episode's end.
        **options: Any other option of `mpc`.

    Raises:
        InputError: If an option is not valid, or a function returns something else.

    Example:
        >>> import mgym
        >>> policy = Mpc(horizon_hours=4, terminal_value=lambda view, kwh: 0.1 * kwh)
        >>> mgym.evaluate("HomesMonth", policy, split="validation", days=1, episode_days=1).failures
        0
    """

    observation = "dict"

    def __init__(
        self,
        horizon_hours: int = 24,
        forecast: Forecast | None = None,
        terminal_value: TerminalValue | None = None,
        **options: Any,
    ) -> None:
        self._options = vars(Plugs(horizon_hours, forecast, terminal_value)) | options
        self._method: Policy | None = None

    def reset(self, task: Task, seed: int) -> None:
        if task.sizes:
            raise InputError(f"mpc runs a site, and {task.id} chooses a size.")
        super().reset(task, seed)
        form = long.Mpc if task.site.has_long_episodes else day.Mpc
        if not isinstance(self._method, form):
            for name in self._options.keys() - (known := signature(form).parameters.keys()):
                raise InputError.unknown("option of mpc", name, known)
            self._method = form(**self._options)
        self._method.reset(task, seed)

    def act(self, view: View) -> ArrayLike:
        assert self._method
        action = self._method.act(view)
        self.fallbacks = self._method.fallbacks
        return action

    def intentions(self) -> dict[str, Floats] | None:
        assert self._method
        return self._method.intentions()
