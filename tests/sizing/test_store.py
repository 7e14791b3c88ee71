from dataclasses import replace

import cvxpy as cp
import gymnasium as gym
import numpy as np
import pytest

import mgym
from mgym.data.baselines import customer_baselines
from mgym.sizing import StoreCase
from mgym_baselines.papers.lee.benders import SecondStage, benders, papers_orders
from support import constructed_days, idle, ledger_of, make, simulator_of, steps

SITE = mgym.load_site("virtual_store").replace(virtual_store={"scenarios": 12})
LARGEST = np.array([100.0, 350.0])


def situations(count):
    env = gym.make(
        "mgym/VirtualStorageSizing-v0", site=SITE, observation="dict", split="validation"
    )
    return [env.unwrapped.task.case_of(env.reset(seed=seed)[0]) for seed in range(count)]


def test_orders_keep_to_the_offered_size_and_the_window():
    (case,) = situations(1)
    orders_kw = case.orders_kw(30, 40)
    stored_kwh = np.where(orders_kw < 0, -0.95 * orders_kw, -orders_kw / 0.95).cumsum(axis=1)
    assert 20 < np.abs(orders_kw).max() <= 30
    assert 0 <= stored_kwh.min() < 30 < stored_kwh.max() <= 40
    assert not orders_kw[:, :3].any() | orders_kw[:, 14:].any()
    assert case.orders_kw(60, 80) == pytest.approx(2 * orders_kw)


def test_the_baseline_is_the_mean_of_earlier_like_days():
    dates = np.arange("2024-01-04", "2024-01-11", dtype="datetime64[D]")  # from a Thursday
    baselines = customer_baselines(
        dates, np.array([[1.0, 3, 10, 20, 5, 7, 9]]), np.full((1, 7), -1.0), 2
    )
    assert baselines.tolist() == [[-1, 1, -1, 10, 2, 4, 6]]


@pytest.mark.parametrize("size", [(10, 20), (60, 80), (100, 350)])
def test_the_dispatcher_equals_the_second_stage_without_its_hard_limits(size):
    for case in situations(2):
        case = replace(
            case, site=case.site.replace(grid={"import_limit_kw": None, "export_limit_kw": None})
        )
        stage = SecondStage(case, papers_orders(case)(np.array(size, float)))
        stage.excesses = []
        relaxed = stage.cut(np.array(size, float))[1]
        # The LP may also charge and discharge at once, to meet an order with a full battery.
        assert relaxed - 1e-5 <= case.cost(*size) <= relaxed + 0.02 * abs(relaxed) + 0.5


def linear_orders(case, like):
    """Orders that scale with the size as the paper's do at `like`. Then every cut is valid."""
    fixed = papers_orders(case)(like)
    return lambda _: fixed


def extensive_form(case, slopes):
    """The least cost, with the size and all scenarios in one problem."""
    stage = SecondStage(case, slopes(LARGEST))
    limits = [stage.size >= 0.01 * LARGEST, stage.size <= LARGEST]
    limits += [excess <= 0 for excess in stage.excesses]
    return cp.Problem(cp.Minimize(stage.cost), stage.physics + limits).solve(cp.HIGHS)


def test_benders_equals_the_extensive_form_where_orders_are_linear():
    for case in situations(3):
        slopes = linear_orders(case, np.array([40.0, 60.0]))
        found, history = benders(case, slopes, LARGEST)
        assert found.cost == pytest.approx(extensive_form(case, slopes), abs=1e-4)
        assert all(each.lower <= found.cost + 1e-6 <= each.upper + 1e-6 for each in history)


def test_feasibility_cuts_lead_to_a_size_that_can_be_kept():
    """The load lies 70 kW above its baseline, and a battery of 15 kW cannot hide that."""
    site = SITE.replace(
        batteries=[SITE.batteries[0].replace(max_charge_kw=15)], virtual_store={"end_hour": 5}
    )
    case = StoreCase(
        site, np.full(24, 100.0), np.full(24, 0.1), np.full(24, 30.0), np.full(24, 0.2)
    )
    case = replace(
        case,
        site=site.replace(
            batteries=[site.batteries[0].replace(max_discharge_kw=15, initial_soc=0.5)]
        ),
    )
    slopes = linear_orders(case, np.array([40.0, 60.0]))
    found, history = benders(case, slopes, LARGEST)
    assert history[0].cut == "feasibility"
    assert found.power_kw >= 55 - 1e-6
    assert found.cost == pytest.approx(extensive_form(case, slopes), abs=1e-4)


def test_most_optima_are_interior_and_no_constant_size_scores_well():
    power_kw, energy_kwh = (each.ravel() for each in np.meshgrid(*np.linspace(0, LARGEST, 26).T))
    savings = np.array(
        [case.cost(0, 0) - case.cost(power_kw, energy_kwh) for case in situations(30)]
    )
    best = savings.argmax(axis=1)
    assert np.mean((best > 0) & (power_kw[best] < 100) & (energy_kwh[best] < 350)) > 0.5
    assert savings.sum(axis=0).max() < 0.7 * savings.max(axis=1).sum()


def test_orders_are_settled_as_worked_by_hand():
    days = constructed_days(SITE, 0.1, pv_kw=0, load_kw=50)
    terms = days.order_terms.copy()
    terms["baseline_kw"], terms["price"] = 50, 0.2
    env = make("UrbanFullDay", replace(days, order_terms=terms), site=SITE, observation="dict")

    def act(view):
        orders = simulator_of(env).tables["orders"].orders_kw
        orders[:], orders[3:6, 0] = 0, [-40, 20, 10]
        charge_kw = {3: 30, 4: -25, 6: 4}.get(view["interval"], 0) * (
            env.task.stage_of(view) == "intraday"
        )
        return env.task.action_for(view, charge_kw=charge_kw)

    ledger = ledger_of(env, act)
    assert ledger["orders"] == pytest.approx(0.25 * 0.2 * 30 - 0.2 * 22, abs=1e-5)
    assert ledger["order_fines"] == pytest.approx(0.2 * (6 + 3 + 9 + 4), abs=1e-5)


@pytest.mark.parametrize("observation", ["vector", "dict"])
def test_an_order_does_not_show_before_its_hour(observation):
    def shown(change_kw):
        env = make("VirtualStorageDispatch", observation=observation)

        def act(seen):
            simulator_of(env).tables["orders"].orders_kw[9:] = change_kw
            return idle(env)(seen)

        return [str(each) for each in steps(env, act)]

    same = np.equal(shown(5), shown(-5))
    assert same[:8].all()
    assert not same[8]
