"""Stress periods, unseen meters, the cap on a split's episodes, and a site's own holidays."""

from collections import Counter

import numpy as np
import pytest

import mgym
from metered import drawn_meter, home
from support import make

MARKS = {"a": False, "b": False, "c": False, "v": "validation", "w": "validation", "t": True}


def street(**calendar):
    """Blocks start on 15 January, 12 February, and so on. That from 7 May is `validation`."""
    load = {"name": "load", "profile": {"data": drawn_meter(days=190)}}
    meters = [{"name": name, "loads": [load], "unseen": mark} for name, mark in MARKS.items()]
    return mgym.load_task("HomesMonth", home("windows", days=7, meters=meters, calendar=calendar))


def dates_and_meters(task, split):
    return [
        Counter(each) for each in zip(*(day.split("/") for day in task.days(split)), strict=True)
    ]


@pytest.mark.parametrize(
    ("split", "meters"), [("train", "abc"), ("validation", "abcvw"), ("test", "abct")]
)
def test_an_unseen_meter_is_in_its_own_split_alone(split, meters):
    assert "".join(dates_and_meters(street(), split)[1]) == meters


def test_the_whole_history_has_every_meter_also_in_episodes_longer_than_a_block():
    task = mgym.load_task("HomesMonth", street(episodes_per_split=2).site, episode_days=30)
    assert dates_and_meters(task, "all")[1] == dict.fromkeys(MARKS, 5)


def test_a_block_that_holds_a_day_of_a_stress_period_leaves_its_split():
    plain, task = street(), street(stress_periods=[["2025-03-11", "2025-03-11"]])
    block = ["2025-02-12", "2025-02-19", "2025-02-26", "2025-03-05"]
    assert list(dates_and_meters(task, "stress")[0]) == block
    assert set(plain.days("train")) - set(task.days("train")) == set(task.days("stress"))
    env = make(task)
    assert min(env.reset(seed=seed)[1]["day"] for seed in range(200)) >= "2025-03-12"


def test_the_optimisers_play_a_site_with_all_these_keys():
    calendar = {
        "stress_periods": [["2025-01-20"] * 2],
        "episodes_per_split": 1,
        "holidays": ["01-21"],
    }
    site = home("windows", days=1, calendar=calendar)
    assert mgym.evaluate("HomesMonth", "mpc", site=site, split="stress").score > 0


def test_on_single_days_only_the_periods_own_days_are_stress():
    periods = {"stress_periods": [["2021-01-05", "2021-01-06"]]}
    plain, task = (
        mgym.load_task("UrbanDayAhead", mgym.load_site("urban").replace(calendar=calendar))
        for calendar in ({}, periods)
    )
    assert set(task.days("stress")) - set(plain.days("stress")) == {"2021-01-05", "2021-01-06"}


def test_a_capped_split_covers_its_dates_and_meters_evenly_and_is_half_unseen():
    task = street(episodes_per_split=12)
    dates, meters = dates_and_meters(task, "validation")
    assert meters == {"a": 2, "b": 2, "c": 2, "v": 3, "w": 3}
    assert len(dates) == 4
    assert task.days("train") == street().days("train")


@pytest.mark.parametrize("count", [1, 2, 3, 19, 20, 21])
def test_it_has_as_many_episodes_as_were_asked_for_or_as_there_are(count):
    days = street(episodes_per_split=count).days("validation")
    assert len(set(days)) == min(count, 20)


@pytest.mark.parametrize(
    ("calendar", "message"),
    [
        ({"stress_periods": [["2025-03-02", "2025-03-01"]]}, "ends before it starts"),
        ({"stress_periods": [["March", "April"]]}, "should be a date such as"),
        ({"holidays": ["Easter"]}, "should be a day such as"),
        ({"episodes_per_split": 0}, "episodes_per_split is 0"),
    ],
)
def test_a_wrong_calendar_is_refused(calendar, message):
    with pytest.raises(mgym.InputError, match=message):
        home("windows", calendar=calendar)


def test_a_sites_holidays_show_ahead_and_change_no_price():
    plain, site = home("windows", days=2), home("windows", days=2, calendar={"holidays": ["01-21"]})
    before, view = (
        make("HomesMonth", site=each, split="test", observation="dict").reset(
            options={"day": "2025-01-21"}  # a Tuesday
        )[0]
        for each in (plain, site)
    )
    assert set(view) - set(before) == {"day_off", "past_day_off"}
    assert view["day_off"][::24].tolist() == [1, 0, 0, 0, 1, 1, 0]
    assert view["past_day_off"][::24].tolist() == [0, 0, 0, 0, 1, 1, 0] * 2
    assert (before["weekday"], view["weekday"]) == (1, 7)
    assert np.array_equal(view["import_price"], before["import_price"])
