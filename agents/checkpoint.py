"""A trained agent as plain JSON and arrays. Loading runs no stored code and needs no PyTorch."""

import json
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import gymnasium as gym
import numpy as np
from numpy.typing import ArrayLike, NDArray

from mgym import InputError, Policy, Task

FORMAT = 1
DESCRIPTION, WEIGHTS = "agent.json", "weights.npz"

Layer = tuple[NDArray[np.float32], NDArray[np.float32]]
"""Weights by output and input, and biases."""


class Agent(Policy):
    """A network of tanh layers with a linear last one, whose output is clipped."""

    def __init__(self, description: dict[str, Any], layers: list[Layer]) -> None:
        self.description, self._layers = description, layers
        self._checked: Task | None = None

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        if task is not self._checked:
            self._require_same_spaces(task)
            self._checked = task

    def act(self, observation: NDArray[np.float32]) -> ArrayLike:
        values = observation
        for weights, biases in self._layers[:-1]:
            values = np.tanh(weights @ values + biases)
        weights, biases = self._layers[-1]
        return np.clip(weights @ values + biases, -1, 1)

    def save(self, folder: Path) -> None:
        """The description comes last and whole, so a folder that has one has an agent."""
        arrays: dict[str, Any] = {}
        for index, (weights, biases) in enumerate(self._layers):
            arrays |= {f"weights_{index}": weights, f"biases_{index}": biases}
        np.savez(folder / WEIGHTS, **arrays)
        draft = folder / f".{DESCRIPTION}"
        draft.write_text(json.dumps({"format": FORMAT, **self.description}, indent=2) + "\n")
        draft.replace(folder / DESCRIPTION)

    def _require_same_spaces(self, task: Task) -> None:
        for kind, names in spaces_of(task).items():
            if self.description[kind] != names:
                differing = sorted(set(names) ^ set(self.description[kind])) or ["their order"]
                raise InputError(
                    f"The agent was trained on {self.description['task']}, and {task.id} on "
                    f"{task.site.name} has other {kind} ({', '.join(differing[:4])}). "
                    "Train one for it with `mgym train`."
                )


def spaces_of(task: Task) -> dict[str, list[str]]:
    env = gym.make(task.id, site=task.site)
    observations = list(env.get_wrapper_attr("observation_names"))
    return {"actions": list(task.action_names), "observations": observations}


def load_agent(folder: Path) -> Agent:
    if not (folder / DESCRIPTION).is_file():
        raise InputError(f"{folder} has no {DESCRIPTION}. Give the --out folder of `mgym train`.")
    try:
        description = json.loads((folder / DESCRIPTION).read_bytes())
        if (found := description.pop("format")) != FORMAT:
            raise InputError(
                f"{folder / DESCRIPTION} has format {found!r}, and this mgym reads format "
                f"{FORMAT}. If a newer mgym wrote it, upgrade."
            )
        with np.load(folder / WEIGHTS) as stored:
            layers = [
                (stored[f"weights_{i}"], stored[f"biases_{i}"]) for i in range(len(stored) // 2)
            ]
        ends = layers[0][0].shape[1], len(layers[-1][1])
        if ends != (len(description["observations"]), len(description["actions"])):
            raise ValueError("its weights do not fit its description")
    except InputError:
        raise
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        EOFError,
        BadZipFile,
    ) as error:
        raise InputError(f"The agent in {folder} is damaged ({error}). Train it again.") from None
    return Agent(description, layers)
