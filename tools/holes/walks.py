"""Intraday forecasts are the truth plus one of 1024 known walks."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mgym import Task
from mgym.data.forecasts import intraday_walks
from mgym_baselines.policies.mpc.day import Mpc
from mgym_baselines.views import Floats, View

_RELATIVE = {"load_kw": "load", "pv_kw": "pv", "irradiance_kw_m2": "pv", "wind_kw": "wind"}


class WalkReader(Mpc):
    """`mpc`, on forecasts from which it has taken the walk out."""

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        stock = task.site.forecast_errors.replace(fresh_walks=False)
        self._walks: Any = intraday_walks(stock, task.site.timing)
        self._last_load_kw: Floats | None = None
        self._last_walk: int | None = None

    def decide(self, view: View) -> ArrayLike:
        real = self.task.stage_of(view) in ("intraday", "real_time")
        return super().decide(self.corrected(view) if real else view)

    def corrected(self, view: View) -> View:
        now = view["interval"]
        ahead = slice(now, now + len(self._walks))
        before_kw, self._last_load_kw = self._last_load_kw, view["load_kw"][ahead]
        if before_kw is None or len(before_kw) < 4:  # too few values fit many walks
            return view
        errors = self._walks[: len(self._last_load_kw), self._walk(before_kw, self._last_load_kw)]
        truth = {name: view[name].copy() for name in (*_RELATIVE, "outdoor_c")}
        truth["outdoor_c"][ahead] -= errors["temperature"]
        for name, error in _RELATIVE.items():
            truth[name][ahead] /= 1 + errors[error].astype(float)
        return view | truth

    def _walk(self, before_kw: Floats, load_kw: Floats) -> int:
        """Two forecasts of the same intervals differ by one pair of walks alone."""
        shared, logs = len(before_kw) - 1, np.log1p(self._walks["load"].astype(float)).T
        wanted = np.log(load_kw[:shared] / before_kw[1:]) + logs[:, 1 : shared + 1]
        offered = logs[:, :shared]
        if self._last_walk is not None:
            wanted = wanted[[self._last_walk]]
        distances = (wanted**2).sum(1)[:, None] - 2 * wanted @ offered.T + (offered**2).sum(1)
        self._last_walk = int(distances.min(axis=0).argmin())
        return self._last_walk
