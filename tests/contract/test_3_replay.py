"""An optimal, unrelaxed plan costs in the simulator what the optimiser said."""

from collections import Counter
from functools import cache

import pytest

import mgym
from contract import faults
from mgym.envs.observations.day_dict import DayDict
from mgym_baselines.model import Program, RealTimeOperation
from mgym_baselines.model.assets.battery import Batteries
from mgym_baselines.model.assets.zone import Switches
from mgym_baselines.papers.sun.method import Sun
from mgym_baselines.policies.hindsight.day import Hindsight
from mgym_baselines.solving.solvers import Solver
from support import crowded_site, dates_of, ledger_of, make, simulator_of


@pytest.fixture
def task(day_task):
    return day_task


def assert_same_lines(ledger, model):
    said = {line: float(cost.value) for line, cost in model.costs.items()}
    ledger["real_time_energy"] += ledger.pop("imbalance", 0.0)  # the model has them in one
    scale, site = sum(map(abs, said.values())), model.site
    # Tangents lie this far below fuel curves, and losses settle to 1 kWh a day.
    slack = sum(24 * each.fuel_per_kw2h * (each.max_kw / 8) ** 2 for each in site.generators)
    slack += 0.2 if site.feeder else 0.0
    assert sum(ledger.values()) == pytest.approx(sum(said.values()), rel=1e-5, abs=slack)
    for line, money in ledger.items():
        assert money == pytest.approx(said.get(line, 0.0), abs=1e-5 * scale + slack), line


def unrelaxed(scheduler, schedule):
    """Its model, solved with the on/off groups in it, held to the schedule's pattern."""
    if not any(zone.on_off for zone in scheduler.model.site.zones):
        return scheduler.model
    model, now = scheduler._formulate("exact", "exact").model, scheduler.model.inputs.now
    switches = model.find(Switches)
    held = [switches.running == schedule["running"][:, switches.chosen]]
    if batteries := model.find(Batteries):
        held.append(batteries.draw_kw == schedule["charge_kw"])
    program = Program(sum(model.costs.values()), model.constraints + held, [model.inputs])
    program.solve(Solver("highs"), now)
    return model


@cache  # tasks share sites
def assert_plans_replay(site, *days):
    env, policy = make("UrbanFullDay", site=site, observation="dict"), Sun()
    policy.converts = False  # so that its model is in the money of the ledger
    for day in days:
        policy.reset(env.task, 0)
        view, planned = env.reset(seed=0, options={"day": day})[0], Counter()
        while env.task.stage_of(view) in ("baseline", "day_ahead"):
            view, *_, info = env.step(policy.act(view))
            planned.update(info["ledger"])
        assert_same_lines(planned, unrelaxed(policy._built["day_ahead"], policy._schedule))


def test_the_day_ahead_milp_replays_on_the_forecast(task):
    assert_plans_replay(task.site, *dates_of(task, "validation", 1), *dates_of(task, "stress", 1))


def test_it_replays_with_two_nodes_grid_limits_and_a_declared_baseline():
    site = crowded_site()
    assert_plans_replay(site, *dates_of(mgym.load_task("UrbanFullDay", site), "train", 2))


def test_a_schedule_for_the_known_day_replays_on_it(task):
    # Where the real day only follows a plan, hindsight is a relaxation: play that day freely.
    played = task.id if task.operates else "UrbanFullDay"
    env, policy = make(played, site=task.site, observation="dict"), Hindsight()
    policy.converts = False
    (day,) = dates_of(task, "validation", 1)
    policy.reset(env.task, 0)
    view, _ = env.reset(seed=0, options={"day": day})
    future = DayDict(simulator_of(env)).future()
    if task.site.timing.hour_ahead_minutes:
        assert_real_time_replays(env, future, day)
        return
    policy.foresee(view, future)
    ledger, model = ledger_of(env, policy.act, day), policy._built["day"].real
    if model.find(Switches):
        model = unrelaxed(policy._built["plans=False"], policy._schedules["intraday"])
    assert_same_lines(ledger, model)


def assert_real_time_replays(env, future, day):
    """One solve for all 288 steps, on the plan that idling leaves. No hour is revised."""
    model, schedule = RealTimeOperation(env.task.site, 288, "relaxed", "exact"), None
    program = Program(sum(model.costs.values()) + model.steering, model.constraints, [model.inputs])

    def act(view):
        nonlocal schedule
        if env.task.stage_of(view) != "real_time":
            return env.task.action_for(view)
        if schedule is None:
            known = view | {name: future[name] for name in ("load_kw", "wind_kw")}
            program.solve(Solver("highs"), model.horizon(known))
            schedule = model.schedule()
        return schedule.action(env.task, view, view["interval"])

    assert_same_lines(ledger_of(env, act, day), model)


def test_the_joint_optimum_of_a_battery_replays():
    result = mgym.evaluate("BatterySizing", "hindsight", split="validation", days=5)
    assert result.objective == pytest.approx(result.bound, rel=1e-5)


def test_it_catches_a_simulator_whose_battery_loses_nothing():
    task = mgym.load_task("UrbanIntraday")
    with faults.lossless_batteries():
        with pytest.raises(AssertionError):
            test_a_schedule_for_the_known_day_replays_on_it(task)
        with pytest.raises(AssertionError):
            assert_plans_replay.__wrapped__(task.site, *dates_of(task, "stress", 1))
