"""The reference policies under a retail tariff."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import mgym
from metered import TARIFFS, blocks, drawn_meter, home, stamps
from mgym.site import save_site
from mgym_baselines.estimates.fleet import Fleet
from mgym_baselines.estimates.forecast import point_forecast_kw
from mgym_baselines.policies.stochastic.long.load_model import Fitting, State, fitted_load_model
from mgym_baselines.policies.stochastic.long.values import Axes, Grids, Steps, values_to_go
from mgym_baselines.solving.solvers import SolveError, Solver
from scores import validation_scores
from support import idle, make, run_command, steps

CAUSAL = ("rule", "mpc", "stochastic")


def scored(policy, site, **options):
    return mgym.evaluate("HomesMonth", policy, site=site, days=1, **options)


def evenings(kw):
    """1 kW, and `kw` for the hour from 18:00."""
    times = stamps()
    return pd.Series(np.where(times.hour == 18, kw, 1.0), times, name="kW")


def test_hindsight_shaves_a_peak_as_far_as_the_power_reaches():
    site = home({"energy": [{"price": 0.1}], "demand": [{"price": 31}]}, evenings(9), days=2)
    result = scored("hindsight", site)  # two days of January
    energy = 0.1 * 2 * (23 + 4 + 5 / 0.95**2)
    assert result.bound == pytest.approx(energy + 2 * 4, rel=1e-5)
    assert result.objective == pytest.approx(result.bound, rel=1e-5)


@pytest.mark.parametrize("policy", CAUSAL)
def test_on_days_that_repeat_every_policy_finds_the_dear_hour(policy):
    energy = [{"when": {"start": 18, "end": 19}, "price": 0.5}, {"price": 0.1}]
    assert scored(policy, home({"energy": energy}, evenings(4), days=3)).score > 0.9


@pytest.mark.parametrize("policy", ["mpc", "stochastic", "hindsight"])
def test_no_optimiser_buys_and_sells_at_once_where_exports_earn_more(policy):
    """Without load, only what passes the battery can be sold: 5 kW in, 5 kW out, less losses."""
    tariff = {"energy": [{"price": 0.1}], "export": [{"price": 0.2}]}
    quiet = pd.Series(1e-6, stamps(), name="kW")
    lossless = {"battery": {"charge_efficiency": 1, "discharge_efficiency": 1, "capacity_kwh": 5}}
    result = scored(policy, home(tariff, quiet, days=1, batteries=lossless))
    assert result.bound == pytest.approx(-12 * 5 * 0.1, rel=1e-3)
    assert result.score == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("tariff", TARIFFS)
def test_under_any_tariff_policies_gain_and_hindsight_reaches_its_bound(tariff):
    site = home(tariff, days=4)
    results = {policy: scored(policy, site) for policy in (*CAUSAL, "hindsight")}
    for policy, result in results.items():
        assert -0.01 < result.score < 1 + 1e-5, policy
        assert result.fallbacks == 0
    assert results["hindsight"].score > 0.98
    assert results["stochastic"].score > 0.5 or tariff == "blocks"


@pytest.mark.parametrize("tariff", ["windows", "blocks", "net metering"])
def test_the_bound_holds_over_several_billing_periods(tariff):
    assert scored("hindsight", home(tariff, days=50)).score == pytest.approx(1, abs=0.01)


def test_the_bound_holds_where_rates_have_unlike_blocks():
    evening = {"when": {"start": 17, "end": 22}, "blocks": blocks(0.2, 0.6, size=150)}
    for netting in ("instant", "monthly"):
        site = home(
            {"energy": [evening, {"blocks": blocks(0.1, 0.12, size=300)}], "netting": netting},
            days=4,
        )
        assert all(0 < scored(policy, site).score < 1 for policy in ("stochastic", "hindsight"))


@pytest.mark.parametrize("policy", [*CAUSAL, "hindsight"])
def test_they_run_two_batteries_in_quarter_hours_behind_grid_limits(policy):
    small = (
        mgym.load_site("home")
        .batteries[0]
        .replace(name="small", capacity_kwh=2, initial_soc=0.5, wear_cost=0.01)
    )
    site = home(
        "windows",
        drawn_meter(minutes=15).clip(-1.5),
        15,
        2,
        grid={"import_limit_kw": 5, "export_limit_kw": 2},
    )
    result = scored(policy, site.replace(batteries=[*site.batteries, small]))
    assert 0.2 < result.score < 1 + 1e-5
    assert result.fallbacks == 0


@pytest.mark.parametrize("policy", CAUSAL)
def test_they_start_with_no_past_at_all(policy):
    site = home("windows", drawn_meter(days=29), days=29, calendar={"episode_days": 29})
    assert scored(policy, site).score > 0.2


def test_on_the_homes_no_causal_reference_comes_near_the_bound():
    scores = validation_scores("HomesMonth")
    assert max(scores[name] for name in (*CAUSAL, "ppo", "apg")) < 0.9


def test_a_failed_solve_is_counted_and_rests(monkeypatch):
    def fail(*_):
        raise SolveError

    monkeypatch.setattr(Solver, "solve", fail)
    result = scored("mpc", home("windows", days=1), bound=False)
    assert (result.fallbacks, result.saved) == (24, 0)


@pytest.mark.parametrize("switching", [[[1.0]], [[0.8, 0.2], [0.4, 0.6]]], ids=["on", "outages"])
@pytest.mark.parametrize("levels_kw", [np.zeros(4), np.array([0, 2, np.inf, 1])])
def test_the_recursion_equals_a_search_of_all_decisions(switching, levels_kw):
    """On whole kWh, with a lossless battery, nothing is interpolated."""
    fleet, points = Fleet(2.0, 0.0, 2.0, 2.0, 1.0, 1.0, 0.0, 0.0), np.arange(3.0)
    buy, sell = np.array([0, 0.1, 0.5, 0.2]), np.array([0, 0.3, 0.05, 0.05])
    prices = Steps(1.0, buy, sell, levels_kw, np.inf, np.inf, 10.0)
    axes = Axes(points, np.arange(8.0))
    net_kw, chain = (
        np.array([[0.0, 1], [-1, 3], [0, 4], [-1, 3]]),
        np.array([[0.3, 0.7], [0.9, 0.1]]),
    )

    def searched(step, outage, state, stored, peak):
        if step == 4:
            return 0.4 * peak

        def cost(after):
            needed = net_kw[step, state] + after - stored
            grid = 0 if outage else needed
            raised = max(peak, grid - levels_kw[step])
            later = [
                [searched(step + 1, off, each, after, raised) for each in (0, 1)]
                for off in range(len(switching))
            ]
            now = (buy[step] if grid > 0 else sell[step]) * grid + 10 * max(needed - grid, 0)
            return now + switching[outage] @ (later @ chain[state])

        return min(map(cost, points))

    end_costs = 0.4 * axes.peaks_kw + 0 * points[:, None]
    cut_off = Steps(1.0, buy, sell, levels_kw, 0.0, 0.0, 10.0)
    grids = Grids((prices, cut_off)[: len(switching)], np.array(switching))
    values = values_to_go(fleet, grids, axes, net_kw, chain, end_costs)
    for state in product(range(len(switching)), range(2), range(3), range(4)):
        assert values[0][state] == pytest.approx(searched(0, *state))


def test_the_load_model_finds_how_long_a_surprise_lasts():
    errors = lfilter([1], [1, -0.7], np.random.default_rng(0).normal(size=24 * 400))
    view = {"past_steps": [len(errors) - 1], "hour": [0], "weekday": [0]}
    view |= {"day_off": np.zeros(168), "past_day_off": np.zeros(len(errors))}
    for name, kw in {"load_kw": 5 + errors, "pv_kw": 0 * errors, "wind_kw": 0 * errors}.items():
        view |= {f"past_{name}": kw[:-1], name: kw[-1:]}
    load, state = fitted_load_model(home("windows"), view, 24, Fitting(memory_hours=16, caution=1))
    centred = load.centred_on(np.array([5 + errors[-1], 7.0]), state)
    assert centred.chances(state) @ centred.net_kw[1] == pytest.approx(7, abs=0.1)
    assert load.weights == pytest.approx([0.7, 0], abs=0.05)
    assert load.transitions.sum(axis=1) == pytest.approx(1)
    expected_kw = load.chances(State(1.0, 0.0)) @ load.net_kw[1]
    assert expected_kw == pytest.approx(5 + 0.7 * errors.std(), abs=0.15)


def test_the_forecast_beats_the_built_in_one_on_validation():
    env, errors = make("HomesMonth", observation="dict"), []
    for day in env.task.days("validation")[::3]:
        views = [view for view, *_ in steps(env, idle(env), day)][:-1]
        real_kw = np.array([view["load_kw"][0] for view in views])
        for now in range(0, len(views) - 24, 7):
            ours = point_forecast_kw(env.task.site, views[now])["load_kw"][:24]
            errors.append([ours, views[now]["load_kw"]] - real_kw[now : now + 24])
    ours, built_in = np.sqrt(np.mean(np.square(errors), axis=(0, 2)))
    assert ours < 0.96 * built_in


def test_the_size_that_pays_best_is_the_one_that_covers_the_dear_hour(tmp_path, monkeypatch):
    """4 kW for an hour. A larger battery has nothing to serve, as exports earn nothing."""
    monkeypatch.chdir(tmp_path)
    energy = [{"when": {"start": 18, "end": 19}, "price": 1.1}, {"price": 0.1}]
    ideal = {"min_soc": 0, "max_soc": 1, "charge_efficiency": 1, "discharge_efficiency": 1}
    save_site(home({"energy": energy}, evenings(4), days=7, battery_sizing=ideal), "site.yaml")
    sized = json.loads(run_command("size", "site.yaml", "--policy", "rule", "--days", 1, "--json"))
    assert (sized["power_kw"], sized["energy_kwh"]) == pytest.approx((4, 4), rel=0.2)
    yearly = (
        365 * min(sized["power_kw"], sized["energy_kwh"], 4)
        - 6 * sized["power_kw"]
        - 7.5 * sized["energy_kwh"]
    )
    assert sized["payback_years"] == pytest.approx(sized["investment"] / yearly, rel=1e-4)
    save_site(home({"energy": energy[1:]}, evenings(4), days=7), "flat.yaml")
    assert "No battery pays" in run_command("size", "flat.yaml", "--days", 1)
