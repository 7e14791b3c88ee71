"""No policy beats the bound in any episode."""

import pytest

import mgym
from contract import faults
from mgym.data.site_days import days_of
from mgym.evaluation.bounds import fingerprint, shipped_bounds
from mgym.evaluation.episode_sets import EpisodeSet
from mgym.evaluation.registry import REFERENCES, references_of
from mgym.evaluation.shipped import shipped_results
from support import crowded_site, splits_of

SOLVER_TOLERANCE = 1e-3


def assert_above_the_bound(result):
    for episode, reference in zip(result.episodes, result.references, strict=True):
        assert episode.objective >= reference.bound - SOLVER_TOLERANCE, episode.day
    assert result.fallbacks == 0


@pytest.mark.parametrize("policy", REFERENCES[:-1])
def test_no_reference_policy_beats_the_bound(task, policy):
    if policy not in references_of(task):
        pytest.skip("the task has no such policy")
    for split in splits_of(task, "validation", "stress"):
        days = 6 if policy in ("random", "passive", "rule") else 1
        assert_above_the_bound(
            mgym.evaluate(task.id, policy, site=task.site, split=split, days=days)
        )


@pytest.mark.parametrize("played", ["UrbanDayAhead", "UrbanIntraday"])
def test_nor_on_a_site_with_every_option(played, empty_cache):
    for policy in references_of(mgym.load_task(played)):
        assert_above_the_bound(
            mgym.evaluate(
                played,
                policy,
                site=crowded_site(calendar={"first_day": "07-10", "last_day": "07-10"}),
                split="train",
                days=1,
            )
        )


@pytest.mark.parametrize("limit_kw", [279, 286])
def test_nor_where_load_is_shed_within_the_service_window(limit_kw, empty_cache):
    urban = mgym.load_site("urban")
    site = urban.replace(
        zones=[],
        batteries=[urban.batteries[0].replace(max_charge_kw=20, max_discharge_kw=20)],
        grid={"import_limit_kw": limit_kw},
        market={"peak_regulation": {"start_hour": 19, "end_hour": 22}},
        calendar={"first_day": "07-06", "last_day": "07-06", "scarcity_price": None},
    )
    split = str(days_of(site).splits[0])
    for policy in ("passive", "mpc", "hindsight"):
        result = mgym.evaluate("UrbanFullDay", policy, site=site, split=split)
        assert_above_the_bound(result)
        assert result.violations > 0


def test_nor_any_shipped_result(named_task):
    results = shipped_results(named_task.id, EpisodeSet.of(named_task).fingerprint)
    assert results
    for result in results:
        assert_above_the_bound(result)


def test_every_official_episode_ships_its_bound(named_task):
    splits = splits_of(named_task, "validation", "test", "stress")
    days = [day for split in splits for day in named_task.days(split)]
    assert sorted(shipped_bounds(fingerprint(named_task, 0))) == sorted(days)


def test_hindsight_proves_the_shipped_bound_today_and_does_not_beat_it(task):
    first_day = {"site": task.site, "split": "validation", "days": 1}
    passive = mgym.evaluate(task.id, "passive", **first_day)
    (episode,) = mgym.evaluate(task.id, "hindsight", **first_day).episodes
    # Another solver version may stop its search a little earlier or later.
    slack = 0.02 * (passive.objective - episode.proved_bound) + SOLVER_TOLERANCE
    assert passive.bound == pytest.approx(episode.proved_bound, abs=slack)
    assert episode.objective >= passive.bound - SOLVER_TOLERANCE
    assert episode.fallbacks == 0


def test_it_catches_a_bound_that_is_only_an_incumbent(empty_cache):
    site = crowded_site(calendar={"first_day": "07-10", "last_day": "07-10"})
    with faults.incumbent_as_bound():
        mgym.evaluate("UrbanIntraday", "passive", site=site, split="train")  # caches the bound
    with pytest.raises(AssertionError):
        assert_above_the_bound(mgym.evaluate("UrbanIntraday", "mpc", site=site, split="train"))
