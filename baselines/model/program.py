"""A problem that is built once, then solved for one observation after another."""

from collections.abc import Sequence
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from ..solving.solvers import Solution, Solver
from .inputs import Horizon, Inputs


class Rounds(NamedTuple):
    """On a feeder, solves and AC flows take turns until the expected losses settle."""

    most: int = 4
    tolerance_kwh: float = 1.0


_FEW_ROUNDS = Rounds()


class Program:
    def __init__(
        self,
        minimise: cp.Expression,
        subject_to: list[cp.Constraint],
        inputs: Sequence[Inputs],
        rounds: Rounds = _FEW_ROUNDS,
    ) -> None:
        self.problem = cp.Problem(cp.Minimize(minimise), subject_to)
        self._inputs, self._rounds = inputs, rounds
        self.feeders = [feeder for each in inputs for feeder in each.feeders]
        binaries = [each for each in self.problem.variables() if each.attributes["boolean"]]
        self._pins = [
            (each, cp.Parameter(each.shape), cp.Parameter(each.shape))
            for each in binaries
            if self.feeders
        ]
        if self._pins:
            pinned = [
                side for each, low, high in self._pins for side in (each >= low, each <= high)
            ]
            self.problem = cp.Problem(self.problem.objective, subject_to + pinned)

    def solve(self, solver: Solver, *horizons: Horizon) -> Solution:
        """Takes a horizon for each of its inputs. Raises `SolveError` if there is no solution."""
        for inputs, horizon in zip(self._inputs, horizons, strict=True):
            inputs.read(horizon)
        return self.solve_again(solver)

    def solve_again(self, solver: Solver) -> Solution:
        """On the horizons that were read last."""
        for feeder in self.feeders:
            feeder.start()
        watched, pinned = 0, False
        for left in reversed(range(self._rounds.most)):
            self._pin(pinned)
            solution = solver.solve(self.problem)
            settled = [
                feeder.correct(self._rounds.tolerance_kwh, left > 0) for feeder in self.feeders
            ]
            if all(settled):
                break
            before, watched = watched, sum(feeder.limits_watched for feeder in self.feeders)
            pinned = watched == before  # losses alone hardly move a commitment
        return solution

    def _pin(self, firmly: bool) -> None:
        for binary, low, high in self._pins:
            low.save_value(np.round(binary.value) if firmly else np.zeros(binary.shape))
            high.save_value(np.round(binary.value) if firmly else np.ones(binary.shape))
