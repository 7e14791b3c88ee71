import numpy as np
import pytest
from scipy.stats import bootstrap, trim_mean

from mgym.evaluation.results import Reference
from mgym.evaluation.scores import Gains, across_tasks, interquartile_mean

DAYS = np.arange("2021-01-01", "2021-05-21", dtype="datetime64[D]").astype(str).tolist()


def score_of(days, objective, passive, bound):
    return Gains(days, np.atleast_2d(passive - objective), passive, bound).score()


def gains(shares):
    """Each day offers 10, and these shares of it are gained."""
    return Gains(DAYS, 10 * np.atleast_2d(shares), np.full(140, 10.0), np.zeros(140))


def test_the_score_is_a_ratio_of_sums():
    score = score_of(DAYS[:2], np.array([9.0, 70]), np.array([10.0, 100]), np.array([8.0, 20]))
    assert score.score == pytest.approx(31 / 82)
    assert score.score_low is None
    assert "at least 14 days" in score.note


def test_there_is_no_score_where_there_is_nothing_to_gain():
    same = np.full(20, 5.0)
    score = score_of(DAYS[:20], same + 1, same, same)
    assert score.score is None
    assert "passive already reaches the bound" in score.note


def test_the_interval_is_scipys_paired_bootstrap_over_weeks():
    generator = np.random.default_rng(1)
    possible = generator.uniform(5, 50, 140)
    gained = possible * generator.uniform(0, 0.8, 20).repeat(7)
    weekly = gained.reshape(20, 7).sum(axis=1), possible.reshape(20, 7).sum(axis=1)
    expected = bootstrap(
        weekly, lambda a, b: a.sum() / b.sum(), paired=True, method="percentile", rng=generator
    ).confidence_interval
    score = score_of(DAYS, 100 - gained, np.full(140, 100.0), 100 - possible)
    assert (score.score_low, score.score_high) == pytest.approx(expected, abs=0.006)


def test_training_seeds_are_averaged_and_widen_the_interval():
    passive, bound = np.full(len(DAYS), 10.0), np.zeros(len(DAYS))
    # Each seed gains the same on every day, so only the draw of seeds is left: 1 in 4 is extreme.
    score = score_of(DAYS, np.array([passive - 2, passive - 6]), passive, bound)
    assert score[:3] == pytest.approx((0.4, 0.2, 0.6))


def test_a_steady_lead_is_clear_when_paired_though_the_intervals_overlap():
    shares = np.random.default_rng(2).uniform(0, 0.8, 20).repeat(7)
    ours, theirs = gains(shares + 0.01), gains(shares)
    assert ours.score().score_low < theirs.score().score
    assert ours.over(theirs).score()[:3] == pytest.approx((0.01, 0.01, 0.01))


@pytest.mark.parametrize("count", [2, 7, 15])
def test_the_mean_across_tasks_is_scipys_trimmed_mean_with_its_bootstrap(count):
    generator = np.random.default_rng(count)
    weekly = generator.uniform(0, 1, (count, 20)) * generator.uniform(0, 1, (count, 1))
    expected = bootstrap(
        (weekly,),
        lambda drawn, axis: trim_mean(drawn.mean(axis), 0.25),
        axis=-1,
        method="percentile",
        rng=generator,
    ).confidence_interval
    across = across_tasks([gains(each.repeat(7)) for each in weekly])
    assert across.score == pytest.approx(trim_mean(weekly.mean(axis=1), 0.25))
    assert (across.score_low, across.score_high) == pytest.approx(expected, abs=0.004)


def test_the_interquartile_mean_trims_runs_by_tasks_and_not_the_tasks_means():
    """Sorted: 0 0 0.1 | 0.2 0.3 0.4 0.5 0.6 0.9 | 0.9 1 1. The tasks' means would give 0.417."""
    runs = [[0, 0.1, 0.9], [0.2, 0.3, 1], [0, 0.4, 0.5], [0.6, 0.9, 1]]
    across = across_tasks([gains(np.outer(each, np.ones(140))) for each in runs])
    assert across.score == pytest.approx(2.9 / 6)
    expected = bootstrap(
        runs,
        lambda *tasks, axis: trim_mean(np.concatenate(tasks, axis), 0.25, axis),
        method="percentile",
        rng=0,
    ).confidence_interval
    assert (across.score_low, across.score_high) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("counts", [(1, 1, 1), (5,) * 7, (3, 3), (1, 3, 3, 2), (2, 5)])
def test_every_task_weighs_the_same_however_many_runs_it_has(counts):
    tasks = [np.random.default_rng(seed).normal(size=runs) for seed, runs in enumerate(counts)]
    repeated = np.concatenate([each.repeat(np.lcm.reduce(counts) // len(each)) for each in tasks])
    assert interquartile_mean(tasks) == pytest.approx(trim_mean(repeated, 0.25))


@pytest.mark.parametrize("varies_by", ["block", "meter"])
def test_long_episodes_are_drawn_by_block_and_by_meter(varies_by):
    """Where gains vary by only one of them, the interval is that of a bootstrap over it."""
    shares = np.random.default_rng(2).uniform(0, 1, 12)
    places = [{"block": block, "meter": meter} for block in range(12) for meter in range(12)]
    references = [
        Reference(passive=1, bound=0, unregulated_cost=1, block=at["block"], meter=str(at["meter"]))
        for at in places
    ]
    gained = np.array([[shares[at[varies_by]] for at in places]])
    score = Gains(DAYS[:1] * 144, gained, np.ones(144), np.zeros(144), references).score()
    expected = bootstrap([shares], np.mean, method="percentile", rng=0).confidence_interval
    assert (score.score_low, score.score_high) == pytest.approx(expected, abs=0.01)
