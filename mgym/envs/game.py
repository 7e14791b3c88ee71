"""What the single and the vector env share: a task's episodes, and a way to observe them."""

from collections.abc import Mapping
from typing import Any

from ..data.days import days_of
from ..errors import require_choice
from .dict_observation import DictObserver
from .episodes import Episodes
from .plans import given_to
from .tasks import Task
from .vector_observation import VectorObserver

Observer = VectorObserver | DictObserver
OBSERVERS: dict[str, type[Observer]] = {"vector": VectorObserver, "dict": DictObserver}
METADATA = {"render_modes": ["rgb_array"], "render_fps": 8}


def set_up(
    task: Task, split: str, observation: str, size: int, recording: bool
) -> tuple[Episodes, Observer]:
    require_choice("observation", observation, OBSERVERS)
    days_of(task.site).rows_in(split)  # a wrong split is refused before any planning
    episodes = Episodes(task, split, size, given_to(task), recording)
    return episodes, OBSERVERS[observation](episodes.simulator)


def day_option(options: Mapping[str, Any] | None) -> Any:
    for key in options or {}:
        require_choice("reset option", key, ["day"])
    return (options or {}).get("day")
