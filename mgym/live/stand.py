"""An episode that stands at the present, and the rows of a schedule that its steps give."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..envs.episodes.days import DayEpisodes
from ..envs.episodes.long import LongEpisodes
from ..envs.factory import observer_of
from ..envs.observations.dict_form import Standing
from ..envs.tasks import Task
from ..evaluation.results import cost_of
from ..simulator.components import COMPONENTS, controls_in_order

Row = dict[str, float]


class Stand:
    def __init__(self, episodes: DayEpisodes | LongEpisodes) -> None:
        self.episodes, self.simulator, site = episodes, episodes.simulator, episodes.task.site
        self._observers: dict[str, Any] = {}
        self._standing = Standing(self.simulator)
        self._controls = [
            (component.name, control, list(enumerate(component.units(site))))
            for component, control in controls_in_order(planning=False)
        ]
        self._states = [
            (component.name, own.state, list(enumerate(component.units(site))))
            for component in COMPONENTS
            for own in component.measured
            if own.state in ("stored_kwh", "air_c")
        ]
        self.set_points: Row = {}
        """Of the last step."""

    def observe(self, form: str) -> Any:
        if form not in self._observers:
            self._observers[form] = observer_of(self.episodes, form)
        return self._observers[form].first()

    def checked(self, action: ArrayLike, task: Task) -> NDArray[np.float32]:
        """An action of `task`, which may lack the entries that only planning has."""
        given, whole = np.asarray(action), np.zeros(len(self.episodes.task.action_names))
        if given.shape == (len(task.action_names),) and given.dtype.kind in "fiub":
            whole[: len(given)], given = given, whole
        return self.episodes.checked(given, whole.shape)[0].clip(-1, 1).astype(np.float32)

    def step(self, action: NDArray[np.float32]) -> None:
        self.episodes.book(action, action.shape)

    def row_after(self, action: NDArray[np.float32]) -> Row:
        """Of a step of the real day."""
        simulator, standing, entries = self.simulator, self._standing(), iter(action.tolist())
        site, ledger = simulator.site, self.episodes.book(action, action.shape)[0].tolist()
        flows, states, self.set_points = simulator.flows[0], simulator.states, {}
        for name, control, units in self._controls:
            for index, unit in units:
                assert control.set_point
                asked = standing[control.standing][0, index] if control.standing else 0.0
                own = control.set_point(unit, states[name][0, index], float(asked), next(entries))
                self.set_points |= {f"{unit.name}.{key}": x + 0.0 for key, x in own.items()}
        shown = {
            "load_kw": site.loads,
            "pv_kw": site.pv,
            "wind_kw": site.wind,
            "curtailed_kw": site.pv or site.wind,
            "unserved_kw": "unserved" in simulator.lines,
            "bid_kw": site.trades_day_ahead,
        }
        return {
            "import_kw": max(float(flows["grid_kw"]), 0.0) + 0.0,
            "export_kw": max(-float(flows["grid_kw"]), 0.0) + 0.0,
            **{name: float(flows[name]) for name, is_there in shown.items() if is_there},
            **self.set_points,
            **{
                f"{unit.name}.{field}": float(states[name][0, index][field])
                for name, field, units in self._states
                for index, unit in units
            },
            "cost": cost_of(dict(zip(simulator.lines, ledger, strict=True))),
        }
