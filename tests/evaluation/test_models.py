"""A Stable-Baselines3 model is played as it was trained. Its own envs say what that is."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium import wrappers
from sb3_contrib import RecurrentPPO
from stable_baselines3 import DQN, PPO, SAC
from stable_baselines3.common.vec_env import DummyVecEnv, VecFrameStack, VecNormalize

import mgym
from mgym.wrappers import comfort_shield, discrete
from mgym_agents import BatchVecEnv

TASK = "mgym/UrbanDayAhead-v0"
SHORT = {"n_steps": 48, "batch_size": 48, "n_epochs": 1, "seed": 0}


def envs(wrap=lambda env: env, **options):
    return DummyVecEnv([lambda: wrap(gym.make(TASK, **options))])


def trained(algorithm, env, policy="MlpPolicy", **options):
    short = SHORT if issubclass(algorithm, PPO | RecurrentPPO) else {"buffer_size": 100, "seed": 0}
    model = algorithm(policy, env, **short, **options).learn(48)
    if hasattr(model.policy, "action_net"):  # or all actions would be near zero
        model.policy.action_net.weight.data *= 50
    return model


def in_its_own_env(model, day):
    env, state, ended, objective = model.get_env(), None, [False], 0.0
    if normaliser := model.get_vec_normalize_env():
        normaliser.training = False
    if isinstance(
        inner := getattr(env.unwrapped, "envs", [None])[0], wrappers.NormalizeObservation
    ):
        inner.update_running_mean = False
    env.seed(0)
    env.set_options({"day": day})
    seen = env.reset()
    while not ended[0]:
        action, state = model.predict(seen, state, deterministic=True)
        seen, reward, ended, _ = env.step(action)
        objective -= (normaliser.get_original_reward() if normaliser else reward)[0] / 0.1
    return objective


MODELS = {
    "recurrent": lambda: trained(RecurrentPPO, envs(), "MlpLstmPolicy"),
    "VecNormalize": lambda: trained(PPO, VecNormalize(BatchVecEnv(TASK, 1))),
    "VecNormalize off policy": lambda: trained(SAC, VecNormalize(envs())),
    "VecNormalize of rewards": lambda: trained(PPO, VecNormalize(envs(), norm_obs=False)),
    "stacked, then normalised": lambda: trained(PPO, VecNormalize(VecFrameStack(envs(), 3))),
    "FrameStackObservation": lambda: trained(
        PPO, envs(lambda env: wrappers.FrameStackObservation(env, 2))
    ),
    "NormalizeObservation": lambda: trained(PPO, envs(wrappers.NormalizeObservation)),
    "RescaleAction": lambda: trained(
        PPO, envs(lambda env: wrappers.RescaleAction(env, np.float32(0), np.float32(2)))
    ),
    "flattened dict": lambda: trained(PPO, envs(wrappers.FlattenObservation, observation="dict")),
    "shielded and discrete": lambda: trained(
        DQN, envs(lambda env: discrete(comfort_shield(env), 3))
    ),
}


@pytest.mark.parametrize("kind", MODELS)
def test_its_episodes_are_those_of_its_own_env(kind):
    model = MODELS[kind]()
    result = mgym.evaluate(TASK, model, split="validation", days=2)
    expected = [in_its_own_env(model, each.day) for each in result.episodes]
    assert [each.objective for each in result.episodes] == pytest.approx(expected, rel=1e-4)


def test_one_that_logs_is_sent_to_another_process_with_its_statistics(tmp_path):
    model = trained(PPO, VecNormalize(envs()), tensorboard_log=str(tmp_path))
    here, there = (mgym.evaluate(TASK, model, days=2, timeout=seconds) for seconds in (None, 60))
    assert there.objective == pytest.approx(here.objective, rel=1e-6)
    assert model.get_env() is not None


def test_one_that_was_loaded_without_its_statistics_is_refused(tmp_path):
    for name in ("VecNormalize", "VecNormalize of rewards", "VecNormalize off policy"):
        model = MODELS[name]()
        model.save(tmp_path / "model")
        loaded = type(model).load(tmp_path / "model")
        if name == "VecNormalize of rewards":
            assert (
                mgym.evaluate(TASK, loaded, days=1).objective
                == mgym.evaluate(TASK, model, days=1).objective
            )
            continue
        with pytest.raises(mgym.InputError, match="normalised observations"):
            mgym.evaluate(TASK, loaded, days=1)


def test_a_wrapper_that_cannot_be_replayed_is_named():
    with pytest.raises(mgym.InputError, match="behind TimeAwareObservation"):
        mgym.evaluate(
            TASK,
            trained(
                PPO, envs(lambda env: wrappers.TimeAwareObservation(wrappers.TimeLimit(env, 99)))
            ),
            days=1,
        )


def test_models_of_different_seeds_do_not_replace_each_others_results(tmp_path):
    models = [PPO("MlpPolicy", envs(), seed=seed) for seed in (None, 5, 6, None)]
    models[-1].training_seed = 7
    results = [mgym.evaluate(TASK, model, days=1, name="mine", out=tmp_path) for model in models]
    assert [result.training_seed for result in results] == [None, 5, 6, 7]
    assert len(list(tmp_path.glob("*.result.json"))) == 4
