import numpy as np
import pytest
import rainflow

import mgym
from by_hand import battery_day, ledger_under, play, play_stages, supply_day
from long_sites import FLAT, LOSSLESS, by_hour, played
from metered import home

SQUARE = {"replacement_cost": 100, "cycles": 1000, "exponent": 2}
"""A full cycle costs 10, and one of a quarter a sixteenth of that."""


def cost_of(powers_kw, **changes):
    battery = LOSSLESS | {"initial_soc": 0, "max_charge_kw": 100, "max_discharge_kw": 100}
    site = home(FLAT, by_hour(1), days=1, batteries=[battery | {"ageing": SQUARE} | changes])
    powers_kw = np.pad(powers_kw, (0, 24))
    return played(site, lambda hour, _: {"charge_kw": powers_kw[int(hour)]})[0].get("ageing", 0)


@pytest.mark.parametrize(
    ("powers_kw", "cost"),
    [
        ([100], 0),
        ([100, -100], 10),
        ([100, -50, -50], 10),
        ([25, -25] * 4, 4 * 10 / 16),
        ([100, -25, 25, -100], 10 + 10 / 16),
        ([100, -50, 25, -75], 10 + 10 / 16),
    ],
)
def test_a_cycle_costs_by_its_depth_wherever_it_lies(powers_kw, cost):
    assert cost_of(powers_kw) == pytest.approx(cost, rel=1e-6)


def test_depth_is_a_share_of_the_capacity():
    assert cost_of([50, -50], min_soc=0.5, initial_soc=0.5) == pytest.approx(10 / 4)


@pytest.mark.parametrize("policy", ["rule", "rule,strategy=cycle_charging", "random"])
def test_it_is_within_five_percent_of_rainflow_counting(policy):
    """A cycle that is left open counts if it discharged; by the other custom, always by half."""
    result = mgym.evaluate("IslandWeek", policy, episode_days=28, days=2, bound=False)
    for episode in result.episodes:
        charge = np.array([1000, *result.traces[episode.day]["Stored, kWh"]["battery"]]) / 2000
        depth, _, count, first, last = map(
            np.array, zip(*rainflow.extract_cycles(charge), strict=True)
        )
        life = 5.24e-4 * depth**2.03
        counted, by_halves = life @ ((count == 1) | (charge[last] < charge[first])), life @ count
        assert counted > 1e-4
        assert episode.totals["battery_life_used"] == pytest.approx(counted, rel=0.05)
        assert episode.ledger["ageing"] == pytest.approx(350 * 2000 * counted, rel=0.05)
        if charge[-1] < 0.9:  # else half of the last charge is a share of its own
            assert episode.totals["battery_life_used"] == pytest.approx(by_halves, rel=0.05)


@pytest.mark.parametrize("task", ["UrbanDayAhead", "UrbanIntraday", "HomesMonth"])
def test_a_site_has_no_figures_of_what_it_lacks(task):
    (episode,) = mgym.evaluate(task, "passive", days=1, bound=False).episodes
    assert not episode.totals


def ageing_battery(base):
    """Lossless, empty, and of 100 kWh."""
    sizes = {"initial_soc": 0, "max_charge_kw": 100, "max_discharge_kw": 100, "ageing": SQUARE}
    return [LOSSLESS | sizes | {"bus": None, "name": mgym.load_site(base).batteries[0].name}]


def test_with_a_day_ahead_market_the_real_cycle_counts_and_the_planned_one_does_not():
    env = battery_day(0.1, batteries=ageing_battery("urban"))
    assert play(env, {0: 100, 1: -100})["ageing"] == pytest.approx(10)
    assert play(env, {0: 100, 1: -100}, real={1: -25})["ageing"] == pytest.approx(10 / 16)


def test_revising_an_hour_leaves_the_segments_as_they_were():
    env = supply_day(batteries=ageing_battery("feeder"), aggregators=[])
    ledger = play_stages(env, day_ahead=lambda hour: {"charge_kw": {0: 100, 1: -50}.get(hour, 0)})
    assert ledger["ageing"] == pytest.approx(10 / 4, rel=1e-4)


@pytest.mark.parametrize("policy", ["rule", "paper", "mpc", "hindsight"])
def test_a_policy_cycles_only_as_deep_as_the_spread_pays(policy):
    """The kWh at the depth d costs 0.2 d, so a spread of 0.1 pays for half of the battery."""
    changes = {"grid": {"transmission_fee": 0}, "market": {"peak_regulation": None}}
    env = battery_day([0.1] * 48 + [0.2] * 48, batteries=ageing_battery("urban"), **changes)
    ledger = ledger_under(policy, env)
    assert ledger["ageing"] == pytest.approx(10 / 4, abs=0.01)
    assert sum(ledger.values()) == pytest.approx(100 * 24 * 0.15 - 50 * 0.1 + 10 / 4, abs=0.01)
