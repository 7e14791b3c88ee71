import gymnasium as gym
import numpy as np
import pytest

import mgym
from long_sites import DIESEL, FIRST_DAY, FLAT, LOSSLESS, by_hour, first_episode, outages, played
from metered import home
from support import heat_pump_site, idle, make, random_actions, steps


def house(load_kw, *spans, **changes):
    parts = {"batteries": [LOSSLESS], "outages": outages(*spans)} | changes
    return home(FLAT, by_hour(load_kw), days=1, **parts)


@pytest.mark.parametrize("charge_kw", [-40, 0, 40])
def test_the_battery_serves_the_load_until_it_is_empty_whatever_is_asked(charge_kw):
    site = house(20, (0, 4))
    _, record = played(site, lambda hour, _: {"charge_kw": charge_kw * (hour < 4)})
    assert record["flows"]["charge_kw"][:5] == pytest.approx([-20, -20, -10, 0, 0])
    assert record["flows"]["unserved_kw"][:5] == pytest.approx([0, 0, 10, 20, 0])
    assert record["flows"]["grid_kw"][:5].tolist() == [0, 0, 0, 0, 20]


def test_the_figures_count_what_was_not_served():
    result = first_episode(house(20, (0, 4)), "passive")
    figures = result.energy_not_served, result.off_grid_hours, result.off_grid_served_share
    assert figures == pytest.approx((30, 4, 0.5))
    assert result.episodes[0].ledger["unserved"] == pytest.approx(300)


def test_a_generator_starts_for_the_outage_alone():
    ledger, record = played(house(50, (3, 5), generators=[DIESEL]))
    assert record["generators"]["power_kw"][2:6, 0].tolist() == [0, 50, 50, 0]
    assert ledger == pytest.approx({"energy": 22 * 5, "fuel": 2 * 15, "start_ups": 3})


def test_a_shed_heat_pump_does_not_heat():
    pumps = heat_pump_site()
    rooms = {"heat_pumps": [pumps.heat_pumps[0].replace(rooms=1)], "weather": pumps.weather}
    (lit, warm), (dark, cold) = (
        played(house(1, span, batteries=[], **rooms)) for span in ((40, 41), (2, 8))
    )
    assert warm["heat_pumps"]["power_kw"][2:8].all()
    assert not cold["heat_pumps"]["heat_kw"][2:8].any()
    assert cold["heat_pumps"]["air_c"][7] < warm["heat_pumps"]["air_c"][7] - 1
    assert dark["discomfort"] > lit.get("discomfort", 0)
    assert dark["unserved"] == pytest.approx(6 * 10)


def test_a_recorded_outage_keeps_its_length_and_those_that_overlap_are_one():
    _, record = played(house(1, (1.6, 3.4), (10, 12), (11, 14), (20, 20.2)))
    assert np.flatnonzero(record["flows"]["off_grid"]).tolist() == [2, 3, 10, 11, 12, 13]


def test_a_policy_is_told_only_of_the_recorded_outages_that_are_over():
    site = house(1, (-100, -96), (-50, -48), (5, 20))
    view, _ = make("HomesMonth", site=site, split="test", observation="dict").reset(
        options={"day": FIRST_DAY}
    )
    assert view["mean_outage_hours"] == 3
    assert view["outages_per_year"] == pytest.approx(2 * 365 / 28)


@pytest.mark.parametrize("minutes", [15, 60])
def test_drawn_outages_are_as_many_and_as_long_as_stated(minutes):
    site = mgym.load_site("fontana_backup").replace(timing={"intraday_minutes": minutes})
    envs = gym.make_vec("mgym/HomesBackup-v0", 4096, site=site, episode_days=14)
    column = envs.unwrapped.observation_names.index("off_grid")
    off = [envs.reset(seed=0)[0][:, column]]
    off += [envs.step(np.zeros((4096, 1)))[0][:, column] for _ in range(14 * 1440 // minutes - 1)]
    years, begun = 4096 * 14 / 365, (np.diff(off, axis=0, prepend=0) > 0).sum()
    assert begun / years == pytest.approx(19, rel=0.06)
    assert np.sum(off) * minutes / 60 / years == pytest.approx(73, rel=0.08)


def test_they_depend_on_the_seed_and_the_meter_and_not_on_the_actions():
    env = make("HomesBackup", observation="dict")

    def drawn(act, day="2016-09-12/home1", seed=0):
        return [view["off_grid"][0] for view, *_ in steps(env, act, day, seed)]

    first = next(filter(any, (drawn(idle(env), seed=(seed := each)) for each in range(9))))
    assert drawn(random_actions(env), seed=seed) == first
    assert drawn(idle(env), seed=seed + 1) != first
    assert drawn(idle(env), "2016-09-12/home5", seed) != first


def test_results_label_them_as_modelled():
    assert "outages" in mgym.evaluate("HomesBackup", "passive", days=1).modelled
