"""A result says when its bound is loose, and a cache never stands in the way."""

import pytest
from drawn_long_sites import drawn_long_site

import mgym
from mgym.envs.episodes.plans import papers_plans
from mgym.evaluation.bounds import shipped_looseness
from mgym.evaluation.episode_sets import EpisodeSet
from mgym.evaluation.proofs import TIGHT
from mgym.evaluation.shipped import shipped_results
from mgym.report.boards import boards_of
from mgym.site import save_site
from mgym_baselines.solving.solvers import Solver
from support import TASKS, crowded_site, run_command

DAMAGE = [b"", b"\0" * 99, b"[]", b'{"format": 1}', b"[" * 100_000, b"PK\x03\x04 cut short"]


@pytest.mark.parametrize("name", TASKS)
def test_the_tasks_whose_bounds_are_loose_say_so(name):
    results = shipped_results(name, EpisodeSet.of(mgym.load_task(name)).fingerprint)
    score = next(each.score for each in results if each.policy == "hindsight")
    if round(score, 2) < TIGHT:
        assert f"scores {score:.2f} on" in shipped_looseness(name)
    else:
        assert shipped_looseness(name) is None


def test_results_and_tables_carry_it(tmp_path):
    result = mgym.evaluate("IslandWeek", "passive", days=1, out=tmp_path)
    assert result.note == f"an interval needs at least 14 episodes; {result.loose_bound}"
    assert "generators' best commitment" in result.loose_bound
    table = run_command("leaderboard", tmp_path)
    assert table.count("bound is loose") == 1
    assert "Left out: an interval needs at least 14 episodes." in table
    assert "Verified" in run_command("verify", tmp_path)
    assert mgym.evaluate("HomesMonth", "passive").note is None


def test_a_bound_whose_solve_ran_out_of_time_is_marked_counted_and_not_cached(
    empty_cache, monkeypatch, tmp_path
):
    site, solve = drawn_long_site(12), Solver.solve

    def late(solver, problem):
        solution = solve(solver, problem)
        return solution._replace(lower_bound=solution.lower_bound - 50, timed_out=True)

    with monkeypatch.context() as patched:
        patched.setattr(Solver, "solve", late)
        hurried = mgym.evaluate("HomesMonth", "hindsight", site=site, days=1, out=tmp_path / "out")
    assert hurried.fallbacks == 1
    assert hurried.note.endswith("as the search hit its time limit")
    calm = mgym.evaluate("HomesMonth", "passive", site=site, days=1)
    assert (calm.bound > hurried.bound, calm.loose_bound) == (True, None)
    (both,) = boards_of([hurried, calm])
    assert both.entries[0].pooled.score == pytest.approx(1, abs=1e-3) != hurried.score
    save_site(site, tmp_path / "site.yaml")
    assert "Verified" in run_command("verify", tmp_path / "out", "--site", tmp_path / "site.yaml")


@pytest.mark.parametrize("damage", DAMAGE, ids=range(len(DAMAGE)))
def test_damaged_bounds_ceilings_and_plans_are_made_anew(damage, empty_cache):
    site = crowded_site(zones=[], calendar={"first_day": "07-10", "last_day": "07-10"})

    def evaluated():
        papers_plans.cache_clear()
        return mgym.evaluate("UrbanIntraday", "passive", site=site, split="train")

    first, files = evaluated(), [each for each in empty_cache.rglob("*") if each.is_file()]
    assert {each.parts[-3] for each in files} == {"bounds", "ceilings", "plans"}
    for file in files:
        file.write_bytes(damage)
    assert evaluated().references == first.references
    assert not any(each.read_bytes() == damage for each in files)
