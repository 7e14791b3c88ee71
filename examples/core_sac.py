"""A reference entry: Stable-Baselines3's SAC behind `shaped`.

mgym benchmark --suite core-v0 --learner examples/core_sac.py:train --out runs/core
"""

from stable_baselines3 import SAC
from stable_baselines3.common.vec_env import VecNormalize

ENVS, POINTS = 64, 5  # SAC makes one update for each step of all its envs


def train(envs, steps, seed):
    model = SAC(
        "MlpPolicy",
        VecNormalize(envs(ENVS, sb3=True, shaped=True), gamma=0.99),
        learning_rate=1e-3,
        buffer_size=300_000,
        tau=0.02,
        ent_coef="auto_0.05",
        policy_kwargs={"net_arch": [64, 64]},
        seed=seed,
    )
    for point in range(1, POINTS + 1):
        model.learn(point * steps // POINTS - model.num_timesteps, reset_num_timesteps=False)
        yield model  # mgym scores it on validation, for the learning curve
