"""What a policy may know, in physical units."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np
from gymnasium import spaces

from ...compiled import Floats, Packed, hot_kernel
from ...core.component import Entry, Forecast
from ...data.days import Days
from ...simulator.components import COMPONENTS, action_layout, components_of, declared
from ...simulator.simulator import Simulator
from ...simulator.state import StepArrays
from ..tasks import View

DICT_BOUND = 1e9  # wrappers and learners want finite spaces

_standing = declared("standing")


class Standing:
    """The entries that say what a zero action asks for."""

    def __init__(self, simulator: Simulator[Days]) -> None:
        self._simulator, self._columns = simulator, dict[str, list[int]]()
        for column, (_, control, _) in enumerate(action_layout(simulator.site)):
            if control.standing:
                self._columns.setdefault(control.standing, []).append(column)

    def __call__(self) -> View:
        simulator = self._simulator
        values, now = simulator.no_action.copy(), min(simulator.interval, simulator.intervals - 1)
        _fill_standing(simulator.arrays, values, now)
        return {name: values[:, columns] for name, columns in self._columns.items()}


class Dicts(ABC):
    """Lays out what is known as `entries`, after `stage` and `interval`."""

    def __init__(
        self,
        simulator: Simulator[Days],
        entries: Sequence[Entry],
        axes: Mapping[str, int],
        last_stage: int,
    ) -> None:
        """`axes` are the lengths of those that no component declares."""
        self._simulator, self._standing, site = simulator, Standing(simulator), simulator.site
        sizes = {each.unit_name: len(each.units(site)) for each in COMPONENTS}
        sizes |= {"one": 1, "day": simulator.intervals, **axes}
        for component in components_of(site):
            sizes |= component.axes(site)
        self._shapes = {each.name: tuple(sizes[axis] for axis in each.axes) for each in entries}
        shown = {each for each in entries if all(self._shapes[each.name])}
        self._described = [each for each in components_of(site) if shown & set(each.entries)]
        self.names = ("stage", "interval", *self._shapes)
        self.space = spaces.Dict(
            {
                "stage": spaces.Discrete(last_stage + 1),
                "interval": spaces.Discrete(simulator.stage.intervals + 1),
                **{
                    name: spaces.Box(-DICT_BOUND, DICT_BOUND, shape, np.float64)
                    for name, shape in self._shapes.items()
                },
            }
        )

    @abstractmethod
    def batch(self) -> View: ...

    def first(self) -> View:
        return first_of(self.batch())

    @abstractmethod
    def future(self) -> View:
        """The first episode's view, for a policy that knows what will happen."""

    @abstractmethod
    def futures(self) -> View:
        """What will happen, by env."""

    def _of_components(self, forecast: Forecast) -> View:
        simulator, known, units = self._simulator, self._standing(), self._simulator.units
        for component in self._described:
            own = units[component.name]
            known |= {each.name: own.state[each.state] for each in component.entries if each.state}
            known |= component.describe(own, simulator.context, forecast)
        return known

    def _view(self, known: View) -> View:
        """An entry that is not `known` is zero."""
        simulator = self._simulator
        view: View = {
            "stage": np.full(simulator.size, simulator.stage.kind),
            "interval": np.full(simulator.size, simulator.elapsed + simulator.interval),
        }
        for name, shape in self._shapes.items():
            view[name] = np.zeros((simulator.size, *shape))
            if name in known:
                values = known[name]
                view[name][:] = values[:, None] if np.ndim(values) == 1 else values
        return view


def first_of(batch: View) -> View:
    return {name: values[0] for name, values in batch.items()}


@hot_kernel
def _fill_standing(arrays: Packed[StepArrays], values: Floats, now: int) -> None:
    shared, components, _ = arrays.contents
    _standing(components, shared, values, now, range(len(values)))
