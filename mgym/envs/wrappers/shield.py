"""The comfort shield: it overrules what would take a room out of its band within the step."""

from typing import Any

from ...compiled import Floats, Packed, Table, hot_kernel
from ...data.days import Conditions
from ...simulator.components import declared
from ...simulator.state import StepArrays
from ..episodes.days import DayEpisodes

_guard_comfort = declared("guard_comfort")


class Shield:
    def __init__(self, episodes: DayEpisodes, batched: bool) -> None:
        self._episodes = episodes
        self._shape = (episodes.simulator.size,) * batched + (len(episodes.task.action_names),)

    def __call__(self, actions: Any) -> Floats:
        safe = self._episodes.checked(actions, self._shape).copy()
        simulator = self._episodes.simulator
        if not self._episodes.done:
            stage, now = simulator.stage, simulator.interval
            weather = simulator.days.day_ahead_forecast[now]
            if not stage.real or now > 0:  # on the real day, that of the last step
                weather = stage.conditions[now - stage.real]
            _guard(simulator.arrays, weather, safe, now)
        return safe.reshape(self._shape)


@hot_kernel
def _guard(
    arrays: Packed[StepArrays], weather: Table[Conditions], actions: Floats, now: int
) -> None:
    shared, components, _ = arrays.contents
    _guard_comfort(components, shared, weather, actions, now, range(len(actions)))
