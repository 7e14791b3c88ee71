"""Checks 2, 3, 5, 7 and 8 for islands, outages, vehicles, ageing and carbon."""

from collections import Counter
from functools import cache
from itertools import cycle

import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from hypothesis import given
from hypothesis import strategies as st

import mgym
from contract import faults
from contract.test_2_balances import entries, env_for
from long_sites import (
    FIRST_DAY,
    LOSSLESS,
    by_hour,
    car_park,
    charging_site,
    everything,
    island,
    outages,
    played,
)
from metered import bills_for_what_was_played
from mgym.envs.factory import dict_observer
from mgym_baselines.policies.hindsight.long import Hindsight
from support import ledger_of, make, random_actions, simulator_of, steps

NAMED = ("IslandWeek", "HomesBackup", "ChargingWeek")
forms = pytest.mark.parametrize("observation", ["vector", "dict"])


@cache
def loaded(name):
    if name in NAMED:
        return mgym.load_task(name)
    return mgym.load_task("HomesMonth", everything(on_an_island=name == "all on an island"))


def assert_balanced(env, actions, day):
    site, hours, ledger = env.task.site, env.task.site.timing.interval_hours, Counter()
    for _, reward, info in steps(env, lambda _: next(actions), day):
        assert reward == pytest.approx(-env.task.reward_scale * sum(info["ledger"].values()))
        ledger.update(info["ledger"])
    record = simulator_of(env).record
    flows, states = record.flows[:, 0], {kind: each[:, 0] for kind, each in record.states.items()}
    output_kw, charge_kw = states["generators"]["power_kw"], states["batteries"]["charge_kw"]
    vehicle_kw, pump_kw = states["chargers"]["power_kw"], states["heat_pumps"]["power_kw"]
    flexible_kw = vehicle_kw.clip(0).sum(1) + pump_kw @ [pump.rooms for pump in site.heat_pumps]
    supply_kw = flows["grid_kw"] + flows["pv_kw"] + flows["wind_kw"] - flows["curtailed_kw"]
    supply_kw += output_kw.sum(1) - flows["dumped_kw"] - vehicle_kw.clip(max=0).sum(1)
    served_kw = flows["load_kw"] - flows["unserved_kw"] + flexible_kw + charge_kw.sum(1)
    np.testing.assert_allclose(supply_kw, served_kw, atol=1e-8)
    off_grid, shed = flows["off_grid"] == 1, flows["unserved_kw"] > 1e-8
    assert not flows["grid_kw"][off_grid].any()
    assert off_grid.all() or not site.grid.island
    assert flows["grid_kw"].max() <= (site.grid.import_limit_kw or np.inf)
    assert (flows["unserved_kw"] <= flows["load_kw"].clip(0) + 1e-8).all()
    assert (flexible_kw[shed] < 1e-8).all(), "flexible loads are shed first"
    assert not (flows["curtailed_kw"][shed] > 1e-8).any()
    for index, battery in enumerate(site.batteries):
        power, stored = charge_kw[:, index], states["batteries"]["stored_kwh"][:, index]
        gain = np.where(power > 0, battery.charge_efficiency, 1 / battery.discharge_efficiency)
        gained = (gain * power * hours).cumsum()
        np.testing.assert_allclose(stored, battery.initial_kwh + gained, atol=1e-7)
        assert battery.min_kwh - 1e-8 <= stored.min() <= stored.max() <= battery.max_kwh + 1e-8
        spent = (stored < battery.min_kwh + 1e-8) | (power < 1e-8 - battery.max_discharge_kw)
        assert spent[shed & off_grid].all(), "load is shed only once the batteries give all"
    expected = Counter(unserved=site.penalties.unserved * hours * flows["unserved_kw"].sum())
    for generator, power in zip(site.generators, output_kw.T, strict=True):
        assert ((power == 0) | ((generator.min_kw <= power) & (power <= generator.max_kw))).all()
        assert np.abs(np.diff(power)).max() <= generator.ramp_kw_per_hour * hours + 1e-5
        changes = np.diff(power > 0, prepend=0)
        spells = np.diff(np.flatnonzero(changes)) * hours
        assert (spells[::2] >= generator.min_up_hours).all()
        assert (spells[1::2] >= generator.min_down_hours).all()
        per_hour = [generator.fuel_per_kw2h, generator.cost_per_kwh, generator.fuel_per_hour]
        expected["fuel"] += hours * np.polyval(per_hour, power) @ (power > 0)
        expected["start_ups"] += generator.start_cost * (changes > 0).sum()
    assert {line: ledger[line] for line in expected} == pytest.approx(dict(expected), abs=1e-6)
    (bill,) = bills_for_what_was_played(env, day)
    assert ledger["energy"] + ledger["demand"] + ledger["fixed"] == pytest.approx(bill.total)


@pytest.mark.parametrize("name", [*NAMED, "all on a grid", "all on an island"])
@given(data=st.data())
def test_2_supply_equals_served_demand_for_any_actions(name, data):
    task = loaded(name)
    width = len(task.action_names)
    action = st.lists(entries, min_size=1, max_size=9).map(lambda each: np.resize(each, width))
    pattern = data.draw(st.lists(st.tuples(action, st.integers(1, 9)), min_size=1, max_size=6))
    actions = cycle([action for action, repeats in pattern for _ in range(repeats)])
    env = env_for(task, split="test")
    assert_balanced(env, actions, data.draw(st.sampled_from(task.days())))


@pytest.mark.parametrize("fault", [faults.lossless_batteries, faults.assets_run_on])
def test_2_catches_wrong_physics(fault):
    task = loaded("IslandWeek")
    with fault():
        env = make(task)
    with pytest.raises(AssertionError):
        assert_balanced(env, cycle([[0.3, 0, 0, 0], [0, -1, -1, -1]]), task.days()[0])


@pytest.mark.parametrize("name", NAMED)
def test_3_the_optimal_schedule_costs_what_the_optimiser_said(name):
    task = mgym.load_task(name, episode_days=2 if name == "IslandWeek" else None)
    env, policy = make(task, observation="dict"), Hindsight(nodes=10_000)
    day = task.days("validation")[3]
    policy.reset(task, 0)
    view, _ = env.reset(seed=0, options={"day": day})
    bound = policy.foresee(view, dict_observer(env._episodes).future())
    assert ledger_of(env, policy.act, day).total() == pytest.approx(bound, rel=2e-4)


def test_3_catches_ageing_that_is_free():
    with faults.free_ageing(), pytest.raises(AssertionError):
        test_3_the_optimal_schedule_costs_what_the_optimiser_said("IslandWeek")


def assert_first_differs_at(step, sites, observation):
    def shown(site):
        env = make("HomesMonth", site=site, split="test", observation=observation)
        return env.reset(seed=0, options={"day": FIRST_DAY}), *steps(
            env, random_actions(env), FIRST_DAY
        )

    ours, theirs = map(shown, sites)
    assert data_equivalence(ours[:step], theirs[:step], exact=True), "the future shows"
    assert not data_equivalence(ours[step], theirs[step]), "it does not show when it should"


def with_carbon(changed_from=None):
    intensity = by_hour(0.25).rename("kg/kWh")
    intensity.iloc[14 * 24 + changed_from if changed_from else len(intensity) :] = 0.5
    return charging_site(carbon={"intensity": intensity, "price": 1})


PAIRS = {
    "a departure": lambda: [charging_site(("A", 8, 16, end, 70)) for end in (12, 20)],
    "an arrival": lambda: [charging_site(("A", start, 16, 16, 9)) for start in (12, 14)],
    "an outage": lambda: [charging_site(outages=outages((start, 20))) for start in (12, 15)],
    "its end": lambda: [charging_site(outages=outages((3, end))) for end in (12, 18)],
    "carbon": lambda: [with_carbon(), with_carbon(12)],
}


@forms
@pytest.mark.parametrize("event", PAIRS)
def test_5_an_event_shows_only_once_its_step_starts(event, observation):
    assert_first_differs_at(12, PAIRS[event](), observation)


@forms
def test_5_catches_a_stated_departure_that_is_the_real_one(observation):
    with faults.drivers_foresee(), pytest.raises(AssertionError, match="the future shows"):
        test_5_an_event_shows_only_once_its_step_starts("a departure", observation)


def costs_by_step_length():
    parts = {
        "batteries": [LOSSLESS | {"ageing": {"replacement_cost": 100}}],
        "chargers": car_park(("A", 8, 16, 14, 55)),
        "carbon": {"price": 0.1},
    }
    site = island([60, 150, 30], **parts).replace(generators={"diesel": {"carbon_intensity": 0.8}})

    def asked(hour, view):
        return {"charge_kw": [-10, 0, 35][int(hour) % 3], "vehicle_kw": 4}

    return [played(site.replace(timing={"intraday_minutes": each}), asked)[0] for each in (60, 5)]


def test_7_an_hour_costs_the_same_in_one_step_and_in_twelve():
    one, twelve = costs_by_step_length()
    assert one.keys() >= {"fuel", "ageing", "missing", "unserved", "carbon"}
    assert twelve["missing"] == pytest.approx(one["missing"], rel=1e-5)
    assert twelve["unserved"] == pytest.approx(one["unserved"], rel=1e-5)
    assert twelve["ageing"] == pytest.approx(one["ageing"], rel=1e-5)
    assert twelve["fuel"] == pytest.approx(one["fuel"], rel=1e-5)


def test_8_draining_an_islands_battery_at_the_end_loses():
    site = island(60, batteries=[LOSSLESS])
    cheat, _ = played(site, lambda hour, _: {"charge_kw": -25 * (hour >= 22)})
    honest, _ = played(site)
    assert cheat["fuel"] < honest["fuel"], "there was nothing to gain"
    assert sum(cheat.values()) > sum(honest.values())


def test_8_nor_does_it_pay_to_leave_the_last_vehicles_or_the_load_unserved():
    for site, refusal in (
        (charging_site(("A", 20, 33, 33, 30)), {"vehicle_kw": 0}),
        (island(60), {"output_kw": 0}),
    ):
        cheat, honest = played(site, lambda *_, asked=refusal: asked)[0], played(site)[0]
        assert sum(cheat.values()) > sum(honest.values())


def test_8_catches_an_end_that_is_free():
    with faults.no_terminal_cost(), pytest.raises(AssertionError, match="sum"):
        test_8_draining_an_islands_battery_at_the_end_loses()
