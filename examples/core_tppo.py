"""A reference entry: PPO on the thresholds of a hand-written controller.

mgym benchmark --suite core-v0 --learner examples/core_tppo.py:train --out runs/core
"""

from mgym_agents import learn

# What differs from configs/agents/tppo.yaml, whose sections for single tasks are not used.
RECIPE = {
    "envs": 32,
    "envs_per_day": 4,
    "validations": 5,
    "exploration": 0.3,
    "final_exploration": 0.08,
    "weigh_switches": True,
    "rewards": {"action_cost": 0.003},
    "arguments": {"batch_size": 1024, "gae_lambda": 0.9},
}


def train(envs, steps, seed):
    yield from learn("tppo", envs, steps, seed, RECIPE)
