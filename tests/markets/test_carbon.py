from dataclasses import replace

import numpy as np
import pytest

import by_hand
import mgym
from by_hand import ledger_under
from long_sites import DIESEL, FLAT, LOSSLESS, by_hour, first_episode, island
from metered import home
from mgym.data.site_days import days_of
from support import ageing_and_carbon, changed_site, constructed_days, idle, make, steps


@pytest.mark.parametrize("price", [0, 0.1])
def test_imports_emit_and_exports_earn_no_credit(price):
    site = home(FLAT, by_hour([3, -1]), days=1, carbon={"intensity": 0.5, "price": price})
    result = first_episode(site, "passive")
    assert result.carbon == pytest.approx(12 * 3 * 0.5)
    assert result.episodes[0].ledger.get("carbon") == (pytest.approx(18 * price) if price else None)


def test_a_generator_has_its_own_factor():
    site = island(50, generators=[DIESEL | {"carbon_intensity": 0.8}])
    assert first_episode(site, "passive").carbon == pytest.approx(24 * 50 * 0.8)


@pytest.mark.parametrize(
    ("name", "per_kg_a_kwh"),
    [
        ("kg/kWh", 1),
        ("Carbon Intensity gCO₂eq/kWh (direct)", 1000),
        ("MOER (lbs/MWh)", 2204.6226),
        ("intensity [t CO2/MWh]", 1),
    ],
)
def test_a_series_is_read_in_its_unit(name, per_kg_a_kwh):
    series = (per_kg_a_kwh * by_hour([0.2, 0.6])).rename(name)
    site = home(FLAT, by_hour([1, 2]), days=1, carbon={"intensity": series})
    assert first_episode(site, "passive").carbon == pytest.approx(12 * (0.2 + 1.2))


def test_grams_that_are_called_kilograms_are_refused():
    site = home(FLAT, carbon={"intensity": by_hour(300).rename("kg/kWh")})
    with pytest.raises(mgym.InputError, match=r"carbon.intensity: .* reaches 300 kg/kWh"):
        mgym.evaluate("HomesMonth", "passive", site=site)


def test_a_site_without_it_has_no_figure():
    assert first_episode(home(FLAT, days=1), "passive").carbon is None


@pytest.mark.parametrize("policy", ["mpc", "stochastic", "hindsight"])
def test_optimisers_move_imports_to_clean_hours_where_it_is_priced(policy):
    dirty_evenings = by_hour([0.1] * 12 + [0.9] * 12).rename("kg/kWh")
    site = home(FLAT, by_hour(1), days=1, carbon={"intensity": dirty_evenings, "price": 0.5})
    assert first_episode(site, policy).score == pytest.approx(1, abs=0.02)


def day_of_carbon(intensity, **changes):
    """100 kW at 0.1 a kWh, with a lossless battery of 100 kWh. A kilogram costs 0.5."""
    site = changed_site(
        zones=[],
        batteries=[LOSSLESS | {"initial_soc": 0}],
        carbon={"price": 0.5},
        grid={"transmission_fee": 0},
        market={"peak_regulation": None},
    ).replace(**changes)
    days = constructed_days(site, 0.1, pv_kw=0, load_kw=100)
    days = replace(days, carbon=np.resize(intensity, 96)[:, None] + 0 * days.carbon)
    return make("UrbanFullDay", days, site=site, observation="dict")


def test_a_plan_is_charged_for_each_hours_mean_and_the_real_day_adds_nothing_if_it_follows():
    env, booked = day_of_carbon([0.0, 0.0, 0.0, 0.8]), []
    for _, _, info in steps(env, idle(env)):
        booked.append(info["ledger"]["carbon"])
    assert booked[:24] == pytest.approx([0.5 * 100 * 0.2] * 24)
    assert sum(booked[24:]) == pytest.approx(0, abs=1e-9)


def test_energy_that_is_missing_at_midnight_costs_its_carbon_too():
    """Or it would pay to empty the battery, and to leave tomorrow the emissions."""
    env = day_of_carbon([0.2] * 95 + [0.4], batteries=[LOSSLESS])
    deficit = by_hand.play(env, {0: -40})["battery_deficit"]
    assert deficit == pytest.approx(40 * 1.1 * (0.1 + 0.5 * 0.4))
    for policy in ("mpc", "hindsight"):
        assert ledger_under(policy, env)["battery_deficit"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("policy", ["rule", "paper", "mpc", "stochastic", "hindsight"])
def test_with_a_day_ahead_market_a_policy_moves_a_full_battery_to_clean_hours(policy):
    ledger = ledger_under(policy, day_of_carbon([0.1] * 48 + [0.9] * 48))
    assert ledger["carbon"] == pytest.approx(0.5 * (2400 * 0.5 - 100 * 0.8), abs=0.1)


@pytest.mark.parametrize("policy", ["rule", "paper", "mpc", "hindsight"])
def test_a_generator_yields_where_its_carbon_makes_it_dearer_than_the_grid(policy):
    """The plan of Fan et al. keeps it at its least power, to take up the errors of the forecast."""
    diesel = by_hand.DIESEL.replace(carbon_intensity=0.8)
    unpriced, priced = (
        ledger_under(policy, by_hand.supply_day(generators=[diesel], carbon={"price": price}))[
            "fuel"
        ]
        for price in (0, 0.5)
    )
    assert unpriced > priced + 1
    least_kw = diesel.min_kw
    idling = (
        diesel.fuel_per_hour + (diesel.cost_per_kwh + diesel.fuel_per_kw2h * least_kw) * least_kw
    )
    assert priced == pytest.approx(24 * idling if policy == "paper" else 0, abs=0.01)


@pytest.mark.parametrize(
    "task", ["UrbanIntraday", "AirconIntraday-v1", "FeederFullDay-v1", "VirtualStorageDispatch-v1"]
)
def test_with_both_on_a_papers_site_no_reference_passes_the_bound(task, empty_cache):
    site = ageing_and_carbon(
        mgym.load_task(task).site, calendar={"first_day": "07-06", "last_day": "07-07"}
    )
    day = {"site": site, "split": days_of(site).any_split, "days": 1}
    results = [mgym.evaluate(task, name, **day) for name in ("rule", "paper", "mpc", "hindsight")]
    assert max(each.score for each in results) <= 1 + 1e-6
    assert not any(each.fallbacks or each.failures for each in results)
    assert all(each.carbon > 0 and "ageing" in each.episodes[0].ledger for each in results)
