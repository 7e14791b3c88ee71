"""The examples, with fewer steps and days."""

import runpy
from pathlib import Path

import pytest

import mgym

EXAMPLES = Path(__file__).parents[1] / "examples"


def main_of(name):
    return runpy.run_path(str(EXAMPLES / f"{name}.py"))["main"]


def test_own_policy_follows_the_plan_unless_a_price_passes_its_ratio():
    policy = f"{EXAMPLES}/own_policy.py:Threshold"
    never, usual = (
        mgym.evaluate("UrbanIntraday", policy + each, days=1) for each in (",ratio=1e9", "")
    )
    assert never.score == pytest.approx(0) != usual.score


def test_plain_sb3_is_scored():
    result = main_of("plain_sb3")(steps=1)
    assert result.bound < result.objective
    assert result.score_low < result.score < result.score_high


def test_own_site_is_scored_on_its_own_load():
    _, paper = main_of("own_site")(days=1)
    (trace,) = paper.traces.values()
    assert max(trace["Power, kW"]["fixed load"]) == pytest.approx(550)
    assert 0 < paper.score < 1


def test_the_multiplier_rises_only_where_the_budget_is_exceeded():
    tight, free = main_of("constrained_rl")(steps=1, seeds=[0], limit=0.01, days=2)
    assert tight["multiplier"] > free["multiplier"] == 0


def test_a_learner_of_ones_own_beats_passive_behind_shaped():
    (result,) = main_of("own_learner")(steps=(300_000,))
    assert result.score > 0


def test_a_learned_forecast_is_about_as_good_as_mpcs_own():
    scores = main_of("learned_forecast")(episodes=50, days=2, episode_days=7)
    assert scores["learned"] != scores["its own"]
    assert scores["learned"] == pytest.approx(scores["its own"], abs=0.15)


def test_a_learned_value_makes_up_for_a_short_horizon():
    scores = main_of("learned_value")(days=1, episode_days=7)
    assert scores["two hours"] + 0.2 < scores["two hours and the value"] > scores["a day"] - 0.05
