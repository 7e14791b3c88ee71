"""mgym's own PPO as a suite's learner."""

from collections.abc import Iterator, Mapping
from typing import Any

import torch
from threadpoolctl import threadpool_limits

from mgym import InputError, Policy

from .agent import agent_of
from .learners.ppo import Ppo, ThresholdPpo
from .matching import spaces_of
from .recipes import recipe_for
from .training_env import TrainingEnv

_LEARNERS = {"ppo": Ppo, "tppo": ThresholdPpo}


def learn(
    algorithm: str, envs: Any, steps: int, seed: int, recipe: Mapping[str, Any] | None = None
) -> Iterator[Policy]:
    """Train within a suite's budget, and yield the agent after each round.

    Args:
        algorithm: `ppo` or `tppo`.
        envs: As a suite gives it to a learner.
        steps: The budget.
        seed: Of the run.
        recipe: Changes to the algorithm's shipped recipe. That recipe's sections for single tasks
            are left out, as a suite allows one recipe for all.

    Raises:
        InputError: If the algorithm or the recipe is not valid.
    """
    if algorithm not in _LEARNERS:
        raise InputError.unknown("algorithm", algorithm, _LEARNERS)
    torch.set_num_threads(1)
    task = envs.task
    chosen = recipe_for(algorithm, task, recipe or {}, for_all_tasks=True)
    if chosen.practice_site or (recipe or {}).get("tasks"):
        raise InputError("In a suite, a recipe has no practice_site and no sections for tasks.")
    envs.uses.append("mgym's shaping")
    training_env = TrainingEnv(task, chosen, counted=envs)
    rollout = chosen.envs * training_env.episode_steps
    rounds, rollouts = _rounds_of(max((steps - envs.steps) // rollout, 1), chosen.validations)
    chosen = chosen.replace(steps=rounds * rollouts * rollout, validations=rounds)
    learner = _LEARNERS[algorithm](task, chosen, seed, envs=training_env)
    description = {"task": task.id, "seed": seed} | spaces_of(task)
    for round_index in range(learner.rounds):
        with threadpool_limits(1):
            learner.learn(round_index)
        yield agent_of(description, learner.network())


def _rounds_of(rollouts: int, wanted: int) -> tuple[int, int]:
    """Rounds are of one length. Returns how many waste the fewest rollouts, and that length."""
    most = min(wanted, rollouts)
    rounds = min(range(most, most // 2, -1), key=lambda count: rollouts % count)
    return rounds, rollouts // rounds
