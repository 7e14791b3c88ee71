import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mgym
from mgym.site.sizing import BatterySizing
from mgym.sizing import BatteryCase
from mgym_baselines.papers.xie.method import evolved_size, initial_size
from mgym_baselines.sizing.optimum import joint_size

HOMES = mgym.load_site("homes")
LOSSLESS = BatterySizing(charge_efficiency=1, discharge_efficiency=1, self_discharge_per_day=0)


def case_of(demand_kw, price, economics=LOSSLESS, site=HOMES):
    return BatteryCase(
        site, economics, np.array([demand_kw], float), np.array([price], float), np.ones(1)
    )


def situations(count):
    env = gym.make("mgym/BatterySizing-v0", observation="dict", split="validation")
    return [env.unwrapped.task.case_of(env.reset(seed=seed)[0]) for seed in range(count)]


def test_the_present_value_of_the_papers_rates():
    real_rate = (0.06 - 0.035) / 1.035
    by_hand = (1 - (1 + real_rate) ** -8) / real_rate
    assert BatterySizing().years_worth == pytest.approx(by_hand) == pytest.approx(7.196, abs=5e-4)
    assert BatterySizing(printed_discounting=True).years_worth == pytest.approx(33.28, abs=5e-3)


def test_a_day_worked_by_hand():
    """100 kW all day. 60 kWh are usable: bought at 0.1, they replace energy at 0.3."""
    case = case_of(np.full(24, 100), np.repeat([0.1, 0.3], 12))
    assert case.yearly_bill([0, 50, 2], 100) == pytest.approx(365 * np.array([480, 468, 475.2]))
    assert case.present_cost(50, 100) == pytest.approx(
        15_000 + 25_000 + 7.196 * (365 * 468 + 1050), rel=1e-4
    )


def test_the_initial_size_holds_a_days_surplus():
    case = case_of(np.repeat([50, -30, -80, 50], [10, 2, 1, 11]), np.ones(24), BatterySizing())
    assert initial_size(case) == pytest.approx((80, 0.95 * 140))


@given(seed=st.integers(0, 10**6), limited=st.booleans())
def test_the_dispatcher_equals_an_lp(seed, limited):
    random = np.random.default_rng(seed)
    site = HOMES.replace(grid={"import_limit_kw": 90, "export_limit_kw": 20} if limited else {})
    free = {"energy_cost": 0, "power_cost": 0, "energy_upkeep": 0, "power_upkeep": 0}
    economics = BatterySizing(self_discharge_per_day=0.2, charge_efficiency=0.8, **free)
    case = case_of(random.normal(30, 60, 24), random.normal(0.1, 0.1, 24), economics, site)
    size = random.uniform(0, 100), random.uniform(0, 500)
    # When sizes are free, the joint optimum is the dispatch of the largest.
    assert case.present_cost(*size) == pytest.approx(
        joint_size(case, size).cost, rel=1e-8, abs=1e-3
    )


def test_differential_evolution_is_within_half_a_percent_of_a_fine_grid():
    for case in situations(4):
        found, without = evolved_size(case), case.present_cost(0, 0)
        grid = np.meshgrid(*np.linspace(0, 2 * np.maximum(found[:2], 100), 101).T)
        saving = without - case.present_cost(*grid).min()
        assert without - found.cost >= 0.995 * saving
        assert found.cost >= joint_size(case).cost - 1e-6 * abs(without)


def test_most_optima_are_interior_and_no_constant_size_scores_well():
    cases, largest = situations(30), mgym.load_task("BatterySizing").largest_size
    power_kw, energy_kwh = (each.ravel() for each in np.meshgrid(*np.linspace(0, largest, 26).T))
    savings = np.array(
        [case.present_cost(0, 0) - case.present_cost(power_kw, energy_kwh) for case in cases]
    )
    best = savings.argmax(axis=1)
    assert (
        np.mean((best > 0) & (power_kw[best] < largest[0]) & (energy_kwh[best] < largest[1])) > 0.6
    )
    assert savings.sum(axis=0).max() < 0.6 * savings.max(axis=1).sum()


def test_mistakes_are_named():
    with pytest.raises(mgym.InputError, match="in USD, and the site is in CNY"):
        gym.make("mgym/BatterySizing-v0", site="aircon")
    with pytest.raises(mgym.InputError, match="needs a virtual_store section"):
        gym.make("mgym/VirtualStorageSizing-v0", site="urban")
    with pytest.raises(mgym.InputError, match="at least 0"):
        case_of(np.ones(24), np.ones(24)).present_cost(-1, 5)
    with pytest.raises(mgym.InputError, match="'mpc' does not play mgym/BatterySizing-v0"):
        mgym.evaluate("BatterySizing", "mpc")
