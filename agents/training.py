"""Training PPO on the compiled batch."""

import time
from collections.abc import Callable
from importlib.metadata import version
from importlib.resources import files
from typing import Any

import torch
import yaml
from rich.console import Console
from rich.progress import Progress, TimeElapsedColumn
from stable_baselines3 import PPO
from stable_baselines3.common.callbacks import BaseCallback

from mgym import Task

from .adapter import BatchVecEnv
from .checkpoint import Agent, Layer, spaces_of
from .rewards import GainOverPassive

_SEEDS_APART = 2**20
"""Env i of a batch is seeded with seed + i, so neighbouring seeds would share their episodes."""


def recipe_of(algorithm: str) -> dict[str, Any]:
    return dict(
        yaml.safe_load((files("mgym_configs") / "agents" / f"{algorithm}.yaml").read_text())
    )


def train_ppo(task: Task, recipe: dict[str, Any], seed: int) -> Agent:
    """Train on the training split. `recipe` is laid out like configs/agents/ppo.yaml."""
    torch.set_num_threads(1)  # more are slower on networks this small, and change the result
    started = time.process_time()
    envs = (BatchVecEnv(task.id, recipe["envs"], site=task.site) for _ in range(2))
    model = PPO(
        "MlpPolicy",
        GainOverPassive(*envs),
        learning_rate=lambda remaining: recipe["learning_rate"] * max(remaining, 0.0),
        policy_kwargs={"net_arch": recipe["layers"], "log_std_init": recipe["log_std_init"]},
        seed=seed,
        device="cpu",
        **recipe["arguments"],
    )
    assert model.env is not None
    model.env.seed((seed + 1) * _SEEDS_APART)
    columns = *Progress.get_default_columns(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as progress:
        bar = progress.add_task("Training PPO", total=recipe["steps"])
        model.learn(recipe["steps"], _Reporter(lambda steps: progress.update(bar, completed=steps)))
    description = {
        "algorithm": "ppo",
        "task": task.id,
        "site": task.site.name,
        "seed": seed,
        "steps": model.num_timesteps,
        "cpu_seconds": round(time.process_time() - started, 1),
        "recipe": recipe,
        "versions": {name: version(name) for name in ("mgym", "stable-baselines3", "torch")},
        **spaces_of(task),
    }
    return Agent(description, actor_layers(model))


def actor_layers(model: PPO) -> list[Layer]:
    modules = [*model.policy.mlp_extractor.policy_net, model.policy.action_net]
    return [
        (module.weight.detach().numpy().copy(), module.bias.detach().numpy().copy())
        for module in modules
        if isinstance(module, torch.nn.Linear)
    ]


class _Reporter(BaseCallback):
    def __init__(self, report: Callable[[int], None]) -> None:
        super().__init__()
        self._report = report

    def _on_step(self) -> bool:
        return True

    def _on_rollout_end(self) -> None:
        self._report(self.num_timesteps)
