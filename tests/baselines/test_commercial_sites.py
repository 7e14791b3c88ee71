"""The references on sites that close at weekends and on holidays, under several demand charges."""

import numpy as np
import pandas as pd
import pytest

import mgym
from metered import home, stamps
from mgym_baselines.estimates.fleet import Fleet
from mgym_baselines.estimates.forecast import point_forecast_kw
from mgym_baselines.estimates.past import days_off
from mgym_baselines.estimates.peaks import best_peaks_kw
from mgym_baselines.estimates.prices import PriceMemory
from mgym_baselines.policies.stochastic.long.values import Axes, Steps, best_charge_kw
from support import idle, make, steps

FLAT = {"energy": [{"price": 0.1}], "export": []}
EVENING = {"start": 16, "end": 21}
HOLIDAYS = ["2025-01-13", "2025-01-22"]


def office(noise=0.0, closed=(), minutes=60):
    """100 kW, and 200 more from 8:00 to 18:00 on working days."""
    times = stamps(days=44, minutes=minutes)
    works = (times.day_of_week < 5) & ~times.strftime("%Y-%m-%d").isin(closed)
    kw = 100 + 200 * (works & (times.hour >= 8) & (times.hour < 18))
    shocks = pd.Series(np.random.default_rng(0).normal(0, noise, len(times))).ewm(alpha=0.3).mean()
    return pd.Series(kw * (1 + shocks.to_numpy()), times, name="kW")


def battery(kwh, kw):
    sizes = {"capacity_kwh": kwh, "max_charge_kw": kw, "max_discharge_kw": kw}
    return {"battery": sizes | {"charge_efficiency": 1, "discharge_efficiency": 1}}


def view_at(site, day, step=0):
    env = make("HomesMonth", site=site, split="test", observation="dict")
    first, _ = env.reset(options={"day": day})
    return [first, *(view for view, *_ in steps(env, idle(env), day))][step]


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize(
    ("day", "noon_kw"), [("2025-01-17", 300), ("2025-01-18", 100), ("2025-01-20", 300)]
)
def test_the_forecast_knows_the_weekend(day, noon_kw, minutes):
    site = home(FLAT, office(minutes=minutes), minutes, days=1)
    forecast_kw = point_forecast_kw(site, view_at(site, day))["load_kw"]
    assert forecast_kw[site.timing.intervals_in(12 * 60)] == pytest.approx(noon_kw, abs=1)


@pytest.mark.parametrize(("day", "noon_kw"), [("2025-01-20", 300), ("2025-01-22", 100)])
def test_and_a_holiday_whether_it_is_ahead_or_a_week_ago(day, noon_kw):
    site = home(FLAT, office(closed=HOLIDAYS), days=1, calendar={"holidays": HOLIDAYS})
    forecast_kw = point_forecast_kw(site, view_at(site, day))["load_kw"]
    assert forecast_kw[12] == pytest.approx(noon_kw, abs=1)


def test_on_a_holiday_of_the_tariff_the_weekend_is_found_from_the_load():
    site = home(FLAT | {"holidays": HOLIDAYS[1:]}, office(0.1), days=1)
    _, ahead = days_off(site, view_at(site, "2025-01-22", step=9))  # a Wednesday
    assert ahead[2::24].tolist() == [1, 0, 0, 1, 1, 0, 0]


def test_a_load_that_follows_the_cold_is_expected_to_stay_high_in_a_cold_spell():
    """The weather counts: with the same loads, a last hour that was colder raises the forecast."""
    times = stamps(days=44)
    outdoor_c = pd.Series(5 + 6 * np.sin(np.arange(len(times)) / 17), times)
    weather = {"temperature": {"data": outdoor_c, "unit": "degC"}, "irradiance": "texas/irradiance"}
    site = home(FLAT, (200 - 8 * outdoor_c).rename("kW"), days=1, weather=weather)
    view = view_at(site, "2025-01-20")
    colder = view | {"outdoor_c": view["outdoor_c"] - 5}
    usual_kw, cold_kw = (point_forecast_kw(site, each)["load_kw"][1:] for each in (view, colder))
    assert cold_kw.mean() > usual_kw.mean()


@pytest.mark.parametrize(
    ("prices", "peaks_kw"),
    [
        ((10, 1), (280, 280)),
        ((10, 10), (300, 200)),
        ((10, 2.4), (280, 280)),
        ((10, 2.6), (300, 200)),
    ],
)
def test_the_best_peaks_by_hand(prices, peaks_kw):
    """200 kWh take 20 kW off ten hours, or 100 kW off the last two. These pay alike at 4 to 1."""
    demand = [{"price": prices[0]}, {"when": EVENING, "price": prices[1]}]
    site = home(FLAT | {"demand": demand}, office(), batteries=battery(200, 100))
    found_kw = best_peaks_kw(site, view_at(site, "2025-01-15"), np.array(prices, float))
    assert found_kw == pytest.approx(peaks_kw)


def test_for_a_week_they_come_from_the_latest_week():
    load_kw = office()
    load_kw["2025-01-08":] += 50
    site = home(FLAT | {"demand": [{"price": 10}]}, load_kw, days=7, batteries=battery(200, 100))
    assert best_peaks_kw(site, view_at(site, "2025-01-15"), np.array([10.0])) == pytest.approx(
        [330]
    )


def test_after_a_short_past_weekends_still_fall_on_weekends():
    demand = [{"when": {"days": "weekends"}, "price": 10}]
    site = home(FLAT | {"demand": demand}, office(), batteries=battery(1, 1))
    found_kw = best_peaks_kw(site, view_at(site, "2025-01-11"), np.array([10.0]))
    assert found_kw == pytest.approx([100], abs=1)


def test_mpc_finds_them_anew_for_a_last_billing_period_of_one_day(monkeypatch):
    asked = []

    def noted(site, view, prices):
        asked.append(view["interval"])
        return best_peaks_kw(site, view, prices)

    monkeypatch.setattr("mgym_baselines.policies.mpc.long.best_peaks_kw", noted)
    site = home(FLAT | {"demand": [{"price": 10}]}, office()[: 32 * 24], days=32)
    mgym.evaluate("HomesMonth", "mpc", site=site, bound=False)
    assert asked[-2:] == [30 * 24, 31 * 24]


def test_with_two_demand_charges_stochastic_keeps_up_with_mpc():
    demand = [{"price": 25}, {"when": EVENING | {"days": "weekdays"}, "price": 30}]
    site = home(FLAT | {"demand": demand}, office(0.1), days=14, batteries=battery(300, 125))
    mpc, stochastic = (
        mgym.evaluate("HomesMonth", name, site=site, days=1).score for name in ("mpc", "stochastic")
    )
    assert stochastic > max(mpc - 0.1, 0.6)


@pytest.mark.parametrize("policy", ["mpc", "stochastic"])
@pytest.mark.parametrize(("price", "peak_kw"), [(2, 200), (20, 100 + 100 / 24)])
def test_a_peak_is_weighed_against_all_the_days_that_it_serves(policy, price, peak_kw):
    """Each further kW in the one cheap hour saves 0.2 a day: more than 2 a month, and not 20."""
    energy = [{"when": {"start": 3, "end": 4}, "price": 0.1}, {"price": 0.3}]
    tariff = {"energy": energy, "export": [], "demand": [{"price": price}]}
    site = home(tariff, 0 * office() + 100, batteries=battery(100, 100))
    result = mgym.evaluate("HomesMonth", policy, site=site, days=1, bound=False)
    assert result.peak_import == pytest.approx(peak_kw, abs=6)


@pytest.mark.parametrize(("net_kw", "charge_kw"), [(50.0, 10.0), (500.0, -10.0)])
def test_a_peak_beyond_all_that_stochastic_expected_costs_its_whole_price(net_kw, charge_kw):
    """Within its axis a higher peak is free here, as a later day will surely pass it."""
    fleet, axes = (
        Fleet(20.0, 0.0, 10.0, 10.0, 1.0, 1.0, 0.0, 0.0),
        Axes(*np.array([[0, 20.0], [0, 100]])),
    )
    ahead = Steps(1.0, np.array([0.1]), np.zeros(1), np.zeros(1), np.inf, np.inf, 0.0)
    after = -0.3 * axes.stored_kwh[:, None] + 0 * axes.peaks_kw
    assert best_charge_kw(fleet, ahead, axes, after, 0, net_kw, 10.0, 0.0, 12.0) == charge_kw


def test_one_wild_day_of_spot_prices_is_not_expected_all_month():
    site = home("spot", days=4)
    memory, wave = PriceMemory(site), np.tile(np.repeat([1.0, -1.0], 12), 7)
    for day, swing in enumerate([0.0, 0.0, 0.6]):
        view = {"interval": 24 * day, "import_price": 1 + swing * wave, "export_price": 0 * wave}
        memory.note(view)
    assert memory.usual(view)["import_price"] == pytest.approx(1 + 0.6 / 3 * 3 / 4 * wave)


def test_a_failed_solve_for_the_peaks_is_counted(monkeypatch):
    failed = type("Failed", (), {"success": False})
    monkeypatch.setattr("scipy.optimize.linprog", lambda *_, **__: failed)
    for policy in ("mpc", "stochastic"):
        assert mgym.evaluate(
            "HomesMonth", policy, site=home("windows", days=1), days=1, bound=False
        ).fallbacks
