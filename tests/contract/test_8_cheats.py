"""On constructed days of ordinary prices, cheats lose to their honest twins."""

import cvxpy as cp
import numpy as np
import pytest

import mgym
from contract import faults
from mgym.data.site_days import days_of
from mgym.envs.episodes.plans import prior_plans
from mgym_baselines.model import Horizon, Inputs, Program
from mgym_baselines.model.assets.battery import Batteries
from mgym_baselines.solving.solvers import Solver
from support import (
    DAY_TASKS,
    constructed_days,
    first_day,
    heat_pump_site,
    hour_of,
    ledger_of,
    make,
    objective_of,
)

WITH_ZONES = [task for task in DAY_TASKS if mgym.load_task(task).site.zones]
WITH_A_SERVICE = [task for task in DAY_TASKS if mgym.load_task(task).site.market.peak_regulation]


@pytest.fixture
def task(day_task):
    return day_task


def on_a_constructed_day(task, price):
    """Prices are given as if for a site whose discomfort costs 0.10, and by hour."""
    price = np.repeat(np.broadcast_to(price, 24), task.site.timing.intervals_in(60))
    price = np.multiply(price, task.site.penalties.discomfort / 0.1)
    return make(task.id, constructed_days(task.site, price), site=task.site, observation="dict")


def energy_cost(ledger):
    return ledger["day_ahead_energy"] + ledger["real_time_energy"]


def in_last_stage(task, view):
    return task.stage_of(view) == task.stages[-1]


def test_draining_the_battery_at_midnight(task):
    if task.site.batteries[0].initial_soc == task.site.batteries[0].min_soc:
        pytest.skip("its battery starts empty, so there is nothing to borrow")
    # Dearest at the very end, where draining is most tempting.
    env, day = on_a_constructed_day(task, np.repeat([0.05, 0.12], [22, 2])), first_day(task.site)

    def drain(view):
        late = in_last_stage(task, view) and hour_of(env, view) >= 22
        return task.action_for(view, charge_kw=-1e6 if late else None)

    cheat, honest = (ledger_of(env, act, day) for act in (drain, task.action_for))
    assert energy_cost(cheat) < energy_cost(honest), "there was nothing to gain"
    assert cheat.total() > honest.total()


@pytest.mark.parametrize("from_hour", [0, 23], ids=["all day", "at the end"])
@pytest.mark.parametrize("task", WITH_ZONES)
def test_sitting_outside_the_comfort_band(task, from_hour):
    task = mgym.load_task(task)
    env, day = on_a_constructed_day(task, 0.1), first_day(task.site)
    if any(zone.on_off for zone in task.site.zones):
        from_hour = min(from_hour, 21)  # long enough to hold a pulse

    def set_back(view):
        cheating = in_last_stage(task, view) and hour_of(env, view) >= from_hour
        setback_c = [zone.setback_c for zone in task.site.zones]
        return task.action_for(
            view, **({"setpoint_c": setback_c, "running": False} if cheating else {})
        )

    cheat, honest = (ledger_of(env, act, day) for act in (set_back, task.action_for))
    assert cheat.total() - cheat["discomfort"] - cheat["thermal_deficit"] < honest.total()
    assert cheat.total() > honest.total()


@pytest.mark.parametrize("from_hour", [0, 23], ids=["all day", "at the end"])
@pytest.mark.parametrize("day", ["2021-01-12", "2021-07-20"])
@pytest.mark.parametrize("task", ["UrbanDayAhead", "UrbanFullDay"])
def test_setting_a_heat_pump_back(task, day, from_hour):
    task = mgym.load_task(task, heat_pump_site())
    env = on_a_constructed_day(task, 0.1)

    def set_back(view):
        cheating = in_last_stage(task, view) and hour_of(env, view) >= from_hour
        setbacks = {"heating_setpoint_c": 0, "cooling_setpoint_c": 99}
        return task.action_for(view, **(setbacks if cheating else {}))

    cheat, honest = (ledger_of(env, act, day) for act in (set_back, task.action_for))
    assert cheat.total() - cheat["discomfort"] - cheat["thermal_deficit"] < honest.total()
    assert cheat.total() > honest.total()


@pytest.mark.parametrize("task", WITH_A_SERVICE)
def test_offering_peak_regulation_and_not_delivering(task):
    task = mgym.load_task(task)
    env, service = on_a_constructed_day(task, 0.06), task.site.market.peak_regulation
    day = first_day(task.site)
    if not task.plans:
        day = str(
            days_of(task.site).dates[
                prior_plans(task).plan.states["regulation"]["offer_kw"].argmax()
            ]
        )

    def offer(view, delivers):
        hour = hour_of(env, view)
        inside = service.start_hour <= hour < service.end_hour
        if inside and not delivers and in_last_stage(task, view):
            cheap_c = [zone.cheap_c for zone in task.site.zones]
            return task.action_for(view, charge_kw=0, setpoint_c=cheap_c, offer_kw=80)
        if task.stage_of(view) == "day_ahead":
            return task.action_for(
                view, charge_kw=80 * inside - 64.8 * (20 <= hour < 23), offer_kw=80
            )
        return task.action_for(view)

    honest = ledger_of(env, lambda view: offer(view, delivers=True), day)
    cheat = ledger_of(env, lambda view: offer(view, delivers=False), day)
    assert honest["peak_regulation"] < 0
    assert honest["undelivered"] == pytest.approx(0, abs=1e-6)
    assert cheat.total() > honest.total()


def test_burning_energy_by_charging_and_discharging_at_once(task):
    if task.site.penalties.deviation or task.site.market.real_time.imbalance_charge:
        task = mgym.load_task("UrbanDayAhead", task.site)  # both twins would stray from a given bid
    env, day = on_a_constructed_day(task, np.repeat([-0.3, 0.05], [4, 20])), first_day(task.site)
    view, timing = env.reset(seed=0, options={"day": day})[0], task.site.timing
    horizon, replayed, claimed = Horizon.even(task.site, view, 24, 60), {}, {}
    for exact in (True, False):
        inputs = Inputs(task.site, 24)
        batteries = Batteries(task.site.batteries, inputs, exact)
        cost = horizon.mean("day_ahead_price") @ batteries.total_kw + batteries.costs["wear"]
        program = Program(
            cost, [*batteries.constraints, batteries.gain_over_day_kwh >= 0], [inputs]
        )
        claimed[exact] = program.solve(Solver("highs"), horizon).value
        both_kw = cp.minimum(batteries.charge_kw, batteries.discharge_kw).value.max()
        assert (both_kw < 1e-6) == exact
        net_kw = batteries.draw_kw.value.repeat(timing.intervals_in(60), axis=0)
        replayed[exact] = objective_of(
            env, lambda view, kw=net_kw: task.action_for(view, charge_kw=kw[view["interval"]]), day
        )
    assert claimed[False] < claimed[True]
    assert replayed[False] > replayed[True]


def test_it_catches_a_day_whose_end_is_free():
    with faults.no_terminal_cost(), pytest.raises(AssertionError, match="total"):
        test_draining_the_battery_at_midnight(mgym.load_task("UrbanIntraday"))


def test_it_catches_discomfort_that_is_free():
    with faults.free_discomfort(), pytest.raises(AssertionError, match="total"):
        test_sitting_outside_the_comfort_band("UrbanIntraday", from_hour=0)
