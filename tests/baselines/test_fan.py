import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import mgym
from mgym_baselines.papers.fan.method import Fan
from mgym_baselines.papers.fan.real_time import real_time_schedule
from mgym_baselines.solving.reduction import fast_forward
from support import first_day, ledger_of, make, simulator_of

FEEDER = mgym.load_site("feeder")
MIXED = Path(__file__).parents[1] / "mixed.yaml"


@pytest.mark.parametrize("seed", range(5))
def test_each_pick_is_the_one_that_a_naive_search_makes(seed):
    scenarios, picks = np.random.default_rng(seed).normal(size=(40, 6)), []

    def nearest(scenario, among):
        return min((np.linalg.norm(scenario - scenarios[pick]), pick) for pick in among)

    for _ in range(6):
        left = (row for row in range(40) if row not in picks)
        picks.append(
            min(left, key=lambda row: sum(nearest(each, [*picks, row])[0] for each in scenarios))
        )
    owners = [nearest(each, picks)[1] for each in scenarios]
    found, probabilities = fast_forward(scenarios, 6)
    assert found.tolist() == picks
    assert probabilities == pytest.approx([owners.count(pick) / 40 for pick in picks])


def test_ten_thousand_scenarios_need_less_than_a_gigabyte():
    scenarios = np.random.default_rng(0).normal(size=(10_000, 48))
    tracemalloc.start()
    fast_forward(scenarios, 10)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 4e8 < peak_bytes < 1e9


def planned_voltages(site):
    env, policy = make("FeederDayAhead", site=site, observation="dict"), Fan()
    policy.reset(env.task, 0)
    view, ended = env.reset(seed=0, options={"day": first_day(site)})[0], False
    while not ended:
        view, _, ended, _, _ = env.step(policy.act(view))
    assert policy.fallbacks == 0
    return simulator_of(env).day_ahead_plan.flows["highest_pu"].max()


def test_das_keeps_a_voltage_limit_that_the_unconstrained_plan_breaks():
    tight = FEEDER.replace(feeder={"max_pu": 1.033})
    assert planned_voltages(tight.replace(penalties={"voltage": 0})) > 1.036
    assert 1.028 < planned_voltages(tight) <= 1.033


def test_the_papers_real_time_rule_is_the_simulators_and_its_shipped_plans_are_its_own():
    revised, run = (
        mgym.evaluate(task, "paper", split="validation", days=1)
        for task in ("FeederHourAhead", "FeederRealTime")
    )
    assert run.episodes[0].ledger == pytest.approx(revised.episodes[0].ledger, abs=0.01)
    assert run.adjustments == pytest.approx(revised.adjustments, rel=0.02)


def test_the_two_rules_agree_where_the_plan_curtails():
    wind = [FEEDER.wind[0].replace(peak_kw=1500)]
    site = FEEDER.replace(wind=wind, grid={"export_limit_kw": 0})
    played = make("FeederFullDay", site=site, observation="dict")

    def act(view):
        if played.task.stage_of(view) != "real_time":
            return played.task.action_for(view)
        ours = real_time_schedule(site, view, frozenset()).action(played.task, view, 0)
        assert ours[:5] == pytest.approx(simulator_of(played).unplayed_actions()[0, :5], abs=1e-5)
        return ours

    ledger_of(played, act, "2021-03-11")
    assert simulator_of(played).plan.flows["curtailed_kw"].any()


def test_and_where_an_order_lapses_with_its_load():
    played, lapsed_kw = make("FeederFullDay-v1", observation="dict"), []

    def act(view):
        if played.task.stage_of(view) != "real_time":
            return played.task.action_for(view, capacity_kw=80, interrupt_kw=80)
        ours = real_time_schedule(played.task.site, view, frozenset())
        lapsed_kw.append(view["standing_interrupt_kw"] - ours["interrupt_kw"][0])
        action = ours.action(played.task, view, 0)
        assert action[:5] == pytest.approx(simulator_of(played).unplayed_actions()[0, :5], abs=1e-5)
        return action

    ledger_of(played, act, "2021-03-13")
    assert np.max(lapsed_kw) > 1


def test_a_feeder_without_reactive_load_has_a_bound(empty_cache):
    site = mgym.load_site(MIXED)
    site = site.replace(loads=[site.loads[0].replace(power_factor=1)], zones=[])
    result = mgym.evaluate("FeederFullDay", "passive", site=site, split="validation", days=1)
    assert result.bound < result.objective


def test_foresight_does_not_correct_what_the_real_time_rule_will():
    mpc, hindsight = (
        mgym.evaluate("FeederHourAhead", policy, split="validation", days=2)
        for policy in ("mpc", "hindsight")
    )
    assert hindsight.score > mpc.score - 0.03


@pytest.mark.parametrize("task", ["FeederDayAhead", "FeederFullDay", "UrbanIntraday"])
def test_a_site_that_no_paper_has_runs_from_yaml(task, empty_cache):
    mpc, hindsight = (
        mgym.evaluate(task, policy, site=MIXED, split="validation", days=1)
        for policy in ("mpc", "hindsight")
    )
    assert mpc.fallbacks == hindsight.fallbacks == 0
    assert 0 < mpc.score < 1
    assert 0 < hindsight.score < 1
