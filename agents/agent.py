"""A trained agent, and its two files. Loading runs no stored code and needs no PyTorch."""

import json
from pathlib import Path
from typing import Any

import gymnasium as gym
import numpy as np
from numpy.typing import ArrayLike
from pydantic import ConfigDict

from mgym import InputError, Policy, Task
from mgym.toolkit import Parameters, require_format, write_atomically

from .archives import naming_damage, read_arrays, write_arrays
from .arrays import Array
from .baseline_ahead import WIDTH, baseline_ahead, order_hours
from .network import Network, network_from
from .thresholds import QuickNetwork, Thresholds

FORMAT = 3
"""Since 2, a network may look ahead, or end in thresholds. Since 3, those may run heat pumps.
An agent is stored in the oldest format that holds it."""
DESCRIPTION, WEIGHTS = "agent.json", "weights.npz"


class _Description(Parameters):
    """What mgym reads of it."""

    model_config = ConfigDict(extra="ignore", strict=True)

    task: str
    actions: list[str]
    observations: list[str]
    seed: int | None = None
    teacher: str | None = None


class Agent(Policy):
    batched = True

    def __init__(self, description: dict[str, Any], network: Network) -> None:
        self.description, self.network = description, network
        self.teacher, self.training_seed = description.get("teacher"), description.get("seed")
        self._trained_head = network.head
        self._checked: Task | None = None
        self._quick: QuickNetwork | None = None
        self.observation = "both" if _looks_ahead(network) else "vector"

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        if task is not self._checked:
            own = spaces_of(task)
            renamed = self._matched(task, own)
            self._checked = task
            if isinstance(head := self._trained_head, Thresholds):  # sizes and names may differ
                outputs = [_renamed(name, renamed) for name in head.output_names]
                head = Thresholds.of(task, own["observations"], outputs, head.runs_pumps)
                self.network = self.network._replace(head=head)
                self._quick = self._quickened(head)
            if self.observation == "both":  # so that no timed decision waits for the compiler
                self.act(gym.make(task.id, site=task.site, observation="both").reset(seed=0)[0])

    def act(self, observation: Any) -> ArrayLike:
        if self.observation == "vector":
            return self._decide(observation, None)
        if self._checked is None or not isinstance(observation, dict):
            raise InputError("This agent needs `reset(task, seed)` first, and observation='both'.")
        now, hours = int(observation["interval"].flat[0]), order_hours(self._checked.site)
        return self._decide(observation["vector"], baseline_ahead(observation, now, hours))

    def save(self, folder: Path) -> None:
        """The description comes last, so a folder that has one has an agent."""
        write_arrays(folder / WEIGHTS, self.network._replace(head=self._trained_head).arrays())
        text = json.dumps({"format": self._oldest_format(), **self.description}, indent=2)
        write_atomically(folder / DESCRIPTION, text + "\n")

    def _oldest_format(self) -> int:
        if isinstance(head := self._trained_head, Thresholds):
            return 3 if head.runs_pumps else 2
        return 1 if self.observation == "vector" else 2

    def _decide(self, vector: Array, ahead: Array | None) -> Array:
        return (self._quick if self._quick and vector.ndim == 1 else self.network)(vector, ahead)

    def _quickened(self, head: Thresholds) -> QuickNetwork | None:
        """Tried here, so that no timed decision waits for the compiler."""
        (centre, scale), layers, _ = self.network
        if [each.activation for each in layers] != ["relu"] * (len(layers) - 1) + ["none"]:
            return None
        quick = QuickNetwork(head, centre, scale, [each[:2] for each in layers])
        quick(np.zeros(len(self.description["observations"])), None)
        return quick

    def _matched(self, task: Task, own: dict[str, list[str]]) -> dict[str, str]:
        """For each asset that it was trained with, the site's of the same kind and place.

        An entry's last word tells its asset's kind, as in `battery.charge`.
        """
        pairs = [
            pair for kind in own for pair in zip(self.description[kind], own[kind], strict=False)
        ]
        assets = {old.rpartition(".")[0]: new.rpartition(".")[0] for old, new in pairs}
        # An asset that keeps its name keeps its part, so none may move to another's place.
        renamed = {old: new for old, new in assets.items() if old and new and new not in assets}
        for kind, names in own.items():
            if [_renamed(name, renamed) for name in self.description[kind]] != names:
                differing = sorted(set(names) ^ set(self.description[kind])) or ["their order"]
                raise InputError(
                    f"The agent was trained on {self.description['task']}, and {task.id} on "
                    f"{task.site.name} has other {kind} ({', '.join(differing[:4])}). "
                    "Train one for it with `mgym train`."
                )
        return renamed


def _renamed(entry: str, assets: dict[str, str]) -> str:
    asset, dot, word = entry.rpartition(".")
    return assets.get(asset, asset) + dot + word


def _looks_ahead(network: Network) -> bool:
    """Then its first layer takes more inputs than the vector gives."""
    return len(network.layers[0].weights) > len(network.normalisation.centre)


def spaces_of(task: Task) -> dict[str, list[str]]:
    env = gym.make(task.id, site=task.site)
    observations = list(env.get_wrapper_attr("observation_names"))
    return {"actions": list(task.action_names), "observations": observations}


def load_agent(folder: str | Path) -> Agent:
    """The agent that `mgym train` left in `folder`, as a policy. It needs no PyTorch.

    Of an unfinished run, it is the best so far.

    Raises:
        InputError: If the folder holds no agent, or a damaged one.
    """
    folder = Path(folder)
    if not (folder / DESCRIPTION).is_file():
        raise InputError(f"{folder} has no {DESCRIPTION}. Give the --out folder of `mgym train`.")
    with naming_damage(f"The agent in {folder}", "Train it again."):
        description = json.loads((folder / DESCRIPTION).read_bytes())
        if (found := description.pop("format")) not in (1, 2):
            require_format(folder / DESCRIPTION, found, FORMAT)
        _Description.from_mapping(description, str(folder / DESCRIPTION))
        network = network_from(read_arrays(folder / WEIGHTS))
        ahead = np.zeros(WIDTH) if _looks_ahead(network) else None
        action = network(np.zeros(len(description["observations"])), ahead)
        if action.shape != (len(description["actions"]),) or not np.isfinite(action).all():
            raise ValueError("its weights do not fit its description")
    return Agent(description, network)
