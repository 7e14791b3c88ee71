"""A problem that is built once, then solved for one observation after another."""

from collections.abc import Sequence

import cvxpy as cp

from ..solvers import Solution, Solver
from .inputs import Inputs, Outlook


class Program:
    def __init__(
        self, minimise: cp.Expression, subject_to: list[cp.Constraint], inputs: Sequence[Inputs]
    ) -> None:
        self.problem = cp.Problem(cp.Minimize(minimise), subject_to)
        self._inputs = inputs

    def solve(self, solver: Solver, *outlooks: Outlook) -> Solution:
        """Takes an outlook for each of its inputs. Raises `SolveError` if there is no solution."""
        for inputs, outlook in zip(self._inputs, outlooks, strict=True):
            inputs.read(outlook)
        return solver.solve(self.problem)
