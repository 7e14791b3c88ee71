"""Days of generators and aggregators on a copper plate, solved by hand."""

from dataclasses import replace

import numpy as np
import pytest

import mgym
from support import constructed_days, hour_of, idle, ledger_of, make, simulator_of, steps

FEEDER = mgym.load_site("feeder")
DIESEL = FEEDER.generators[0]


def day_of(task="FeederFullDay", load_kw=300, **changes):
    plain = {"feeder": None, "reserve": None, "wind": [], "generators": [DIESEL]}
    site = FEEDER.replace(**plain | changes)
    return make(task, constructed_days(site, 0.1, load_kw=load_kw), site=site, observation="dict")


def play(env, **by_stage):
    """Each stage gets a function from the hour to the arguments of `action_for`."""

    def act(view):
        asked = by_stage.get(env.task.stage_of(view), lambda _: {})
        return env.task.action_for(view, **asked(hour_of(env, view)))

    return {line: money for line, money in ledger_of(env, act).items() if abs(money) > 1e-4}


def outputs(trajectory):
    return trajectory.generators["power_kw"][:, 0, 0]


def test_a_generator_keeps_its_minimum_times():
    env = day_of()
    play(env, day_ahead=lambda hour: {"output_kw": 100 * (hour in (3, 6, 9))})
    hourly = outputs(simulator_of(env).plan)[::12]
    assert hourly[2:12] == pytest.approx([0, 100, 20, 0, 0, 0, 0, 100, 20, 0], abs=1e-4)


def test_the_real_day_ramps_up_and_ramps_down_in_time_for_the_stop():
    env = day_of()
    ledger = play(env, day_ahead=lambda hour: {"output_kw": 200 * (2 <= hour < 4)})
    # The hour ahead steps to 120 kW and then 200, and the real day follows at 40 kW a step.
    expected = np.array([40, 80, 120, 160, *[200] * 16, 160, 120, 80, 40])
    assert outputs(simulator_of(env).record)[23:49] == pytest.approx([0, *expected, 0])
    missing_kwh = np.sum(200 - expected) / 12
    assert ledger == pytest.approx(
        {
            "day_ahead_energy": 0.1 * (300 * 24 - 400),
            "real_time_energy": 0.1 * missing_kwh,
            "deviation": 0.15 * missing_kwh,
            "fuel": np.sum(6.908 + 0.01 * expected + 4e-5 * expected**2) / 12,
            "start_ups": 2 * 0.317,
        }
    )


def test_each_stage_pays_its_own_price_for_interruptions():
    def at_noon(**asked):
        return lambda hour: asked if 12 <= hour < 13 else {}

    ledger = play(
        day_of(generators=[]),
        day_ahead=at_noon(capacity_kw=60, interrupt_kw=10),
        hour_ahead=at_noon(interrupt_kw=30),
        real_time=at_noon(interrupt_kw=80),
    )
    assert ledger["demand_response"] == pytest.approx(0.024 * (60 + 5 * 10 + 8 * 20 + 10 * 30))
    assert ledger["deviation"] == pytest.approx(0.15 * 50)


def test_capacity_is_contracted_only_in_its_hours_and_for_its_time():
    env = day_of(generators=[])
    play(env, day_ahead=lambda hour: {"capacity_kw": 10 if hour == 8 else 20})
    hourly = simulator_of(env).plan.aggregators["capacity_kw"][::12, 0, 0]
    assert hourly.tolist() == [0] * 7 + [30, 0] + [30] * 11 + [0] * 4


def test_the_reserve_is_eq_6():
    env = day_of(reserve=FEEDER.reserve.replace(kw=130))
    ledger = play(env, day_ahead=lambda hour: {"output_kw": 40 if hour < 12 else 0})
    # The battery holds 50 kW throughout, and the diesel its ramp of 80 kW while it runs.
    assert ledger["reserve"] == pytest.approx(0.2 * 80 * 12)


def test_revising_an_hour_leaves_the_real_state_alone():
    env = day_of(generators=[])
    ledger = play(env, hour_ahead=lambda _: {"charge_kw": 50}, real_time=lambda _: {"charge_kw": 0})
    assert ledger == pytest.approx({"day_ahead_energy": 720})


def test_the_rule_spends_batteries_then_generators_then_aggregators():
    site = FEEDER.replace(feeder=None, wind=[], generators=[DIESEL])
    days = constructed_days(site, 0.1, load_kw=300)
    actual = days.actual.copy()
    actual["load_kw"][150:154] += np.array([[30], [70], [150], [-20]])
    env = make("FeederDayAhead", replace(days, actual=actual), site=site, observation="dict")
    play(env, day_ahead=lambda _: {"output_kw": 150, "capacity_kw": 30})
    flows = simulator_of(env).record.flows[150:154, 0]
    assert flows["generated_kw"] == pytest.approx([150, 170, 200, 160], abs=1e-3)
    assert flows["charge_kw"] == pytest.approx([-30, -50, -50, 30], abs=1e-3)
    assert flows["interrupted_kw"] == pytest.approx([0, 0, 30, 0], abs=1e-3)
    assert flows["grid_kw"] == pytest.approx([150, 150, 170, 150], abs=1e-3)


def test_a_flow_without_a_solution_is_priced_and_counted():
    weak = [line.replace(r_ohm=10) for line in FEEDER.feeder.lines]
    site = FEEDER.replace(feeder={"lines": weak})
    env = make("FeederFullDay", site=site)
    assert all(np.isfinite([*seen, reward]).all() for seen, reward, _ in steps(env, idle(env)))
    result = mgym.evaluate("FeederFullDay", "passive", site=site, days=1, bound=False)
    assert result.feeder.unsolved_flows == 288
    assert result.episodes[0].ledger["voltage"] == pytest.approx(1000 * 24 * 7 * 0.95**2 / 2)


def test_an_hours_revision_is_not_shown_before_it_is_made():
    env = make("FeederRealTime", observation="dict")
    for view, _, _ in list(steps(env, idle(env)))[:-1]:
        hour_end = view["interval"] // 12 * 12 + 12
        assert (view["plan_grid_kw"] == view["bid_kw"])[hour_end:].all()
    assert (view["plan_grid_kw"] != view["bid_kw"]).any()
