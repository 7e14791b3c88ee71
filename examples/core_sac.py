"""A reference entry: Stable-Baselines3's SAC behind `shaped`.

mgym benchmark --suite core-v0 --learner examples/core_sac.py:train --out runs/core
"""

from stable_baselines3 import SAC
from stable_baselines3.common.vec_env import VecNormalize

ENVS, POINTS = 128, 5  # SAC makes one update for each step of all its envs


def train(envs, steps, seed):
    # Observations come scaled, so only the rewards are normalised.
    env = VecNormalize(envs(ENVS, sb3=True, shaped=True), norm_obs=False, gamma=0.98)
    model = SAC(
        "MlpPolicy",
        env,
        buffer_size=300_000,
        batch_size=512,
        tau=0.03,
        gamma=0.98,
        ent_coef="auto_0.05",
        policy_kwargs={"net_arch": [64, 64]},
        seed=seed,
    )
    # Each call of `learn` would start a schedule anew, so this one goes by the whole budget.
    model.lr_schedule = lambda _: 2e-3 * max(1 - model.num_timesteps / steps, 0.05)
    for point in range(1, POINTS + 1):
        model.learn(point * steps // POINTS - model.num_timesteps, reset_num_timesteps=False)
        yield model  # mgym scores it on validation, for the learning curve
