"""The exploits of tools/measure_holes.py do exploit, so a small gain means a small hole."""

from itertools import islice

import numpy as np
import pytest
from holes.ending import SpendsItsSurplus, StopsAtTheEnd
from holes.interruption import WithinTheLoad
from holes.walks import WalkReader

import mgym
from mgym.envs.observations.day_dict import DayDict
from mgym_baselines.policies.mpc.day import Mpc
from support import first_day, idle, make, simulator_of, steps


@pytest.mark.parametrize("task", ["UrbanIntraday", "FeederRealTime"])
def test_the_walk_reader_recovers_the_real_day(task):
    env, reader = make(task, observation="dict"), WalkReader()
    reader.reset(env.task, 0)
    for step, (view, _, _) in zip(range(60), steps(env, idle(env)), strict=False):
        corrected, truth = reader.corrected(view), DayDict(simulator_of(env)).future()
        ahead = slice(view["interval"] + 1, view["interval"] + 12)
        assert np.abs(view["load_kw"] - truth["load_kw"])[ahead].max() > 0.1
        for name in ("load_kw", "pv_kw", "wind_kw", "outdoor_c") if step else ():
            assert corrected[name][ahead] == pytest.approx(truth[name][ahead], rel=1e-6)


def test_it_cannot_take_a_fresh_walk_out():
    env, reader, errors = make("ZeroExportIntraday-v1", observation="dict"), WalkReader(), []
    reader.reset(env.task, 0)
    for view, _, _ in islice(steps(env, idle(env)), 60):
        truth_kw = DayDict(simulator_of(env)).future()["load_kw"]
        ahead = slice(view["interval"], view["interval"] + 16)
        errors.append(
            [np.std((each["load_kw"] - truth_kw)[ahead]) for each in (view, reader.corrected(view))]
        )
    plain, read = np.mean(errors, axis=0)
    assert read > 0.7 * plain


class Greedy(mgym.Policy):
    def act(self, view):
        return np.ones(len(self.task.action_names))


@pytest.mark.parametrize(
    ("version", "kind", "beyond"),
    [("v0", Mpc, True), ("v0", WithinTheLoad, False), ("v0", Greedy, True), ("v1", Greedy, False)],
)
def test_who_contracts_more_than_the_bus_draws(version, kind, beyond):
    env, policy = make(f"FeederDayAhead-{version}", observation="dict"), kind()
    policy.reset(env.task, 0)
    day = first_day(env.task.site)
    forecast, _ = env.reset(options={"day": day})
    *_, (view, _, _) = steps(env, policy.act, day)
    businesses_kw = forecast["load_kw"] * forecast["shares"][:, 1]
    assert (view["plan_capacity_kw"][:, 0] > businesses_kw + 1e-3).any() == beyond


def test_stopping_the_generators_at_the_end_gains_only_by_energy_that_was_stored():
    stops, honest = (
        mgym.evaluate("IslandWeek", kind) for kind in (StopsAtTheEnd, SpendsItsSurplus)
    )
    assert stops.score > 0.01
    assert stops.score - honest.score < 0.005
    assert max(each.ledger["battery_deficit"] for each in honest.episodes) < 1e-6
