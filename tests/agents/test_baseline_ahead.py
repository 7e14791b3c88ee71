import gymnasium as gym
import numpy as np
import pytest

import mgym
from mgym_agents.baseline_ahead import baseline_ahead
from mgym_agents.shipped import shipped_agents

TASK = "mgym/VirtualStorageDispatch-v1"


def test_it_shows_the_charge_that_meets_the_baseline_in_the_hours_of_orders():
    """A baseline of 30 kW makes 10 kW the unit. The plan imports 35, of which 5 charge."""
    bid_kw = np.full(24, 35.0)
    bid_kw[[2, 4, 5, 7]] = 0, 15, 65, 0
    view = {"store_baseline_kw": np.full(24, 30.0), "bid_kw": bid_kw}
    view["plan_charge_kw"] = np.full((24, 1), 5.0)
    expected = [0, 0, 2, -3, 0, 0, 0, 0, -1 / 3, -1 / 3, 2 / 3]
    np.testing.assert_allclose(baseline_ahead(view, 2, range(3, 7)), expected, atol=1e-9)
    assert not baseline_ahead(view, 8, range(3, 7)).any()


def test_the_first_observation_gives_what_each_later_one_does():
    envs = gym.make_vec(TASK, 3, observation="both")
    first, _ = envs.reset(seed=0)
    for step in range(1, 12):
        view, *_ = envs.step(np.full((3, 1), 0.4))
        now = baseline_ahead(view, step, range(3, 14))
        assert now.any()
        np.testing.assert_array_equal(now, baseline_ahead(first, step, range(3, 14)))


def test_an_agent_that_looks_ahead_says_what_it_needs():
    agent = shipped_agents(mgym.load_task(TASK), "apg")[0]
    with pytest.raises(mgym.InputError, match="observation='both'"):
        agent.act(gym.make(TASK).reset(seed=0)[0])
