"""The paper's integer programs in PuLP 3.3 or 4, on any solver that PuLP knows, within a deadline and a size."""

import math
import warnings
from collections.abc import Iterable
from functools import cache
from typing import Any, Literal

import highspy
import pulp

from toro_sim.model.errors import InputError, LimitError
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.options import DEFAULT_SOLVER

Expression = Any
Outcome = Literal["optimal", "feasible", "infeasible", "unknown"]

MOST_TERMS = 1_000_000
"""Keeps a program within about 1 GB, and the solver's set-up, which cannot be interrupted, to seconds."""
_HIGHS_OPTIONS = {
    "presolve": "off",
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 1,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}
"""Plain branching solves MinDist about three times as fast as HiGHS's defaults, and looks at the clock sooner."""
_SOLVING = 0.9
"""The share of the remaining time that the solver gets; PuLP needs the rest to read its answer."""


def total(terms: Iterable[Expression]) -> Expression:
    return pulp.lpSum(terms)


def chosen(variable: Expression) -> bool:
    return bool((variable.value() or 0.0) > 0.5)


@cache
def solver_name(name: str) -> str:
    """PuLP's spelling of `name`. Raises `InputError` unless that solver is installed."""
    known = {solver.casefold(): solver for solver in pulp.listSolvers()}
    if name.casefold() in known and _solver(known[name.casefold()], msg=False).available():
        return str(known[name.casefold()])
    installed = ", ".join(sorted({solver for solver in known.values() if _solver(solver, msg=False).available()}))
    raise InputError(f"PuLP has no installed solver {name!r}; choose from {installed}")


def _solver(name: str, **settings: object) -> Any:
    if name == DEFAULT_SOLVER:
        return pulp.HiGHS(**settings)
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # PuLP 3.3 on its own CBC
        return pulp.getSolver(name, **settings)


def refuse_if_large(terms: int, what: str, instead: str) -> None:
    if terms > MOST_TERMS:
        raise LimitError(f"{what} would need {terms:,} terms, and {MOST_TERMS:,} is the limit; use {instead}")


class Program:
    """A 0/1 program that minimises. Building it raises `TimeoutError` at the deadline."""

    def __init__(self, solver: str, deadline: Deadline) -> None:
        self._solver, self._deadline = solver_name(solver), deadline
        self._problem = pulp.LpProblem("toro", pulp.LpMinimize)
        self._count = 0

    def binary(self, *, implied: bool = False) -> Expression:
        """One whose value is `implied` by others need not be declared whole, which spares the solver."""
        self._count += 1
        self._deadline.enforce()
        return self._problem.add_variable(f"x{self._count}", 0, 1, pulp.LpContinuous if implied else pulp.LpInteger)

    def require(self, constraint: Expression) -> None:
        self._deadline.enforce()
        self._problem.addConstraint(constraint)

    def minimise(self, objective: Expression) -> None:
        self._problem.setObjective(objective)

    def solve(self) -> Outcome:
        """The variables hold a solution if the outcome is `optimal` or `feasible`."""
        deadline = self._deadline.share(_SOLVING)
        deadline.enforce()
        settings: dict[str, object] = {"msg": False}
        if math.isfinite(deadline.remaining):
            settings["timeLimit"] = deadline.remaining
        if self._solver not in ("GLPK_CMD", "PYGLPK"):  # they take no gap, and allow none
            settings["gapRel"] = 0.0
        if self._solver == DEFAULT_SOLVER:
            settings |= _HIGHS_OPTIONS
            settings["callbackTuple"] = (_interrupt, deadline)
            settings["callbacksToActivate"] = [highspy.cb.HighsCallbackType.kCallbackMipInterrupt]
        try:
            result = self._problem.solve(_solver(self._solver, **settings))
        except pulp.PulpSolverError as error:
            raise LimitError(f"the solver {self._solver} failed: {error}") from error
        if isinstance(result, int):  # PuLP 3, which says "optimal" of any solution
            optimal, infeasible = self._problem.sol_status == pulp.LpSolutionOptimal, result == pulp.LpStatusInfeasible
            solved = result == pulp.LpStatusOptimal and self._problem.valid(1e-4)
        else:
            optimal, infeasible = (result.status.name == name for name in ("Optimal", "Infeasible"))
            solved = result.has_solution
        if solved:
            return "optimal" if optimal else "feasible"
        return "infeasible" if infeasible and not deadline.passed else "unknown"


def _interrupt(_kind: object, _message: str, _progress: object, reply: Any, deadline: Deadline) -> None:
    reply.user_interrupt = deadline.passed
