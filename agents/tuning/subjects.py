"""What can be tuned: a policy's options, or an agent's recipe."""

import shlex
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

import yaml

import mgym
from mgym.toolkit import as_policy, merged, write_atomically

from ..recipes import ALGORITHMS, recipe_for
from ..runs import as_meant_by

Settings = dict[str, Any]
_SINCE_0_2 = ("pump_thresholds", "weigh_switches")
"""Keys of a recipe that an older one lacks, and so has off."""


class Subject(ABC):
    """What is tuned. No settings at all mean what it is without tuning."""

    task: mgym.Task
    name: str
    """Also that of its space in configs/tuning/."""
    fixed: Settings
    """All else that decides a trial's outcome."""

    def go_on_from(self, stored: Settings, made_by: str | None) -> None:  # noqa: B027
        """Take up the settings of a study that an earlier version began."""

    @abstractmethod
    def check(self, settings: Settings) -> object: ...

    @abstractmethod
    def figures(self, settings: Settings, folder: Path) -> Settings:
        """Its `score`, `objective` and `discomfort` on the validation split."""

    @abstractmethod
    def usage(self, settings: Settings, folder: Path) -> str:
        """The arguments that use these settings."""


class Options(Subject):
    def __init__(self, task: mgym.Task, policy: str, days: int | None, jobs: int) -> None:
        self.task, self._policy, self._days, self._jobs = task, policy, days, jobs
        given = policy.partition(",")[0]
        self.name = task.method if given == "paper" else given
        if (
            given in (*ALGORITHMS, "agent") or task.sizes
        ):  # those spaces are of recipes, and of a day's policies
            self.name = f"{given} on {task.id}"
        elif task.site.chargers:
            self.name = f"charging_{given}"
        elif task.site.grid.island:
            self.name = f"island_{given}"
        elif task.site.outages and given == "rule":
            self.name = "backup_rule"
        elif task.site.has_long_episodes:
            self.name = f"long_{given}"
        self.fixed = {"policy": policy, "days": days}

    def check(self, settings: Settings) -> object:
        return as_policy(self._with(settings), self.task)

    def figures(self, settings: Settings, folder: Path) -> Settings:
        result = mgym.evaluate(
            self.task.id,
            self._with(settings),
            site=self.task.site,
            split="validation",
            days=self._days,
            jobs=self._jobs,
        )
        return result.summary()

    def usage(self, settings: Settings, folder: Path) -> str:
        return shlex.join(["--policy", self._with(settings)])

    def _with(self, settings: Settings) -> str:
        return ",".join([self._policy, *(f"{key}={value}" for key, value in settings.items())])


class Hyperparameters(Subject):
    def __init__(
        self, task: mgym.Task, algorithm: str, changes: list[Settings], source: str, seed: int
    ) -> None:
        self.task, self.name, self._seed = task, algorithm, seed
        self._base = recipe_for(algorithm, task, *changes, source=source).as_stored()
        self.fixed = {"algorithm": algorithm, "recipe": self._base}

    def go_on_from(self, stored: Settings, made_by: str | None) -> None:
        """A study of another version keeps the recipe that it had, so its trials compare."""
        now = self.check({})
        kept = as_meant_by(made_by, {"algorithm": None} | stored, self.task, self.name, now)
        self.fixed["recipe"] = kept.as_stored()
        self._base = {key: False for key in _SINCE_0_2 if getattr(now, key)} | kept.as_stored()

    def check(self, settings: Settings) -> Any:
        return recipe_for(self.name, self.task, self._base, _nested(settings), source="The space")

    def figures(self, settings: Settings, folder: Path) -> Settings:
        from ..training import train  # a policy's options are tuned without PyTorch

        agent = train(self.task, self.name, self.check(settings), self._seed, folder)
        return agent.description["validation"]

    def usage(self, settings: Settings, folder: Path) -> str:
        recipe = self.check(settings).as_stored()
        write_atomically(folder / "best.yaml", yaml.safe_dump(recipe, sort_keys=False))
        return shlex.join(["--algo", self.name, "--recipe", str(folder / "best.yaml")])


def _nested(settings: Settings) -> Settings:
    """`arguments.gamma` is the key `gamma` in the section `arguments`."""
    nested: Settings = {}
    for path, value in settings.items():
        for key in reversed(path.split(".")):
            value = {key: value}
        nested = merged(nested, value, "The space")
    return nested
