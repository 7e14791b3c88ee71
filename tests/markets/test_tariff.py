import numpy as np
import pandas as pd
import pytest

from metered import TARIFFS, billed, bills_for_what_was_played, drawn_meter, home, stamps
from support import idle, ledger_of, make, random_actions, simulator_of, steps

FLAT = {"energy": [{"price": 0.1}]}


def episode_of(site, **options):
    return make("HomesMonth", site=site, split="test", **options)


@pytest.mark.parametrize(("minutes", "days"), [(60, 28), (15, 3), (5, 1), (30, 62)])
@pytest.mark.parametrize("tariff", TARIFFS)
def test_the_ledger_is_the_bill_for_the_exchange(tariff, minutes, days):
    env = episode_of(home(tariff, drawn_meter(days=100, minutes=minutes), minutes, days))
    ledger = ledger_of(env, random_actions(env), "2025-01-20")
    bills = bills_for_what_was_played(env, "2025-01-20")
    assert len(bills) == (3 if days > 31 else 1)
    for line in ("energy", "demand", "fixed"):
        assert ledger[line] == pytest.approx(sum(getattr(each, line) for each in bills), abs=1e-8)


@pytest.mark.parametrize(("day", "days"), [("2025-02-01", 28), ("2025-01-01", 365)])
@pytest.mark.parametrize("tariff", ["windows", "blocks", "net metering"])
def test_rewards_sum_to_what_the_command_bills(tariff, day, days, tmp_path):
    env = episode_of(home(tariff, drawn_meter(days=365), days=days))
    rewards = sum(reward for _, reward, _ in steps(env, random_actions(env), day))
    meter = pd.Series(simulator_of(env).record.flows["grid_kw"][:, 0], stamps(day, days), name="kW")
    assert -rewards == pytest.approx(billed(meter, TARIFFS[tariff], tmp_path).total.sum(), abs=1e-6)


def test_a_demand_charge_is_booked_as_the_peak_rises():
    meter = pd.Series(1.0, stamps(), name="kW")
    meter["2025-02-02 08:00"], meter["2025-02-03 08:00"], meter["2025-02-04 08:00"] = 3, 2, 4
    env = episode_of(home(FLAT | {"demand": [{"price": 12}]}, meter, days=7), observation="dict")
    played = list(steps(env, idle(env), "2025-02-01"))
    booked = np.array([info["ledger"]["demand"] for *_, info in played])
    assert dict(zip(np.flatnonzero(booked), booked[booked > 0], strict=True)) == pytest.approx(
        {0: 1 * 12 / 4, 32: 2 * 12 / 4, 80: 1 * 12 / 4}
    )
    view = played[40][0]
    assert (view["peak_kw"], view["period_steps_left"]) == (3, 7 * 24 - 41)


def test_windows_follow_the_wall_clock_through_its_change():
    dear = {"when": {"start": 17, "end": 18}, "price": 1}
    env = episode_of(
        home({"energy": [dear, {"price": 0}]}, pd.Series(1.0, stamps(), name="kW"), days=2)
    )
    booked = [info["ledger"]["energy"] for *_, info in steps(env, idle(env), "2025-03-08")]
    assert np.flatnonzero(booked).tolist() == [17, 24 + 16]


def test_a_reading_beside_a_gap_sets_no_false_peak():
    meter = pd.Series(1.0, stamps(minutes=15), name="kW")
    meter.iloc[4000] = 9
    site = home(FLAT | {"demand": [{"price": 1}]}, meter.drop(meter.index[4001:4004]))
    env = episode_of(site)
    assert ledger_of(env, idle(env), "2025-02-01")["demand"] == pytest.approx((9 + 3 * 1) / 4)


def test_a_ratchet_starts_from_the_readings_before_the_episode():
    meter = pd.Series(1.0, stamps(days=120), name="kW")
    meter["2025-01-31 23:00"], meter["2025-02-10 08:00"], meter["2025-03-20 08:00"] = 50, 10, 9
    demand = [{"price": 31, "ratchet": {"share": 0.8, "months": 1}}]
    env = episode_of(home(FLAT | {"demand": demand}, meter, days=7), observation="dict")
    assert env.reset(options={"day": "2025-03-17"})[0]["peak_kw"] == 0.8 * 10
    booked = [info["ledger"]["demand"] for *_, info in steps(env, idle(env), "2025-03-17")]
    assert [each for each in booked if each] == pytest.approx([7 * 8, 7 * 1], rel=0.002)
