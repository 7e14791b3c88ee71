"""What a suite fixes."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Self

from ..envs.tasks import Task, load_task
from ..errors import InputError, require_choice, require_whole_number
from ..files import configs_folder, files_in
from ..registration import newest_version
from ..site.parameters import Parameters
from ..site.yaml_text import read_yaml

CORE = "core-v0"


class Suite(Parameters):
    id: str
    tasks: tuple[str, ...]
    steps: int
    """The budget, for each task and seed."""
    excess: int
    """Steps by which a learner may pass it, to finish a rollout."""
    seeds: int
    unseen_only: bool = False
    """Only the meters that `train` lacks count."""
    days: int | None = None
    """In a trial, the episodes of each split that are scored."""

    @property
    def is_official(self) -> bool:
        return self == load_suite(self.id)

    def as_a_trial(
        self, tasks: Sequence[str] | None, steps: int | None, seeds: int | None, days: int | None
    ) -> Self:
        """What is None stays as the suite has it."""
        counts = {"steps": steps, "seeds": seeds, "days": days}
        given = {name: count for name, count in counts.items() if count is not None}
        for name, count in given.items():
            require_whole_number(name, count, 1)
        chosen = {
            self._task_named(each) for each in ([tasks] if isinstance(tasks, str) else tasks or ())
        }
        kept = tuple(each for each in self.tasks if each in chosen or not chosen)
        return self.model_copy(
            update={name: int(each) for name, each in given.items()} | {"tasks": kept}
        )

    def _task_named(self, name: str) -> str:
        """Without a version, it is the one that the suite has."""
        bare = {each.removeprefix("mgym/").rpartition("-v")[0]: each for each in self.tasks}
        task = bare.get(str(name).removeprefix("mgym/")) or load_task(name).id
        if task not in self.tasks:
            raise InputError.unknown(f"task of {self.id}", name, self.tasks)
        return task


def suite_files() -> dict[str, Path]:
    return {path.stem: path for path in files_in(configs_folder() / "suites", "*.yaml")}


def load_suite(name: str) -> Suite:
    require_choice("suite", name, suite_files())
    path = suite_files()[name]
    return Suite.from_mapping({"id": name} | read_yaml(path), str(path))


def in_groups(tasks: Iterable[Task]) -> dict[str, list[Task]]:
    """The newest versions: first those of the core suite, and then the others by paper."""
    newest = {task.id: task for task in tasks if newest_version(task.id) == task.id}
    groups = {f"The core suite, {CORE}": [newest.pop(each) for each in load_suite(CORE).tasks]}
    for task in sorted(newest.values(), key=lambda each: (not each.paper, each.paper)):
        groups.setdefault(task.paper or "Of no paper", []).append(task)
    return groups
