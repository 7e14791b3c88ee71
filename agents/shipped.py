"""The agents that ship with mgym, as policies by name."""

from pathlib import Path
from statistics import fmean
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from mgym import InputError, Policy, Task
from mgym.toolkit import configs_folder

from .agent import Agent, load_agent
from .matching import spaces_of
from .recipes import ALGORITHMS, PRETRAINED, short_name
from .thresholds import Thresholds
from .thresholds.tables import has_switches

EVERY_TASK = "general"
"""The folder of the agents that are not one task's."""


def shipped_folder() -> Path:
    return configs_folder() / "trained"


def shipped_agents(task: Task, algorithm: str) -> dict[int, Agent]:
    """By their training seed."""
    return _agents_in(short_name(task), algorithm)


def shipped_pretrained() -> Agent:
    """The seed that did best on validation."""
    return min(_agents_in(EVERY_TASK, PRETRAINED).values(), key=_validated)


def _agents_in(folder: str, algorithm: str) -> dict[int, Agent]:
    folders = sorted((shipped_folder() / folder).glob(f"{algorithm}-*"))
    return {agent.description["seed"]: agent for agent in map(load_agent, folders)}


def best_algorithm(task: Task) -> str:
    """Of those that ship with several seeds, the best on the validation split, on average."""
    shipped = {name: shipped_agents(task, name).values() for name in ALGORITHMS}
    means = {
        name: fmean(map(_validated, agents)) for name, agents in shipped.items() if len(agents) > 1
    }
    return min(means, key=means.__getitem__)


def _validated(agent: Agent) -> float:
    """Lower is better. The pretrained controller goes by its mean score on several tasks."""
    if scores := agent.description.get("validation_by_task"):
        return -fmean(scores.values())
    return float(agent.description["validation"]["objective"])


class _Shipped(Policy):
    batched = True
    algorithm: ClassVar[str]

    def __init__(self, seed: int | None = None) -> None:
        """Without a training `seed`, the one that did best on the validation split plays."""
        self._seed, self._agents = seed, dict[str, Agent]()

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        if task.id not in self._agents:
            self._agents[task.id] = self._chosen(task)
        self._agents[task.id].reset(task, seed)
        self.training_seed = self._agents[task.id].training_seed
        self.behind_controller = self._agents[task.id].behind_controller

    def act(self, observation: Any) -> ArrayLike:
        agent = self._agents[self.task.id]
        return agent.act(
            observation if agent.observation == self.observation else observation["vector"]
        )

    def _seeds_for(self, task: Task) -> dict[int, Agent]:
        return shipped_agents(task, self.algorithm)

    def _chosen(self, task: Task) -> Agent:
        agents = self._seeds_for(task)
        if not agents:
            tasks = sorted(
                {each.parent.name for each in shipped_folder().glob(f"*/{self.algorithm}-*")}
            )
            raise InputError(
                f"No {self.algorithm} agent ships for {task.id}, only for {', '.join(tasks)}. "
                f"Train one with: mgym train {short_name(task)} --algo {self.algorithm} --out DIR"
            )
        if self._seed is None:
            return min(agents.values(), key=_validated)
        if self._seed not in agents:
            seeds = [str(seed) for seed in agents]
            raise InputError.unknown(f"seed of {self.algorithm}", self._seed, seeds)
        return agents[self._seed]


class Best(_Shipped):
    algorithm, observation = "agent", "both"

    def _seeds_for(self, task: Task) -> dict[int, Agent]:
        return shipped_agents(task, best_algorithm(task))


class Pretrained(_Shipped):
    algorithm, observation, batched = PRETRAINED, "dict", False

    def _seeds_for(self, task: Task) -> dict[int, Agent]:
        return _agents_in(EVERY_TASK, PRETRAINED)


class Untrained(Policy):
    """The hand-written controller of `apg` and `tppo`, with a network whose outputs are zero."""

    batched = behind_controller = True

    def __init__(self, of: str = "thresholds") -> None:
        """With `of=pretrained`, it is that policy's controller."""
        if of not in (choices := ("thresholds", PRETRAINED)):
            raise InputError.unknown("controller", of, choices)
        self._general: Policy | None = None
        if of == PRETRAINED:
            from .pretrained.policy import Lookahead  # it imports the baselines

            self._general, self.observation, self.batched = Lookahead(), "dict", False

    def reset(self, task: Task, seed: int) -> None:
        if self._general:
            self._general.reset(task, seed)
        elif task is not getattr(self, "task", None):
            names, weighs = spaces_of(task)["observations"], has_switches(task.site)
            self._head = Thresholds.of(task, names, weighs_switches=weighs)
        super().reset(task, seed)

    def act(self, observation: Any) -> ArrayLike:
        if self._general:
            return self._general.act(observation)
        outputs = np.zeros((*observation.shape[:-1], len(self._head.output_names)))
        return self._head(outputs, observation).astype(np.float32)


class Apg(_Shipped):
    algorithm, observation = "apg", "both"


class Tppo(_Shipped):
    algorithm = "tppo"


class Ppo(_Shipped):
    algorithm = "ppo"


class Sac(_Shipped):
    algorithm = "sac"


class Td3(_Shipped):
    algorithm = "td3"


class Dqn(_Shipped):
    algorithm = "dqn"


class Distilled(_Shipped):
    algorithm, teacher = "distilled", "mpc"
