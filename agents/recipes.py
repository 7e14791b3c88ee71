"""Hyperparameters. configs/agents/ holds each algorithm's, and what single tasks change."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

import gymnasium as gym
from pydantic import (
    Field,
    NonNegativeFloat,
    NonPositiveFloat,
    PositiveFloat,
    model_validator,
)

from mgym import InputError, Task, load_task
from mgym.toolkit import Parameters, configs_folder, merged, read_yaml

from .thresholds.tables import has_switches

ALGORITHMS = ("ppo", "sac", "td3", "dqn", "distilled", "tppo", "apg")
PRETRAINED = "pretrained"
"""It names a recipe too: that of going on from the pretrained controller."""
_AS_PPO = ("distilled", "tppo")
_LATER_KEYS = (
    *("more_sites", "outputs", "pump_thresholds", "weigh_switches", "baseline_ahead"),
    "drawn_sites",
)

Count = Annotated[int, Field(ge=1)]
Noise = Annotated[float, Field(gt=0, le=1)]
ActionKind = Literal["charge", "setpoint", "output", "interrupt", "capacity", "offer"]


class Rewards(Parameters):
    subtract_passive: bool = True
    stored_in_batteries: NonNegativeFloat = 1.0
    stored_in_rooms: NonNegativeFloat = 0.5
    action_cost: NonNegativeFloat = 0.0


class Imitation(Parameters):
    teacher: str
    rounds: Count
    days: Count
    updates: Count
    learning_rate: PositiveFloat


class Recipe(Parameters):
    """docs/agents.md explains the keys."""

    steps: Count
    envs: Count
    envs_per_day: Count = 1
    validations: Count
    layers: tuple[Count, ...]
    optimiser: Literal["adam", "muon"]
    learning_rate: PositiveFloat
    exploration: Noise
    final_exploration: Noise | None = None
    dead_bands: dict[ActionKind, tuple[NonPositiveFloat, NonNegativeFloat]] = Field({})
    levels: Count | None = None
    rewards: Rewards = Rewards()
    practice_site: dict[str, Any] | None = None
    more_sites: tuple[dict[str, Any], ...] | None = None
    outputs: Literal["actions", "thresholds"] | None = None
    pump_thresholds: bool | None = None
    weigh_switches: bool | None = None
    baseline_ahead: bool | None = None
    drawn_sites: bool | None = None
    imitation: Imitation | None = None
    arguments: dict[str, int | float | bool]

    @model_validator(mode="after")
    def _envs_fall_into_days(self) -> Self:
        if self.envs % self.envs_per_day:
            raise ValueError(f"envs should be a multiple of envs_per_day ({self.envs_per_day})")
        return self

    def as_stored(self) -> dict[str, Any]:
        """Without the keys that earlier versions lacked, unless they are set."""
        unset = {key for key in _LATER_KEYS if getattr(self, key) is None}
        return self.model_dump(mode="json", exclude=unset)


def practised(task: Task, changes: Mapping[str, Any] | None) -> Task:
    return load_task(task.id, task.site.replace(**changes)) if changes else task


def practice_tasks(task: Task, recipe: Recipe) -> list[Task]:
    """All on which a learner practises, its main one first."""
    own = practised(task, recipe.practice_site)
    return [own, *(practised(own, changes) for changes in recipe.more_sites or ())]


def short_name(task: Task) -> str:
    return task.id.removeprefix("mgym/")


def recipe_for(
    algorithm: str,
    task: Task,
    *changes: Mapping[str, Any],
    source: str = "The recipe",
    for_all_tasks: bool = False,
) -> Recipe:
    """`changes` are laid over the task's own recipe. Messages say that they are from `source`."""
    values = _shipped(algorithm, task, source, for_all_tasks)
    for part in (each for sheet in changes for each in _parts(sheet, task, source)):
        values = merged(values, part, source)
    has_none = for_all_tasks and not has_switches(task.site)
    if has_none or (algorithm == "tppo" and values.get("outputs") != "thresholds"):
        values.pop("weigh_switches", None)
    if values.get("outputs") == "thresholds" and task.site.heat_pumps:
        values = {"pump_thresholds": True} | values
    recipe = Recipe.from_mapping(values, source)
    _require_match(algorithm, task, recipe, source)
    return recipe


def changes_in(recipe: Recipe, algorithm: str, task: Task) -> dict[str, Any]:
    """What a user has changed of the shipped recipe."""
    shipped = Recipe.from_mapping(_shipped(algorithm, task, "The recipe"), "The recipe")
    return _changed(shipped.as_stored(), recipe.replace(pump_thresholds=None).as_stored())


def _changed(before: dict[str, Any], now: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _changed(old, new) if isinstance(old, dict) and isinstance(new, dict) else new
        for key, new in now.items()
        if (old := before.get(key)) != new
    }


def _shipped(
    algorithm: str, task: Task, source: str, for_all_tasks: bool = False
) -> dict[str, Any]:
    if algorithm not in (*ALGORITHMS, PRETRAINED):
        raise InputError.unknown("algorithm", algorithm, ALGORITHMS)
    # These are trained as PPO is, but for what their own files change.
    names = ("ppo", algorithm) if algorithm in _AS_PPO else (algorithm,)
    sheets = [read_yaml(configs_folder() / "agents" / f"{name}.yaml") for name in names]
    sheets = [each | {"tasks": None} for each in sheets] if for_all_tasks else sheets
    values: dict[str, Any] = {}
    for part in (each for sheet in sheets for each in _parts(sheet, task, source)):
        values = merged(values, part, source)
    if task.site != load_task(task.id).site:  # they are variations of the task's own
        values.pop("more_sites", None)
    if not has_switches(task.site):
        values.pop("weigh_switches", None)
    if not task.site.takes_orders:
        values.pop("baseline_ahead", None)
    return values


def _parts(sheet: Mapping[str, Any], task: Task, source: str) -> Iterator[Mapping[str, Any]]:
    """What a sheet says of all tasks, then of this one."""
    yield {key: value for key, value in sheet.items() if key != "tasks"}
    by_task = sheet.get("tasks") or {}
    sections = by_task.values() if isinstance(by_task, Mapping) else [None]
    if not all(isinstance(each, Mapping) for each in sections):
        raise InputError(f"{source}: tasks should hold a section of changes under each task's id.")
    yield from (own for name, own in by_task.items() if _id_of(name) == task.id)


def _id_of(name: str) -> str:
    return f"mgym/{name}" if f"mgym/{name}" in gym.registry else load_task(name).id


def _require_match(algorithm: str, task: Task, recipe: Recipe, source: str) -> None:
    if algorithm == "dqn" and recipe.levels is None:
        raise InputError(
            f"{source}: DQN chooses among the actions of mgym.wrappers.discrete, so it needs "
            "levels. For continuous actions use --algo ppo, sac or td3."
        )
    if algorithm != "dqn" and recipe.levels is not None:
        raise InputError(
            f"{source}: levels are for mgym.wrappers.discrete, but {algorithm} takes continuous "
            "actions. Leave levels out, or use --algo dqn."
        )
    if recipe.outputs == "thresholds" and algorithm in ("dqn", "distilled"):
        raise InputError(
            f"{source}: {algorithm} has no outputs: thresholds. Use --algo tppo or apg."
        )
    if recipe.outputs == "thresholds" and task.sizes:
        raise InputError(f"{source}: {task.id} has no stores to give thresholds. Use --algo ppo.")
    if recipe.baseline_ahead and (algorithm != "apg" or task.plans or not task.site.takes_orders):
        raise InputError(f"{source}: baseline_ahead goes with --algo apg, in following orders.")
    if recipe.weigh_switches and (algorithm == "apg" or recipe.outputs != "thresholds"):
        raise InputError(f"{source}: weigh_switches goes with --algo tppo.")
    if recipe.more_sites and algorithm != "apg":
        raise InputError(f"{source}: more_sites goes with --algo apg. Others take a practice_site.")
    if recipe.drawn_sites and algorithm != PRETRAINED:
        raise InputError(f"{source}: drawn_sites goes with --from pretrained.")
    if algorithm == PRETRAINED and (recipe.outputs or recipe.practice_site):
        raise InputError(f"{source}: outputs and practice_site do not go with --from pretrained.")
    if (algorithm == "distilled") != (recipe.imitation is not None):
        raise InputError(f"{source}: imitation goes with --algo distilled, and only with that.")
    if recipe.imitation and recipe.imitation.teacher == "mpc" and task.sizes:
        raise InputError(
            f"{task.id} has no mpc to imitate. Use --algo ppo, or name another imitation.teacher "
            "in a --recipe."
        )
