"""The comfort shield: it overrules what would take a room out of its band within the step."""

from typing import Any, TypeGuard

from ...compiled import Floats, Packed, Table, hot_kernel
from ...core.comfort import DISCOMFORT
from ...data.days import Conditions
from ...errors import InputError
from ...simulator.components import components_of, declared
from ...simulator.state import StepArrays
from ..episodes.days import DayEpisodes
from ..episodes.long import LongEpisodes
from ..factory import Episodes

_guard_comfort = declared("guard_comfort")


def takes_a_shield(episodes: Episodes) -> TypeGuard[DayEpisodes | LongEpisodes]:
    """Sizing has no steps to guard, and long episodes without rooms are spared the time."""
    if isinstance(episodes, LongEpisodes):
        return DISCOMFORT.name in episodes.lines
    return isinstance(episodes, DayEpisodes)


class Shield:
    def __init__(self, episodes: DayEpisodes | LongEpisodes, batched: bool) -> None:
        for each in components_of(episodes.task.site):
            if DISCOMFORT in each.lines and not each.kernels.guard_comfort:
                raise InputError(f"The comfort shield cannot guard the rooms of {each.name}.")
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
