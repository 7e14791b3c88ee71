"""A reference entry: Stable-Baselines3's PPO behind `shaped`.

mgym benchmark --suite core-v0 --learner examples/core_ppo.py:train --out runs/core
"""

import numpy as np
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecNormalize

ROUNDS, ROUNDS_A_POINT = 20, 4


def train(envs, steps, seed):
    # Observations come scaled, so only the rewards are normalised.
    env = VecNormalize(envs(32, sb3=True, shaped=True), norm_obs=False)
    # All envs are at the same time of day, so a short rollout would see only a part of it.
    model = PPO(
        "MlpPolicy", env, n_steps=192, batch_size=512, n_epochs=4, gae_lambda=0.8, seed=seed
    )
    # Each call of `learn` would start a schedule anew, so this one goes by the whole budget.
    model.lr_schedule = lambda _: 3e-3 * max(1 - model.num_timesteps / steps, 0.02)
    # Noise on an action costs money, and PPO alone would not lower it within the budget.
    log_std = model.policy.log_std.requires_grad_(False)
    for done, noise in enumerate(np.linspace(-1, -3, ROUNDS), 1):
        log_std.fill_(noise)
        model.learn(done * steps // ROUNDS - model.num_timesteps, reset_num_timesteps=False)
        if done % ROUNDS_A_POINT == 0:
            yield model  # mgym scores it on validation, for the learning curve
