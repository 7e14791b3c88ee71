"""The short optimisation that chooses on/off units, against cases solved by hand."""

from itertools import product

import gymnasium as gym
import numpy as np
import pytest

import mgym
from long_sites import DIESEL, FIRST_DAY, LOSSLESS, everything, island
from mgym_agents.recipes import recipe_for
from mgym_agents.thresholds import Thresholds
from support import constructed_days, ledger_of, make, simulator_of

SMALL = DIESEL | {"name": "small", "max_kw": 40, "min_kw": 10, "fuel_per_hour": 2}


def acting(env, chosen):
    head = Thresholds.of(env.task, env.observation_names, weighs_switches=True)
    assert set(chosen) <= set(head.output_names)
    outputs = np.array([chosen.get(each, 0.0) for each in head.output_names])
    return lambda seen: head(outputs, seen)


def on_an_island(load_kw, chosen=None, **changes):
    """The ledger, and by hour the generators' power and the flows."""
    env = make("IslandWeek", site=island(load_kw, **changes), split="test", episode_days=1)
    ledger = ledger_of(env, acting(env, chosen or {}), FIRST_DAY)
    record = simulator_of(env).record
    return ledger, record.states["generators"]["power_kw"][:, 0], record.flows[:, 0]


@pytest.mark.parametrize("seed", range(6))
def test_with_free_starts_and_no_battery_each_hour_gets_the_cheapest_generators(seed):
    chance = np.random.default_rng(seed)
    sizes_kw, idling = chance.uniform(30, 120, 3), chance.uniform(1, 8, 3)
    generators = [
        DIESEL | {"name": f"g{i}", "max_kw": kw, "fuel_per_hour": idling[i], "start_cost": 0}
        for i, kw in enumerate(sizes_kw)
    ]
    loads_kw = chance.uniform(5, sizes_kw.sum(), 24)
    least = sum(
        min(
            on @ idling + 0.2 * max(kw, 20 * on.sum())
            for on in map(np.array, product((0, 1), repeat=3))
            if on @ sizes_kw >= kw
        )
        for kw in loads_kw
    )
    ledger, *_ = on_an_island(loads_kw, generators=generators, penalties={"unserved": 1000})
    assert sum(ledger.values()) == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize(("start_cost", "changes"), [(2, True), (4, False)])
def test_it_changes_to_the_smaller_generator_if_an_hour_pays_the_start(start_cost, changes):
    """The small one idles for 3 less an hour."""
    generators = [each | {"start_cost": start_cost} for each in (DIESEL, SMALL)]
    _, power_kw, _ = on_an_island([70] + [30] * 23, generators=generators)
    assert power_kw[1] == pytest.approx([0, 30] if changes else [30, 0], abs=0.01)


def test_a_generator_that_must_run_or_rest_is_counted_as_it_is():
    slow = DIESEL | {"min_up_hours": 3, "min_down_hours": 2, "start_cost": 0}
    spare = SMALL | {"max_kw": 80, "fuel_per_hour": 9, "start_cost": 0}
    loads_kw = [70, 30, 30, 30, 70] + [70] * 19
    _, power_kw, flows = on_an_island(
        loads_kw, generators=[slow, SMALL | {"start_cost": 0}, spare | {"name": "spare"}]
    )
    assert (power_kw[:6] > 0).argmax(axis=1).tolist() == [0, 0, 0, 1, 2, 0]
    assert ((power_kw > 0).sum(axis=1) == 1).all()
    assert flows["unserved_kw"].max() < 1e-6


def test_a_second_generator_spins_for_the_reserve_only_if_that_pays():
    def running(price):
        reserve = {"kw": 30, "shortfall_price": price}
        generators = [each | {"start_cost": 0} for each in (DIESEL, SMALL)]
        return (on_an_island(90, generators=generators, reserve=reserve)[1] > 0).sum()

    assert (running(0.09), running(0.11)) == (24, 48)  # 20 kW would lack, and it idles for 2


@pytest.mark.parametrize("count", [1, 2])
def test_batteries_fill_to_where_a_kwh_is_worth_the_fuel(count):
    """A kWh is worth 0.25 at half, and 0.125 less when full. Fuel costs 0.2, so that is at 70%."""
    shares = [1] if count == 1 else [0.25, 0.75]
    sizes = ("capacity_kwh", "max_charge_kw", "max_discharge_kw")
    batteries = [
        LOSSLESS
        | {key: share * LOSSLESS[key] for key in sizes}
        | {"name": f"b{share}", "initial_soc": 0}
        for share in shares
    ]
    *_, flows = on_an_island(60, {"diesel.output": 9}, batteries=batteries)
    assert flows["charge_kw"][:3] == pytest.approx([40, 30, 0], abs=0.02)


@pytest.mark.parametrize("dearer", [1, 1.1])
def test_the_battery_keeps_the_bill_at_that_of_the_bid_while_it_can(dearer):
    """At a higher real-time price, the same bill buys less."""
    site = mgym.load_task("AirconIntraday-v1").site
    env = make("AirconIntraday-v1", constructed_days(site, 0.8, 0.8 * dearer, pv_kw=0))
    flat = {"battery.when_dear": -9, "battery.when_cheap": -9}
    ledger_of(env, acting(env, flat))
    record = simulator_of(env).record
    flows, stored_kwh = record.flows[1:, 0], record.states["batteries"]["stored_kwh"][1:, 0, 0]
    free = (np.abs(stored_kwh - 1500) < 1190) & (np.abs(flows["charge_kw"]) < 2390)
    free &= flows["bid_kw"] > 0
    assert free.sum() > 20
    missed = np.abs(flows["grid_kw"] - flows["bid_kw"] / dearer) / flows["load_kw"]
    assert missed[free].max() < 0.03  # the load's forecast errs by 1%


@pytest.mark.parametrize(
    ("name", "site"),
    [
        ("IslandWeek", None),
        ("IslandWeek", everything(True)),
        ("AirconIntraday-v1", None),
        ("AirconDayAhead", None),
    ],
)
def test_any_outputs_give_actions_within_bounds(name, site):
    envs, chance = gym.make_vec(mgym.load_task(name).id, 8, site=site), np.random.default_rng(0)
    head = Thresholds.of(envs.task, envs.observation_names, weighs_switches=True)
    seen, _ = envs.reset(seed=0)
    for _ in range(48):
        actions = head(chance.standard_cauchy((8, len(head.output_names))), seen)
        assert (np.abs(actions) <= 1).all()
        seen, *_ = envs.step(actions)


def test_only_sites_with_such_units_are_weighed():
    task = mgym.load_task("IslandWeek", "home")
    assert recipe_for("tppo", mgym.load_task("IslandWeek")).weigh_switches
    assert not recipe_for("tppo", task).weigh_switches
    plain = recipe_for("tppo", mgym.load_task("IslandWeek"), {"outputs": "actions"})
    assert not plain.weigh_switches
    with pytest.raises(mgym.InputError, match="home has neither"):
        Thresholds.of(task, make(task).observation_names, weighs_switches=True)
    with pytest.raises(mgym.InputError, match="goes with --algo tppo"):
        recipe_for("apg", mgym.load_task("AirconIntraday-v1"), {"weigh_switches": True})
