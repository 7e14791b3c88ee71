import gymnasium as gym
import numpy as np
import pytest
import torch

import mgym
from mgym_agents.agent import Agent
from mgym_agents.learners import LEARNERS
from mgym_agents.learners.apg import _drawn_by_slope
from mgym_agents.learners.backpropagation import Practice
from mgym_agents.matching import spaces_of
from mgym_agents.network import inputs_for, network_from
from mgym_agents.recipes import ALGORITHMS, recipe_for

torch.set_num_threads(1)
every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)


def learned(learner, rounds):
    for index in rounds:
        learner.learn(index)
    return learner


@pytest.mark.parametrize("algorithm", [each for each in ALGORITHMS if each != "apg"])
def test_each_algorithm_learns(algorithm):
    """Generators that run by the tariff gain much, and at once."""
    task = mgym.load_task("FeederDayAhead")
    short = {"steps": 25_000, "envs": 128, "validations": 1, "layers": [32], "optimiser": "adam"}
    short |= {"learning_rate": 0.01, "arguments": {"batch_size": 256, "gamma": 0.5}}
    if algorithm == "dqn":
        short |= {"exploration": 1.0, "steps": 50_000}
    if algorithm == "distilled":  # by imitation alone
        short |= {"steps": 1, "learning_rate": 1e-9}
        short["imitation"] = {"teacher": "rule", "rounds": 2, "days": 4, "updates": 150}
    learner = LEARNERS[algorithm](task, recipe_for(algorithm, task, short), 0)

    def score():
        agent = Agent(spaces_of(task), learner.network())
        return mgym.evaluate(task.id, agent, split="validation").score

    before = score()
    learned(learner, range(learner.rounds))
    assert score() > max(before, 0) + 0.2


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("VirtualStorageDispatch-v1", {"steps": 100_000, "envs": 64}),
        ("VirtualStorageDispatch-v1", {"steps": 100_000, "envs": 64, "outputs": "actions"}),
    ],
)
def test_gradients_teach(name, changes):
    task = mgym.load_task(name)
    recipe = recipe_for("apg", task, changes, {"validations": 2, "arguments": {"batch_size": 256}})
    learner = LEARNERS["apg"](task, recipe, 0)

    def score():
        agent = Agent(spaces_of(task), learner.network())
        return mgym.evaluate(task.id, agent, split="validation").score

    before = score()
    learned(learner, range(learner.rounds))
    assert score() > max(before, 0) + 0.2


def test_an_outputs_slope_through_the_controller_is_the_simulators():
    """With later outputs held, as the controller still responds to the state."""
    task, envs = mgym.load_task("HomesMonth", episode_days=2), 40
    network = LEARNERS["apg"](task, recipe_for("apg", task), 0).network()
    network = network._replace(layers=(*network.layers[:-1], without_weights(network.layers[-1])))
    practice = Practice(task, envs, network.head, looks_ahead=False)
    slopes = practice.lessons(network, 0.3, np.random.default_rng(0)).slopes.reshape(48, envs, -1)
    generator = np.random.default_rng(0)
    seed, outputs = (
        int(generator.integers(2**62)),
        0.3 * generator.standard_normal(slopes.shape, np.float32),
    )
    batch, way = gym.make_vec(task.id, envs, site=task.site), generator.normal(size=slopes.shape)

    def costs(outputs):
        seen, total = batch.reset(seed=seed)[0], 0
        for each in outputs:
            seen, rewards, *_ = batch.step(network.head.actions(each, seen))
            total -= rewards / task.reward_scale
        return total / practice._unit(seen)

    expected = (costs(outputs + 1e-4 * way) - costs(outputs - 1e-4 * way)) / 2e-4
    close = np.isclose((slopes * way).sum(axis=(0, 2)) / 48, expected, rtol=0.02, atol=1e-3)
    assert np.abs(expected).mean() > 0.1
    assert close.mean() >= 0.9  # a few differences pass a kink


def without_weights(layer):
    return layer._replace(weights=0 * layer.weights)


def test_the_steps_that_are_drawn_stand_for_all():
    generator = np.random.default_rng(0)
    slopes = generator.pareto(1.5, (100_000, 2)) * (generator.random((100_000, 1)) < 0.2)
    drawn, weights = _drawn_by_slope(slopes, generator)
    assert len(drawn) < 0.2 * len(slopes)
    assert weights[drawn] @ slopes[drawn] == pytest.approx(slopes.sum(axis=0), rel=0.01)
    assert weights[drawn].sum() == pytest.approx(len(slopes), rel=0.05)


def test_more_sites_take_turns_and_stay_with_the_tasks_own_site(task, tiny_recipe):
    def weights(**changes):
        learner = LEARNERS["apg"](task, tiny_recipe("apg", **changes), 0)
        return [learned(learner, [each]).network().layers[-1].weights for each in range(2)]

    alone, varied = weights(), weights(more_sites=[{"virtual_store": {"tolerance": 0.5}}])
    assert [(one == other).all() for one, other in zip(alone, varied, strict=True)] == [True, False]
    homes = mgym.load_task("HomesMonth")
    assert recipe_for("apg", homes).more_sites
    assert not recipe_for("apg", mgym.load_task("HomesMonth", "home")).more_sites


@every_algorithm
def test_further_sites_take_turns_and_resume_alike(algorithm, task, tiny_recipe):
    def weights(tolerance, resumed=False):
        (battery,) = task.site.batteries
        site = task.site.replace(
            virtual_store={"tolerance": tolerance}, batteries=[battery.replace(name="other")]
        )
        given = task, tiny_recipe(algorithm), 0, [mgym.load_task(task.id, site)]
        learner = learned(LEARNERS[algorithm](*given), [0])
        if resumed:
            state, learner = learner.state(), LEARNERS[algorithm](*given)
            learner.restore(state)
        return learned(learner, range(1, learner.rounds)).network().layers[0].weights

    assert (weights(0.5) == weights(0.5, resumed=True)).all()
    assert (weights(0.5) != weights(0.01)).any()


@every_algorithm
def test_a_seed_fixes_the_weights_also_across_a_resumption(algorithm, task, tiny_recipe):
    def fresh(seed):
        return LEARNERS[algorithm](task, tiny_recipe(algorithm), seed)

    whole = learned(fresh(1), range(3))
    state, resumed = learned(fresh(1), range(2)).state(), fresh(1)
    resumed.restore(state)
    np.testing.assert_equal(learned(resumed, [2]).state(), whole.state())
    others = learned(fresh(2), range(3)).network().layers[0].weights
    assert (others != whole.network().layers[0].weights).any()


@pytest.mark.parametrize("algorithm", [each for each in ALGORITHMS if each != "apg"])
def test_the_stored_network_acts_as_the_model_does(algorithm):
    task = mgym.load_task("UrbanDayAhead")
    changes = {"envs": 8, "arguments": {"batch_size": 8}}
    learner = LEARNERS[algorithm](task, recipe_for(algorithm, task, changes), 0)
    for weights in learner.model.policy.parameters():
        weights.data.normal_(0, 0.2)
    seen = np.random.default_rng(0).normal(0, 0.2, (50, 46)).astype(np.float32)
    head = learner.envs.head
    inputs = learner.envs.normalisation(inputs_for(head, seen))
    outputs = learner.model.predict(inputs, deterministic=True)[0]
    actions = head.choices[outputs] if algorithm == "dqn" else head(outputs, seen)
    assert len(np.unique(actions, axis=0)) > 2
    np.testing.assert_allclose(
        network_from(learner.network().arrays())(seen), actions, atol=1.01e-4
    )


def test_a_teacher_that_falls_back_teaches_nothing(task, tiny_recipe, tmp_path):
    (tmp_path / "failing.py").write_text(
        "class Failing:\n    fallbacks = 1\n    def act(self, seen):\n        return [0.0]\n"
    )
    recipe = tiny_recipe("distilled", imitation={"teacher": f"{tmp_path}/failing.py:Failing"})
    with pytest.raises(mgym.InputError, match="nothing to imitate"):
        LEARNERS["distilled"](task, recipe, 0).learn(0)


@pytest.mark.parametrize(
    ("algorithm", "name", "changes", "message"),
    [
        ("dqn", "Feeder33HourAhead", {}, "wrappers.discrete gives .* 6,561 .* --algo ppo"),
        ("dqn", "UrbanDayAhead", {"levels": None}, "wrappers.discrete, so it needs levels"),
        ("sac", "UrbanDayAhead", {"levels": 3}, "sac takes continuous .* --algo dqn"),
        ("distilled", "BatterySizing", {}, "no mpc to imitate. Use --algo ppo"),
        ("apg", "FeederRealTime", {}, "does not model wind, generators.*--algo tppo"),
        ("apg", "UrbanDayAhead", {"arguments": {"gamma": 1}}, "argument of apg 'gamma'"),
        ("apg", "UrbanDayAhead", {"arguments": {"max_grad_norm": 0}}, "should be above zero"),
        ("apg", "UrbanDayAhead", {"more_sites": [{"zones": []}]}, "site's own observations"),
        ("apg", "UrbanDayAhead", {"baseline_ahead": True}, "in following orders"),
        ("tppo", "BatterySizing", {}, "no stores to give thresholds"),
        ("tppo", "UrbanDayAhead", {"more_sites": [{}]}, "more_sites goes with --algo apg"),
        ("dqn", "UrbanDayAhead", {"outputs": "thresholds"}, "Use --algo tppo or apg"),
        ("ppo", "UrbanDayAhead", {"step": 3}, "unknown key 'step'. The nearest is 'steps'"),
        ("ppo", "UrbanDayAhead", {"envs": 6}, "multiple of envs_per_day"),
        ("ppo", "UrbanDayAhead", {"arguments": {"gama": 1}}, "The nearest is 'gamma'"),
        ("ppo", "UrbanDayAhead", {"arguments": {"batch_size": 1}}, "PPO refuses the recipe"),
        ("ppo", "UrbanDayAhead", {"tasks": {"Urban": {}}}, "Unknown task"),
        ("ppo", "UrbanDayAhead", {"practice_site": {"gird": {}}}, "The nearest is 'grid'"),
    ],
)
def test_a_mismatch_names_its_cure(algorithm, name, changes, message):
    task = mgym.load_task(name)
    with pytest.raises(mgym.InputError, match=message):
        LEARNERS[algorithm](task, recipe_for(algorithm, task, changes), 0)
