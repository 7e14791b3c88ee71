import gymnasium as gym
import numpy as np
import pytest

import mgym
from metered import home
from mgym.wrappers import comfort_shield, discrete, shaped
from mgym_agents import BatchVecEnv
from support import changed_site

HOMES = "mgym/HomesMonth-v0"


def homes():
    battery = mgym.load_site("home").batteries[0].replace(name="wall", capacity_kwh=12)
    return [home("windows", days=2), home("spot", days=2, batteries=[battery])]


@pytest.mark.parametrize("wrapper", [lambda env: env, shaped, discrete, comfort_shield])
@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_each_env_plays_what_its_own_sites_batch_does(wrapper, mode):
    sites = homes()
    both = wrapper(gym.make_vec(HOMES, 5, site=sites, autoreset_mode=mode))
    apart = [
        wrapper(gym.make_vec(HOMES, count, site=site, autoreset_mode=mode))
        for site, count in zip(sites, (3, 2), strict=True)
    ]
    starts = apart[0].reset(seed=4)[0], apart[1].reset(seed=7)[0]
    assert (both.reset(seed=4)[0] == np.concatenate(starts)).all()
    both.action_space.seed(0)
    for _ in range(60):  # over an episode's end
        *found, _ = both.step(actions := both.action_space.sample())
        steps = apart[0].step(actions[:3]), apart[1].step(actions[3:])
        for own, *parts in zip(found, *steps, strict=False):
            assert (own == np.concatenate(parts)).all()


def test_a_line_that_one_site_lacks_is_masked():
    strict = mgym.load_site("urban").replace(penalties={"deviation": 0.1})
    envs = gym.make_vec("mgym/UrbanFullDay-v0", 2, site=["urban", strict])
    envs.reset(seed=0)
    _, rewards, *_, info = envs.step(envs.action_space.sample())
    ledger = info["ledger"]
    assert [False, True] in [each.tolist() for line, each in ledger.items() if line[0] == "_"]
    costs = sum(each for line, each in ledger.items() if line[0] != "_")
    assert rewards == pytest.approx(-envs.tasks[0].reward_scale * costs)


def test_stable_baselines_takes_them_too():
    envs = BatchVecEnv(HOMES, 4, shaped=True, site=homes())
    assert envs.reset().shape == (4, *envs.observation_space.shape)
    steps = [envs.step(np.zeros((4, 1))) for _ in range(48)]
    # Under the first site's demand charge, passive's rewards are not subtracted.
    assert np.any([rewards for _, rewards, *_ in steps], axis=0).tolist() == [1, 1, 0, 0]
    assert all("terminal_observation" in info for info in steps[-1][3])


@pytest.mark.parametrize(
    ("sites", "options", "message"),
    [
        (lambda: [], {}, "is empty"),
        (homes, {"num_envs": 1}, "num_envs"),
        (lambda: [home("spot"), home("spot", days=7)], {}, "same days in an episode"),
        (lambda: [home("spot"), home("spot", minutes=30)], {}, "same step"),
        (lambda: ["home", "ouessant"], {}, "same actions. home has charge, and ouessant has"),
        (homes, {"observation": "dict"}, r"other observations .*in_window"),
    ],
)
def test_sites_that_do_not_go_together_are_named(sites, options, message):
    with pytest.raises(mgym.InputError, match=message):
        gym.make_vec(HOMES, **{"num_envs": 4} | options, site=sites())


def test_mgyms_wrappers_come_first():
    envs = gym.make_vec("mgym/UrbanDayAhead-v0", 2, site=["urban", changed_site(name="other")])
    with pytest.raises(mgym.InputError, match="before any other"):
        shaped(gym.wrappers.vector.RecordEpisodeStatistics(envs))
