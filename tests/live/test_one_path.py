"""Told what an episode shows, step by step, a controller gives that episode's actions."""

import numpy as np
import pandas as pd
import pytest

import mgym
from long_sites import everything
from metered import TARIFFS, ZONE, drawn_meter, home, spot_prices
from mgym.toolkit import as_policy
from support import ageing_and_carbon, make, simulator_of

PRESENT = ("load_kw", "pv_kw", "wind_kw", "outdoor_c", "irradiance_kw_m2")
MEASURED = (
    *("stored_kwh", "pump_air_c", "air_c", "output_kw", "off_grid"),
    *("plugged", "wanted_kwh", "hours_to_departure"),
)
POLICIES = ["rule", "mpc", "stochastic", "pretrained"]


def series_of(site):
    has = site.loads, site.pv, site.wind, site.weather, site.weather
    return [name for name, is_there in zip(PRESENT, has, strict=True) if is_there]


def carried_out(env):
    """The powers of the step that has just ended, by the names of set-points."""
    site, states = env.task.site, simulator_of(env).states
    chargers = [f"{group.name}.{each}" for group in site.chargers for each in group.stations]
    kinds = (
        ("charge_kw", [each.name for each in site.batteries], states["batteries"]["charge_kw"]),
        ("output_kw", [each.name for each in site.generators], states["generators"]["power_kw"]),
        ("vehicle_kw", chargers, states["chargers"]["power_kw"]),
    )
    return {
        f"{name}.{keyword}": kw
        for keyword, names, powers in kinds
        for name, kw in zip(names, powers[0], strict=True)
    }


def require_the_same_steps(site, cut, name, day, steps, since=0):
    """`cut` has the readings only up to `day`. The controller gets the rest as present values."""
    env = make("HomesMonth", site=site, observation="both")
    task, view = env.task, env.reset(seed=0, options={"day": day})[0]
    policy, start = as_policy(name, task), pd.Timestamp(day, tz="Etc/GMT+5")
    policy.reset(task, 0)
    end = start.date() + pd.Timedelta(days=task.site.episode_days)
    controller, views = mgym.Controller(cut, name, task=task, start=day, end=end), []
    for step in range(steps):
        state = {each: view[each] for each in MEASURED if each in view}
        state |= {each: view[each][0] for each in series_of(site)}
        state |= {"carbon_intensity": view["carbon_intensity"][0]} if site.carbon else {}
        at = start + pd.Timedelta(hours=step * site.timing.interval_hours)
        plan = controller.plan(at, hours=2 * (step % 12 == 5), **state)
        views.append(view)
        seen = {key: own for key, own in view.items() if key != "vector"}
        action = policy.act(
            {"dict": seen, "both": view, "vector": view["vector"]}[policy.observation]
        )
        view = env.step(np.asarray(action, np.float32))[0]
        done = carried_out(env)
        assert plan.status == "ok"
        assert {key: plan.set_points[key] for key in done} == pytest.approx(done, abs=1e-4), at
        if site.heat_pumps:
            air_c = plan.schedule[f"{site.heat_pumps[0].name}.air_c"].iloc[0]
            assert air_c == pytest.approx(view["pump_air_c"][0], abs=1e-4)
    return views


def until(site, day):
    meter = site.loads[0].profile.data.table.set_index("time")["kW"]
    before = meter[meter.index < pd.Timestamp(day, tz="Etc/GMT+5")]
    return site.replace(loads=[{"name": "meter", "profile": {"data": before}}])


@pytest.mark.parametrize("policy", [*POLICIES, "agent"])
def test_over_a_clock_change_and_a_billing_periods_end(policy):
    tariff = TARIFFS["ratchet"] | {"billing_day": 10, "demand_minutes": 60}
    tariff["energy"] = [each | {"times_spot": 1} for each in tariff["energy"]]
    tariff["spot_price"] = {"data": spot_prices(days=120)}
    site = home(tariff, drawn_meter(days=120, minutes=30), minutes=30, days=40)
    views = require_the_same_steps(site, until(site, "2025-03-08"), policy, "2025-03-08", 110)
    assert {-23.5, 0.5, 1.5} == set(np.diff([view["hour"][0] for view in views]))
    assert np.diff([view["period_steps_left"][0] for view in views]).max() > 1000


@pytest.mark.parametrize("policy", POLICIES)
def test_with_outages_vehicles_generators_and_a_heat_pump(policy):
    site = everything()
    views = require_the_same_steps(site, until(site, "2025-01-21"), policy, "2025-01-21", 48)
    for name in ("off_grid", "plugged"):
        assert {0, 1} == {view[name].max() for view in views}


def test_under_net_metering_credit_comes_from_the_readings():
    site = home("net metering", drawn_meter(days=120) - 0.5, days=40)
    views = require_the_same_steps(site, until(site, "2025-02-27"), "pretrained", "2025-02-27", 72)
    assert views[48]["net_kwh"].min() < 0


def test_it_learns_of_past_visits_from_the_vehicles_that_it_has_seen():
    site, shown = everything(), []
    env = make("HomesMonth", site=site, observation="dict")
    group = site.chargers[0]
    visits = group.sessions.data.table
    earlier = visits[visits["departure"] < pd.Timestamp("2025-01-22", tz=ZONE)]
    cut = site.replace(chargers=[group.replace(sessions={"data": earlier})])

    def watching(view):
        shown.append(view)
        return np.zeros(len(env.task.action_names))

    policy = type("Watching", (), {"observation": "dict", "act": staticmethod(watching)})
    controller, view = mgym.Controller(cut, policy), env.reset(options={"day": "2025-01-22"})[0]
    for hour in range(40):
        at = pd.Timestamp("2025-01-22", tz=ZONE) + pd.Timedelta(hours=hour)
        controller.plan(at, hours=0, **{each: view[each] for each in MEASURED if each in view})
        for name in ("past_wish_kwh", "past_stay_hours", "hours_plugged", "given_kwh"):
            assert shown[-1][name] == pytest.approx(view[name]), (name, hour)
        view = env.step(np.zeros(len(env.task.action_names)))[0]


def require_the_same_day(task, name, site=None):
    env = make(task, site=site, observation="dict")
    site, day = env.task.site, env.task.days("validation")[3]
    policy, view = as_policy(name, env.task), env.reset(seed=0, options={"day": day})[0]
    policy.reset(env.task, 0)
    minutes, names = site.timing.intraday_minutes, series_of(site)
    times = pd.date_range(
        day, periods=1440 // minutes, freq=f"{minutes}min", tz=site.timezone or "UTC"
    )
    controller = mgym.Controller(site, name, task=env.task)
    forecast = pd.DataFrame({each: view[each] for each in names}, times)
    eve = controller.plan(
        times[0] - pd.Timedelta(hours=10), forecast=forecast, stored_kwh=view["stored_kwh"]
    )
    while env.task.stage_of(view) in ("baseline", "day_ahead"):
        view = env.step(policy.act(view))[0]
    assert eve.schedule["bid_kw"][times].to_numpy() == pytest.approx(view["bid_kw"], abs=1e-3)
    assert np.ptp(view["bid_kw"]) > 100
    for now, at in enumerate(times):
        known = pd.DataFrame({each: view[each] for each in names}, times)
        plan = controller.plan(
            at,
            readings=known[:now],
            forecast=known[now:],
            prices=pd.DataFrame({"real_time_price": view["real_time_price"]}, times)[: now + 1],
            hours=now == 40,
            **{each: view[each][now] for each in names},
            **{each: view[each] for each in ("stored_kwh", "air_c")},
        )
        rooms_c = [plan.set_points[f"{each.name}.setpoint_c"] for each in site.zones]
        action, asked = policy.act(view), env.task.action_for(view, setpoint_c=rooms_c)
        assert asked[1:3] == pytest.approx(action[1:3], abs=1e-3), at
        view = env.step(action)[0]
        done = carried_out(env)
        assert {key: plan.set_points[key] for key in done} == pytest.approx(done, abs=0.01), at


@pytest.mark.parametrize("policy", ["paper", "rule"])
def test_a_days_plan_and_its_corrections(policy):
    require_the_same_day("UrbanFullDay", policy)


def test_with_a_battery_that_ages_and_a_carbon_price():
    require_the_same_day("UrbanFullDay", "paper", ageing_and_carbon())
