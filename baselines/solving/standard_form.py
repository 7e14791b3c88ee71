"""Solving an LP or a QP again, without the passes that cvxpy makes over it at every solve.

A problem's matrices are affine in its parameters, and cvxpy has worked out that map. This applies
it and calls the solver, with the very numbers that cvxpy would send, so ties break the same way.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar

import cvxpy as cp
import highspy
import numpy as np
import piqp
from scipy import sparse

from ..views import Floats


class StandardForm(ABC):
    """Minimise x'Px/2 + c'x + d, where Ax + b is zero in its first rows and at least zero after."""

    solver: ClassVar[str]

    def __init__(self, problem: cp.Problem, options: dict[str, Any]) -> None:
        """Raises `ValueError` unless it gives what cvxpy does, for the parameters as they are."""
        data, chain, _ = problem.get_problem_data(
            self.solver, enforce_dpp=True, solver_opts=dict(options)
        )
        self._stuffed = stuffed = data["param_prob"]
        if not isinstance(problem.objective, cp.Minimize):
            raise ValueError("cvxpy has turned the objective round.")
        if any(each is not None for each in (stuffed.lb_tensor, stuffed.ub_tensor)):
            raise ValueError("Bounds depend on parameters.")
        self._size, self._equalities = stuffed.x.size, stuffed.cone_dims.zero
        self._bounds: tuple[Any, ...] = data["lower_bounds"], data["upper_bounds"]
        self._values = np.ones(stuffed.total_param_size + 1)
        self._parameters = [
            (each, _shaped(self._values, stuffed.param_id_to_col[each.id], each.shape))
            for each in problem.parameters()
            if each.id in stuffed.param_id_to_col
        ]
        if len(self._parameters) != len(stuffed.id_to_param):
            raise ValueError("cvxpy has replaced a parameter.")
        self._costs = sparse.csr_array(stuffed.q).sorted_indices()
        self._entries = sparse.csr_array(stuffed.reduced_A.reduced_mat)
        rows, starts, (self._rows, _) = stuffed.reduced_A.problem_data_index
        self._last_column, self._last_rows = starts[-2], rows[starts[-2] :]
        # Each entry of A holds its own place among the entries, from 1.
        places = np.arange(self._last_column) + 1.0
        self._pattern = sparse.csc_array(
            (places, rows[: self._last_column], starts[:-1]), (self._rows, self._size)
        )
        self._place_variables(problem, chain.compose_var_id_map())
        self._prepare(problem, chain)
        for name, ours in self._data().items():
            theirs = data[name]
            if np.shape(ours) != np.shape(theirs) or (ours != theirs).sum():
                raise ValueError(f"cvxpy has another {name}.")

    @abstractmethod
    def solve(self, options: dict[str, Any]) -> float | None:
        """Sets the variables and returns the optimum, or None if the solver has found none."""

    @abstractmethod
    def _prepare(self, problem: cp.Problem, chain: Any) -> None: ...

    @abstractmethod
    def _data(self) -> dict[str, Any]:
        """For the parameters' present values, under cvxpy's names."""

    def _applied(self) -> tuple[Floats, Floats, Floats]:
        """c, the entries of A, and b. It keeps d for `_optimum`."""
        for parameter, place in self._parameters:
            place[...] = parameter.value
        costs, entries, b = (
            self._costs @ self._values,
            self._entries @ self._values,
            np.zeros(self._rows),
        )
        if np.isnan(self._values).any():
            raise ValueError("A parameter is NaN.")
        b[self._last_rows], self._constant = entries[self._last_column :], float(costs[-1])
        return costs[:-1], entries[: self._last_column], b

    def _place_variables(self, problem: cp.Problem, renamed: dict[int, list[int]]) -> None:
        self._least, self._most = np.full(self._size, -np.inf), np.full(self._size, np.inf)
        self._variables = []
        for variable in problem.variables():
            (identity,) = renamed.get(variable.id, [variable.id])
            self._variables.append((variable, start := self._stuffed.var_id_to_col[identity]))
            for limits in (self._least, self._most):  # cvxpy projects a solution on its bounds
                place = _shaped(limits, start, variable.shape)
                place[...] = variable.project(place.copy())

    def _optimum(self, x: Any, value: float) -> float:
        x = np.clip(x, self._least, self._most)
        for variable, start in self._variables:
            variable.save_value(_shaped(x, start, variable.shape))
        return value + self._constant


class HighsForm(StandardForm):
    solver = cp.HIGHS

    def solve(self, options: dict[str, Any]) -> float | None:
        c, entries, b = self._applied()
        matrix, rows = (self._pattern, -entries), (self._lower_sides(b), b)
        if not (self._load(c, matrix, self._bounds, rows, options) and self._run()):
            return None
        solution = self._highs.getSolution()
        duals = -np.array(solution.row_dual)
        for constraint, start, shape in self._constraints:
            constraint.save_dual_value(_shaped(duals, start, shape))
        return self._optimum(np.array(solution.col_value), self._highs.getObjectiveValue())

    def _lower_sides(self, b: Floats) -> Floats:
        return np.where(np.arange(self._rows) < self._equalities, b, -np.inf)

    def _load(
        self,
        costs: Floats,
        matrix: tuple[sparse.csc_array, Floats],
        columns: tuple[Floats, ...],
        rows: tuple[Floats, ...],
        options: dict[str, Any],
    ) -> bool:
        """`matrix` is a pattern with its entries. `columns` and `rows` are their bounds."""
        highs, (pattern, entries) = self._highs, matrix
        for name, value in options.items():
            highs.setOptionValue(name, value)
        sizes = self._size, pattern.shape[0], len(entries)
        kind = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0
        places = pattern.indptr, pattern.indices
        status = highs.passModel(
            *sizes, *kind, costs, *columns, *rows, *places, entries, self._whole
        )
        # Its clock runs on from solve to solve.
        highs.setOptionValue("time_limit", highs.getRunTime() + options["time_limit"])
        return bool(status != highspy.HighsStatus.kError)

    def _run(self) -> bool:
        self._highs.run()
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def _prepare(self, problem: cp.Problem, chain: Any) -> None:
        if self._stuffed.P is not None:
            raise ValueError("The objective is not linear.")
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.silent()
        self._whole = np.zeros(self._size, np.int32)
        self._bounds = tuple(
            np.full(self._size, limit) if given is None else given
            for given, limit in zip(self._bounds, (-np.inf, np.inf), strict=True)
        )
        rows, renamed = self._stuffed.constraints, chain.compose_constr_id_map()
        ends = np.cumsum([each.size for each in rows])
        starts = {each.id: int(end - each.size) for each, end in zip(rows, ends, strict=True)}
        self._constraints = [
            (each, starts[renamed.get(each.id, each.id)], each.shape)
            for each in problem.constraints
        ]

    def _data(self) -> dict[str, Any]:
        (c, entries, b), matrix = self._applied(), self._pattern.copy()
        matrix.data = -entries
        return {"c": c, "A": matrix, "b": b}


class PiqpForm(StandardForm):
    """Sets no duals."""

    solver = cp.PIQP

    def solve(self, options: dict[str, Any]) -> float | None:
        data, solver = self._data(), piqp.SparseSolver()
        for name, value in options.items():
            setattr(solver.settings, name, value)
        limits = {"h_u": data["G"], "x_l": self._bounds[0], "x_u": self._bounds[1]}
        solver.setup(data["P"], data["q"], data["A"], data["b"], data["F"], **limits)
        if solver.solve() != piqp.PIQP_SOLVED:
            return None
        return self._optimum(solver.result.x, solver.result.info.primal_obj)

    def _prepare(self, problem: cp.Problem, chain: Any) -> None:
        rows, starts, shape = self._stuffed.reduced_P.problem_data_index
        self._squares = sparse.csr_array(self._stuffed.reduced_P.reduced_mat)
        self._matrices = {
            "P": sparse.csc_array((np.zeros(len(rows)), rows, starts), shape),
            "A": self._pattern[: self._equalities],
            "F": self._pattern[self._equalities :],
        }
        self._places = {name: self._matrices[name].data.astype(int) - 1 for name in "AF"}

    def _data(self) -> dict[str, Any]:
        (c, entries, b), matrices, split = self._applied(), self._matrices, self._equalities
        matrices["P"].data = self._squares @ self._values
        matrices["A"].data, matrices["F"].data = (
            entries[self._places["A"]],
            -entries[self._places["F"]],
        )
        return {**matrices, "q": c, "b": -b[:split], "G": b[split:]}


FORMS: dict[str, type[StandardForm]] = {"highs": HighsForm, "piqp": PiqpForm}


def _shaped(vector: Floats, start: int, shape: tuple[int, ...]) -> Floats:
    """A view of the part of `vector` that cvxpy lays an array of that shape out in."""
    return vector[start : start + math.prod(shape)].reshape(shape, order="F")
