"""The ceiling and `stochastic`, beside a case that a plain dynamic programme solves exactly."""

import numpy as np
import pytest
from scipy.stats import norm

import mgym
from mgym.data.spreads import SpreadModel
from mgym.evaluation.bounds import fingerprint, shipped_bounds
from mgym.evaluation.episode_sets import EpisodeSet
from mgym.evaluation.proofs import has_noise_model
from mgym.evaluation.scores import gains_of
from mgym.evaluation.shipped import shipped_results
from mgym.report.boards import boards_of
from mgym.toolkit import spread_model
from mgym_baselines.model.assets.battery import Batteries
from mgym_baselines.policies.hindsight.ceiling import luck
from mgym_baselines.policies.hindsight.known_day import KnownDay
from support import TASKS, changed_site, make

PRICE, SIZE, KEPT, WEAR, STEP_KWH, LEVELS = 0.1, 0.2, 0.6, 0.002, 100.0, 4
SHOCKS = np.linspace(-5, 5, 201)
SCALE = np.hypot(PRICE, 0.01)


def small_site(published="at_start"):
    """A lossless battery that starts empty and moves one level an hour, on AR(1) prices."""
    battery = (
        mgym.load_site("urban")
        .batteries[0]
        .replace(
            capacity_kwh=STEP_KWH * (LEVELS - 1),
            max_charge_kw=STEP_KWH,
            max_discharge_kw=STEP_KWH,
            charge_efficiency=1,
            discharge_efficiency=1,
            min_soc=0,
            max_soc=1,
            initial_soc=0,
            wear_cost=WEAR,
        )
    )
    error = {"size": SIZE, "correlation": KEPT}
    real_time = {"settlement_minutes": 60, "price_error": error, "published": published}
    market = {"day_ahead_price": None, "tariff": [[0, PRICE]], "peak_regulation": None}
    return changed_site(
        name="small",
        batteries=[battery],
        zones=[],
        pv=[],
        grid={"transmission_fee": 0},
        timing={"intraday_minutes": 60},
        market=market | {"real_time": real_time},
        calendar={"scarcity_price": None},
    )


def best_gain(published):
    """Of a day. The best policy moves by whole levels, as costs are linear between them."""
    chances = norm.pdf(SHOCKS, KEPT * SHOCKS[:, None], np.sqrt(1 - KEPT**2))
    chances /= chances.sum(axis=1, keepdims=True)
    # The state is the last published shock.
    prices = PRICE + SCALE * SIZE * SHOCKS * (1 if published == "at_start" else KEPT)
    values = np.zeros((LEVELS, len(SHOCKS)))
    for hour in reversed(range(24)):
        later, blind = values @ chances.T, published == "at_end" and hour == 0
        for level in range(LEVELS):
            moves = [move for move in (-1, 0, 1) if 0 <= level + move < LEVELS]
            gains = [later[level + m] - STEP_KWH * (m * prices + abs(m) * WEAR) for m in moves]
            values[level] = np.max([_mean(each) for each in gains] if blind else gains, axis=0)
    return _mean(values[0])


def _mean(by_shock):
    return np.average(by_shock, weights=norm.pdf(SHOCKS))


def assert_between_the_optimum_and_the_bound(task, published):
    result = mgym.evaluate(task, "passive", site=small_site(published), split="train", days=120)
    passive, bound, penalised = np.array(
        [(each.passive, each.bound, each.penalised_bound) for each in result.references]
    ).T
    assert best_gain(published) < (passive - penalised).mean()
    assert (passive - penalised).mean() < 0.9 * (passive - bound).mean()
    assert result.ceiling == pytest.approx((passive - penalised).sum() / (passive - bound).sum())
    assert result.ceiling_low < result.ceiling < result.ceiling_high


@pytest.mark.parametrize(
    ("task", "published"),
    [("UrbanIntraday", "at_start"), ("UrbanIntraday", "at_end"), ("UrbanFullDay", "at_start")],
)
def test_the_ceiling_lies_above_the_true_optimum_and_below_the_bound(task, published):
    assert_between_the_optimum_and_the_bound(task, published)


def test_it_catches_a_penalty_on_what_could_be_foreseen(empty_cache, monkeypatch):
    def forgetful(self, day_ahead_price, prices):
        return np.where(np.tri(25, 24, -1), prices, day_ahead_price)

    monkeypatch.setattr(SpreadModel, "expected_prices", forgetful)
    with pytest.raises(AssertionError):
        assert_between_the_optimum_and_the_bound("UrbanIntraday", "at_end")


@pytest.mark.parametrize("published", ["at_start", "at_end"])
def test_stochastic_gains_what_the_true_optimum_does(published):
    site = small_site(published)
    result = mgym.evaluate(
        "UrbanIntraday", "stochastic,replan_hours=24", site=site, split="train", days=120
    )
    gained = gains_of([result.episodes], result.references).gained
    assert gained.mean() == pytest.approx(best_gain(published), abs=2.5 * gained.std() / 120**0.5)
    assert result.fallbacks == 0


@pytest.mark.parametrize("task_id", TASKS)
def test_no_shipped_causal_policy_lies_above_the_ceiling(task_id):
    task = mgym.load_task(task_id)
    results = shipped_results(task.id, EpisodeSet.of(task).fingerprint)
    assert results
    for result in results:
        assert result.ceiling == results[0].ceiling
        assert result.sees_future or result.score <= result.ceiling_high, result.policy
    if has_noise_model(task):
        setting = fingerprint(task, 0)
        assert shipped_bounds(setting, "ceilings").keys() == shipped_bounds(setting).keys()
    else:
        assert results[0].ceiling == results[0].ceiling_low == 1


@pytest.mark.parametrize(
    ("task", "limit"), [("UrbanDayAhead", 0.25), ("UrbanFullDay", 0.45), ("UrbanIntraday", 0.8)]
)
def test_the_urban_ceilings_are_tight(task, limit):
    assert mgym.evaluate(task, "passive", split="validation").ceiling < limit


@pytest.mark.parametrize("task", ["UrbanDayAhead", "UrbanFullDay", "UrbanIntraday"])
def test_the_urban_ceilings_are_on_the_leaderboard(task):
    result = mgym.evaluate(task, "passive")
    older = result.model_copy(update=dict.fromkeys(["ceiling", "ceiling_low", "ceiling_high"]))
    (board,) = boards_of([older], references=True)
    assert any(f"The ceiling is {result.ceiling:.3f} (" in note for note in board.notes)
    assert {each["ceiling"] for each in board.summaries} == {result.ceiling}


@pytest.mark.parametrize("task", ["UrbanDayAhead", "UrbanFullDay", "ZeroExportIntraday"])
def test_the_shipped_penalised_bound_is_proved_again_today(task, empty_cache, monkeypatch):
    (shipped,) = mgym.evaluate(task, "passive", split="validation", days=1).references
    monkeypatch.setattr(
        "mgym.evaluation.proofs.shipped_bounds",
        lambda setting, folder: {} if folder == "ceilings" else shipped_bounds(setting),
    )
    (again,) = mgym.evaluate(task, "passive", split="validation", days=1).references
    slack = 0.02 * (shipped.passive - shipped.bound)
    assert again.penalised_bound == pytest.approx(shipped.penalised_bound, abs=slack)


def test_a_policy_that_revises_is_not_charged_for_reading_published_prices():
    """Its battery follows the last spread. The penalty on that must be zero on average."""
    error = {"real_time": {"price_error": {"size": 0.3, "correlation": 0.98}}}
    task = mgym.load_task("FeederHourAhead", changed_site("feeder", market=error, feeder=None))
    model, price = spread_model(task.site), np.full(288, 0.1)
    env, penalties = make("FeederFullDay", site=task.site, observation="dict"), []
    view, day = env.reset(seed=0)[0], KnownDay(task)
    won = luck(task, day)
    for variable in won.variables():
        variable.save_value(np.zeros(variable.shape))
    for news in np.random.default_rng(0).normal(size=(40, 288)):
        prices = price + model.scale(price) * model.spread(model.loadings @ news)
        beliefs = model.expected_prices(price, prices)
        day.real.inputs.read(day.real.horizon(view | {"beliefs": beliefs}))
        before = np.concatenate([np.zeros(12), (prices - price)[11:-1:12].repeat(12)])
        idle = won.value
        day.real.find(Batteries).charge_kw.save_value(50.0 * (before < 0)[:, None])
        penalties.append(won.value - idle)
        day.real.find(Batteries).charge_kw.save_value(np.zeros((288, 1)))
    assert abs(np.mean(penalties)) <= 3 * np.std(penalties) / 40**0.5 + 1e-9


def test_a_battery_without_a_range_leaves_the_ceiling_standing(empty_cache):
    stuck = mgym.load_site("urban").batteries[0].replace(min_soc=0.5, max_soc=0.5)
    site = changed_site(batteries=[stuck])
    assert mgym.evaluate("UrbanIntraday", "passive", site=site, days=1).ceiling is not None


def test_a_ceiling_that_cannot_be_found_costs_a_warning_and_not_the_score(monkeypatch, caplog):
    monkeypatch.setattr("mgym.evaluation.proofs.plugins", lambda kind: {})
    result = mgym.evaluate("UrbanIntraday", "passive", site=small_site(), days=1, seed=9)
    assert (result.score, result.ceiling) == (0, None)
    assert "no ceiling until mgym is installed anew" in caplog.text


def test_without_a_bound_there_is_no_ceiling():
    assert mgym.evaluate("UrbanIntraday", "passive", days=1, bound=False).ceiling is None
