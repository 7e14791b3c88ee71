import cvxpy as cp
import numpy as np
import pytest
from cvxpy.reductions.solvers.conic_solvers.highs_conif import HIGHS
from cvxpy.reductions.solvers.qp_solvers.piqp_qpif import PIQP

import mgym
from mgym_baselines.model import Horizon
from mgym_baselines.papers.sun.method import PRINTED, Sun, day_ahead_milp, rolling_qp
from mgym_baselines.solving.solvers import MILP_SOLVERS, QP_SOLVERS, SolveError, Solver
from support import first_day, idle, make, steps

SITES = ["UrbanIntraday", "ZeroExportIntraday", "NordicIntraday"]


def market_split():
    """A MILP that no solver finishes at its root, with a constant in its objective."""
    weights = np.random.default_rng(0).integers(1, 100, (4, 30))
    chosen = cp.Variable(30, boolean=True)
    return cp.Problem(cp.Minimize(1000 + cp.norm1(weights @ chosen - weights.sum(axis=1) // 2)))


@pytest.mark.parametrize("task", SITES)
def test_the_milp_solvers_agree(task):
    site = mgym.load_task(task).site
    env = make("UrbanDayAhead", site=site, observation="dict")
    view = env.reset(options={"day": first_day(site)})[0]
    model, program, _ = day_ahead_milp(site, True, "exact", "exact")
    highs, scip = (program.solve(Solver(name), model.horizon(view)).value for name in MILP_SOLVERS)
    assert scip == pytest.approx(highs, abs=1e-3)


@pytest.mark.parametrize("task", SITES)
def test_the_qp_solvers_agree(task):
    env = make(task, observation="dict")
    model, program = rolling_qp(env.task.site, PRINTED)
    for view, _, _ in list(steps(env, idle(env), first_day(env.task.site)))[3:95:13]:
        values, charges = [], []
        for name in QP_SOLVERS:
            values.append(
                program.solve(Solver(name), Horizon.even(env.task.site, view, 16, 15)).value
            )
            charges.append(model.schedule()["charge_kw"][0, 0])
        assert values == pytest.approx([values[0]] * 3, abs=1e-4)
        assert charges == pytest.approx([charges[0]] * 3, abs=0.5)


@pytest.mark.parametrize("name", MILP_SOLVERS)
def test_a_search_cut_short_reports_its_proven_bound_with_the_constant(name):
    solution = Solver(name, nodes=1).solve(market_split())
    assert solution.lower_bound == pytest.approx(1000, abs=1)
    assert solution.value > solution.lower_bound + 1


@pytest.mark.parametrize("name", MILP_SOLVERS + QP_SOLVERS)
def test_an_infeasible_problem_raises(name):
    amount = cp.Variable(integer=name in MILP_SOLVERS)
    with pytest.raises(SolveError):
        Solver(name).solve(cp.Problem(cp.Minimize(amount), [amount >= 1, amount <= 0]))


@pytest.mark.parametrize("name", MILP_SOLVERS)
def test_a_plan_that_times_out_falls_back_to_passive_and_is_counted(name):
    policy = f"paper,milp_solver={name},seconds=0"
    result = mgym.evaluate("UrbanDayAhead", policy, split="validation", days=2)
    assert (result.fallbacks, result.score) == (2, 0)


def test_each_failed_step_follows_the_plan_and_is_counted(monkeypatch):
    monkeypatch.setattr(Solver, "_options", lambda _: {"max_iter": 1})
    monkeypatch.setattr("mgym_baselines.solving.solvers._require_working", lambda *_: None)
    result = mgym.evaluate("UrbanIntraday", "paper", split="validation", days=1)
    assert (result.fallbacks, result.score) == (96, 0)


def test_problems_are_built_once_and_episodes_do_not_affect_each_other():
    policy, options = Sun(), {"split": "validation", "bound": False}
    three = mgym.evaluate("UrbanFullDay", policy, days=3, **options)
    built = dict(policy._built)
    middle = mgym.evaluate("UrbanFullDay", policy, days=1, **options)
    assert all(policy._built[name] is built[name] for name in ("day_ahead", "intraday"))
    assert middle.episodes[0].ledger == three.episodes[1].ledger


@pytest.mark.parametrize("error", [cp.SolverError, TypeError])
@pytest.mark.parametrize("solver", [HIGHS, PIQP])
def test_a_broken_solver_stops_the_run(solver, error, monkeypatch):
    def broken(*arguments, **options):
        raise error("no such option")

    monkeypatch.setattr(solver, "solve_via_data", broken)
    with pytest.raises(mgym.InputError, match=r"fails even on a trivial problem .*no such option"):
        mgym.evaluate("UrbanFullDay", "paper", split="validation", days=2)


def test_a_search_says_whether_nodes_or_the_clock_cut_it_short():
    by_nodes = Solver("highs", nodes=1).solve(market_split())
    by_the_clock = Solver("highs", nodes=10**9, seconds=1).solve(market_split())
    assert (by_nodes.cut_short, by_nodes.timed_out) == (True, False)
    assert (by_the_clock.cut_short, by_the_clock.timed_out) == (True, True)


@pytest.mark.parametrize("threads", [0, 3])
def test_a_users_own_solves_with_highs_and_ours_leave_each_other_working(threads):
    share = cp.Variable(bounds=[0, 1])
    ours = cp.Problem(cp.Minimize(share), [share >= cp.Parameter(value=0.25)])
    for _ in range(3):  # later solves go the quick way
        theirs = cp.Problem(cp.Minimize(share), [share >= 0.5])
        assert theirs.solve(solver="HIGHS", threads=threads) == pytest.approx(0.5)
        assert Solver("highs").solve(ours).value == pytest.approx(0.25)


def test_an_unknown_status_is_a_failed_solve(monkeypatch):
    solve = HIGHS.solve_via_data

    def unsure(solver, data, *arguments, **options):
        found = solve(solver, data, *arguments, **options)
        return found | {"model_status": "kUnknown"} if len(data["c"]) > 9 else found

    monkeypatch.setattr(HIGHS, "solve_via_data", unsure)
    assert mgym.evaluate("UrbanDayAhead", "paper", split="validation", days=1).fallbacks == 1
