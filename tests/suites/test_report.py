"""A suite's figures, against SciPy and cases solved by hand, and the files of its report."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import mannwhitneyu, trim_mean

import mgym
from mgym.evaluation.episode_sets import EpisodeSet
from mgym.evaluation.results import Training
from mgym.evaluation.shipped import shipped_results
from mgym.suites.entries import entries_of
from mgym.suites.statistics import chance_of_improvement, curves_on_one_grid, profile
from mgym.suites.suite import load_suite
from support import needs_the_campus

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("seed", range(5))
def test_the_chance_of_improvement_is_the_mean_of_the_mann_whitney_statistics(seed):
    own, other = (
        np.random.default_rng([seed, runs]).integers(6, size=(runs, 7)) for runs in (5, 3)
    )
    chance, low, high, _ = chance_of_improvement(own, other)
    assert chance == pytest.approx(mannwhitneyu(own, other).statistic.mean() / 15)
    assert low < chance < high


def test_a_profile_solved_by_hand():
    share, low, high = profile(np.array([[0.1, 0.5], [0.3, 0.5]]), np.array([0, 0.2, 0.4, 0.5]))
    assert list(share) == [1, 0.75, 0.5, 0]
    assert (list(low), list(high)) == ([1, 0.5, 0.5, 0], [1, 1, 0.5, 0])


def test_curves_begin_where_all_runs_have_a_score():
    curves = ((10, 0.0), (30, 0.4)), ((20, 0.5), (40, 0.7))
    steps, scores = curves_on_one_grid([Training.model_construct(curve=each) for each in curves])
    assert list(steps) == [20, 30, 40]
    assert scores == pytest.approx(np.array([[0.2, 0.4, 0.4], [0.5, 0.6, 0.7]]))


def test_a_report_has_all_that_a_paper_needs(tmp_path):
    def train(envs, steps, seed):
        return lambda seen: np.full(len(envs.task.action_names), -0.1 * seed)

    tasks, name = ["UrbanIntraday", "VirtualStorageDispatch"], "<b>50% & $more$"
    found = mgym.benchmark(
        "core-v0", train, tmp_path, name=name, tasks=tasks, seeds=3, days=14, jobs=1
    )
    own, *_, rival = found["entries"]
    with np.load(tmp_path / "scores.npz") as matrices:
        assert [(key, matrices[key].tolist()) for key in matrices] == [
            (each["name"], each["scores"]) for each in found["entries"]
        ]
    assert np.shape(own["scores"]) == (3, 2)
    assert (
        own["score_low"] < own["score"] == pytest.approx(trim_mean(own["scores"], 0.25, axis=None))
    )
    played = mgym.evaluate(found["tasks"][1], "mpc", days=14)
    assert (rival["name"], rival["scores"][0][1]) == ("mpc", pytest.approx(played.score, abs=1e-3))
    for figure in ("iqm", "profile", "improvement", "curves"):
        assert (tmp_path / f"{figure}.pdf").read_bytes().startswith(b"%PDF")
    table, page = ((tmp_path / each).read_text() for each in ("table.tex", "report.html"))
    assert table.partition("\\midrule\n")[2].startswith(
        r"\textless{}b\textgreater{}50\% \& \$more\$ & "
    )
    assert r"\begin{tabular}{lrrrr}" in table
    assert "mpc: also uses a model of the site.}" in table
    assert (page.count("<img"), "<b>" in page, "This is a trial" in page) == (4, False, True)


@needs_the_campus
def test_the_campus_suite_counts_only_unseen_buildings(tmp_path):
    found = mgym.benchmark(
        "campus-v0", lambda *_: "passive", tmp_path, tasks=["CampusWeek"], seeds=1
    )
    official = EpisodeSet.of(mgym.load_task("CampusWeek"))
    results = shipped_results(official.task.id, official.fingerprint)
    (shipped,) = (each for each in results if each.policy == "mpc")
    assert found["entries"][-1]["score"] == pytest.approx(shipped.score_unseen)
    assert shipped.score_unseen != pytest.approx(shipped.score)


@pytest.mark.parametrize("name", ["core-v0", pytest.param("campus-v0", marks=needs_the_campus)])
def test_the_manual_has_the_scores_of_the_entries_that_ship(name):
    suite, page = load_suite(name), (ROOT / "docs/suites.md").read_text("utf-8")
    official = (EpisodeSet.of(mgym.load_task(task)) for task in suite.tasks)
    results = [shipped_results(each.task.id, each.fingerprint)[0] for each in official]
    entries = entries_of(suite, results, "nobody")
    (headline,) = re.findall(".*Within the core suite.*", (ROOT / "README.md").read_text("utf-8"))
    runs = {"PPO": 5, "SAC": 5, "tppo": 5, "mpc": 1}
    assert [(each.name, each.matrix.shape) for each in entries] == [
        (name, (count, len(suite.tasks))) for name, count in runs.items()
    ]
    for entry in entries:
        (row,) = re.findall(rf"^\| \W*{entry.name}\b.*", page, re.MULTILINE)
        assert "{:.2f} ({:.2f} to {:.2f})".format(*entry.score) in row
        assert name != "core-v0" or f" {entry.score[0]:.2f}" in headline
