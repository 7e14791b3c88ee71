import json

import numpy as np
import pytest

import mgym
from mgym.envs.episodes import plans
from mgym.envs.episodes.plan_files import shipped_plans
from mgym.envs.tasks import stage_before
from mgym.report.boards import boards_of
from mgym_agents import load_agent
from mgym_agents.familiarity import distances
from mgym_agents.recipes import ALGORITHMS, practice_tasks, recipe_for
from mgym_agents.shipped import best_algorithm, shipped_agents, shipped_folder
from scores import beats, validation_scores
from support import TASKS

SWITCHED = "mgym/AirconIntraday-v1", "mgym/IslandWeek-v0", "mgym/CampusWeek-v0"
CAMPUS = "mgym/CampusMonth-v0"


@pytest.mark.parametrize("name", TASKS)
def test_shipped_agents_follow_their_recipes_and_score_what_they_say(name):
    task = mgym.load_task(name)
    for algorithm in ALGORITHMS:
        recipe = None
        for agent in shipped_agents(task, algorithm).values():
            recipe = recipe or recipe_for(algorithm, task).as_stored()
            assert agent.description["recipe"] == recipe
    claims = [each.description["validation"] for each in shipped_agents(task, "ppo").values()]
    assert len(claims) == 3
    result = mgym.evaluate(name, "ppo", split="validation")
    assert result.score == pytest.approx(max(each["score"] for each in claims), abs=1e-3)
    assert result.fingerprint in json.loads((shipped_folder() / "baselines.json").read_bytes())


@pytest.mark.parametrize("name", TASKS)
def test_agent_plays_the_best_seed_of_the_algorithm_that_did_best_on_validation(name):
    task = mgym.load_task(name)
    claims = {
        algorithm: [each.description for each in shipped_agents(task, algorithm).values()]
        for algorithm in ALGORITHMS
    }
    scores = {key: [each["validation"]["score"] for each in own] for key, own in claims.items()}
    best = scores[best_algorithm(task)]
    assert len(best) == 3
    assert np.mean(best) == max(np.mean(each) for each in scores.values() if len(each) == 3)
    assert all(each["cpu_seconds"] < 15 * 60 for each in claims[best_algorithm(task)])
    played = mgym.evaluate(name, "agent", split="validation")
    assert played.score == pytest.approx(max(best), abs=1e-3)


def test_a_distilled_agent_is_listed_apart():
    results = [
        mgym.evaluate("UrbanIntraday", name, split="validation")
        for name in ("distilled", "passive", "ppo,seed=0")
    ]
    (board,) = boards_of(results)
    assert results[0].score > 0
    assert [entry.label for entry in board.entries] == ["ppo,seed=0", "passive", "distilled †"]


def test_those_that_act_through_a_hand_written_controller_are_marked():
    names = "agent", "untrained", "ppo"
    (board,) = boards_of(mgym.evaluate("HomesMonth", each, split="validation") for each in names)
    assert {entry.label for entry in board.entries} == {"agent ‡", "untrained ‡", "ppo"}
    assert "‡ Acts through a hand-written controller." in board.notes


def test_untrained_is_an_agent_without_its_last_weights():
    agent = shipped_agents(mgym.load_task("UrbanIntraday"), "apg")[0]
    for part in agent.network.layers[-1][:2]:
        part[:] = 0
    emptied, untrained = (
        mgym.evaluate("UrbanIntraday", each, split="validation") for each in (agent, "untrained")
    )
    assert emptied.objective == pytest.approx(untrained.objective, rel=1e-9)


@pytest.mark.parametrize(
    ("task", "site", "warns"),
    [
        ("NordicIntraday", None, True),
        ("UrbanIntraday", None, False),
        ("UrbanIntraday", "larger", False),
    ],
)
def test_an_agent_far_from_its_training_warns(task, site, warns, caplog):
    if site:
        site = mgym.load_site("urban").replace(batteries={"battery": {"wear_cost": 0.01}})
    folder = shipped_folder() / "UrbanIntraday-v0/apg-0"
    mgym.evaluate(task, folder, site=site, split="validation", days=1, bound=False)
    assert caplog.text.count("far from what the agent was trained on") == warns


def test_the_warning_solves_only_a_few_plans_of_ones_own_site(monkeypatch, empty_cache):
    site = mgym.load_site("urban").replace(batteries={"battery": {"wear_cost": 0.013}})
    solved, solve = [], plans.solved_plans
    monkeypatch.setattr(plans, "solved_plans", lambda *args: solved.extend(args[1]) or solve(*args))
    load_agent(shipped_folder() / "UrbanIntraday-v0/ppo-0").reset(
        mgym.load_task("UrbanIntraday", site), 0
    )
    assert len(solved) == 6


@pytest.mark.parametrize("name", TASKS)
def test_no_agent_is_far_from_its_own_site(name):
    task = mgym.load_task(name)
    own = distances(shipped_agents(task, best_algorithm(task))[0].network, task)
    assert 0.5 < max(own.values()) < 3


@pytest.mark.parametrize("name", [each for each in TASKS if each in (*SWITCHED, CAMPUS)])
def test_an_agents_seeds_beat_its_untrained_self_by_the_paired_test(name):
    policies = "untrained", *(f"agent,seed={seed}" for seed in range(3))
    untrained, *seeds = (mgym.evaluate(name, each, split="validation") for each in policies)
    assert beats(seeds, untrained)


@pytest.mark.parametrize("name", [each for each in TASKS if each in SWITCHED])
def test_where_units_switch_the_agent_is_near_the_best_reference(name):
    scores = validation_scores(name)
    assert scores["agent"] > max(scores["mpc"], scores["stochastic"]) - 0.08


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ("dqn", "only for AirconIntraday-v0. Train one with"),
        ("ppo,seed=7", "Unknown seed of ppo 7.*0, 1, 2"),
    ],
)
def test_an_agent_that_does_not_ship_says_which_do(policy, message):
    with pytest.raises(mgym.InputError, match=message):
        mgym.evaluate("UrbanIntraday", policy, days=1)


@pytest.mark.parametrize(
    ("task", "policy"),
    [("HomesMonth", "agent"), ("UrbanIntraday", "agent"), ("UrbanIntraday", "ppo")],
)
def test_an_agent_matches_assets_by_their_kind_and_not_by_their_names(task, policy):
    site = mgym.load_task(task).site
    renamed = site.replace(
        batteries=[site.batteries[0].replace(name="wall.1")],
        zones=[zone.replace(name=f"house {at}") for at, zone in enumerate(site.zones)],
    )
    own, other = (
        mgym.evaluate(task, policy, site=each, days=1, bound=False) for each in (site, renamed)
    )
    assert other.objective == pytest.approx(own.objective, rel=1e-4)


def test_assets_that_have_changed_places_are_refused():
    site = mgym.load_site("urban")
    with pytest.raises(mgym.InputError, match="their order"):
        mgym.evaluate("UrbanDayAhead", "agent", site=site.replace(zones=site.zones[::-1]), days=1)


@pytest.mark.parametrize("name", ["UrbanIntraday-v0", "NordicIntraday-v0"])
@pytest.mark.parametrize("algorithm", ["apg", "ppo"])
def test_no_shipped_recipe_waits_for_plans(name, algorithm):
    task = mgym.load_task(name)
    for practice in practice_tasks(task, recipe_for(algorithm, task)):
        assert shipped_plans(stage_before(practice))
