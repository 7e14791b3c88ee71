"""What the single and the vector env share: a task's episodes, and a way to observe them."""

from collections.abc import Mapping
from typing import Any

from ..data.splits import SEALED
from ..errors import InputError, require_choice
from ..simulator.signals import Signals
from .episodes.days import DayEpisodes
from .episodes.long import LongEpisodes
from .episodes.plans import prior_plans
from .episodes.sealed import SealedEpisodes
from .episodes.sizing import SizingEpisodes
from .observations.both_forms import BothForms
from .observations.day_dict import DayDict
from .observations.day_vector import DayVector
from .observations.long_dict import LongDict
from .observations.long_vector import LongVector
from .observations.sealed import SealedObserver
from .observations.sizing import SituationDict, SituationVector
from .tasks import Task

Episodes = DayEpisodes | LongEpisodes | SizingEpisodes
Observer = (
    DayVector
    | BothForms
    | DayDict
    | SealedObserver
    | LongVector
    | LongDict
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
    elif task.site.has_long_episodes:
        episodes = LongEpisodes(task, split, size, recording, threads)
    else:
        episodes = DayEpisodes(task, split, size, prior_plans(task), recording, threads)
    return episodes, observer_of(episodes, observation)


def signals_of(episodes: Episodes, are_wanted: object) -> Signals | None:
    """If they are wanted, the episodes measure them from now on."""
    if are_wanted not in (True, False):
        raise InputError(f"signals should be True or False, not {are_wanted!r}.")
    if are_wanted and episodes.task.sizes:
        raise InputError(
            f"{episodes.task.id} chooses a size and plays no day, so it has no signals."
        )
    if are_wanted:
        episodes.signals = Signals(episodes.task.site, len(episodes.dates))
    return episodes.signals


def observer_of(episodes: Episodes, form: str) -> Observer:
    if form == "both":
        return BothForms(observer_of(episodes, "dict"), observer_of(episodes, "vector"))
    if isinstance(episodes, SealedEpisodes):
        return SealedObserver(episodes, DayDict if form == "dict" else DayVector)
    return dict_observer(episodes) if form == "dict" else _vector_observer(episodes)


def dict_observer(episodes: Episodes) -> DayDict | LongDict | SituationDict:
    if isinstance(episodes, DayEpisodes):
        return DayDict(episodes.simulator)
    if isinstance(episodes, LongEpisodes):
        return LongDict(episodes.simulator)
    return SituationDict(episodes)


def _vector_observer(episodes: Episodes) -> DayVector | LongVector | SituationVector:
    if isinstance(episodes, DayEpisodes):
        return DayVector(episodes.simulator)
    if isinstance(episodes, LongEpisodes):
        return LongVector(episodes.simulator)
    return SituationVector(episodes)


def require_render_mode(mode: str | None) -> None:
    if mode is not None:
        require_choice("render_mode", mode, METADATA["render_modes"])


def day_option(options: Mapping[str, Any] | None) -> Any:
    for key in options or {}:
        require_choice("reset option", key, ["day"])
    return (options or {}).get("day")
