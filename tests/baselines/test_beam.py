import cvxpy as cp
import gymnasium as gym
import numpy as np
import pytest

import mgym
from mgym.toolkit import as_policy
from mgym_baselines.model.assets.generator import Outputs
from mgym_baselines.solving.solvers import SolveError, Solver


def commitment(seed, steps=4, units=4):
    """Units with a least power and a cost of starting serve a load. Some rows hold one variable."""
    chance = np.random.default_rng(seed)
    on, kw = cp.Variable((steps, units), boolean=True), cp.Variable((steps, units))
    most_kw = np.tile(chance.uniform(2, 6, units), (steps, 1))
    load_kw = cp.Parameter(steps, value=chance.uniform(1, 5, steps))
    allowed = cp.Parameter(steps, value=chance.integers(2, size=steps).astype(float))
    limits = [
        kw <= cp.multiply(most_kw, on),
        kw >= cp.multiply(0.4 * most_kw, on),
        cp.sum(kw, axis=1) >= load_kw,
        on[:, 0] <= allowed,
        -2 * kw[:, 1] >= -5,
        cp.multiply(allowed, kw[:, 2]) <= 3,
        on[0, 3] == 1,
    ]
    running = cp.sum(on @ chance.uniform(1, 3, units) + kw @ chance.uniform(0.5, 1, units))
    return cp.Problem(cp.Minimize(running + 2 * cp.sum(cp.pos(cp.diff(on))) + 7), limits)


@pytest.mark.parametrize("seed", range(12))
def test_a_wide_beam_finds_the_optimum_and_a_narrow_one_a_schedule(seed):
    optimum = Solver("scip").solve(commitment(seed)).value
    wide = Solver("highs", beam=10_000).solve(commitment(seed))
    assert wide.value == pytest.approx(optimum)
    assert wide.lower_bound < optimum - 1e-3  # so it was the beam that searched
    narrow = Solver("highs", beam=1).solve(problem := commitment(seed))
    assert narrow.value == pytest.approx(problem.objective.value)
    assert narrow.value >= optimum - 1e-9
    assert max(each.violation().max() for each in problem.constraints) < 1e-6


def test_where_only_the_relaxation_is_feasible_it_raises():
    on = cp.Variable(2, boolean=True)
    with pytest.raises(SolveError):
        Solver("highs", beam=5).solve(cp.Problem(cp.Minimize(on[0]), [cp.sum(on) == 0.5]))


def test_a_binary_stays_whole_under_a_bound_between_its_values():
    on = cp.Variable(2, boolean=True)
    found = Solver("highs", beam=5).solve(cp.Problem(cp.Maximize(cp.sum(on)), [on[0] <= 0.7]))
    assert (abs(found.value), list(on.value)) == (1, [0, 1])


def test_a_row_that_no_value_of_its_variable_meets_raises():
    on, factor = cp.Variable(2, boolean=True), cp.Parameter(value=0.0)
    with pytest.raises(SolveError):
        Solver("highs", beam=5).solve(cp.Problem(cp.Minimize(cp.sum(on)), [factor * on[0] >= 1]))


@pytest.mark.parametrize("ramp_kw_per_minute", [100, 3])
def test_on_the_island_it_plans_as_cheaply_as_a_full_search_of_the_full_model(
    ramp_kw_per_minute, monkeypatch
):
    site = mgym.load_site("ouessant")
    slower = [each.replace(ramp_kw_per_minute=ramp_kw_per_minute) for each in site.generators]
    env = gym.make("mgym/IslandWeek-v0", site=site.replace(generators=slower), observation="dict")
    ours, full = (as_policy(name, env.unwrapped.task) for name in ("mpc", "mpc,milp_solver=scip"))
    view, gaps = env.reset(seed=1)[0], []
    for policy in (ours, full):
        policy.reset(env.unwrapped.task, 0)
    for _ in range(6):
        action = ours.act(view)
        monkeypatch.setattr(Outputs, "_is_held_back_within", lambda *_: True)
        full.act(view)
        found, least = (
            next(iter(each._built.values()))[1].problem.objective.value for each in (ours, full)
        )
        gaps.append(found / least - 1)
        view = env.step(action)[0]
    assert min(gaps) > -1e-3
    assert np.mean(gaps) < 2e-3
