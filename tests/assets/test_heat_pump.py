import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mgym
from long_sites import first_episode, heated_home
from mgym.assets import heat_pump
from mgym.data.site_days import days_of
from mgym.envs.factory import observer_of
from mgym.toolkit import Shaping
from mgym.wrappers import comfort_shield, shaped
from support import (
    constructed_days,
    heat_pump_site,
    hour_of,
    ledger_of,
    make,
    random_actions,
    simulator_of,
)

TERRACE = heat_pump_site()
PUMP = TERRACE.heat_pumps[0].replace(mass=None, internal_gain_kw=0)
"""Its 40 rooms lose 1/4 kW per kelvin, and hold 4000 kJ per kelvin."""
WINTER, SUMMER = "01-12", "07-20"


def day_at(outdoor_c, *pumps):
    site = TERRACE.replace(batteries=[], heat_pumps=list(pumps or [PUMP]))
    quiet = {"irradiance_kw_m2": 0, "pv_kw": 0, "load_kw": 0}
    days = constructed_days(site, 0.05, outdoor_c=outdoor_c, **quiet)
    return make("UrbanFullDay", days, site=site, observation="dict")


def played(env, from_hour=0, **targets):
    def act(view):
        asks = env.task.stage_of(view) == "intraday" and hour_of(env, view) >= from_hour
        return env.task.action_for(view, **(targets if asks else {}))

    return ledger_of(env, act), simulator_of(env).record.states["heat_pumps"][:, 0]


@pytest.mark.parametrize(
    ("outdoor_c", "air_c", "kw"),
    [
        pytest.param(7, 20, 13 / 4 / 3.65, id="heating, halfway between two points"),
        pytest.param(14, 20, 6 / 4 / 4.3, id="heating, beyond the last point"),
        pytest.param(22, 22, 0, id="neither"),
        pytest.param(24.5, 24, 0.5 / 4 / 4.8, id="cooling, before the first point"),
        pytest.param(35, 24, 11 / 4 / 3.4, id="cooling"),
    ],
)
def test_it_moves_the_heat_that_leaks_at_the_cop_of_the_weather(outdoor_c, air_c, kw):
    ledger, rooms = played(day_at(outdoor_c))
    assert rooms["air_c"] == pytest.approx(air_c)
    assert rooms["power_kw"] == pytest.approx(kw)
    assert ledger.total() == pytest.approx(24 * 40 * kw * (0.05 + 0.01))


def test_a_unit_that_is_too_small_lets_the_room_cool_exponentially():
    ledger, rooms = played(day_at(-20))
    settles_c, hours = -20 + 4 * 3.5 * 1.8, np.arange(1, 97) / 4
    expected_c = settles_c + (20 - settles_c) * np.exp(-hours * 3600 / (4000 * 4))
    assert rooms["air_c"][:, 0] == pytest.approx(expected_c)
    assert ledger["discomfort"] == pytest.approx(0.1 * 40 * (20 - expected_c).sum() / 4)


@pytest.mark.parametrize(
    ("outdoor_c", "targets", "cop"),
    [(7, {"heating_setpoint_c": 19}, 1.8), (35, {"cooling_setpoint_c": 25}, 2.7)],
)
def test_a_kelvin_borrowed_from_tomorrow_is_paid_at_the_worst_cop(outdoor_c, targets, cop):
    ledger, _ = played(day_at(outdoor_c), 22, **targets)
    price = TERRACE.penalties.day_end_markup * (0.05 + 0.01)
    assert ledger["thermal_deficit"] == pytest.approx(price * 40 * 4000 / 3600 / cop, rel=1e-5)


def test_heat_stored_for_tomorrow_costs_nothing_more():
    ledger, rooms = played(day_at(7), 22, heating_setpoint_c=22)
    assert rooms["air_c"][-1] == pytest.approx(22)
    assert ledger["thermal_deficit"] == 0


@pytest.mark.parametrize(("outdoor_c", "air_c"), [(21.9, 23), (22.1, 21)])
def test_the_weather_decides_which_set_point_counts(outdoor_c, air_c):
    _, rooms = played(day_at(outdoor_c), heating_setpoint_c=23, cooling_setpoint_c=21)
    assert rooms["air_c"][-1] == pytest.approx(air_c)


def test_each_pump_has_its_own_set_points_and_curves():
    env = day_at(7, PUMP, PUMP.replace(name="heater", heating_cop=[[0, 1]], max_kw=9))
    _, rooms = played(env, heating_setpoint_c=[21, 23])
    assert rooms["power_kw"][-1] == pytest.approx([14 / 4 / 3.65, 16 / 4])
    assert env.task.action_names[1:3] == ("heater.heating_setpoint", "terrace.cooling_setpoint")


@given(
    points=st.dictionaries(st.integers(-30, 50), st.floats(0.5, 8), min_size=1, max_size=6),
    outdoor_c=st.floats(-40, 60),
)
def test_the_compiled_cop_is_numpys_interpolation(points, outdoor_c):
    curve = sorted(points.items())
    segments = heat_pump._segments((PUMP.replace(cooling_cop=curve),))[0, heat_pump.COOLING]
    expected = np.interp(outdoor_c, *zip(*curve, strict=True))
    assert heat_pump.cop_at(segments, outdoor_c) == pytest.approx(expected)


@pytest.mark.parametrize("outdoor_c", [7, 35])
def test_the_shield_keeps_the_band(outdoor_c):
    env = day_at(outdoor_c)
    assert ledger_of(env, random_actions(env))["discomfort"] > 1
    shielded = ledger_of(comfort_shield(env), random_actions(env))
    assert shielded["discomfort"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("curve", [[], [[5, 3], [5, 4]], [[10, 4], [0, 3]]])
def test_a_curve_out_of_order_is_refused(curve):
    with pytest.raises(mgym.InputError, match=r"heating_cop: should list pairs .* cold to warm"):
        PUMP.replace(heating_cop=curve)


@pytest.mark.parametrize(("day", "sign"), [(WINTER, 1), (SUMMER, -1)])
def test_reference_policies_play_winter_and_summer(day, sign, empty_cache):
    site = heat_pump_site(calendar={"first_day": day, "last_day": day})
    task = mgym.load_task("UrbanFullDay", site)
    split = str(days_of(site).splits[0])
    rule, mpc, hindsight = (
        mgym.evaluate(task.id, policy, site=site, split=split)
        for policy in ("rule", "mpc", "hindsight")
    )
    assert rule.score < mpc.score < hindsight.score == pytest.approx(1, abs=0.02)
    assert rule.fallbacks == mpc.fallbacks == hindsight.fallbacks == 0
    view, _ = make(task, observation="dict", split=split).reset(seed=0)
    assert view["pump_mode"] == sign


@pytest.mark.parametrize("outdoor_c", [7, 35])
def test_the_shield_keeps_the_band_in_long_episodes(outdoor_c):
    site = heated_home(outdoor_c)
    env = make("HomesMonth", site=site)
    assert ledger_of(env, random_actions(env))["discomfort"] > 0.1
    shielded = ledger_of(comfort_shield(env), random_actions(env))
    assert shielded["discomfort"] == pytest.approx(0, abs=1e-6)

    class Stingy(mgym.Policy):
        def act(self, observation):
            return [-1, -1]

    assert first_episode(site, Stingy()).discomfort > 1
    Stingy.shielded = True
    assert first_episode(site, Stingy()).discomfort == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("outdoor_c", "cop"), [(7, 3.65), (35, 3.4)])
def test_shaped_pays_for_heat_in_winter_and_for_cold_in_summer(outdoor_c, cop):
    """At half the price of the electricity that it stands for."""
    site = heated_home(outdoor_c)
    env, bare, passive = (
        shaped(make("HomesMonth", site=site)),
        *(make("HomesMonth", site=site) for _ in "ab"),
    )
    rewards = []
    for each, action in ((env, 0.25), (bare, 0.25), (passive, 0)):
        each.reset(seed=0)
        rewards.append(each.step(np.full(2, action, np.float32))[1])
    stored_kwh = 0.25 * (24 - 20) * 4000 / 3600 / cop
    paid = rewards[0] - (rewards[1] - rewards[2])
    assert paid == pytest.approx(bare.task.reward_scale * 0.5 * 0.1 * stored_kwh, rel=1e-4)


@pytest.mark.parametrize(("outdoor_c", "cop"), [(7, 3.65), (35, 3.4)])
def test_and_so_it_does_on_a_single_day(outdoor_c, cop):
    env = day_at(outdoor_c)
    observer = observer_of(env._episodes, "vector")
    env.reset(seed=0)
    passive, names = observer.batch(), observer.names
    own, shaping = passive.copy(), Shaping(env.task, names)
    own[0, names.index(f"{PUMP.name}.air")] += 0.25 * np.sign(22 - outdoor_c)
    shaping.observe(passive, passive)
    stored_kwh = PUMP.rooms * 0.25 * (24 - 20) * 4000 / 3600 / cop
    paid = shaping.rewards(np.zeros(1), (own, passive))
    assert paid == pytest.approx(env.task.reward_scale * 0.5 * 0.05 * stored_kwh, rel=1e-4)
