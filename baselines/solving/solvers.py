"""Solvers behind one call, which never passes a failed solve off as a plan."""

import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import cvxpy as cp
import highspy
import numpy as np

from mgym import InputError, Site
from mgym.toolkit import InstallationError

from ..options import require_number
from .beam import BeamForm
from .standard_form import FORMS, StandardForm

MILP_SOLVERS = ("highs", "scip")
QP_SOLVERS = ("piqp", "clarabel", "ecos")
USUAL_SECONDS = 300.0
"""Of one solve. It only guards against a hang."""

_INTERIOR_POINT_GAP = 1e-6
"""Relative. At least ten times the gap at which those solvers stop."""
_COMMITMENT_GAP = 0.004
"""Of what the generators would cost at full load all day."""
_PACKAGES = {"highs": "highspy", "scip": "pyscipopt"}
_HIGHS_FEASIBLE = 2
_LOOSER = {"tol_gap_abs": 1e-7, "tol_gap_rel": 1e-7, "tol_feas": 1e-7}
_SECOND_TRIES = ({"equilibrate_max_iter": 50, **_LOOSER}, {"equilibrate_enable": False, **_LOOSER})
"""On a few of a feeder's days, Clarabel stalls just short of its tolerance of 1e-8."""
_forms = WeakKeyDictionary[cp.Problem, dict[str, StandardForm | bool]]()
"""By problem and solver. Until there is one: whether to try making it."""


class SolveError(Exception):
    """The solver failed, proved the problem infeasible, or ran out before it had a solution."""


class Solution(NamedTuple):
    value: float
    lower_bound: float
    """Proven. It lies below `value` where the search was cut short."""
    cut_short: bool = False
    """The search stopped at a limit before it had closed its gap."""
    timed_out: bool = False
    """That was the limit of time, so another machine would end elsewhere."""


@dataclass(frozen=True)
class Solver:
    name: str
    nodes: int = 2000
    """The limit of a branch-and-bound search. Unlike seconds, it repeats on any machine."""
    gap: float = 1e-4
    """In money. A relative gap would be taken of an objective without its constant part."""
    seconds: float = USUAL_SECONDS
    """A last resort against a hang, for the solvers of MILPs."""
    beam: int = 0
    """Above zero, a `beam_search` of this width replaces HiGHS's own. It may miss the optimum."""

    def for_committing(self, site: Site, share: float = _COMMITMENT_GAP) -> "Solver":
        """Proving the last part of a commitment takes ten times as long as finding it."""
        per_day = 24 * sum(each.max_kw * each.full_load_cost for each in site.generators)
        return replace(self, gap=max(self.gap, share * per_day))

    def solve(self, problem: cp.Problem) -> Solution:
        """Raises `SolveError` for a hard problem, and `InstallationError` for a broken solver."""
        with _own_highs_threads() if self.name == "highs" else nullcontext():
            try:
                return self._searched(problem) or self._solve_again(problem) or self._solve(problem)
            except Exception:
                _require_working(self.name, problem.is_mixed_integer())
                raise

    def _searched(self, problem: cp.Problem) -> Solution | None:
        """From the first solve on, or a decision would depend on what was played before."""
        if not self.beam or self.name != "highs":
            return None
        form = self._form(problem, "beam", BeamForm)
        found = isinstance(form, BeamForm) and form.search(self._options(), self.beam)
        return Solution(*found, cut_short=True) if found else None

    def _solve_again(self, problem: cp.Problem) -> Solution | None:
        """The quick way, from a problem's second solve on. cvxpy judges whatever fails here."""
        forms = _forms.setdefault(problem, {})
        if self.name not in forms:
            forms[self.name] = self.name in FORMS and not problem.is_mixed_integer()
            return None
        form = forms[self.name] and self._form(problem, self.name, FORMS[self.name])
        if not isinstance(form, StandardForm) or (value := form.solve(self._options())) is None:
            return None
        return Solution(value, value - _INTERIOR_POINT_GAP * abs(value) * (self.name == "piqp"))

    def _form(
        self, problem: cp.Problem, name: str, kind: type[StandardForm]
    ) -> StandardForm | bool:
        forms = _forms.setdefault(problem, {})
        if forms.get(name, True) is True:
            forms[name] = False
            with suppress(AttributeError, KeyError, TypeError, ValueError):  # on other internals
                forms[name] = kind(problem, self._options())
        return forms[name]

    def _solve(self, problem: cp.Problem) -> Solution:
        *hopes, last = [self._options(), *_SECOND_TRIES * (self.name == "clarabel")]
        for options in hopes:
            with suppress(SolveError):
                return self._attempt(problem, options)
        return self._attempt(problem, last)

    def _attempt(self, problem: cp.Problem, options: dict[str, Any]) -> Solution:
        started = time.perf_counter()
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Solution may be inaccurate")  # judged below
                # A warm start would make tied optima depend on the episodes played before.
                problem.solve(
                    solver=self.name.upper(), warm_start=False, enforce_dpp=True, **options
                )
        except cp.SolverError as error:
            raise SolveError(str(error)) from error
        except ValueError as error:
            if "Cannot unpack invalid solution" not in str(error):
                raise
            raise SolveError(f"{self.name} ended with an unknown status") from error
        slack, late = self._slack(problem), time.perf_counter() - started >= self.seconds
        cut_short = bool(problem.is_mixed_integer() and slack > self.gap)
        return Solution(problem.value, problem.value - slack, cut_short, cut_short and late)

    def _options(self) -> dict[str, Any]:
        if self.name == "highs":
            limits = {"mip_max_nodes": int(self.nodes), "time_limit": float(self.seconds)}
            gaps = {"mip_rel_gap": 0.0, "mip_abs_gap": self.gap}
            return {"mip_allow_restart": False, "threads": 1, **gaps, **limits}
        if self.name == "scip":
            limits = {"limits/totalnodes": int(self.nodes), "limits/time": self.seconds}
            return {"scip_params": {"limits/absgap": self.gap, **limits}}
        if self.name == "piqp":
            # At its defaults, a few rolling QPs in a thousand stall or are taken for infeasible.
            proofs = {"eps_primal_inf": 1e-9, "eps_dual_inf": 1e-9}
            return {"iterative_refinement_always_enabled": True, **proofs}
        return {}

    def _slack(self, problem: cp.Problem) -> float:
        """How far the value may lie above the optimum. Raises if there is no solution."""
        stats = problem.solver_stats.extra_stats
        if problem.is_mixed_integer() and problem.status in cp.settings.SOLUTION_PRESENT:
            # At a limit, HiGHS hands back zeros for want of an incumbent.
            if self.name == "highs" and stats.primal_solution_status == _HIGHS_FEASIBLE:
                return float(stats.objective_function_value - stats.mip_dual_bound)
            if self.name == "scip" and stats["model"].getNSols():
                return float(stats["model"].getPrimalbound() - stats["model"].getDualbound())
        elif problem.status == cp.OPTIMAL:
            return 0.0 if self.name in MILP_SOLVERS else _INTERIOR_POINT_GAP * abs(problem.value)
        raise SolveError(f"{self.name} ended with the status '{problem.status}'")


@contextmanager
def _own_highs_threads() -> Iterator[None]:
    """HiGHS keeps the threads of its first solve, and fails any that asks for another number.

    So neither a user's solves before ours, nor those after, may meet the other's.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _require_working(name: str, integer: bool) -> None:
    """A problem that any solver finishes at once, built from what the models are."""
    amounts, need = cp.Variable((2, 2), bounds=[0, 3]), cp.Parameter((2, 2), value=np.ones((2, 2)))
    switch = cp.Variable(boolean=True) if integer else cp.Variable(bounds=[0, 1])
    limits = [amounts >= need, amounts <= switch]
    try:
        value = Solver(name)._solve(cp.Problem(cp.Minimize(cp.sum(amounts)), limits)).value
        fault = "" if abs(value - 4) < 1e-4 else f"it finds {value:g} for 4"
    except Exception as error:
        fault = f"{type(error).__name__}: {error}"
    if fault:
        package = _PACKAGES.get(name, name)
        raise InstallationError(
            f"The solver {name} fails even on a trivial problem ({fault}), with cvxpy "
            f"{version('cvxpy')}. Run: pip install --upgrade --force-reinstall cvxpy {package}"
        ) from None


def solver_named(option: str, name: str, choices: tuple[str, ...], **limits: Any) -> Solver:
    """The solver that a policy's `option` asks for."""
    chosen = str(name).lower()
    if chosen not in choices:
        raise InputError.unknown(option, name, choices)
    if chosen == "ecos" and find_spec("ecos") is None:
        raise InputError("ECOS is not installed. In mgym's folder, run: pip install '.[ecos]'")
    for limit, value in limits.items():
        require_number(limit, value)
    return Solver(chosen, **limits)
