"""A controller on a site with a day-ahead market."""

import numpy as np
import pandas as pd
import pytest

import mgym
from mgym_baselines.solving.solvers import SolveError, Solver
from support import changed_site

HOUR = pd.Timedelta(hours=1)


def failing(*_):
    raise SolveError("none")


@pytest.mark.parametrize(
    ("site", "task", "policy"),
    [
        ("urban", None, "mpc"),
        ("urban", "UrbanIntraday", "agent"),
        ("urban", "UrbanDayAhead", "rule"),
        ("aircon", "AirconIntraday-v1", "rule"),
        ("feeder", "FeederFullDay-v1", "paper"),
    ],
)
def test_with_a_market_the_schedule_has_the_rest_of_today_and_tomorrows_bid(site, task, policy):
    site = changed_site(site)
    day = mgym.load_task(task or "UrbanFullDay", site).days("validation")[3]
    stored_kwh = [each.initial_kwh for each in site.batteries]
    plan = mgym.Controller(site, policy, task=task).plan(f"{day} 21:30", stored_kwh=stored_kwh)
    per_hour = site.timing.intervals_in(60)
    assert (plan.status, len(plan.schedule)) == ("ok", 26.5 * per_hour)
    bids_kw = plan.schedule["bid_kw"][-24 * per_hour :]
    assert np.ptp(bids_kw) > 0
    assert np.isfinite(plan.schedule.to_numpy()).all()


def test_a_fresh_controller_finds_the_bid_that_was_made_the_day_before():
    day = pd.Timestamp(mgym.load_task("UrbanFullDay").days("validation")[3])
    eve, later = (
        mgym.Controller("urban", "paper")
        .plan(day + hours * HOUR, stored_kwh=kwh)
        .schedule["bid_kw"]
        for hours, kwh in ((-12, 100), (9, 500))
    )
    assert list(later[:60]) == list(eve[later.index[:60]])


def test_a_failed_plan_is_rules_and_stays_named(monkeypatch):
    day = mgym.load_task("UrbanFullDay").days("validation")[3]
    by_rule = mgym.Controller("urban", "rule").plan(day, stored_kwh=300)
    controller = mgym.Controller("urban", "paper")
    with monkeypatch.context() as patch:
        patch.setattr(Solver, "solve", failing)
        plan = controller.plan(day, stored_kwh=300)
    assert plan.status == "fallback"
    assert plan.schedule.equals(by_rule.schedule)
    later = controller.plan(f"{day} 00:15", stored_kwh=300)
    assert later.status == "ok"
    assert any(f"failed in the day-ahead stage of {day}" in each for each in later.warnings)


def in_berlin(last_price):
    """Its load has readings to the end of July 2025."""
    times = pd.date_range("2025-06-01", "2025-08-01", freq="h", tz="Europe/Berlin")
    waves = np.cos(np.asarray(times.hour) * np.pi / 6)
    prices = pd.Series(0.5 + 0.3 * waves, times, name="USD/kWh")[:last_price]
    return mgym.load_site("urban").replace(
        timezone="Europe/Berlin",
        loads=[
            {"name": "meter", "profile": {"data": pd.Series(300 + 50 * waves, times, name="kW")}}
        ],
        market={"day_ahead_price": {"data": prices}},
    )


def test_in_summer_time_the_auctions_prices_are_enough_for_tomorrows_bid():
    controller = mgym.Controller(in_berlin("2025-07-02"), "paper")
    plan = controller.plan("2025-07-01 14:00", stored_kwh=300)
    assert str(plan.schedule.index[-1]) == "2025-07-03 00:45:00+02:00"
    assert any("no day_ahead_price for 2025-07-03T00:00+02:00" in each for each in plan.warnings)
    assert controller.plan("2025-07-02 09:00", stored_kwh=300).status == "ok"
    with pytest.raises(mgym.InputError, match="no day_ahead_price for 2025-07-03T0"):
        controller.plan("2025-07-03 09:00", stored_kwh=300)


def test_tomorrows_bid_follows_a_new_forecast_and_todays_stays():
    day = pd.Timestamp(mgym.load_task("UrbanFullDay").days("validation")[3])
    controller, noon = mgym.Controller("urban", "paper"), day + 12 * HOUR
    first, again = (controller.plan(noon, stored_kwh=300) for _ in range(2))
    forecast = pd.DataFrame({"load_kw": 20.0}, pd.date_range(noon, periods=36, freq="h"))
    later = controller.plan(noon, stored_kwh=300, forecast=forecast)
    old_kw, new_kw = (each.schedule["bid_kw"].to_numpy() for each in (first, later))
    assert list(new_kw[:-96]) == list(old_kw[:-96])
    assert new_kw[-96:].mean() < old_kw[-96:].mean() - 50
    said = [any("bid are new" in each for each in own.warnings) for own in (again, later)]
    assert said == [False, True]


def test_no_later_real_time_price_changes_a_plan():
    day = pd.Timestamp(mgym.load_task("UrbanFullDay").days("validation")[3])
    times = pd.date_range(day + 14 * HOUR, periods=34, freq="h")
    low, high = (
        mgym.Controller("urban", "paper").plan(
            day + 12 * HOUR, stored_kwh=300, prices=pd.DataFrame({"real_time_price": price}, times)
        )
        for price in (0.1, 9.0)
    )
    assert low.summary() == high.summary()
