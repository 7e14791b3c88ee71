import json
from contextlib import nullcontext
from dataclasses import replace

import pytest

import mgym
from mgym.evaluation.assembly import result_of
from mgym.evaluation.bounds import Bounds
from mgym.evaluation.episode_sets import EpisodeSet
from mgym.evaluation.registry import other_runs, references_of, shipped_runs
from mgym.evaluation.results import ENTRANT
from mgym.evaluation.shipped import shipped_results
from mgym.evaluation.verification import verify
from mgym.site import save_site
from mgym.workers import Workers
from support import TASKS, changed_site, run_command


@pytest.fixture(scope="module")
def honest():
    return mgym.evaluate("UrbanIntraday", "random", split="validation", days=14)


def changed(*path, to):
    def edit(values):
        for key in path[:-1]:
            values = values[key]
        values[path[-1]] = to(values[path[-1]]) if callable(to) else to

    return edit


def without_a_day(values):
    del values["episodes"][3], values["references"][3]


def test_an_honest_result_holds(honest, tmp_path):
    honest.save(tmp_path)
    (verdict,) = json.loads(run_command("verify", tmp_path, "--json"))
    assert (verdict["verified"], verdict["official"]) == (True, False)
    assert verdict["score"] == honest.score


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (changed("score", to=lambda score: score + 1e-4), "Its score is"),
        (changed("score_low", to=0.5), "Its score_low is 0.5"),
        (changed("discomfort", to=0.0), "Its discomfort is 0.0"),
        (changed("modelled", to=[]), "Its modelled is"),
        (
            changed("episodes", 2, "ledger", "discomfort", to=0.0),
            r"episodes\[2\].ledger.discomfort",
        ),
        (changed("episodes", 2, "actions", 50, to=[0, 0, 0]), "but its actions give"),
        (changed("episodes", 2, "actions", 50, to=[0, 0]), "is not 3 numbers"),
        (changed("episodes", 2, "actions", to=lambda all_: all_[:-1]), "95 actions, and 96 steps"),
        (changed("references", 0, "bound", to=1e6), r"references\[0\].bound"),
        (changed("episodes", to=lambda all_: all_[1:]), "episodes are missing"),
        (without_a_day, "Episodes are missing"),
        (changed("task", to="mgym/UrbanIntraday-v1"), "has the task version mgym/UrbanIntraday-v0"),
        (changed("task", to="mgym/UrbanFullDay-v0"), "Its fingerprint is not"),
        (changed("seed", to=1), "Its fingerprint is not"),
        (changed("split", to="test"), "Episodes are missing"),
        (changed("data_fingerprint", to="0" * 16), "other data"),
    ],
)
def test_an_edited_result_is_refused(honest, tmp_path, edit, reason):
    path = honest.save(tmp_path)
    values = json.loads(path.read_bytes())
    edit(values)
    path.write_text(json.dumps(values))
    with pytest.raises(mgym.InputError, match=f"1 of 1 results do not hold. .*{reason}"):
        run_command("verify", tmp_path)


def test_a_result_on_another_site_needs_that_site(tmp_path):
    site = changed_site(grid={"export_limit_kw": 100})
    save_site(site, tmp_path / "mine.yaml")
    mgym.evaluate("UrbanFullDay", "random", site=site, days=1, bound=False, out=tmp_path)
    with pytest.raises(mgym.InputError, match="with --site"):
        run_command("verify", tmp_path)
    assert "Verified random" in run_command("verify", tmp_path, "--site", tmp_path / "mine.yaml")


@pytest.mark.parametrize("name", TASKS)
def test_every_reference_and_agent_ships_its_result_and_each_replays(name):
    task = mgym.load_task(name)
    shipped = shipped_results(name, EpisodeSet.of(task).fingerprint)
    by_run = {(each.policy, each.training_seed): each for each in shipped}
    references = ((each, None) for each in references_of(task))
    assert set(by_run) == {*shipped_runs(task), *other_runs(task), *references}
    assert not any(each.failures or each.fallbacks for each in shipped)
    for result in shipped:
        verify(result, None, Workers())
    for algorithm in {each for each, _ in shipped_runs(task)} & {"ppo", "tppo", "apg"}:
        agent = mgym.evaluate(name, algorithm)
        assert agent.score == pytest.approx(by_run[algorithm, agent.training_seed].score, abs=2e-3)


@pytest.mark.parametrize(("share", "holds"), [(0.01, True), (0.05, False)])
def test_a_bound_that_does_not_ship_may_differ_a_little(share, holds):
    episodes = EpisodeSet.of(mgym.load_task("UrbanIntraday"), "train", 1)
    played = mgym.evaluate("UrbanIntraday", "rule", split="train", days=1, seed=3)
    (proved,), entrant = played.references, {name: getattr(played, name) for name in ENTRANT}
    bound = proved.bound + share * (proved.passive - proved.bound)
    result = result_of(replace(episodes, seed=3), played.episodes, Bounds([bound]), **entrant)
    with nullcontext() if holds else pytest.raises(mgym.InputError, match="Its score is"):
        verify(result, None, Workers(1))


@pytest.mark.parametrize("edit", ["ceiling", "penalised_bound"])
def test_an_edited_ceiling_is_refused(edit):
    result = mgym.evaluate("UrbanIntraday", "passive", split="validation", days=2)
    first, second = result.references
    changes = {
        "ceiling": {"ceiling": result.ceiling / 2},
        "penalised_bound": {"references": (first.model_copy(update={edit: first.passive}), second)},
    }
    verify(result, None, Workers(1))
    with pytest.raises(mgym.InputError, match=edit):
        verify(result.model_copy(update=changes[edit]), None, Workers(1))
