import json

import gymnasium as gym
import numpy as np
import pytest

import mgym
from metered import TARIFFS, ZONE, drawn_meter, home
from mgym.data.site_days import days_of
from mgym.envs.rendering.trace import trace_of
from mgym.site import save_site
from mgym.wrappers import comfort_shield, discrete
from support import DAY_TASKS, idle, ledger_of, make, run_command, simulator_of, steps

HOMES = "mgym/HomesMonth-v0"
UNSEEN = {"home2", "home3", "home4", "home9", "home13"}


def dates_played(task, rows):
    return set(days_of(task.site).dates[rows[:, None] + np.arange(task.site.episode_days)].ravel())


@pytest.mark.parametrize("length", [1, 7, 10, 28])
def test_no_day_is_in_two_splits_whatever_the_length(length):
    task, official = mgym.load_task(HOMES, episode_days=length), mgym.load_task(HOMES)
    splits = ("train", "validation", "test")
    ours = {each: dates_played(task, days_of(task.site).rows_to_draw(each)) for each in splits}
    theirs = {
        each: dates_played(official, days_of(official.site).rows_to_draw(each)) for each in splits
    }
    for one in splits:
        assert not any(ours[one] & (ours[other] | theirs[other]) for other in set(splits) - {one})


def test_test_blocks_cover_the_seasons_and_hold_the_unseen_homes():
    task = mgym.load_task(HOMES)
    dates, homes = zip(*(day.split("/") for day in task.days("test")), strict=True)
    assert sorted({day[5:7] for day in dates}) == ["01", "04", "08", "11"]
    envs = gym.make_vec(HOMES, 512)
    trained_on = {day.partition("/")[2] for day in envs.reset(seed=0)[1]["day"]}
    assert set(homes) - trained_on == UNSEEN
    assert not any(day.partition("/")[2] in UNSEEN for day in task.days("validation"))


@pytest.mark.parametrize(("days", "minutes"), [(1, 5), (3, 15), (40, 30), (365, 60)])
def test_an_episode_has_its_days_and_steps_and_the_measured_energy(days, minutes):
    fontana = mgym.load_site("fontana")
    site = fontana.replace(timing={"intraday_minutes": minutes}, meters=fontana.meters[:1])
    env = make(HOMES, site=site, episode_days=days)
    assert len(list(steps(env, idle(env), "2016-08-01/home1"))) == days * 1440 // minutes
    load_kw = simulator_of(env).record.flows["load_kw"][:, 0]
    # CityLearn's rows for the hours that end at 2 and 3 o'clock of summer time.
    assert load_kw[: 120 // minutes] == pytest.approx(np.repeat([0.835, 0.838], 60 // minutes))


def test_the_battery_carries_over_midnight():
    env = make(HOMES, episode_days=3, observation="dict")
    stored = [
        view["stored_kwh"][0]
        for view, *_ in steps(env, lambda view: [0.4 * (view["interval"] == 5)])
    ]
    assert stored[5:] == pytest.approx([2 * 0.95] * 67)


def test_the_dict_has_the_last_14_days_and_forecasts_from_them():
    meter = drawn_meter()
    env = make(HOMES, site=home("windows", meter), split="test", observation="dict")
    view, now = list(steps(env, idle(env), "2025-01-20"))[29][0], 19 * 24 + 30
    assert view["past_load_kw"] == pytest.approx(meter.to_numpy()[now - 336 : now])
    assert view["load_kw"][0] == pytest.approx(meter.iloc[now])
    week = meter.to_numpy()[now - 168 : now].reshape(7, 24)
    assert view["load_kw"][1:] == pytest.approx(week.mean(axis=0)[1:])
    assert (view["hour"], view["weekday"], view["past_steps"]) == (6, 1, 336)
    assert env.reset(options={"day": "2025-01-03"})[0]["past_steps"] == 48


@pytest.mark.parametrize("task", [DAY_TASKS[0], "BatterySizing"])
def test_the_papers_tasks_refuse_many_days_and_say_why(task):
    task = mgym.load_task(task).id
    for attempt in (
        lambda: gym.make(task, episode_days=7),
        lambda: gym.make_vec(task, 2, episode_days=7),
        lambda: mgym.evaluate(task, "passive", episode_days=7),
        lambda: run_command("evaluate", task, "--policy", "passive", "--episode-days", 7),
        lambda: gym.make(task, site="home"),
    ):
        with pytest.raises(mgym.InputError, match="as in its paper, it plans and settles one day"):
            attempt()


def with_gaps():
    meter = drawn_meter()
    return meter[meter.index.day % 10 != 0]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: gym.make(HOMES, episode_days=0), "episode_days must be a whole number"),
        (lambda: gym.make(HOMES, episode_days=2.5), "episode_days must be a whole number"),
        (lambda: gym.make(HOMES, episode_days=400), "a year at most"),
        (lambda: gym.make(HOMES, site="urban"), "urban has none. Give market.tariff"),
        (lambda: gym.make(HOMES, split="stress"), "it needs calendar.stress_periods"),
        (lambda: make(HOMES).reset(options={"day": "2017-07-20"}), "The nearest is '2017-07-04'"),
        (lambda: make(HOMES).reset(options={"day": "2017-01-01/home7"}), "Unknown meter 'home7'"),
        (lambda: mgym.evaluate(HOMES, "paper"), "'paper' does not play"),
        (lambda: mgym.evaluate("FeederDayAhead", "stochastic"), "'stochastic' does not play"),
        (
            lambda: mgym.evaluate(HOMES, "rule", site=home("windows", drawn_meter(days=30))),
            r"share 30 whole days .* episodes of 28 it needs 42.* or lower episode_days",
        ),
        (
            lambda: gym.make(HOMES, site=home("windows"), split="validation"),
            "no episode in 'validation': its series share 70 whole days.* needs 154",
        ),
        (lambda: gym.make(HOMES, site=home("windows", days=90)), "of 90 it needs 90"),
        (lambda: gym.make(HOMES, site=home("windows", with_gaps())), "raise calendar.longest_gap"),
        (lambda: home("windows", timezone=None), "give the site a timezone"),
        (lambda: home("windows", grid={"transmission_fee": 1}), "Leave out grid.transmission_fee"),
        (lambda: home("windows", zones=mgym.load_site("urban").zones), "Leave out zones"),
        (lambda: mgym.load_site("home").replace(currency="EUR"), "the tariff is in USD"),
        (lambda: mgym.load_site("home").replace(market={"tariff": "none.json"}), "neither a file"),
        (lambda: mgym.load_site("urban").replace(calendar={"episode_days": 2}), "needs a retail"),
    ],
)
def test_a_mistake_gets_its_cause_and_cure(attempt, message):
    with pytest.raises(mgym.InputError, match=message):
        attempt()


def test_seen_and_unseen_homes_are_scored_apart():
    result = mgym.evaluate(HOMES, "ppo")
    for unseen, score in ((False, result.score_seen), (True, result.score_unseen)):
        pairs = zip(result.episodes, result.references, strict=True)
        own = [pair for pair in pairs if (pair[0].day.partition("/")[2] in UNSEEN) == unseen]
        gained = sum(reference.passive - episode.objective for episode, reference in own)
        assert score == pytest.approx(gained / sum(each.passive - each.bound for _, each in own))


def test_wrappers_and_rendering_work():
    env = discrete(comfort_shield(gym.make(HOMES, episode_days=2, render_mode="rgb_array")), 3)
    env.reset(seed=0)
    before = env.render()
    assert env.step(2)[4]["ledger"]["demand"] > 0
    assert (env.render() != before).any()
    assert {"PV", "fixed load"} <= set(trace_of(env.unwrapped._episodes, 0)["Power, kW"])


@pytest.mark.parametrize("tariff", TARIFFS)
def test_a_saved_site_plays_alike(tariff, tmp_path):
    site = home(tariff, days=2)
    save_site(site, tmp_path / "site.yaml")
    envs = [make(HOMES, site=each) for each in (site, tmp_path / "site.yaml")]
    assert ledger_of(envs[0], idle(envs[0])) == ledger_of(envs[1], idle(envs[1]))


def test_meters_may_cover_different_times(tmp_path):
    spans = {"early": {"days": 50}, "late": {"first": "2025-03-20", "days": 70}}
    meters = [
        {"name": name, "loads": [{"name": "all", "profile": drawn_meter(**span)}]}
        for name, span in spans.items()
    ]
    site = home("windows", meters=meters)
    assert mgym.load_task(HOMES, site).days("test") == ["2025-01-15/early", "2025-04-09/late"]
    save_site(site, tmp_path / "site.yaml")
    said = run_command("site", "check", tmp_path / "site.yaml", "--plot", tmp_path / "a.png")
    assert "episodes of 28 days: 0 train, 0 validation, 2 test" in said


def test_from_a_meter_file_to_the_saving_and_the_size(tmp_path, monkeypatch, empty_cache):
    monkeypatch.chdir(tmp_path)
    drawn_meter(days=45).tz_localize(None).rename_axis("time").to_csv("meter.csv")
    (tmp_path / "rates.yaml").write_text(json.dumps(TARIFFS["windows"]))
    run_command(
        "site",
        "new",
        "sub/my.yaml",
        "--meter",
        "meter.csv",
        "--tariff",
        "rates.yaml",
        "--timezone",
        ZONE,
    )
    asked = ("HomesMonth", "--site", "sub/my.yaml", "--episode-days", 7)
    said = run_command(
        "evaluate", *asked, "--policy", "passive", "--policy", "rule", "--json", "--out", "runs"
    )
    passive, rule = json.loads(said)["results"]
    assert rule["saved"] == pytest.approx(passive["cost"] - rule["cost"])
    assert rule["saved"] > 1
    assert "Verified rule" in run_command("verify", "runs", "--site", "sub/my.yaml")
    sized = json.loads(run_command("size", "sub/my.yaml", "--json"))
    assert sized["pays"]
    assert sized["saving"] == max(saving for *_, saving in sized["tried"])
