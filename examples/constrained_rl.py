"""Constrained RL from the signals: the least cost, within a limit on discomfort.

The site puts no price on discomfort. A Lagrange multiplier learns the price that holds the limit.
It errs on the safe side: the policy ends far below the limit, and gives up most of the saving.
"""

import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecEnvWrapper

import mgym
from mgym_agents import BatchVecEnv

TASK, ENVS = "mgym/UrbanDayAhead-v0", 64
SITE = mgym.load_site("urban").replace(penalties={"discomfort": 0})
LIMIT = 2.0  # kelvin-hours in a room, on a mean day
MARGIN = 0.7  # of the limit is aimed at, as other days are not those of training


class Lagrangian(VecEnvWrapper):
    def __init__(self, envs, limit, rate=0.01):
        super().__init__(envs)
        self.limit, self.rate = limit, rate
        self.multiplier, self.spent = 0.0, 0.0

    def reset(self):
        self.spent = 0.0
        return self.venv.reset()

    def step_wait(self):
        observations, rewards, ended, infos = self.venv.step_wait()
        discomfort = np.array([info["signals"]["discomfort_kh"] for info in infos])
        self.spent += discomfort.mean()
        if ended[0]:  # dual ascent, with the excess capped so that a bad start cannot swamp it
            excess = min(self.spent / self.limit - 1, 3)
            self.multiplier, self.spent = max(self.multiplier + self.rate * excess, 0), 0.0
        return observations, rewards - self.multiplier * discomfort, ended, infos


def trained(limit, steps, seed):
    torch.set_num_threads(1)
    envs = Lagrangian(BatchVecEnv(TASK, ENVS, shaped=True, site=SITE, signals=True), MARGIN * limit)
    model = PPO(
        "MlpPolicy",
        envs,
        learning_rate=lambda left: 2e-3 * left,
        n_steps=24,
        batch_size=512,
        n_epochs=4,
        gamma=1,
        gae_lambda=0.95,
        policy_kwargs={"log_std_init": -1},
        seed=seed,
    )
    # `shaped` ignores set-points from -2 to 0. Start them at -2, where discomfort begins.
    model.policy.action_net.bias.data[1:3] = -2
    return model.learn(steps), envs.multiplier


def main(steps=300_000, seeds=(0, 1, 2), limit=LIMIT, days=None):
    """Yields, for each seed, the figures with the limit and without one."""
    options = {"site": SITE, "split": "validation", "days": days, "bound": False}
    for seed in seeds:
        for own_limit in (limit, np.inf):
            model, multiplier = trained(own_limit, steps, seed)
            result = mgym.evaluate(TASK, model, **options)
            passive = np.mean([each.passive for each in result.references])
            figures = {"discomfort": result.discomfort, "saved": float(passive - result.objective)}
            yield {"seed": seed, "limit": own_limit, "multiplier": float(multiplier), **figures}


if __name__ == "__main__":
    for figures in main():
        print(figures, flush=True)
