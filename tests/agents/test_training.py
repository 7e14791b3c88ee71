import json
import subprocess
import sys

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3 import PPO

import mgym
from mgym_agents import BatchVecEnv
from mgym_agents.checkpoint import Agent, load_agent, spaces_of
from mgym_agents.rewards import GainOverPassive
from mgym_agents.training import actor_layers, recipe_of, train_ppo

TASK = mgym.load_task("UrbanDayAhead")


def short_recipe(steps):
    recipe = recipe_of("ppo")
    arguments = recipe["arguments"] | {"n_steps": 24, "batch_size": 512}
    return recipe | {"steps": steps, "envs": 128, "arguments": arguments}


def score(policy):
    return mgym.evaluate(TASK.id, policy, split="validation")


@pytest.fixture
def saved(tmp_path):
    model = PPO("MlpPolicy", BatchVecEnv(TASK.id, 2), seed=0)
    Agent({"task": TASK.id, **spaces_of(TASK)}, actor_layers(model)).save(tmp_path)
    return model, tmp_path


def test_the_adapter_resets_in_the_same_step_and_keeps_the_last_observation():
    envs, single = BatchVecEnv(TASK.id, 3), gym.make(TASK.id)
    envs.seed(4)
    np.testing.assert_array_equal(envs.reset()[1], single.reset(seed=5)[0])
    for _ in range(24):
        observations, rewards, ended, infos = envs.step(np.full((3, 4), 0.3))
        last, reward, *_ = single.step(np.full(4, 0.3))
        assert rewards[1] == pytest.approx(reward)
    assert ended.all()
    np.testing.assert_array_equal(infos[1]["terminal_observation"], last)
    np.testing.assert_array_equal(observations[1], single.reset()[0])


def test_passive_gains_nothing_over_its_twin():
    envs = GainOverPassive(BatchVecEnv(TASK.id, 4), BatchVecEnv(TASK.id, 4))
    envs.seed(0)
    envs.reset()
    assert not any(envs.step(np.zeros((4, 4)))[1].any() for _ in range(50))
    assert envs.step(np.ones((4, 4)))[1].all()


def test_ppo_learns_to_beat_passive():
    assert score(train_ppo(TASK, short_recipe(700_000), seed=0)).score > 0


def test_the_same_seed_trains_the_same_weights():
    first, again, other = (train_ppo(TASK, short_recipe(1), seed) for seed in (1, 1, 2))
    np.testing.assert_equal(first._layers, again._layers)
    assert (first._layers[0][0] != other._layers[0][0]).any()


def test_a_stored_agent_plays_like_its_model_without_pytorch(saved):
    model, folder = saved
    code = (
        "import sys, mgym; result = mgym.evaluate(*sys.argv[1:], split='validation');"
        "print(result.objective, 'torch' in sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", code, TASK.id, folder], text=True)
    objective, used_torch = output.split()
    assert float(objective) == pytest.approx(score(model).objective, rel=1e-5)
    assert used_torch == "False"


def test_an_agent_refuses_a_task_with_other_spaces(saved):
    with pytest.raises(
        mgym.InputError, match=r"trained on mgym/UrbanDayAhead-v0.*actions \(offer\)"
    ):
        mgym.evaluate("UrbanIntraday", saved[1], days=1)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda folder: (folder / "agent.json").unlink(), "has no agent.json"),
        (lambda folder: (folder / "agent.json").write_text("{"), "is damaged"),
        (lambda folder: (folder / "agent.json").write_text(json.dumps({"format": 9})), "format 9"),
        (lambda folder: (folder / "weights.npz").write_bytes(b"PK\3\4"), "is damaged"),
        (
            lambda folder: np.savez(folder / "weights.npz", weights_0=[{}], biases_0=[0]),
            "Object arrays cannot be loaded",
        ),
    ],
)
def test_a_damaged_agent_is_refused(saved, damage, message):
    damage(saved[1])
    with pytest.raises(mgym.InputError, match=message):
        load_agent(saved[1])
