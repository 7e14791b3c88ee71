import pytest

import mgym
from mgym_agents.recipes import recipe_for


@pytest.fixture(scope="session")
def task():
    """Short days and one action, so that every algorithm trains quickly."""
    return mgym.load_task("VirtualStorageDispatch")


@pytest.fixture(scope="session")
def tiny_recipe(task):
    """Three rounds, in which a replay buffer fills and wraps around."""

    def recipe(algorithm, **changes):
        tiny = {"steps": 3 * 16 * 24, "envs": 16, "validations": 3, "layers": [16, 16]}
        if algorithm in ("ppo", "tppo", "apg", "distilled"):
            tiny["arguments"] = {"batch_size": 128}
        else:
            tiny["arguments"] = {"batch_size": 16, "buffer_size": 512}
        if algorithm == "dqn":
            tiny["arguments"]["target_update_interval"] = 160
        if algorithm == "distilled":
            tiny["imitation"] = {"teacher": "rule", "rounds": 2, "days": 2, "updates": 5}
        return recipe_for(algorithm, task, tiny, changes)

    return recipe
