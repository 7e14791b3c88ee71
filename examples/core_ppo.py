"""A reference entry: Stable-Baselines3's PPO behind `shaped`.

mgym benchmark --suite core-v0 --learner examples/core_ppo.py:train --out runs/core
"""

from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecNormalize

ENVS, ROLLOUT, POINTS = 128, 64, 5


def train(envs, steps, seed):
    env = VecNormalize(envs(ENVS, sb3=True, shaped=True), gamma=0.99)
    model = PPO(
        "MlpPolicy",
        env,
        n_steps=ROLLOUT,
        batch_size=1024,
        n_epochs=4,
        gamma=0.99,
        gae_lambda=0.9,
        policy_kwargs={"log_std_init": -1.5},
        seed=seed,
    )
    # Each call of `learn` would start a schedule anew, so this one goes by the whole budget.
    model.lr_schedule = lambda _: 2e-3 * max(1 - model.num_timesteps / steps, 0.02)
    for point in range(1, POINTS + 1):
        model.learn(point * steps // POINTS - model.num_timesteps, reset_num_timesteps=False)
        yield model  # mgym scores it on validation, for the learning curve
