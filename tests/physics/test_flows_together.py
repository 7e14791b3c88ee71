import numpy as np

import mgym
from mgym.physics import power_flow


def test_a_case_gets_the_same_digits_among_others_as_alone_also_beside_one_that_collapses():
    feeder, random = mgym.load_site("feeder33").feeder, np.random.default_rng(0)
    demand_kw = random.uniform(-20, 100, (70, 33)) * random.choice([0, 0.1, 1, 4, 100], (70, 1))
    together = power_flow(feeder, demand_kw, demand_kw / 3)
    assert 0 < together.converged.sum() < 70
    for case, row in enumerate(demand_kw):
        alone = power_flow(feeder, row, row / 3)
        np.testing.assert_array_equal(alone.voltage_pu, together.voltage_pu[case])
        np.testing.assert_array_equal(alone.current_kva, together.current_kva[case])
    assert not together.voltage_pu[~together.converged].any()
