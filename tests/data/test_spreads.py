"""The model of real-time prices, against the prices that the simulator draws."""

import gymnasium as gym
import numpy as np
import pytest

import mgym
from mgym.data.site_days import days_of
from mgym.envs.observations.publication import published_intervals
from mgym.toolkit import spread_model
from mgym_baselines.estimates.publication import periods_known
from support import changed_site, first_day, idle, make, simulator_of, steps

EPISODES = 4000


def drawn_prices(name, split="validation"):
    """The model, and by period, the day-ahead prices and each episode's real-time ones."""
    envs = gym.make_vec("mgym/UrbanDayAhead-v0", num_envs=EPISODES, site=name, split=split)
    site = envs.task.site
    envs.reset(seed=0, options={"day": first_day(site)})
    period = site.timing.intervals_in(site.market.real_time.settlement_minutes)
    day_ahead = days_of(site).day_ahead_price[::period, days_of(site).row_of(first_day(site))]
    return spread_model(site), day_ahead, simulator_of(envs).real_time_price[::period].T


@pytest.mark.parametrize("name", ["urban", "aircon"])
def test_news_is_standard_normal_and_foretells_no_other_news(name):
    model, day_ahead, prices = drawn_prices(name)
    news = np.array([model.news(day_ahead, each) for each in prices])
    assert abs(news.mean()) < 0.01
    assert news.std() == pytest.approx(1, abs=0.01)
    for lag in (1, 2, 4, 16):
        assert abs((news[:, lag:] * news[:, :-lag]).mean()) < 0.006


@pytest.mark.parametrize("name", ["urban", "aircon"])
def test_what_is_expected_comes_true_on_average(name):
    model, day_ahead, prices = drawn_prices(name)
    beliefs = np.array([model.expected_prices(day_ahead, each[:40]) for each in prices[:1500]])
    assert beliefs[0, 0] == pytest.approx(day_ahead, abs=2e-4 * model.scale(day_ahead).max())
    assert (beliefs[:, 40, :40] == prices[:1500, :40]).all()
    known = np.arange(1, 41)
    foretold, real = (
        (each - day_ahead[known]) / model.scale(day_ahead[known])
        for each in (beliefs[:, known, known], prices[:1500, known])
    )
    assert (foretold * real).sum() / (foretold**2).sum() == pytest.approx(1, abs=0.03)


def test_the_fit_to_measured_prices_draws_spreads_like_theirs():
    model, day_ahead, prices = drawn_prices("nordic", "sealed")
    days = days_of(mgym.load_site("nordic"))
    measured = (days.real_time_price - days.day_ahead_price) / model.scale(days.day_ahead_price)
    measured, drawn = (
        measured[:, days.rows_in("train")],
        (prices - day_ahead) / model.scale(day_ahead),
    )
    shares = [2, 10, 50, 90, 98]
    assert np.percentile(drawn, shares) == pytest.approx(np.percentile(measured, shares), abs=0.03)


def test_a_final_tariff_has_no_model():
    assert spread_model(mgym.load_site("feeder")) is None


@pytest.mark.parametrize(
    "market",
    [
        {},
        {"published": "at_end", "settlement_minutes": 60},
        {"foresight_hours": 1.25, "settlement_minutes": 30},
    ],
)
def test_the_optimisers_count_every_period_that_the_simulator_publishes(market):
    site = changed_site(market={"real_time": market})
    env, period = make("UrbanFullDay", site=site), site.market.real_time.settlement_minutes // 15
    simulator = simulator_of(env)
    counts = [
        (periods_known(site, simulator.interval), np.ceil(published_intervals(simulator) / period))
        for _ in steps(env, idle(env))
        if simulator.stage.real
    ]
    assert len(counts) == 97
    assert all(ours == theirs for ours, theirs in counts)
