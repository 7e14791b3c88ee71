"""All that a step works on, and what a stage leaves behind."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ..compiled import Packed, Table
from ..core.component import Kind
from ..core.context import Flows, StepContext
from ..site import Site
from .components import COMPONENTS, Components


class StepArrays(NamedTuple):
    context: Packed[StepContext]
    components: Components
    recorded_flows: Table[Table[Flows]]


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A stage's record, by interval and env. States are those at the intervals' ends."""

    flows: Any
    states: dict[str, Any]
    """By component. A market keeps only its last state, and does so even with no intervals."""

    @classmethod
    def blank(cls, site: Site, envs: int, intervals: int) -> "Trajectory":
        states = {
            each.name: each.state.zeros(
                intervals if isinstance(each, Kind) else 1, envs, len(each.units(site))
            )
            for each in COMPONENTS
        }
        return cls(Flows.zeros(intervals, envs), states)
