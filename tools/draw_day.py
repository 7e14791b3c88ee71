"""Draw the README's picture: a validation day of UrbanIntraday under mpc."""

from pathlib import Path

import gymnasium as gym
import numpy as np
from matplotlib.image import imsave

from mgym import load_task
from mgym.evaluation.registry import as_policy

if __name__ == "__main__":
    task = load_task("UrbanIntraday")
    env, policy = (
        gym.make(task.id, observation="dict", render_mode="rgb_array"),
        as_policy("mpc", task),
    )
    view, ended = env.reset(seed=0, options={"day": "2022-06-01"})[0], False
    policy.reset(task, 0)
    while not ended:
        view, _, ended, *_rest = env.step(policy.act(view))
    imsave(Path(__file__).parents[1] / "docs" / "day.png", np.asarray(env.render()))
