"""A Stable-Baselines3 model is played as it was trained. Its own envs say what that is."""

import threading
from contextlib import closing, nullcontext

import gymnasium as gym
import numpy as np
import pytest
import torch
from gymnasium import wrappers
from sb3_contrib import RecurrentPPO
from stable_baselines3 import DQN, PPO, SAC
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import (
    DummyVecEnv,
    SubprocVecEnv,
    VecEnvWrapper,
    VecFrameStack,
    VecNormalize,
)

import mgym
from mgym.toolkit import as_policy
from mgym.wrappers import comfort_shield, discrete, shaped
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


def objective(model, task=TASK):
    return mgym.evaluate(task, model, split="validation", days=1).objective


def reloaded(model, folder, env=None):
    model.save(folder / "model")
    return type(model).load(folder / "model", env=env)


@pytest.mark.parametrize(
    ("task", "form"),
    [
        (TASK, "vector"),
        ("mgym/HomesMonth-v0", "dict"),
        ("mgym/HomesMonth-v0", "vector"),
        ("mgym/UrbanFullDay-v0", "vector"),
    ],
)
@pytest.mark.parametrize("algorithm", [PPO, SAC])
@pytest.mark.parametrize("with_env", [False, True])
def test_a_loaded_model_plays_unless_its_statistics_are_lost(
    task, form, algorithm, with_env, tmp_path, caplog
):
    def plain():
        return DummyVecEnv([lambda: gym.make(task, observation=form)] * 2)

    network = "MlpPolicy" if form == "vector" else "MultiInputPolicy"
    model = trained(algorithm, plain(), network)
    loaded = reloaded(model, tmp_path, plain() if with_env else None)
    assert objective(loaded, task) == objective(model, task)
    assert "cannot tell" not in caplog.text
    keys = None if form == "vector" else ["load_kw"]
    model = trained(algorithm, VecNormalize(plain(), norm_obs_keys=keys), network)
    with pytest.raises(mgym.InputError, match="normalised observations"):
        objective(reloaded(model, tmp_path, plain() if with_env else None), task)


@pytest.mark.parametrize(
    "wrap", [lambda: VecNormalize(envs()), lambda: envs(wrappers.NormalizeObservation)]
)
def test_a_new_normaliser_does_not_stand_in_for_the_lost_one(wrap, tmp_path):
    with pytest.raises(mgym.InputError, match="is new, so it lacks the statistics"):
        objective(reloaded(trained(PPO, wrap()), tmp_path, wrap()))


def test_one_that_could_never_predict_is_told_why():
    with pytest.raises(mgym.InputError, match="empty entries"):
        objective(PPO("MultiInputPolicy", envs(observation="dict")))


def test_saved_statistics_serve(tmp_path):
    model = MODELS["VecNormalize"]()
    model.get_env().save(tmp_path / "stats")
    loaded = reloaded(model, tmp_path, VecNormalize.load(tmp_path / "stats", envs()))
    assert objective(loaded) == pytest.approx(objective(model))


@pytest.mark.parametrize("kind", ["VecNormalize", "RescaleAction", "shielded and discrete"])
def test_its_policy_and_its_predict_play_as_the_model_does(kind):
    model = MODELS[kind]()
    assert objective(model.policy) == objective(model.predict) == objective(model)


def test_a_policy_without_its_model_is_refused(tmp_path):
    model = MODELS["VecNormalize"]()
    model.policy.save(tmp_path / "policy")
    with pytest.raises(mgym.InputError, match="policy alone"):
        objective(type(model.policy).load(tmp_path / "policy"))


def halved(env):
    return wrappers.TransformObservation(env, lambda seen: seen / 2, env.observation_space)


def rescaled(env):
    return wrappers.RescaleAction(env, np.float32(0), np.float32(2))


@pytest.mark.parametrize(
    ("wrap", "message"),
    [
        (wrappers.NormalizeObservation, "other observations"),
        (lambda env: wrappers.FrameStackObservation(env, 2), "other observations"),
        (halved, "changed or normalised observations"),
        (rescaled, "other actions"),
    ],
)
def test_one_whose_wrappers_are_gone_is_refused(wrap, message, tmp_path):
    with pytest.raises(mgym.InputError, match=message):
        objective(reloaded(trained(PPO, envs(wrap)), tmp_path))


@pytest.mark.parametrize("outer", [lambda env: env, shaped, discrete])
def test_the_shield_is_remembered_by_a_saved_model(outer, tmp_path):
    model = trained(PPO, envs(lambda env: outer(comfort_shield(env))))
    assert objective(reloaded(model, tmp_path)) == pytest.approx(objective(model))
    assert as_policy(reloaded(model, tmp_path), mgym.load_task(TASK)).shielded
    plain = reloaded(trained(PPO, envs(outer)), tmp_path)
    assert not as_policy(plain, mgym.load_task(TASK)).shielded


class Meddling(gym.Wrapper):
    def __init__(self, env, factors):
        super().__init__(env)
        self.factors, self.costs, self.lock = factors, [], threading.Lock()  # cannot be copied

    def step(self, action):
        seen, reward, *ends, info = self.env.step(action * self.factors[0])
        self.costs.append(sum(info["ledger"].values()) * self.unwrapped.task.reward_scale)
        return seen * self.factors[1], reward * self.factors[2], *ends, info


class VecMeddling(VecEnvWrapper):
    def __init__(self, venv, factors):
        super().__init__(venv)
        self.factors, self.costs = factors, []

    def reset(self):
        return self.venv.reset()

    def step_async(self, actions):
        self.venv.step_async(actions * self.factors[0])

    def step_wait(self):
        seen, rewards, *rest = self.venv.step_wait()
        self.costs.append(rewards)
        return seen * self.factors[1], rewards * self.factors[2], *rest


@pytest.mark.parametrize("is_vector", [False, True])
def test_a_users_own_wrapper_may_change_only_rewards(is_vector, caplog):
    def model_behind(*factors):
        if is_vector:
            return trained(PPO, VecMeddling(envs(), factors))
        return trained(PPO, envs(lambda env: Meddling(env, factors)))

    for factors, changed in (((-1, 1, 1), "actions"), ((1, -1, 1), "observations")):
        with pytest.raises(mgym.InputError, match=f"Meddling, which changes its {changed}"):
            objective(model_behind(*factors))
    model = model_behind(1, 1, 9)
    assert objective(model) == objective(lambda seen: model.predict(seen, deterministic=True)[0])
    wrapper = model.get_env() if is_vector else model.get_env().envs[0]
    assert len(wrapper.costs) == 48
    assert "could not try" not in caplog.text


@pytest.mark.parametrize(
    ("wrap", "refusal"),
    [
        (lambda env: Monitor(shaped(comfort_shield(env))), None),
        (lambda env: wrappers.TransformAction(env, np.negative, None), "behind TransformAction in"),
        (halved, "behind TransformObservation in other processes"),
        (lambda env: wrappers.ClipReward(halved(env), -9, 9), "behind TransformObservation in"),
    ],
)
def test_wrappers_in_other_processes_are_replayed_or_named(wrap, refusal):
    model = trained(PPO, envs(wrap))
    here = objective(model)
    model.set_env(workers := SubprocVecEnv([lambda: wrap(gym.make(TASK))], "fork"))
    with (
        closing(workers),
        pytest.raises(mgym.InputError, match=refusal) if refusal else nullcontext(),
    ):
        assert objective(model) == pytest.approx(here)


def test_envs_that_hide_what_they_do_get_a_warning(caplog):
    class Adapter(gym.Env):
        action_space, observation_space = (envs().action_space, envs().observation_space)

    objective(PPO("MlpPolicy", Adapter()))
    assert "Adapter: it is not one of mgym's envs" in caplog.text
    model = PPO("MlpPolicy", SubprocVecEnv([lambda: gym.make(TASK)], "fork"))
    model.get_env().close()
    objective(model)
    assert "it is closed, so its wrappers cannot be seen" in caplog.text


class Converting(torch.nn.Linear):
    def forward(self, seen):
        return super().forward(torch.from_numpy(seen)).detach().numpy()


class WithActivation(torch.nn.Linear):
    def __init__(self, *sizes):
        super().__init__(*sizes)
        self.act = torch.positive

    def predict(self, seen):
        return self(seen).argmax()

    def forward(self, seen):
        return self.act(super().forward(seen))


@pytest.mark.parametrize(
    "build",
    [
        lambda: torch.nn.Linear(46, 4),
        lambda: torch.nn.Linear(46, 4).double(),
        lambda: torch.nn.Sequential(torch.nn.Linear(46, 4), torch.nn.Dropout(0.5)),
        lambda: torch.nn.Sequential(torch.nn.Linear(46, 4), torch.nn.BatchNorm1d(4, eps=1e-12)),
        lambda: Converting(46, 4),
        lambda: WithActivation(46, 4),
    ],
)
def test_a_torch_module_plays_and_is_left_as_it_was(build):
    module = build()
    weights, biases, *_ = (each.detach().numpy() for each in module.parameters())
    assert objective(module) == pytest.approx(objective(lambda x: weights @ x + biases), rel=1e-4)
    assert all(each.training for each in module.modules())
