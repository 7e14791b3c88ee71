"""The quick way of solving again, against cvxpy's own."""

import cvxpy as cp
import numpy as np
import pytest

import mgym
from mgym_baselines.model.evaluation import evaluator
from mgym_baselines.solving import solvers
from mgym_baselines.solving.solvers import SolveError, Solver


def drawn_problem(squares):
    amounts, spare = cp.Variable((3, 2), bounds=[-1, 2]), cp.Variable(nonneg=True)
    prices, weights, need = cp.Parameter((3, 2)), cp.Parameter((3, 2)), cp.Parameter()
    limits = [cp.multiply(weights, amounts) <= 1, cp.sum(amounts) + spare == need]
    cost = cp.sum(cp.abs(amounts - prices)) + cp.sum(cp.multiply(prices, amounts)) + 3 * spare + 7
    if squares:
        cost += cp.sum_squares(cp.multiply(weights, amounts))
    return cp.Problem(cp.Minimize(cost), limits)


@pytest.mark.parametrize("name", ["highs", "piqp"])
def test_later_solves_give_cvxpys_numbers_without_it(name, monkeypatch):
    ours, theirs = (drawn_problem(name == "piqp") for _ in range(2))
    random = np.random.default_rng(0)
    for turn in range(6):
        for one, other in zip(ours.parameters(), theirs.parameters(), strict=True):
            one.value = other.value = random.uniform(-1, 1, one.shape)
        expected = Solver(name)._solve(theirs)
        assert Solver(name).solve(ours) == pytest.approx(expected, abs=1e-5)
        for one, other in zip(ours.variables(), theirs.variables(), strict=True):
            np.testing.assert_array_equal(one.value, other.value)
        if name == "highs":
            for one, other in zip(ours.constraints, theirs.constraints, strict=True):
                np.testing.assert_array_equal(one.dual_value, other.dual_value)
        if turn == 0:
            monkeypatch.setattr(ours, "solve", None)


@pytest.mark.parametrize("name", ["highs", "piqp"])
def test_a_later_solve_that_fails_raises_and_the_next_one_works(name):
    amount, need = cp.Variable(bounds=[0, 1]), cp.Parameter()
    problem = cp.Problem(cp.Minimize(amount), [amount >= need])
    for need.value in (0.2, 0.4):
        Solver(name).solve(problem)
    need.value = 2
    with pytest.raises(SolveError):
        Solver(name).solve(problem)
    need.value = 0.6
    assert Solver(name).solve(problem).value == pytest.approx(0.6, abs=1e-6)


@pytest.mark.parametrize(
    "problem_with",
    [
        lambda least: cp.Problem(cp.Minimize(cp.Variable(bounds=[least, 9]))),
        lambda least: cp.Problem(cp.Maximize(x := cp.Variable()), [x <= least]),
        lambda least: cp.Problem(
            cp.Minimize((x := cp.Variable()) + cp.square(x - least - 0.5) - 0.25)
        ),
    ],
)
def test_a_problem_that_has_no_such_form_is_left_to_cvxpy(problem_with):
    problem = problem_with(least := cp.Parameter())
    for least.value in (1, 2, 3):
        assert Solver("highs").solve(problem).value == pytest.approx(least.value, abs=1e-5)


@pytest.mark.parametrize("task", ["UrbanIntraday", "AirconIntraday", "FeederHourAhead"])
@pytest.mark.parametrize("policy", ["paper", "mpc"])
def test_a_policy_plays_the_very_same_day_either_way(task, policy, monkeypatch):
    def played():
        return mgym.evaluate(task, policy, split="validation", days=1, bound=False).episodes[0]

    quick = played()
    monkeypatch.setattr(solvers, "FORMS", {})
    assert played().ledger == quick.ledger


def test_an_evaluator_follows_variables_and_parameters():
    amounts, prices, random = cp.Variable(4), cp.Parameter(4), np.random.default_rng(0)
    bill = cp.multiply(prices, amounts)
    cost = 2 * cp.pos(bill - 1) + cp.maximum(bill, -prices, 0.1) - cp.abs(amounts) + cp.sum(bill)
    value_of = evaluator(cost)
    for _ in range(3):
        amounts.value, prices.value = random.normal(size=(2, 4))
        np.testing.assert_array_equal(value_of(), cost.value)
