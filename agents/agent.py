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
from .familiarity import warn_if_far
from .matching import head_on
from .network import Corrections, Network, network_from
from .thresholds import QuickNetwork, Thresholds

FORMAT = 4
"""Since 2, a network may look ahead, or end in thresholds. Since 3, those may run heat pumps. Since
4, they may weigh switches, or it may be the pretrained controller's. An agent is stored in the
oldest format that holds it."""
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
    _warns = True

    def __init__(self, description: dict[str, Any], network: Network) -> None:
        self.description, self.network = description, network
        self.teacher, self.training_seed = description.get("teacher"), description.get("seed")
        self._trained_head = network.head
        self.behind_controller = isinstance(network.head, Thresholds | Corrections)
        self._checked: Task | None = None
        self._quick: QuickNetwork | None = None
        self.observation = "both" if _looks_ahead(network) else "vector"

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        if task is not self._checked:
            head = head_on(task, self._trained_head, self.description)
            self.network, self._checked = self.network._replace(head=head), task
            if isinstance(head, Thresholds):
                self._quick = self._quickened(head)
            if self._warns:
                warn_if_far(self.description, self.network, task)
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
            return 4 if head.weighs_switches else 3 if head.runs_pumps else 2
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


class GeneralAgent(Agent):
    """The pretrained controller, or one that went on from it. It needs no site of its own."""

    batched = False

    def __init__(self, description: dict[str, Any], network: Network) -> None:
        from .pretrained.policy import Lookahead  # it imports the baselines, which others need not

        super().__init__(description, network)
        self.observation, self._controller = "dict", Lookahead(network)

    def reset(self, task: Task, seed: int) -> None:
        Policy.reset(self, task, seed)
        self._controller.reset(task, seed)

    def act(self, observation: Any) -> ArrayLike:
        if not hasattr(self, "task") or not isinstance(observation, dict):
            raise InputError("This agent needs `reset(task, seed)` first, and observation='dict'.")
        return self._controller.act(observation)

    def _oldest_format(self) -> int:
        return 4


def agent_of(description: dict[str, Any], network: Network) -> Agent:
    """For training, which plays it only on the sites that it is learning."""
    agent = (GeneralAgent if isinstance(network.head, Corrections) else Agent)(description, network)
    agent._warns = False
    return agent


def _looks_ahead(network: Network) -> bool:
    """Then its first layer takes more inputs than the vector gives."""
    return len(network.layers[0].weights) > len(network.normalisation.centre)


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
        if (found := description.pop("format")) not in (1, 2, 3):
            require_format(folder / DESCRIPTION, found, FORMAT)
        _Description.from_mapping(description, str(folder / DESCRIPTION))
        network = network_from(read_arrays(folder / WEIGHTS))
        if isinstance(network.head, Corrections):
            return GeneralAgent(description, network)
        ahead = np.zeros(WIDTH) if _looks_ahead(network) else None
        action = network(np.zeros(len(description["observations"])), ahead)
        if action.shape != (len(description["actions"]),) or not np.isfinite(action).all():
            raise ValueError("its weights do not fit its description")
    return Agent(description, network)
