import gymnasium as gym
import numpy as np
import pytest


@pytest.mark.parametrize(
    ("name", "split"),
    [("UrbanIntraday", "sealed"), ("HomesMonth", "train"), ("BatterySizing", "test")],
)
def test_both_is_the_dict_with_the_vector_in_it(name, split):
    forms = ("both", "dict", "vector")
    envs = [gym.make(f"mgym/{name}-v0", observation=form, split=split) for form in forms]
    both, view, vector = (env.reset(seed=1)[0] for env in envs)
    np.testing.assert_equal(both, view | {"vector": vector})
    assert both in envs[0].observation_space
    both, view, vector = (env.step(env.action_space.high / 2)[0] for env in envs)
    np.testing.assert_equal(both, view | {"vector": vector})
