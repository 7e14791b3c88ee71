"""Measuring in turns, so that a machine's changing pace cancels out."""

import resource
import statistics
import time
from collections.abc import Callable, Iterable
from functools import cache
from itertools import count, cycle
from typing import Any

import gymnasium as gym

import mgym
from mgym.toolkit import as_policy

Meter = Callable[[], float]
"""Works for a moment, and returns a rate."""

_MOMENT_SECONDS = 0.1
_FEWEST_ROUNDS, _MOST_ROUNDS, _ENOUGH_SECONDS = 3, 21, 4.0


def ratio(meter: Meter, yardstick: Meter, seconds: float = _ENOUGH_SECONDS) -> str:
    ratios: list[float] = []
    deadline = time.monotonic() + seconds
    while len(ratios) < (_MOST_ROUNDS if time.monotonic() < deadline else _FEWEST_ROUNDS):
        ratios.append(meter() / yardstick())
    lower, median, upper = map(_rounded, statistics.quantiles(ratios, method="inclusive"))
    return f"{median} ({lower} to {upper})"


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def step_rate(
    env_id: str, envs: int = 1, clock: Callable[[], float] = time.process_time, **options: Any
) -> Meter:
    """Env steps a second over whole episodes of random actions, with observations and resets."""
    play = player(env_id, envs, **options)
    play()  # compiles

    def rate() -> float:
        started, steps = clock(), 0
        while clock() < started + _MOMENT_SECONDS:
            steps += play()
        return steps / (clock() - started)

    return rate


def decision_rate(task: str, name: str) -> Meter:
    """Decisions a second of wall time, over a validation day, once the problems are built."""
    policy = as_policy(name, mgym.load_task(task))

    def rate() -> float:
        return (
            1000 / mgym.evaluate(task, policy, split="validation", days=1, bound=False).decision_ms
        )

    rate()
    return rate


def score(task: str, name: str) -> Meter:
    return lambda: mgym.evaluate(task, name, split="validation").score or 0.0


def shipped_score(task: str, algorithm: str) -> Meter:
    """On validation, the median of the seeds."""
    from mgym_agents.shipped import shipped_agents

    agents = shipped_agents(mgym.load_task(task), algorithm).values()
    return lambda: statistics.median(each.description["validation"]["score"] for each in agents)


def training_rate(task: str, algorithm: str) -> Meter:
    """Whole recipes a second, from a sixtieth of one at a time. Validation is left out."""
    import torch
    from threadpoolctl import threadpool_limits

    from mgym_agents.learners import LEARNERS
    from mgym_agents.recipes import recipe_for

    torch.set_num_threads(1)
    threadpool_limits(1)
    loaded = mgym.load_task(task)
    recipe = recipe_for(algorithm, loaded, {"validations": 60})
    learner, rounds = LEARNERS[algorithm](loaded, recipe, 0), count()

    def rate() -> float:
        started, steps = time.process_time(), learner.steps
        learner.learn(next(rounds))
        return (learner.steps - steps) / recipe.steps / (time.process_time() - started)

    rate()
    return rate


def peak_memory(task: str, _: str) -> Meter:
    """Of this process so far."""
    return lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


@cache
def pendulum() -> Meter:
    return step_rate("Pendulum-v1")


def player(env_id: str, envs: int, **options: Any) -> Callable[[], int]:
    """Each call plays one episode in every env, and returns the number of env steps."""
    env: Any = (
        gym.make(env_id, **options)
        if envs == 1
        # In the default mode, a reset would count as a step.
        else gym.make_vec(env_id, envs, autoreset_mode="SameStep", **options)
    )
    env.action_space.seed(0)
    actions = cycle([env.action_space.sample() for _ in range(11)])
    env.reset(seed=0)

    def play() -> int:
        steps, ended = 0, False
        while not ended:
            _, _, terminated, truncated, _ = env.step(next(actions))
            steps, ended = steps + envs, (terminated or truncated) if envs == 1 else terminated[0]
        if envs == 1:
            env.reset()
        return steps

    return play


def print_rows(header: list[str], rows: Iterable[list[str]]) -> None:
    """As Markdown, each row as soon as it is measured."""
    print("|", " | ".join(header), "|\n|" + "---|" * len(header))
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)
    print()
