"""`mgym bill`, on cases solved by hand."""

import numpy as np
import pandas as pd
import pytest

import mgym
from metered import ZONE, billed, blocks, drawn_meter, spot_prices
from support import run_command

FLAT = {"energy": [{"price": 0.1}]}
WITH_A_PEAK = FLAT | {"demand": [{"price": 10}], "demand_minutes": 60}


def month(name, minutes=60, kw=1.0):
    first = pd.Timestamp(name, tz=ZONE)
    times = pd.date_range(
        first, first + pd.DateOffset(months=1), freq=f"{minutes}min", inclusive="left"
    )
    return pd.Series(kw, times, name="kW")


@pytest.mark.parametrize("stamped", ["with offsets", "in UTC", "on the wall clock"])
@pytest.mark.parametrize(("name", "days", "hours"), [("2025-03", 31, 743), ("2025-11", 30, 721)])
def test_clock_changes_neither_move_a_window_nor_make_a_peak(name, days, hours, stamped, tmp_path):
    meter = month(name)
    meter[meter.index.hour == 17] = 1.5
    if stamped != "with offsets":
        meter = meter.tz_convert("UTC") if stamped == "in UTC" else meter.tz_localize(None)
    dear = {"when": {"start": 17, "end": 18}, "price": 1.0}
    tariff = WITH_A_PEAK | {
        "energy": [dear, {"price": 0.1}],
        "fixed_per_day": 1,
        "fixed_per_month": 5,
    }
    bill = billed(meter, tariff, tmp_path)
    energy = 1.5 * days + 0.1 * (hours - days)
    assert list(bill.index) == [name]
    assert list(bill.iloc[0]) == pytest.approx([energy, 15, days + 5, energy + days + 20])


def test_a_window_may_start_at_any_minute_and_pass_midnight(tmp_path):
    night = {"when": {"start": "23:23", "end": "0:07"}, "price": 1.0}
    bill = billed(month("2025-02"), {"energy": [night, {"price": 0}]}, tmp_path)
    assert bill.energy.item() == pytest.approx(28 * 44 / 60)


def test_a_holiday_is_no_weekday(tmp_path):
    energy = [{"when": {"days": "weekdays"}, "price": 1}, {"price": 0}]
    bill = billed(
        month("2025-07"), {"energy": energy, "holidays": ["07-04", "2025-07-07"]}, tmp_path
    )
    assert bill.energy.item() == pytest.approx(24 * (23 - 2))


@pytest.mark.parametrize(("minutes", "peak_kw"), [(15, 9), (30, 5), (60, 3)])
def test_a_peak_is_the_mean_over_its_own_time(minutes, peak_kw, tmp_path):
    meter = month("2025-02", 15)
    meter.iloc[1001] = 9
    bill = billed(meter, WITH_A_PEAK | {"demand_minutes": minutes}, tmp_path)
    assert bill.demand.item() == pytest.approx(10 * peak_kw)


def test_a_reading_beside_a_gap_does_not_stand_for_its_hour(tmp_path, caplog):
    meter = month("2025-02", 15)
    meter.iloc[1000] = 8
    bill = billed(meter.drop(meter.index[1001:1004]), WITH_A_PEAK, tmp_path)
    assert bill.demand.item() == pytest.approx(10 * 8 / 4)
    assert "2025-02 lacks readings for 0.75 h" in caplog.text


def test_what_a_running_total_gains_over_a_gap_is_no_peak(tmp_path):
    total = month("2025-02").cumsum().rename("kWh")
    options = ("--timezone", ZONE, "--running-total")
    bill = billed(total.drop(total.index[100:148]), WITH_A_PEAK, tmp_path, *options)
    assert bill.demand.item() == pytest.approx(10 * 671 / 672)


def test_part_of_a_month_is_billed_pro_rata(tmp_path, caplog):
    tariff = WITH_A_PEAK | {
        "energy": [{"blocks": blocks(0.1, 0.2, size=400)}],
        "fixed_per_month": 8,
    }
    bill = billed(month("2025-02")[: 7 * 24], tariff, tmp_path)
    assert list(bill.iloc[0, :3]) == pytest.approx([100 * 0.1 + 68 * 0.2, 10 / 4, 8 / 4])
    assert "pro rata: the file has 25.0%" in caplog.text


@pytest.mark.parametrize(("netting", "per_hour"), [("instant", 0.15 - 0.02), ("hourly", 0.1)])
def test_exports_offset_imports_over_the_netting_time(netting, per_hour, tmp_path):
    meter = month("2025-02", 30) * np.tile([3, -1], 672)
    bill = billed(meter, FLAT | {"export": [{"price": 0.04}], "netting": netting}, tmp_path)
    assert bill.energy.item() == pytest.approx(672 * per_hour)


def test_a_price_series_gets_its_fees_and_tax(tmp_path):
    meter = month("2025-07")
    prices = (100.0 * (meter.index.hour == 18) + meter).rename("USD/MWh").rename_axis("time")
    prices.to_csv(tmp_path / "spot.csv")
    tariff = {"energy": [{"price": 0.1, "times_spot": 1.2}], "spot_price": {"file": "spot.csv"}}
    meter[meter.index.hour == 18] = 2
    expected = 31 * (25 * 0.1 + 1.2 * (23 * 0.001 + 2 * 0.101))
    assert billed(meter, tariff, tmp_path).energy.item() == pytest.approx(expected)
    prices.drop(prices.index[100]).to_csv(tmp_path / "spot.csv")
    with pytest.raises(mgym.InputError, match="spot_price has no price for 2025-07-05 04:00"):
        billed(meter, tariff, tmp_path)


def test_a_meter_on_standard_time_does_not_take_summer_time_from_the_tariff(tmp_path, caplog):
    meter = month("2025-07")
    meter = (meter + (meter.index.hour == 17)).tz_convert("Etc/GMT+5").tz_localize(None)
    tariff = {"energy": [{"when": {"start": 17, "end": 18}, "price": 1}, {"price": 0}]}
    assert (
        billed(meter, tariff | {"timezone": ZONE}, tmp_path, "--timezone", "UTC-5").energy.sum()
        == 62
    )
    assert "without summer time" not in caplog.text
    assert billed(meter, tariff, tmp_path, "--timezone", "UTC-5").energy.sum() == 31
    assert "without summer time" in caplog.text


def test_stamps_in_utc_do_not_tell_the_wall_clock(tmp_path):
    meter = month("2025-02").tz_convert("UTC")
    with pytest.raises(mgym.InputError, match=r"stamps in UTC.*Give --timezone"):
        billed(meter, FLAT, tmp_path, "--unit", "kW")
    assert len(billed(meter, FLAT | {"timezone": ZONE}, tmp_path, "--unit", "kW")) == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"energy": [{"when": {"end": "22:30"}, "price": 1}]},
            "energy has no price for mon at 22:30 in month 1. End",
        ),
        ({"export": [{"when": {"months": 1}, "price": 1}]}, "export has no price .* in month 2"),
        ({"energy": []}, "energy has no price"),
        ({"energy": [{"price": 1}, {"when": {"start": 9}, "price": 2}]}, "rate 2 never holds"),
        ({"energy": [{}]}, r"energy\[0\]: give either a price or blocks"),
        ({"energy": [{"blocks": [{"up_to": 5, "price": 1}]}]}, "and the last none"),
        ({"demand": [{"price": -1}]}, "should not be negative"),
        ({"demand": [{"when": {"start": "25:00"}, "price": 1}]}, "from 00:00 to 24:00"),
        ({"demand": [{"when": {"start": 9, "end": 9}, "price": 1}]}, "holds at no time"),
        ({"energy": [{"price": "0,30"}]}, "Write it with a point"),
        ({"demand": [{"when": {"days": "weekday"}, "price": 1}]}, "The nearest is 'weekdays'"),
        ({"ratchet": 0.8}, "unknown key 'ratchet'"),
        ({"spot_price": "texas/day_ahead_price"}, "give both or neither"),
        ({"netting": "monthly", "export": [{"price": 1}]}, "with monthly netting"),
        ({"holidays": ["13-01"]}, "should be a day such as"),
        ({"format": 2}, "has format 2"),
    ],
)
def test_a_tariff_that_cannot_be_billed_names_its_field(changes, message, tmp_path):
    with pytest.raises(mgym.InputError, match=f"tariff.yaml.*{message}"):
        billed(month("2025-02"), FLAT | changes, tmp_path)


def test_the_table_adds_up_the_months(tmp_path):
    billed(pd.concat([month("2025-01"), month("2025-02")]), FLAT, tmp_path)
    said = run_command(
        "bill", tmp_path / "meter.csv", "--tariff", tmp_path / "tariff.yaml", "--timezone", ZONE
    )
    assert said.split()[-5:] == ["All", "141.60", "0.00", "0.00", "141.60"]


@pytest.mark.parametrize(
    "tariff",
    [
        {"energy": [{"price": 1e308}]},
        {"energy": [{"price": -1e200}]},
        {"energy": [{"price": 1}], "demand": [{"price": 1e308}]},
        {"energy": [{"price": 1}], "fixed_per_day": 1e308},
        {"energy": [{"price": 0, "times_spot": 1}], "spot_price": {"file": "spot.csv"}},
    ],
)
def test_a_price_that_would_overflow_the_bill_is_refused(tariff, tmp_path):
    (1e307 + 0 * spot_prices()).rename_axis("time").to_csv(tmp_path / "spot.csv")
    with pytest.raises(mgym.InputError, match="would overflow"):
        billed(drawn_meter(), tariff, tmp_path)


def test_a_bill_from_one_billing_day_to_the_next_has_one_peak_and_one_set_of_blocks(tmp_path):
    meter = pd.concat([month("2025-02"), month("2025-03"), month("2025-04")])
    meter = meter["2025-02-17":"2025-04-16"].copy()
    meter[["2025-02-20 12:00", "2025-03-16 23:00", "2025-03-17 00:00"]] = 10, 7, 4
    tariff = WITH_A_PEAK | {"energy": [{"blocks": blocks(0.1, 0.2, size=500)}], "billing_day": 17}
    bill = billed(meter, tariff | {"fixed_per_month": 10, "fixed_per_day": 1}, tmp_path)
    assert list(bill.index) == ["2025-02", "2025-03"]
    kwh = np.array([28 * 24 - 1 + 9 + 6, 31 * 24 + 3])  # the clocks change in the first
    assert list(bill.energy) == pytest.approx(50 + 0.2 * (kwh - 500))
    assert list(bill.demand) == pytest.approx([100, 40])
    assert list(bill.fixed) == pytest.approx([10 + 28, 10 + 31])


def test_credit_goes_to_a_rate_that_holds_in_the_next_bill(tmp_path):
    """March's rate holds in none of April's bill. May's begins within it."""
    meter = pd.concat([month("2025-03", kw=-1.0), month("2025-04", kw=0.0), month("2025-05")])
    rates = [{"when": {"months": [3, 5]}, "price": 0.3}, {"price": 0.1}]
    tariff = {"energy": rates, "netting": "monthly", "billing_day": 21}
    bill = billed(meter["2025-03-21":"2025-05-20"], tariff, tmp_path)
    assert list(bill.energy) == pytest.approx([0, 0.3 * 24 * (20 - 11)])


def test_demand_in_kva_is_that_in_kw_over_the_power_factor(tmp_path):
    demand = [{"blocks": blocks(10, 6, size=50), "power_factor": 0.8}]
    bill = billed(month("2025-02", kw=60.0), WITH_A_PEAK | {"demand": demand}, tmp_path)
    assert bill.demand.item() == pytest.approx(50 * 10 + 25 * 6)


def test_a_ratchet_follows_measured_peaks_and_not_billed_ones(tmp_path):
    meter = pd.concat([month(f"2025-0{at}", kw=kw) for at, kw in enumerate((9.0, 2, 1, 1), 1)])
    demand = [{"price": 10, "ratchet": {"share": 0.8, "months": 1}}]
    bill = billed(meter, WITH_A_PEAK | {"demand": demand}, tmp_path)
    assert list(bill.demand) == pytest.approx([90, 72, 16, 10])
