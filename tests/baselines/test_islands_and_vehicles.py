"""The reference policies on what only long episodes have."""

import numpy as np
import pytest

import mgym
from long_sites import (
    DIESEL,
    FLAT,
    LOSSLESS,
    by_hour,
    charging_site,
    everything,
    first_episode,
    island,
)
from metered import home
from scores import beats, validation_scores

OPTIMISERS = ("mpc", "stochastic", "hindsight")


def curve(result, panel, name):
    return next(iter(result.traces.values()))[panel][name]


def test_load_following_drains_the_battery_and_never_charges_it_from_fuel():
    result = first_episode(island(30, batteries=[LOSSLESS | {"initial_soc": 0.6}]), "rule")
    assert curve(result, "Generators, kW", "diesel")[:4] == [0, 0, 30, 30]


def test_cycle_charging_fills_it_to_the_set_point_and_stops():
    site = island(30, batteries=[LOSSLESS | {"initial_soc": 0}])
    result = first_episode(site, "rule,strategy=cycle_charging,charge_to=0.9")
    assert curve(result, "Generators, kW", "diesel")[:7] == [70, 70, 40, 0, 0, 0, 70]


def test_an_unknown_strategy_is_refused():
    with pytest.raises(mgym.InputError, match="cycle_charging"):
        first_episode(island(30), "rule,strategy=cycling")


def test_the_least_laxity_charges_first():
    visits = ("A", 8, 20, 20, 20), ("B", 8, 11, 11, 30)
    site = charging_site(*visits, grid={"import_limit_kw": 11})
    assert first_episode(site, "rule").energy_missing == pytest.approx(0, abs=1e-4)
    assert first_episode(site, "passive").energy_missing == pytest.approx(15)


@pytest.mark.parametrize("policy", OPTIMISERS)
def test_optimisers_charge_in_the_cheap_hours_of_a_stay(policy):
    tariff = {"energy": [{"when": {"start": 12, "end": 14}, "price": 0.1}, {"price": 0.4}]}
    result = first_episode(charging_site(("A", 8, 16, 16, 20), tariff=tariff), policy)
    assert curve(result, "Power, kW", "vehicles")[8:16] == pytest.approx([0, 0, 0, 0, 10, 10, 0, 0])


def test_the_bound_of_an_island_is_the_optimum_by_hand():
    """720 kWh take nine hours at 80 kW, as the battery takes only 50. Starts are free."""
    battery = LOSSLESS | {"capacity_kwh": 1000, "max_charge_kw": 50, "initial_soc": 0}
    site = island(30, batteries=[battery], generators=[DIESEL | {"start_cost": 0}])
    result = first_episode(site, "hindsight")
    assert result.objective == pytest.approx(9 * 5 + 0.2 * 720)
    assert result.bound == pytest.approx(result.objective, rel=1e-3)


@pytest.mark.parametrize("policy", ["mpc", "stochastic"])
def test_optimisers_keep_more_in_reserve_where_outages_are_likelier(policy):
    def mean_kwh(per_year):
        meter, tariff = by_hour([0.5] * 9 + [-1.5] * 6 + [0.5] * 9), {"energy": [{"price": 0.3}]}
        site = home(tariff, meter, days=1, outages={"per_year": per_year, "mean_hours": 8})
        return np.mean(curve(first_episode(site, policy), "Stored, kWh", "battery"))

    assert mean_kwh(60) > mean_kwh(0.1) + 0.3


@pytest.mark.parametrize("policy", ["rule", *OPTIMISERS])
def test_a_generator_runs_where_it_is_cheaper_than_the_grid(policy):
    tariff = {"energy": [{"when": {"start": 17, "end": 20}, "price": 0.9}, *FLAT["energy"]]}
    site = home(tariff, by_hour(50), days=1, batteries=[], generators=[DIESEL])
    output_kw = curve(first_episode(site, policy), "Generators, kW", "diesel")
    assert np.flatnonzero(output_kw).tolist() == [17, 18, 19]


@pytest.mark.parametrize("on_an_island", [False, True])
@pytest.mark.parametrize("minutes", [60, 30])
def test_all_play_a_site_with_everything_and_none_beats_the_bound(on_an_island, minutes):
    site = everything(
        on_an_island, timing={"intraday_minutes": minutes}, calendar={"episode_days": 1}
    )
    names = ("random", "rule", *OPTIMISERS)
    results = {name: mgym.evaluate("IslandWeek", name, site=site, days=1) for name in names}
    assert [each.fallbacks for each in results.values()] == [0] * 5
    assert max(each.score for each in results.values()) <= 1 + 1e-6
    assert results["hindsight"].score > 0.9
    assert min(results[name].score for name in ("mpc", "stochastic")) > max(
        results["random"].score, 0
    )


@pytest.mark.parametrize(("money", "power"), [(150, 1), (1, 0.001)])
def test_scores_on_an_island_do_not_depend_on_units(money, power):
    def scores(money, power):
        diesel = DIESEL | {"max_kw": 100 * power, "min_kw": 20 * power, "fuel_per_kwh": 0.2 * money}
        diesel |= {"fuel_per_hour": 5 * money * power, "start_cost": 3 * money * power}
        sizes = {key: power * kw for key, kw in LOSSLESS.items() if "_kw" in key}
        site = island(
            power * np.array([10, 30, 80, 45, 25, 5]),
            generators=[diesel | {"carbon_intensity": 0.8}],
            batteries=[LOSSLESS | sizes | {"ageing": {"replacement_cost": 100 * money}}],
            carbon={"price": 0.05 * money},
            penalties={"unserved": 10 * money},
        )
        return [first_episode(site, name).score for name in ("rule", *OPTIMISERS)]

    assert scores(money, power) == pytest.approx(scores(1, 1), abs=0.01)


not_shown = pytest.mark.xfail(strict=True, reason="It leads in only four of the six weeks.")


@pytest.mark.parametrize(
    "name", ["IslandWeek", "HomesBackup", pytest.param("ChargingWeek", marks=not_shown)]
)
def test_the_better_optimiser_beats_the_rule(name):
    best = max(("mpc", "stochastic"), key=validation_scores(name).get)
    own, rule = (mgym.evaluate(name, each, split="validation") for each in (best, "rule"))
    assert beats([own], rule)


@pytest.mark.parametrize("name", ["IslandWeek", "HomesBackup", "ChargingWeek"])
def test_no_causal_policy_solves_a_task(name):
    scores = validation_scores(name)
    assert scores.keys() - {"apg", "tppo"} == {"rule", "mpc", "stochastic", "ppo", "agent"}
    assert max(scores.values()) < 0.95
