"""Checks 2, 3, 5, 7 and 8 for episodes of many days, which have no plan and a bill of their own."""

from itertools import cycle
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from gymnasium.utils.env_checker import data_equivalence
from hypothesis import given
from hypothesis import strategies as st

import mgym
from contract import faults
from contract.test_2_balances import assert_physical, entries, env_for
from metered import TARIFFS, bills_for_what_was_played, drawn_meter, home, spot_prices, stamps
from mgym.envs.factory import dict_observer
from mgym_baselines.policies.hindsight.long import Hindsight
from support import TASKS, ledger_of, make, random_actions, simulator_of, steps

HOMES = mgym.load_task("HomesMonth")
forms = pytest.mark.parametrize("observation", ["vector", "dict"])


def assert_balanced(env, actions, day):
    rewards = sum(reward for _, reward, _ in steps(env, lambda _: [next(actions)], day))
    assert_physical(env.task.site, simulator_of(env).record)
    (bill,) = bills_for_what_was_played(env, day)
    assert rewards == pytest.approx(-bill.total, rel=1e-9)


@given(day=st.sampled_from(HOMES.days()), actions=st.lists(entries, min_size=1, max_size=30))
def test_2_any_actions_keep_the_physics_and_the_books(day, actions):
    assert_balanced(env_for(HOMES), cycle(actions), day)


@pytest.mark.parametrize("fault", [faults.lossless_batteries, faults.free_peaks])
def test_2_catches_wrong_physics_and_wrong_books(fault):
    with fault():
        env = make(HOMES)
    with pytest.raises(AssertionError):
        assert_balanced(env, cycle([0.5, -0.5]), HOMES.days()[0])


@pytest.mark.parametrize("day", HOMES.days("validation")[::5])
def test_3_the_optimal_schedule_costs_what_the_optimiser_said(day):
    env, policy = make(HOMES, observation="dict"), Hindsight()
    policy.reset(HOMES, 0)
    view, _ = env.reset(seed=0, options={"day": day})
    bound = policy.foresee(view, dict_observer(env._episodes).future())
    assert ledger_of(env, policy.act, day).total() == pytest.approx(bound, rel=1e-5)


@pytest.mark.parametrize("name", [each for each in TASKS if "Campus" in each])
def test_2_and_3_hold_on_the_campus(name):
    task = mgym.load_task(name)
    env, policy, day = make(task, observation="dict"), Hindsight(), task.days("stress")[20]
    ledger, site = ledger_of(env, random_actions(env), day), task.site
    assert_physical(site, simulator_of(env).record)
    (bill,) = bills_for_what_was_played(env, day)
    assert ledger["energy"] + ledger["demand"] == pytest.approx(bill.total, rel=1e-9)
    policy.reset(task, 0)
    view, _ = env.reset(seed=0, options={"day": day})
    bound = policy.foresee(view, dict_observer(env._episodes).future())
    assert ledger_of(env, policy.act, day).total() == pytest.approx(bound, rel=1e-3)


def test_3_catches_a_battery_that_loses_nothing():
    with faults.lossless_batteries(), pytest.raises(AssertionError):
        test_3_the_optimal_schedule_costs_what_the_optimiser_said(HOMES.days("validation")[0])


def shown_by(site, observation):
    """What each step's decision can rest on, from 20 January."""
    env = make("HomesMonth", site=site, split="test", observation=observation)
    return env.reset(seed=0, options={"day": "2025-01-20"}), *steps(
        env, random_actions(env), "2025-01-20"
    )


def assert_first_differs_at(step, sites, observation):
    ours, theirs = (shown_by(site, observation) for site in sites)
    assert data_equivalence(ours[:step], theirs[:step], exact=True), "the future shows"
    assert not data_equivalence(ours[step:], theirs[step:]), "the change never took effect"


def reordered_from(series, step):
    """The same values, so that the site's size and price level stay. Quarters add up exactly."""
    series, first = (4 * series).round() / 4, 19 * 24 + step
    changed = series.copy()
    changed.iloc[first:] = np.roll(series.iloc[first:], 7)
    return series, changed


@forms
@pytest.mark.parametrize("step", [1, 23, 24, 40])
def test_5_a_load_shows_only_once_its_step_starts(step, observation):
    meters = reordered_from(drawn_meter(), step)
    assert_first_differs_at(step, [home("windows", each, days=3) for each in meters], observation)


@forms
def test_5_spot_prices_show_only_once_they_are_published(observation):
    series = reordered_from(100 * spot_prices(), 48)
    tariff = {"energy": [{"price": 0, "times_spot": 1}]}
    sites = [home(tariff | {"spot_price": {"data": each.clip(0)}}, days=3) for each in series]
    assert_first_differs_at(24 + 13, sites, observation)


@forms
def test_5_catches_a_forecast_that_is_the_truth(observation):
    meters = reordered_from(drawn_meter(seed=5), 40)
    sites = [home("windows", each, days=3, name=f"foreseen {observation}") for each in meters]
    truth = patch("mgym.data.long_days.mean_of_days_before", lambda actual, _: actual)
    with truth, pytest.raises(AssertionError, match="the future shows"):
        assert_first_differs_at(40, sites, observation)


def test_7_an_hour_costs_the_same_in_one_step_and_in_twelve():
    tariff, outcomes = TARIFFS["windows"] | {"demand_minutes": 60}, []
    tariff["demand"] = tariff["demand"][:1]
    for per_hour in (1, 12):
        site = home(tariff, minutes=60 // per_hour, days=2)
        env = make("HomesMonth", site=site, split="test", observation="dict")
        powers = np.tile([0.2, 0.16, -0.1, -0.2], 12).repeat(per_hour)
        ledger = ledger_of(env, lambda view, powers=powers: powers[[view["interval"]]])
        outcomes.append(
            dict(ledger) | {"stored": simulator_of(env).states["batteries"]["stored_kwh"].item()}
        )
    assert outcomes[1] == pytest.approx(outcomes[0], rel=1e-9)


def test_7_catches_a_peak_that_ignores_the_steps_length():
    with faults.twelve_steps_to_a_peak(), pytest.raises(AssertionError):
        test_7_an_hour_costs_the_same_in_one_step_and_in_twelve()


def test_8_draining_the_battery_at_the_end_loses():
    full = {"battery": {"initial_soc": 1}}
    site = home("dear exports", pd.Series(2.0, stamps(), name="kW"), days=2, batteries=full)
    env = make("HomesMonth", site=site, split="test", observation="dict")
    cheat = ledger_of(env, lambda view: [-0.4 * (view["interval"] >= 44)])
    honest = ledger_of(env, lambda view: [0.0])
    assert cheat["energy"] < honest["energy"], "there was nothing to gain"
    assert cheat.total() > honest.total()


def test_8_catches_an_end_that_is_free():
    with faults.no_terminal_cost(), pytest.raises(AssertionError, match="total"):
        test_8_draining_the_battery_at_the_end_loses()
