"""What the single and the vector env share: a task's episodes, and a way to observe them."""

from collections.abc import Mapping
from typing import Any

from ..data.splits import SEALED
from ..errors import require_choice
from .episodes.days import DayEpisodes
from .episodes.operation import LongEpisodes
from .episodes.plans import prior_plans
from .episodes.sealed import SealedEpisodes
from .episodes.sizing import SizingEpisodes
from .observations.both_forms import BothForms
from .observations.dict_form import DictObserver
from .observations.meter_dict import MeterDict
from .observations.meter_vector import MeterVector
from .observations.sealed import SealedObserver
from .observations.sizing import SituationDict, SituationVector
from .observations.vector_form import VectorObserver
from .tasks import Task

Episodes = DayEpisodes | LongEpisodes | SizingEpisodes
Observer = (
    VectorObserver
    | BothForms
    | DictObserver
    | SealedObserver
    | MeterVector
    | MeterDict
    | SituationVector
    | SituationDict
)
METADATA: dict[str, Any] = {"render_modes": ["rgb_array"], "render_fps": 8}


def set_up(
    task: Task,
    split: str,
    observation: str,
    size: int,
    recording: bool,
    threads: int = 1,
    drawn_for: Task | None = None,
) -> tuple[Episodes, Observer]:
    require_choice("observation", observation, ("vector", "dict", "both"))
    task.days(split)  # a wrong split is refused before any planning
    episodes: Episodes
    if split == SEALED:
        episodes = SealedEpisodes(task, size, prior_plans(task), recording, drawn_for or task)
    elif task.sizes:
        episodes = SizingEpisodes(task, split, size)
    elif task.site.tariff:
        episodes = LongEpisodes(task, split, size, recording, threads)
    else:
        episodes = DayEpisodes(task, split, size, prior_plans(task), recording, threads)
    return episodes, observer_of(episodes, observation)


def observer_of(episodes: Episodes, form: str) -> Observer:
    if form == "both":
        return BothForms(observer_of(episodes, "dict"), observer_of(episodes, "vector"))
    if isinstance(episodes, SealedEpisodes):
        return SealedObserver(episodes, DictObserver if form == "dict" else VectorObserver)
    return dict_observer(episodes) if form == "dict" else _vector_observer(episodes)


def dict_observer(episodes: Episodes) -> DictObserver | MeterDict | SituationDict:
    if isinstance(episodes, DayEpisodes):
        return DictObserver(episodes.simulator)
    return MeterDict(episodes) if isinstance(episodes, LongEpisodes) else SituationDict(episodes)


def _vector_observer(episodes: Episodes) -> VectorObserver | MeterVector | SituationVector:
    if isinstance(episodes, DayEpisodes):
        return VectorObserver(episodes.simulator)
    return (
        MeterVector(episodes) if isinstance(episodes, LongEpisodes) else SituationVector(episodes)
    )


def require_render_mode(mode: str | None) -> None:
    if mode is not None:
        require_choice("render_mode", mode, METADATA["render_modes"])


def day_option(options: Mapping[str, Any] | None) -> Any:
    for key in options or {}:
        require_choice("reset option", key, ["day"])
    return (options or {}).get("day")
