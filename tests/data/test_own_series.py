"""A site on series of the user's own."""

import os
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import metered
import mgym
from mgym.data.readers import reading
from mgym.data.site_days import days_of
from mgym.evaluation.registry import references_of
from mgym.report.site_check import account_of
from mgym.site import save_site
from support import DAY_TASKS, PAPERS_TASKS, changed_site, make, objective_of

ZONE = "Europe/Berlin"


def series(unit, values=100.0, first="2024-06-01", days=4, freq="h", zone="Etc/GMT-1"):
    start = pd.Timestamp(first, tz=zone)
    times = pd.date_range(start, start + pd.Timedelta(days=days), freq=freq, inclusive="left")
    return pd.Series(values(times) if callable(values) else values, times, float, f"x [{unit}]")


def own_site(load, **changes):
    calendar = {"first_day": "01-01", "last_day": "12-31"}
    loads = [{"name": "mine", "profile": load}]
    return changed_site(timezone=ZONE, loads=loads, calendar=calendar).replace(**changes)


def loads_of(site):
    return days_of(site).actual["load_kw"].T


@pytest.mark.parametrize(
    ("unit", "value", "freq"),
    [
        ("kW", 6, "h"),
        ("W", 6000, "min"),
        ("MW", 0.006, "h"),
        ("kWh", 1, "10min"),
        ("Wh", 500, "5min"),
    ],
)
def test_a_load_is_taken_as_measured_in_any_unit(unit, value, freq):
    site = own_site(series(unit, value, freq=freq))
    assert loads_of(site) == pytest.approx(np.full((4, 96), 6))
    assert mgym.load_task("UrbanFullDay", site).site.loads[0].mean_kw == pytest.approx(6)


def test_a_given_mean_scales_it():
    site = own_site(series("kW", lambda times: times.hour), loads={"mine": {"mean_kw": 23}})
    assert loads_of(site)[0, ::4] == pytest.approx(2 * np.arange(24))


@pytest.mark.parametrize("freq", ["7min", "10min", "90min"])
def test_resampling_keeps_each_days_energy(freq):
    load = series("kW", lambda times: np.random.default_rng(0).uniform(1, 9, len(times)), freq=freq)
    by_minute = load.resample("min").ffill()[:"2024-06-03"]
    expected = by_minute.groupby(by_minute.index.date).mean()
    assert loads_of(own_site(load)).mean(axis=1)[:3] == pytest.approx(expected.to_numpy())


def test_days_run_in_standard_time_through_a_change_of_the_clocks():
    load = series("kW", lambda times: times.hour + 1, "2024-03-30", 3, zone=ZONE)
    assert loads_of(own_site(load))[:, 12 * 4].tolist() == pytest.approx([13, 14, 14])


def test_short_gaps_are_filled_and_days_with_long_ones_left_out(caplog):
    load = series("kW", lambda times: 10.0 + times.hour)
    site = own_site(load.drop(load.index[[5, 6, 30, 31, 32]]))
    assert days_of(site).dates.astype(str).tolist() == ["2024-06-01", "2024-06-03", "2024-06-04"]
    assert loads_of(site)[0, 19:29] == pytest.approx(np.linspace(14, 17, 10))
    assert "loads[0].profile (2 h of gaps filled)" in days_of(site).modelled
    assert account_of(site)["series"]["loads[0].profile"]["days_left_out"] == ["2024-06-02"]
    assert "1 days are left out for gaps in loads[0].profile" in caplog.text


def test_a_gap_in_prices_shows_nothing_of_the_price_after_it():
    prices = series("USD/MWh", lambda times: 10.0 * times.hour)
    site = own_site(series("kW"), market={"day_ahead_price": prices.drop(prices.index[5])})
    assert days_of(site).day_ahead_price[[16, 20, 24], 0] == pytest.approx([0.04, 0.04, 0.06])


def test_a_typical_year_is_laid_on_leap_days_and_around_the_new_year():
    year = series("degF", lambda times: 32 + 0.18 * times.day_of_year, "2021", 365, zone="UTC")
    weather = {"temperature": {"data": year, "typical_year": True}}
    days = days_of(own_site(series("kW", first="2024-01-01", days=61), weather=weather))
    assert days.actual["outdoor_c"][48, [0, 58, 59, 60]] == pytest.approx([0.1, 5.9, 5.9, 6.0])
    assert days.actual["outdoor_c"][0, 0] == pytest.approx(36.5), "its first hour is December's"


def test_built_in_series_follow_the_weekday_in_other_years_and_say_so():
    pv = [{"name": "roofs", "peak_kw": 10, "profile": series("kW", 5, days=7)}]
    days, urban = days_of(changed_site(timezone=ZONE, pv=pv)), days_of(changed_site())
    saturday = urban.row_of("2022-06-04")
    assert days.actual["load_kw"][:, 0] == pytest.approx(urban.actual["load_kw"][:, saturday])
    assert "texas/day_ahead_price (laid on other dates)" in days.modelled


def test_a_plant_of_another_size_is_scaled():
    profile = {"data": series("W", 700), "rated_kw": 1}
    site = own_site(series("kW"), pv={"roofs": {"profile": profile, "peak_kw": 200}})
    assert days_of(site).actual["pv_kw"] == pytest.approx(np.full((96, 4), 140))


def test_the_users_own_forecasts_are_planned_on():
    site = own_site(
        series("kW"),
        loads={"mine": {"forecast": series("MW", 0.09)}},
        wind=[{"name": "w", "peak_kw": 9, "profile": series("kW", 5), "forecast": series("kW", 4)}],
        pv=[
            {"name": "roofs", "peak_kw": 10, "module": {"loss_per_k": 0, "inverter_efficiency": 1}}
        ],
        weather={
            "temperature_forecast": series("degC", 30),
            "irradiance_forecast": series("W/m2", 200),
        },
    )
    view = make("UrbanDayAhead", site=site, observation="dict", split="validation").reset(seed=0)[0]
    expected = {"load_kw": 90, "wind_kw": 4, "pv_kw": 2, "outdoor_c": 30, "irradiance_kw_m2": 0.2}
    for name, value in expected.items():
        assert view[name] == pytest.approx(np.full(96, value)), name


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"timezone": None}, "needs a `timezone` of its own"),
        (
            {"loads": {"mine": {"profile": series("?")}}},
            r"loads\[0\].profile.*no unit. Give `unit`",
        ),
        ({"loads": {"mine": {"profile": series("degC")}}}, "in degC, which is no unit of load"),
        ({"loads": {"mine": {"profile": series("kW", -1)}}}, "`scale: -1`"),
        ({"loads": {"mine": {"profile": series("kWh", np.arange(96))}}}, "Give `running_total`"),
        ({"loads": {"mine": {"profile": series("kW")[3:20]}}}, "covers no whole day"),
        ({"pv": {"roofs": {"profile": series("W", 800)}}}, "peaks at 0.8 kW, from a plant of 3100"),
        ({"weather": {"temperature": series("degC", 290)}}, "which no weather does"),
        ({"market": {"day_ahead_price": series("EUR/MWh")}}, "the site's currency is USD"),
        ({"market": {"real_time": {"price": series("USD/MWh")}}}, "not of the same days"),
        (
            {"market": {"day_ahead_price": series("USD/MWh", first="2023-06-01")}},
            "day_ahead_price covers 2023-06-01 to 2023-06-04; loads.0..profile covers 2024-06-01",
        ),
        ({"pv": {"roofs": {"profile": {"file": "absent.csv"}}}}, "There is no file .*absent.csv"),
    ],
)
def test_a_series_that_cannot_be_right_is_refused(changes, message):
    with pytest.raises(mgym.InputError, match=message):
        days_of(own_site(series("kW"), **changes))


def test_a_site_moves_with_its_files_and_notices_their_edits(tmp_path):
    site = own_site(series("kW"))
    save_site(site, tmp_path / "here" / "site.yaml")
    folder = (tmp_path / "here").rename(tmp_path / "there")
    assert days_of(mgym.load_site(folder / "site.yaml")).fingerprint == days_of(site).fingerprint
    (file,) = folder.glob("*.parquet")
    series("kW", 50).to_frame().to_parquet(file)
    os.utime(file, (0, 0))
    assert loads_of(mgym.load_site(folder / "site.yaml")).mean() == pytest.approx(50)


@pytest.fixture(scope="module")
def net_metered():
    """Its meter runs backwards at noon."""
    return changed_site(
        "virtual_store",
        timezone=ZONE,
        market={
            "tariff": None,
            "day_ahead_price": series("USD/MWh", lambda times: 40 + 3.0 * times.hour, days=1),
        },
        loads=[
            {"name": "net", "profile": series("kW", lambda times: 7.0 * abs(times.hour - 12) - 9)}
        ],
        virtual_store={"scenarios": 3},
    )


@pytest.mark.parametrize("task", PAPERS_TASKS)
def test_every_task_runs_on_it(net_metered, task):
    env = make(task, site=net_metered, split="validation")
    assert np.isfinite(objective_of(env, lambda _: np.full(env.action_space.shape, 0.1)))


@pytest.mark.parametrize("task", [DAY_TASKS[0], "UrbanIntraday", "FeederFullDay", "BatterySizing"])
def test_every_reference_policy_runs_on_it_and_keeps_to_the_bound(net_metered, task):
    for policy in references_of(mgym.load_task(task, net_metered)):
        result = mgym.evaluate(task, policy, site=net_metered, split="validation")
        assert result.fallbacks == 0
        assert result.objective >= result.bound - 1e-3, policy


def meters_in(file, columns):
    loads = ([{"name": "load", "profile": {"file": file, "column": each}}] for each in columns)
    meters = [{"name": name, "loads": own} for name, own in zip(columns, loads, strict=True)]
    return metered.home("windows", meters=meters)


def test_meters_that_are_columns_of_one_file_read_it_and_its_stamps_once(tmp_path):
    levels_kw = {f"meter {number} (kW)": 1.0 + number for number in range(40)}
    pd.DataFrame(levels_kw, metered.stamps().rename("time")).to_csv(tmp_path / "all.csv")
    with (
        patch.object(reading, "sheets_of", wraps=reading.sheets_of) as reads,
        patch.object(reading, "stamps_in", wraps=reading.stamps_in) as parses,
    ):
        site = meters_in(tmp_path / "all.csv", list(levels_kw)).replace(loads=[])
        days = days_of(mgym.load_task("HomesMonth", site).site)
    assert (reads.call_count, parses.call_count) == (1, 1)
    assert days.in_time(days.actual["load_kw"])[:, -30].tolist() == list(levels_kw.values())


def test_but_each_finds_its_own_table_where_the_file_has_several(tmp_path):
    times = metered.stamps().rename("time")
    tables = (
        pd.DataFrame({name: kw}, times).to_csv() for name, kw in (("a (kW)", 1), ("b (kW)", 2))
    )
    (tmp_path / "both.csv").write_text("".join(tables))
    days = days_of(meters_in(tmp_path / "both.csv", ["a (kW)", "b (kW)"]))
    assert days.in_time(days.actual["load_kw"])[:, -30].tolist() == [1, 2]
