"""What each step of the real day does in physical units, whatever its price."""

from typing import Any

import numpy as np

from ..compiled import Floats, allocating_kernel, hot_kernel
from ..core.comfort import DISCOMFORT
from ..data.days import Days
from ..site import Site
from .components import COMPONENTS
from .simulator import Simulator

_ALWAYS = ("import_kwh", "export_kwh", "curtailed_kwh", "unserved_kwh", "discomfort_kh")
_IMPORT, _EXPORT, _CURTAILED, _UNSERVED, _DISCOMFORT = range(len(_ALWAYS))


class Signals:
    """Over an episode, each sums to the figure of a result."""

    def __init__(self, site: Site, size: int) -> None:
        present = [each for each in COMPONENTS if each.units(site)]
        self.names = (*_ALWAYS, *(name for each in present for name in each.signals))
        self._totals = [(each.name, field) for each in present for field in each.signals.values()]
        with_rooms = [each for each in present if DISCOMFORT in each.lines]
        self._kinds = [each.name for each in with_rooms]
        self._rooms = sum(unit.rooms for each in with_rooms for unit in each.units(site))
        self._sums = np.zeros((len(self.names), size))

    def step(self, simulator: Simulator[Days], actions: Floats) -> Floats:
        """The simulator's step, measured if it is real."""
        if not simulator.stage.real:
            return simulator.step(actions)
        sums, states, hours = self._sums, simulator.states, simulator.stage.step_hours
        earlier = [states[name][field].sum(axis=1) for name, field in self._totals]
        booked = simulator.step(actions)
        _add_flows(simulator.flows, hours, sums)
        for kind in self._kinds:
            _add_discomfort(simulator.parameters[kind], states[kind], hours / self._rooms, sums)
        for at, (name, field) in enumerate(self._totals):
            sums[len(_ALWAYS) + at] += states[name][field].sum(axis=1) - earlier[at]
        return booked

    def taken(self) -> Floats:
        """All since the last call, by entry of `names` and env."""
        sums, self._sums = self._sums, np.zeros(self._sums.shape)
        return sums


@hot_kernel
def _add_flows(flows: Any, hours: float, sums: Floats) -> None:
    for env in range(len(flows)):
        own = flows[env]
        sums[_IMPORT, env] += hours * max(own.grid_kw, 0.0)
        sums[_EXPORT, env] += hours * max(-own.grid_kw, 0.0)
        sums[_CURTAILED, env] += hours * own.curtailed_kw
        sums[_UNSERVED, env] += hours * abs(own.unserved_kw)


@allocating_kernel  # as each kind with rooms has types of its own
def _add_discomfort(bands: Any, states: Any, hours_a_room: float, sums: Floats) -> None:
    for index in range(len(bands)):
        band = bands[index]
        for env in range(len(states)):
            air_c = states[env, index].air_c
            outside_k = max(air_c - band.max_c, band.min_c - air_c, 0.0)
            sums[_DISCOMFORT, env] += hours_a_room * band.rooms * outside_k
