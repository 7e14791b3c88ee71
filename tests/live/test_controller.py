"""What a controller makes of its inputs, on a home whose meter ends on 10 February at noon."""

import threading

import numpy as np
import pandas as pd
import pytest

import mgym
from long_sites import FLAT, everything
from metered import TARIFFS, ZONE, drawn_meter, home, spot_prices
from mgym_baselines import Mpc
from mgym_baselines.solving.solvers import SolveError, Solver

NOON = pd.Timestamp("2025-02-10 12:00", tz=ZONE)
HOUR = pd.Timedelta(hours=1)
METER = drawn_meter()[: NOON - HOUR]
EVENINGS = {"energy": [{"when": {"start": 17, "end": 20}, "price": 0.5}, {"price": 0.1}]}


class Watching(mgym.Policy):
    observation = "dict"

    def act(self, view):
        self.view = view
        return self.task.action_for(view)


def seen(site, *at, **given):
    plan = mgym.Controller(site, policy := Watching()).plan(*at, hours=0, stored_kwh=1, **given)
    return policy.view, plan


def test_a_schedule_solved_by_hand():
    """It buys the evening's 6 kWh before, at 0.1, and loses 5% each way."""
    site = home(EVENINGS, 0 * METER + 2)
    plan = mgym.Controller(site, "mpc").plan(stored_kwh=0, load_kw=2)
    schedule = plan.schedule
    assert (plan.status, plan.at, plan.warnings) == ("ok", NOON, ())
    assert list(schedule.index) == list(pd.date_range(NOON, periods=24, freq="h"))
    assert schedule["battery.stored_kwh"].max() == pytest.approx(6 / 0.95, abs=1e-3)
    assert schedule["import_kw"][schedule["import_price"] == 0.5].max() < 1e-3
    assert plan.expected_cost == pytest.approx(0.1 * (21 * 2 + 6 / 0.95**2), abs=1e-3)


@pytest.mark.parametrize("policy", ["rule", "mpc", "stochastic", "pretrained", "random", "passive"])
def test_each_schedule_keeps_the_balance_and_the_limits(policy):
    site = home("windows", METER, grid={"import_limit_kw": 9, "export_limit_kw": 1})
    plan = mgym.Controller(site, policy).plan(stored_kwh=3)
    rows, charge_kw = plan.schedule, plan.schedule["battery.charge_kw"].to_numpy()
    assert len(rows) == 24
    assert plan.set_points == {"battery.charge_kw": charge_kw[0]}
    drawn_kw = rows["load_kw"] + charge_kw - rows["unserved_kw"]
    assert (rows["import_kw"] - rows["export_kw"] >= drawn_kw - 1e-9).all()
    gained_kwh = np.where(charge_kw > 0, 0.95, 1 / 0.95) * charge_kw
    assert rows["battery.stored_kwh"].to_numpy() == pytest.approx(3 + gained_kwh.cumsum())
    assert rows["battery.stored_kwh"].between(-1e-9, 6.4 + 1e-9).all()


@pytest.mark.parametrize("seed", range(12))
def test_no_set_point_passes_a_limit(seed):
    chance, site = np.random.default_rng(seed), everything()
    (big, small), pump = site.batteries, site.heat_pumps[0]
    kwh = [chance.choice([0, each.capacity_kwh, chance.uniform(0, 2)]) for each in site.batteries]
    wanted_kwh, output_kw = chance.uniform(0, 3), chance.choice([0, 1.5, 6], 2)
    controller = mgym.Controller(site, lambda seen: chance.normal(0, 30, 9))
    points = controller.plan(
        NOON,
        hours=0,
        stored_kwh=kwh,
        output_kw=output_kw,
        off_grid=seed % 2,
        wanted_kwh={"park.B": wanted_kwh},
        hours_to_departure={"park.B": 3},
    ).set_points
    for battery, own_kwh in zip((big, small), kwh, strict=True):
        least_kw = -min(battery.max_discharge_kw, 0.95 * own_kwh)
        most_kw = min(battery.max_charge_kw, (battery.capacity_kwh - own_kwh) / 0.95)
        assert least_kw - 1e-9 <= points[f"{battery.name}.charge_kw"] <= most_kw + 1e-9
    assert points["park.A.vehicle_kw"] == 0
    assert 0 <= points["park.B.vehicle_kw"] <= min(3.7, wanted_kwh / 0.9) + 1e-9
    assert all(
        points[f"{each}.output_kw"] == 0 or 1.5 <= points[f"{each}.output_kw"] <= 6
        for each in ("diesel", "slow")
    )
    assert (
        not points["slow.output_kw"] or abs(points["slow.output_kw"] - output_kw[1]) <= 2.4 + 1e-9
    )
    assert pump.setbacks_c[0] <= points[f"{pump.name}.heating_setpoint_c"] <= pump.max_c
    assert pump.min_c <= points[f"{pump.name}.cooling_setpoint_c"] <= pump.setbacks_c[1]


@pytest.mark.parametrize("policy", ["mpc", "pretrained", "agent"])
def test_no_later_reading_and_no_unpublished_price_changes_a_plan(policy):
    def plan(factor):
        meter, prices = (each(first="2024-12-01", days=99) for each in (drawn_meter, spot_prices))
        meter[NOON:] *= factor
        prices["2025-02-11":] *= factor
        tariff = TARIFFS["spot"] | {"spot_price": {"data": prices}, "demand": [{"price": 9}]}
        return mgym.Controller(home(tariff, meter), policy).plan(NOON, stored_kwh=3).summary()

    assert plan(1) == plan(300)


def test_tomorrows_prices_count_once_they_are_published():
    meter, prices = drawn_meter(), spot_prices()
    site = home(TARIFFS["spot"] | {"spot_price": {"data": prices}}, meter)
    before, after = (seen(site, at)[0]["export_price"] for at in (NOON, NOON + HOUR))
    assert before[20] == pytest.approx(prices[NOON - 4 * HOUR])
    assert after[19] == pytest.approx(prices[NOON + 20 * HOUR])


def test_with_no_present_reading_the_last_one_stands_in_and_it_says_so(caplog):
    view, plan = seen(home(FLAT, METER))
    assert view["load_kw"][0] == pytest.approx(METER.iloc[-1])
    assert plan.warnings == ("There is no present reading of load_kw, so the last one stands in.",)
    assert plan.warnings[0] in caplog.text


def test_readings_within_the_step_give_its_present_power():
    meter = drawn_meter(minutes=15)
    view, plan = seen(home(FLAT, meter), NOON + HOUR / 4)
    assert (plan.at, plan.warnings) == (NOON, ())
    assert view["load_kw"][0] <= meter[NOON] + 1e-9


def test_the_running_peak_and_a_ratchets_come_from_the_readings():
    meter = 0 * METER + 1
    meter[["2025-01-09 23:00", "2025-01-20 08:00", "2025-02-03 08:00"]] = 20, 10, 6
    demand = [{"price": 5}, {"price": 5, "ratchet": {"share": 0.7, "months": 1}}]
    site = home(FLAT | {"demand": demand}, meter)
    assert seen(site)[0]["peak_kw"] == pytest.approx([6, 14])
    assert seen(site, peak_kw=[8, 8])[0]["peak_kw"] == pytest.approx([8, 14])
    shaved = pd.DataFrame({"grid_kw": [4.0]}, [pd.Timestamp("2025-02-03 08:00")])
    assert seen(site, readings=shaved)[0]["peak_kw"] == pytest.approx([4, 14])
    view = seen(site.replace(market={"tariff": {"billing_day": 10}}))[0]
    assert view["peak_kw"] == pytest.approx([1, 7])
    assert view["period_steps_left"] == 28 * 24 - 12 - 1  # the clocks change


def test_a_peak_that_is_told_replaces_the_loads_until_the_period_ends():
    meter = 0 * drawn_meter() + 1
    meter["2025-02-03 08:00"] = 6
    controller = mgym.Controller(
        home(FLAT | {"demand": [{"price": 5}]}, meter), policy := Watching()
    )
    peaks_kw, warned = [], []
    for at, told in ((NOON, {}), (NOON, {"peak_kw": 3}), ("2025-02-20", {}), ("2025-03-02", {})):
        plan = controller.plan(at, hours=0, stored_kwh=0, load_kw=1, **told)
        peaks_kw += [*policy.view["peak_kw"]]
        warned.append(any("peak_kw is not given" in each for each in plan.warnings))
    assert peaks_kw == pytest.approx([6, 3, 3, 1])
    assert warned == [True, False, False, True]


def test_the_grid_stays_as_it_was_last_told():
    controller = mgym.Controller(everything(), "rule")
    state = {"stored_kwh": [0, 0], "load_kw": 3, "pv_kw": 0, "hours": 0}
    imports_kw = [
        controller.plan(NOON + hour * HOUR, **state, **told).schedule["import_kw"].iloc[0]
        for hour, told in enumerate(({}, {"off_grid": 1}, {}, {"off_grid": 0}))
    ]
    assert list(np.sign(imports_kw)) == [1, 0, 0, 1]


def test_a_generator_that_was_started_by_hand_has_just_started():
    controller = mgym.Controller(everything(), policy := Watching())
    for hour, output_kw in enumerate(([0, 0], [0, 3])):
        controller.plan(NOON + hour * HOUR, hours=0, stored_kwh=[1, 1], output_kw=output_kw)
    assert policy.view["hours_in_state"][1] == 1


def test_readings_that_come_one_by_one_within_a_step_give_its_mean():
    controller = mgym.Controller(home(FLAT, METER), policy := Watching())
    for quarter, kw in enumerate((1, 2, 3, 6)):
        start = NOON + quarter * HOUR / 4
        controller.plan(start + HOUR / 4, readings=frame(start, load_kw=[kw]), stored_kwh=1)
    assert policy.view["past_load_kw"][-1] == pytest.approx(3)


def test_a_late_reading_of_pv_does_not_keep_the_sun_up():
    times = METER.index
    pv_kw = pd.Series(np.where(np.isin(times.hour, range(9, 12)), 3.0, 0.0), times, name="kW")
    site = home(FLAT, METER, pv=[{"name": "roof", "peak_kw": 4, "profile": {"data": pv_kw}}])
    view, plan = seen(site, NOON + 2 * HOUR, load_kw=1)
    assert view["pv_kw"][0] == 0
    assert "The day before stands in" in plan.warnings[-1]


def test_a_forecast_of_a_dark_day_is_taken():
    dark = pd.Series(0.0, pd.date_range(NOON, periods=30, freq="h"), name="kW")
    roof = {"profile": {"data": 0 * METER + 3}, "forecast": {"data": dark}}
    site = home(FLAT, METER, pv=[{"name": "roof", "peak_kw": 4} | roof])
    assert not mgym.Controller(site, "mpc").plan(stored_kwh=1).schedule["pv_kw"][1:].any()


def test_now_is_the_present_whatever_the_machines_zone():
    today = pd.Timestamp.now(ZONE).normalize() - 20 * 24 * HOUR
    site = home(FLAT, drawn_meter(first=today.date(), days=25))
    before = pd.Timestamp.now(ZONE)
    at = mgym.Controller(site, "rule").plan("now", stored_kwh=1, hours=np.int64(1)).at
    assert before - HOUR < at <= pd.Timestamp.now(ZONE)


def test_its_own_set_points_count_for_the_peak():
    controller = mgym.Controller(
        home(FLAT | {"demand": [{"price": 5}]}, 0 * METER + 1), lambda _: [1]
    )
    first = controller.plan(stored_kwh=0, load_kw=1, hours=0)
    later = controller.plan(NOON + HOUR, stored_kwh=0, load_kw=1, hours=0)
    assert [first.expected_cost, later.expected_cost] == pytest.approx([0.6 + 5 * 5, 0.6])


def test_a_kept_controller_follows_its_file_and_the_readings_that_it_is_given(tmp_path):
    meter, file = drawn_meter().rename_axis("time"), tmp_path / "meter.csv"
    meter[: NOON - HOUR].to_csv(file)
    site = home(FLAT).replace(loads=[{"name": "meter", "profile": {"file": file}}])
    controller = mgym.Controller(site, policy := Watching())
    assert controller.plan(stored_kwh=1).at == NOON
    meter[:NOON].to_csv(file)
    assert controller.plan(stored_kwh=1).at == NOON + HOUR
    readings = meter[NOON + HOUR : NOON + 2 * HOUR].rename("load_kw")
    assert controller.plan(readings=readings, stored_kwh=1).at == NOON + 3 * HOUR
    assert controller.plan(stored_kwh=1).at == NOON + 3 * HOUR
    assert policy.view["past_load_kw"][-5:] == pytest.approx(
        meter[: NOON + 2 * HOUR][-5:].to_numpy()
    )


@pytest.mark.parametrize("policy", ["mpc", "stochastic"])
@pytest.mark.parametrize("from_a_file", [False, True])
def test_a_forecast_of_an_idle_evening_keeps_the_battery_from_filling(policy, from_a_file):
    tariff = {"energy": [{"when": {"start": 0, "end": 6}, "price": 0.05}, *EVENINGS["energy"]]}
    site = home(tariff, 0 * drawn_meter()[: NOON + 3 * HOUR] + 2)
    controller = mgym.Controller(site, policy)
    usual = controller.plan(stored_kwh=0)
    idle = pd.Series(0.01, pd.date_range(usual.at, periods=30, freq="h"), name="kW")
    if from_a_file:
        controller = mgym.Controller(
            site.replace(loads={"meter": {"forecast": {"data": idle}}}), policy
        )
    plan = controller.plan(stored_kwh=0, forecast=None if from_a_file else idle.rename("load_kw"))
    assert plan.schedule["load_kw"][1:].to_numpy() == pytest.approx(0.01)
    assert plan.set_points["battery.charge_kw"] < 0.6 < usual.set_points["battery.charge_kw"]


def gappy(first, last):
    return home(FLAT, METER.drop(METER[first:last].index))


def with_spot(last, gap=()):
    prices = spot_prices()[:last].drop([pd.Timestamp(each, tz=ZONE) for each in gap])
    return home(TARIFFS["spot"] | {"spot_price": {"data": prices}}, drawn_meter())


@pytest.mark.parametrize(
    ("site", "given", "warning"),
    [
        (home(FLAT, METER), {"at": NOON + 2 * HOUR}, "load_kw are stale: .* 2 h ago. That reading"),
        (home(FLAT, METER), {"at": NOON + 30 * HOUR, "load_kw": 1}, "load_kw lacks 30 h of the"),
        (gappy("2025-02-05 03:00", "2025-02-06 02:00"), {}, "load_kw lacks 24 h of the last 14"),
        (with_spot("2025-02-10"), {"at": NOON + 2 * HOUR}, "no spot_price for 2025-02-11T00:00-05"),
        (
            with_spot("2025-02-12", [NOON.tz_localize(None)]),
            {"at": NOON},
            "no spot_price for 2025-02-10T12",
        ),
        (home("windows", METER["2025-02-04":]), {}, "readings begin at 2025-02-04T00:00-05:00"),
        (
            home(FLAT, METER, batteries={"battery": {"min_soc": 0.5, "initial_soc": 0.5}}),
            {},
            "stored_kwh of 'battery' is outside its working range of 3.2 to 6.4, and counts as 3.2",
        ),
        (
            home(FLAT, METER),
            {"forecast": pd.DataFrame({"load_kw": [1.0]}, [NOON + HOUR])},
            "no forecast of load_kw for 2025-02-10T14:00",
        ),
        (everything(), {"at": NOON, "stored_kwh": [1, 1]}, "pump_air_c of .* is not given"),
        (everything(), {"at": NOON, "stored_kwh": [1, 1]}, "all chargers count as empty"),
        (
            everything(),
            {"at": NOON, "stored_kwh": [1, 1]},
            r"pv\[0\].profile is laid on these days",
        ),
    ],
)
def test_what_can_be_bridged_is_bridged_with_a_warning(site, given, warning):
    plan = mgym.Controller(site, "rule").plan(**{"stored_kwh": 1} | given)
    assert pd.Series(plan.warnings).str.contains(warning).any(), plan.warnings
    assert plan.status == "ok"
    assert np.isfinite(plan.schedule.to_numpy()).all()


def frame(*times, **columns):
    return pd.DataFrame(columns, pd.DatetimeIndex(times))


@pytest.mark.parametrize(
    ("site", "given", "message"),
    [
        (None, {"at": NOON + 7 * HOUR}, "load_kw are stale: .*T12:00-05:00, 7 h ago"),
        (None, {"at": "2026-02-10"}, "no reading of load_kw in the weeks before 2026-02-10"),
        (None, {"at": "2024-12-01"}, "has no value before 2024-12-01"),
        (None, {"at": "2025-01-01 20:00"}, "covers no whole day"),
        (None, {"at": "soon"}, "at should be a time such as"),
        (None, {"at": 12}, "at should be a time such as"),
        (None, {"at": "2025-03-09 02:30"}, "skip or show twice"),
        (with_spot("2025-02-09"), {"at": NOON}, "no spot_price for 2025-02-10T12:00-05:00"),
        (None, {"stored_kwh": None}, "stored_kwh of 'battery' is missing"),
        (None, {"stored_kwh": np.nan}, "stored_kwh of 'battery' is missing"),
        (None, {"stored_kwh": 6.5}, "stored_kwh of 'battery' is 6.5, but should be from 0 to 6.4"),
        (None, {"stored_kwh": -1}, "is -1, but should be from 0 to 6.4"),
        (None, {"stored_kwh": [1, 2]}, "stored_kwh should be a finite number"),
        (None, {"stored_kwh": "full"}, "stored_kwh should be a finite number"),
        (None, {"stored_kwh": {"batery": 1}}, "Unknown asset in stored_kwh 'batery'"),
        (None, {"soc": 0.5}, "Unknown part of the state 'soc'"),
        (None, {"load_kw": np.inf}, "load_kw should be a finite number"),
        (None, {"hours": -1}, "hours should be from 0 to 168"),
        (None, {"readings": [1, 2]}, "readings should be a pandas DataFrame"),
        (None, {"readings": frame(NOON, kw=[1])}, "Unknown column of readings 'kw'"),
        (None, {"readings": frame(NOON, NOON, load_kw=[1, 2])}, "has a time or a column twice"),
        (
            None,
            {"forecast": frame(NOON, load_kw=["high"])},
            "load_kw of forecast should hold finite",
        ),
        (None, {"prices": frame(NOON, spot_price=[1])}, "Unknown column of prices 'spot_price'"),
        (everything(), {"stored_kwh": 1}, "should be 2 finite numbers, for battery, small"),
        (everything(), {"stored_kwh": [1, 1], "pump_air_c": 68}, "is 68, but should be from -30"),
        (everything(), {"stored_kwh": [1, 1], "output_kw": [7, 0]}, "of 'diesel' is 7, but should"),
        (
            everything(),
            {"stored_kwh": [1, 1], "pv_kw": -1},
            "pv_kw is -1, but should be from 0 to 9",
        ),
        (
            everything(),
            {"stored_kwh": [1, 1], "readings": frame(NOON - HOUR, pv_kw=[4000])},
            "pv_kw of readings is 4000, but should be from 0 to 9",
        ),
        (
            everything(),
            {"stored_kwh": [1, 1], "forecast": frame(NOON, outdoor_c=[280])},
            "outdoor_c of forecast is 280, but should be from -70 to 60",
        ),
        (
            everything(),
            {"stored_kwh": [1, 1], "wanted_kwh": {"park.A": 5}},
            "A vehicle is at 'park.A', so give its hours_to_departure",
        ),
    ],
)
def test_bad_input_is_named(site, given, message):
    with pytest.raises(mgym.InputError, match=message):
        mgym.Controller(site or home(FLAT, METER), "rule").plan(**{"stored_kwh": 1} | given)


def test_a_refused_call_changes_no_later_one():
    site = home("windows", METER)
    controller = mgym.Controller(site, "pretrained")
    fresh = mgym.Controller(site, "pretrained").plan(stored_kwh=1).summary()
    wrong = {"readings": frame(NOON - HOUR, load_kw=[50]), "stored_kwh": 1}
    for _ in range(2):
        for mistake in ({"at": "2026-02-10"}, {"stored_kwh": 99}, {"at": NOON + 9 * HOUR}):
            with pytest.raises(mgym.InputError):
                controller.plan(**wrong | mistake)
        assert controller.plan(stored_kwh=1).summary() == fresh


@pytest.mark.parametrize(
    ("site", "policy", "options", "message"),
    [
        ("fontana", "rule", {}, "has 13 meters"),
        ("virtual_store", "rule", {}, "does not take the orders"),
        ("home", "hindsight", {}, "must know the future"),
        ("home", "paper", {}, "'paper' does not play"),
        ("home", "rule", {"start": "2017-01-01"}, "start and end go together"),
        ("home", "rule", {"start": "2016-12-01", "end": "2016-12-09"}, "is not between"),
        ("home", "rule", {"task": mgym.load_task("IslandWeek")}, "has other assets or steps"),
    ],
)
def test_what_cannot_run_is_named(site, policy, options, message):
    with pytest.raises(mgym.InputError, match=message):
        mgym.Controller(site, policy, **options).plan("2017-01-10", stored_kwh=1)


def failing(*_):
    raise SolveError("none")


@pytest.mark.parametrize(
    ("policy", "reason"),
    [
        ("mpc", "its solver found no solution"),
        (Mpc(), "its solver found no solution"),
        (lambda _: 1 / 0, "ZeroDivisionError"),
        (lambda _: [np.nan], "The action holds NaN"),
    ],
)
def test_where_a_policy_fails_rule_decides_and_the_status_says_so(policy, reason, monkeypatch):
    site, state = home(EVENINGS, METER), {"stored_kwh": 3, "load_kw": -2}
    by_rule = mgym.Controller(site, "rule").plan(**state)
    monkeypatch.setattr(Solver, "solve", failing)
    plan = mgym.Controller(site, policy).plan(**state)
    assert plan.status == "fallback"
    assert f"so rule has decided: {reason}" in plan.warnings[-1]
    assert plan.set_points == by_rule.set_points == {"battery.charge_kw": pytest.approx(2)}
    assert plan.schedule.equals(by_rule.schedule)


def test_a_policy_that_cannot_be_copied_still_gives_its_set_points():
    policy = Watching()
    policy.lock = threading.Lock()
    plan = mgym.Controller(home(FLAT, METER), policy).plan(stored_kwh=1)
    assert (plan.status, len(plan.schedule)) == ("ok", 1)
    assert "no schedule beyond this step" in plan.warnings[-1]


def test_an_island_gets_its_generators_set_points():
    site = everything(on_an_island=True)
    plan = mgym.Controller(site, "rule").plan(NOON, stored_kwh=[0, 0], load_kw=5, pv_kw=0)
    assert plan.set_points["diesel.output_kw"] + plan.set_points["slow.output_kw"] >= 5
    assert not plan.schedule["import_kw"].any()
