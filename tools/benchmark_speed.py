"""Step rates as ratios to Gymnasium's Pendulum-v1, measured in turns within one run.

    python tools/benchmark_speed.py [TASK ...]

It counts CPU time on one core, through `gym.make` and `gym.make_vec`, with random actions,
observations and resets. Run it on an idle machine.
"""

import statistics
import sys
import time
from collections.abc import Callable
from itertools import cycle, islice
from typing import Any

import gymnasium as gym

import mgym

ROUNDS = 15
BATCH = 1024

Meter = Callable[[], float]
"""Plays for a moment, and returns env steps per CPU second."""


def some_actions(space: gym.Space[Any]) -> list[Any]:
    space.seed(0)
    return [space.sample() for _ in range(101)]


def single(env_id: str, steps: int = 9600) -> Meter:
    env = gym.make(env_id)
    actions = some_actions(env.action_space)

    def rate() -> float:
        started = time.process_time()
        env.reset(seed=0)
        for action in islice(cycle(actions), steps):
            _, _, terminated, truncated, _ = env.step(action)
            if terminated or truncated:
                env.reset()
        return steps / (time.process_time() - started)

    return rate


def batch(env_id: str, steps: int = 960) -> Meter:
    # In this mode every call is a real step; in the default one, a reset counts as a step too.
    envs = gym.make_vec(env_id, BATCH, autoreset_mode=gym.vector.AutoresetMode.SAME_STEP)
    actions = some_actions(envs.action_space)

    def rate() -> float:
        started = time.process_time()
        envs.reset(seed=0)
        for action in islice(cycle(actions), steps):
            envs.step(action)
        return BATCH * steps / (time.process_time() - started)

    return rate


def ratios(meter: Meter, yardstick: Meter) -> str:
    meter()  # compiles
    lower, median, upper = statistics.quantiles([meter() / yardstick() for _ in range(ROUNDS)])
    return f"{median:.3g} (quartiles {lower:.3g} to {upper:.3g})"


if __name__ == "__main__":
    pendulum = single("Pendulum-v1")
    for name in sys.argv[1:] or ["UrbanIntraday"]:
        task_id = mgym.load_task(name).id
        print(f"{task_id}, 1 env: {ratios(single(task_id), pendulum)}")
        print(f"{task_id}, {BATCH} envs: {ratios(batch(task_id), pendulum)}")
    print(f"Pendulum-v1: {pendulum():,.0f} steps a second")
