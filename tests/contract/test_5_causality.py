"""What has not happened or been published yet shows in no observation, reward or info."""

from dataclasses import replace

import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence

from mgym.data.days import Conditions, days_of
from mgym.envs.publication import start_of_hour
from support import first_day, make, random_actions, simulator_of, steps


@pytest.fixture
def task(day_task):
    return day_task


def seen_until(task, days, observation, interval):
    """All that an episode shows before `interval` is played, and all that it shows after."""
    env, day = make(task.id, days, observation=observation), first_day(task.site)
    before, after = [env.reset(seed=0, options={"day": day})], []
    for shown in steps(env, random_actions(env), day):
        simulator = simulator_of(env)
        real_now = simulator.interval if simulator.stage.real else start_of_hour(simulator)
        past = simulator.stage.follows and real_now > interval
        (after if past else before).append(shown)
    return tuple(before), tuple(after)


def with_price_table(days):
    spread = np.random.default_rng(0).normal(0, 0.01, (24, len(days)))
    spread = spread.repeat(len(days.day_ahead_price) // 24, axis=0)
    return replace(days, real_time_price=days.day_ahead_price + spread)


@pytest.mark.parametrize("observation", ["vector", "dict"])
@pytest.mark.parametrize("interval", [0, 46])
class TestTheFutureDoesNotShow:
    def test_weather_and_load(self, task, observation, interval):
        days = days_of(task.site)
        interval = min(interval, len(days.actual) - 1)
        actual = days.actual.copy()
        for name in Conditions.names:
            actual[name][interval:] = 0.5 * actual[name][interval:] + 0.1
        self.assert_unseen(task, days, replace(days, actual=actual), observation, interval)

    def test_unpublished_prices(self, task, observation, interval):
        days, market = with_price_table(days_of(task.site)), task.site.market.real_time
        period = task.site.timing.intervals_in(market.settlement_minutes)
        running = market.published == "at_start" and task.operates
        interval = min(interval, len(days.actual) - 1 - period * running)
        prices = days.real_time_price.copy()
        prices[(interval // period + running) * period :] -= 0.3
        self.assert_unseen(task, days, replace(days, real_time_price=prices), observation, interval)

    def assert_unseen(self, task, days, changed, observation, interval):
        before, after = seen_until(task, days, observation, interval)
        changed_before, changed_after = seen_until(task, changed, observation, interval)
        assert data_equivalence(before, changed_before, exact=True)
        assert not data_equivalence(after, changed_after), "the change never took effect"


def test_no_named_task_foresees_prices_or_declares_its_baseline(task):
    assert task.site.market.real_time.foresight_hours == 0
    assert "baseline" not in task.stages
