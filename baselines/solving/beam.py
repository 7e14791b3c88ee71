"""A short search for binaries, in a problem of which only the first step will be played.

HiGHS's own search spends most of its time on cuts and presolving, which few binaries do not repay.
This one only solves relaxations, each from its parent's basis.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..views import Floats
from .standard_form import HighsForm

_WHOLE = 1e-6
_FOR_SHORT_SOLVES = {
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,  # devex, as exact weights take long to set up
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}


class Node(NamedTuple):
    """The optimum of the relaxation, with the binaries between `least` and `most`."""

    value: float
    least: Floats
    most: Floats
    binaries: Floats
    x: Floats
    """All variables."""
    basis: Any


def beam_search(
    root: Node,
    relaxed: Callable[[Floats, Floats, Any], Node | None],
    steps: NDArray[np.int32],
    beam: int,
) -> Node | None:
    """Branch and bound that keeps only the `beam` cheapest nodes. None if all prove infeasible.

    It branches in the order of the binaries' `steps`, since the early ones matter most. With a beam
    that is never full, it finds the optimum.
    """
    nodes = [root]
    while nodes:
        node, *nodes = nodes
        doubts = np.abs(node.binaries - node.binaries.round())
        if not len(doubtful := np.flatnonzero(doubts > _WHOLE)):
            return node
        chosen = doubtful[np.argmin(steps[doubtful] - doubts[doubtful])]
        for setting in (0.0, 1.0):
            least, most = node.least.copy(), node.most.copy()
            least[chosen] = most[chosen] = setting
            nodes += filter(None, [relaxed(least, most, node.basis)])
        nodes = sorted(nodes, key=lambda each: each.value)[:beam]
    return None


class BeamForm(HighsForm):
    """A binary variable's first axis must be the step."""

    def search(self, options: dict[str, Any], beam: int) -> tuple[float, float] | None:
        """Sets the variables. Returns their value and a lower bound, or None if it has failed."""
        c, entries, b = self._applied()
        lower = self._lower_sides(b)
        factors, sides = -entries[self._alone.data.astype(int) - 1], np.array([lower, b])
        least, most = self._tightened(factors, sides[:, self._is_alone])
        matrix = self._others, -entries[self._others.data.astype(int) - 1]
        rows = lower[~self._is_alone], b[~self._is_alone]
        if not self._load(c, matrix, (least, most), rows, options | _FOR_SHORT_SOLVES):
            return None
        root = self._relaxed(least[self._binaries], most[self._binaries])
        if not root or not (best := beam_search(root, self._relaxed, self._steps, beam)):
            return None
        best.x[self._binaries] = best.binaries.round()
        return self._optimum(best.x, best.value), root.value + self._constant

    def _relaxed(self, least: Floats, most: Floats, basis: Any = None) -> Node | None:
        if basis:
            self._highs.setBasis(basis)
        self._highs.changeColsBounds(len(self._binaries), self._binaries, least, most)
        if not self._run():
            return None
        x = np.array(self._highs.getSolution().col_value)
        return Node(
            self._highs.getObjectiveValue(),
            least,
            most,
            x[self._binaries],
            x,
            self._highs.getBasis(),
        )

    def _tightened(self, factors: Floats, sides: Floats) -> tuple[Floats, Floats]:
        """The variables' bounds, with the rows that hold only one. They are a third of all.

        Where such a row cannot be met, the bounds cross.
        """
        least, most = (bounds.copy() for bounds in self._bounds)
        binaries, variables, counts = self._binaries, self._alone.indices, factors != 0
        least[binaries], most[binaries] = 0.0, 1.0
        ends = sides[:, counts] / factors[counts]
        np.maximum.at(least, variables[counts], ends.min(axis=0))
        np.minimum.at(most, variables[counts], ends.max(axis=0))
        least[binaries] = np.ceil(least[binaries] - _WHOLE)
        most[binaries] = np.floor(most[binaries] + _WHOLE)
        unmet = variables[~counts & ((sides[0] > _WHOLE) | (sides[1] < -_WHOLE))]
        least[unmet], most[unmet] = 1.0, 0.0
        return least, most

    def _prepare(self, problem: cp.Problem, chain: Any) -> None:
        super()._prepare(problem, chain)
        by_row = sparse.csr_array(self._pattern)
        self._is_alone = np.diff(by_row.indptr) == 1
        self._alone, self._others = by_row[self._is_alone], by_row[~self._is_alone].tocsc()
        binaries = [
            (start + place, place % (variable.shape or (1,))[0])
            for variable, start in self._variables
            if variable.attributes["boolean"]
            for place in range(variable.size)
        ]
        self._binaries, self._steps = np.array(binaries, np.int32).reshape(-1, 2).T.copy()
