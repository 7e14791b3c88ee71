"""A forecast, a horizon and a terminal value of one's own."""

import numpy as np
import pandas as pd
import pytest

import mgym
from long_sites import LOSSLESS
from metered import drawn_meter, home, stamps
from mgym_baselines import Mpc
from support import make

EVENINGS = {"energy": [{"when": {"start": 17, "end": 20}, "price": 0.5}, {"price": 0.1}]}


def restless_meter(seed):
    """Each evening has its own load, of which the days before tell nothing."""
    evening = np.isin(np.arange(24), (17, 18, 19))
    kw = 0.1 + np.outer(np.random.default_rng(seed).choice([0, 2], 70), evening).ravel()
    return pd.Series(kw, stamps(), name="kW")


def from_15_january(site, policy, **options):
    """It is a Wednesday."""
    site = site.replace(calendar={"last_day": f"01-{14 + site.episode_days}"})
    return mgym.evaluate("HomesMonth", policy, site=site, **options)


def scored(policy, forecast=None):
    site = home(EVENINGS, restless_meter(0), days=14)
    if forecast is not None:
        site = site.replace(loads={"meter": {"forecast": {"data": forecast}}})
    return from_15_january(site, policy).score


@pytest.mark.parametrize("policy", ["mpc", "stochastic"])
def test_a_true_forecast_series_raises_the_score_and_a_wrong_one_lowers_it(policy):
    wrong, own, true = (
        scored(policy, each) for each in (0.1 + 0 * restless_meter(0), None, restless_meter(0))
    )
    assert wrong < own < true
    assert policy != "mpc" or true == pytest.approx(1, abs=1e-3)


def test_a_forecast_of_one_source_leaves_the_others_their_usual_day():
    loads = [
        {"name": "a", "profile": {"data": drawn_meter(0)}},
        {
            "name": "b",
            "profile": {"data": drawn_meter(1)},
            "forecast": {"data": drawn_meter(2).abs()},
        },
    ]
    env = make("HomesMonth", site=home("windows", loads=loads), observation="dict", split="test")
    view = env.reset(options={"day": "2025-01-15"})[0]
    usual_kw = drawn_meter(0)["2025-01-08":"2025-01-14"].to_numpy().reshape(7, 24).mean(axis=0)
    assert view["load_kw"][1:] == pytest.approx(
        (usual_kw + drawn_meter(2).abs()["2025-01-15"])[1:].to_numpy()
    )
    assert view["own_forecast"].tolist() == [0, 0, 0, 0, 1]
    assert "own_forecast" not in make("HomesMonth", observation="dict").observation_names


def test_a_forecast_function_takes_and_gives_the_sites_own_units():
    truth_kw = restless_meter(0).to_numpy()[14 * 24 :]

    def oracle(view):
        assert view["load_kw"][0] == pytest.approx(truth_kw[view["interval"]])
        return {"load_kw": truth_kw[view["interval"] :][:48]}

    assert scored(Mpc(forecast=oracle, horizon_hours=36)) == pytest.approx(1, abs=1e-3)


def first_actions(policy, tariff):
    site = home(tariff, 0 * drawn_meter() + 30, days=1, batteries=[LOSSLESS | {"initial_soc": 0}])
    return np.ravel(from_15_january(site, policy, bound=False).episodes[0].actions)


def test_it_sees_a_dear_hour_only_within_its_horizon():
    """Friday's dear hour starts in 65 hours. Only the first hour is cheap."""
    rates = [
        {"when": {"days": "fri", "start": 17, "end": 18}, "price": 1},
        {"when": {"days": "wed", "start": 0, "end": 1}, "price": 0.1},
        {"price": 0.2},
    ]
    battery = LOSSLESS | {"initial_soc": 0, "wear_cost": 0.06}
    site = home({"energy": rates}, 0 * drawn_meter() + 30, days=4, batteries=[battery])
    near, far = (
        from_15_january(site, f"mpc,horizon_hours={hours}", bound=False) for hours in (65, 66)
    )
    assert near.episodes[0].actions[0] == [0]
    assert far.episodes[0].actions[0] == pytest.approx([30 / 40])


def test_it_stores_as_long_as_a_kwh_is_worth_more_than_it_costs():
    """The first 25 kWh are worth 0.3 each, and further ones 0.05."""
    policy = Mpc(1, terminal_value=lambda view, kwh: 0.05 * kwh + 0.25 * np.minimum(kwh, 25))
    assert 40 * first_actions(policy, {"energy": [{"price": 0.1}]})[:3] == pytest.approx(
        [25, 0, 0], abs=1e-3
    )


def test_a_value_that_rises_ever_faster_counts_at_its_mean_slope():
    policy = Mpc(1, terminal_value=lambda view, kwh: 0.0009 * kwh**2)
    assert not first_actions(policy, {"energy": [{"price": 0.1}]}).any()


def on_a_day(policy):
    return mgym.evaluate("UrbanIntraday", policy, split="validation", days=1)


def test_with_a_market_the_defaults_are_those_of_mpc_and_each_plug_acts():
    usual = on_a_day("mpc")
    assert on_a_day(Mpc()).episodes[0].actions == usual.episodes[0].actions
    myopic = on_a_day(Mpc(horizon_hours=1))
    hoarding = on_a_day(Mpc(horizon_hours=1, terminal_value=lambda view, kwh: 10 * kwh))
    assert myopic.score < usual.score - 0.1
    first_hours = [np.sum(each.episodes[0].actions[:8], axis=0)[0] for each in (myopic, hoarding)]
    assert first_hours[0] < 0 < first_hours[1]
    env = make("UrbanIntraday", observation="dict")
    env.reset(seed=0, options={"day": usual.episodes[0].day})
    prices = env._episodes.simulator.real_time_price[:, 0].copy()
    knowing = Mpc(forecast=lambda view: {"real_time_price": prices[view["interval"] :]})
    assert on_a_day(knowing).score > usual.score + 0.1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon_hours": 0}, "horizon_hours should be a whole number from 1 to 168"),
        ({"forecast": "mine"}, "forecast should be a function"),
        ({"forecast": lambda view: [1, 2]}, "forecast should return a mapping"),
        ({"forecast": lambda view: {"load": [1]}}, "Unknown series from forecast 'load'"),
        ({"forecast": lambda view: {"load_kw": [np.nan]}}, "load_kw from forecast should be a row"),
        ({"terminal_value": lambda view, kwh: [1]}, "terminal_value should return 9 values"),
        ({"horizon": 3}, "Unknown option of mpc 'horizon'"),
    ],
)
def test_a_wrong_plug_is_named(options, message):
    with pytest.raises(mgym.InputError, match=message):
        mgym.evaluate("HomesMonth", Mpc(**options), site=home(EVENINGS, days=1), days=1)
