"""The master's solvers: one warm HiGHS model by default, or any PuLP solver."""

import copy
import math
import sys
import time
from typing import Any, Protocol

import highspy
import numpy as np
import pulp

from cutstock.colgen.pulp_model import (
    Change,
    ColumnProblem,
    Dropped,
    LpSolution,
    NewColumns,
    NewRightHandSides,
    NewRows,
    NewUpperBounds,
)
from cutstock.colgen.run import Stop
from cutstock.errors import MissingExtraError, SolverError
from cutstock.tuning import MASTER

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_iteration_limit": MASTER.pivots_at_a_time,
    "dual_feasibility_tolerance": 1e-10,
}


class LpSolver(Protocol):
    """Solves one growing problem again and again."""

    name: str

    def solve(self, problem: ColumnProblem, deadline: float) -> LpSolution:
        """The optimum. Raises `Stop` at the deadline and `SolverError` on any failure."""


class WarmHighs:
    """Keeps one HiGHS model and its basis alive, and sends it only what changed in the PuLP problem."""

    name = "HiGHS"

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)

    def solve(self, problem: ColumnProblem, deadline: float) -> LpSolution:
        """The optimum."""
        # New columns leave the basis primal feasible; every other change leaves it dual feasible.
        grown = all(isinstance(change, NewColumns | Dropped) for change in problem.changes)
        for change in problem.changes:
            self._apply(change)
        problem.changes.clear()
        status = self._run(_PRIMAL_SIMPLEX if grown else _DUAL_SIMPLEX, deadline)
        if status != highspy.HighsModelStatus.kOptimal:
            # Coefficients of a dozen digits need the scaling that only slows ordinary orders.
            self._highs.setOptionValue("simplex_scale_strategy", 2)
            self._highs.clearSolver()
            status = self._run(_DUAL_SIMPLEX, deadline)
        if status != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"the LP solver HiGHS failed: {self._highs.modelStatusToString(status)}")
        solution = self._highs.getSolution()
        return LpSolution(np.array(solution.col_value), np.array(solution.row_dual))

    def _run(self, strategy: int, deadline: float) -> Any:
        highs = self._highs
        highs.setOptionValue("simplex_strategy", strategy)
        while (seconds := deadline - time.monotonic()) > 0:
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
            highs.run()
            status = highs.getModelStatus()
            if status not in (highspy.HighsModelStatus.kIterationLimit, highspy.HighsModelStatus.kTimeLimit):
                return status
        raise Stop("time_limit")

    def _apply(self, change: Change) -> None:
        highs = self._highs
        match change:
            case NewRows(rhs, entries):
                size, matrix = len(rhs), (len(entries.index), entries.start, entries.index, entries.value)
                highs.addRows(size, rhs, np.full(size, math.inf), *matrix)
            case NewColumns(costs, entries):
                size, matrix = len(costs), (len(entries.index), entries.start, entries.index, entries.value)
                highs.addCols(size, costs, np.zeros(size), np.full(size, math.inf), *matrix)
            case NewRightHandSides(rows, rhs):
                highs.changeRowsBounds(len(rows), rows, rhs, np.full(len(rows), math.inf))
            case NewUpperBounds(columns, upper_bounds):
                highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), upper_bounds)
            case Dropped(columns):
                highs.deleteCols(len(columns), columns)


class AnyPulpSolver:
    """Hands the whole problem to a PuLP solver each time."""

    def __init__(self, solver: Any) -> None:
        self.name = str(solver.name)
        self._solver = copy.copy(solver)
        self._solver.mip = False
        self._own_limit = solver.timeLimit or math.inf

    def solve(self, problem: ColumnProblem, deadline: float) -> LpSolution:
        """The optimum."""
        seconds = min(max(deadline - time.monotonic(), 0.01), self._own_limit)
        self._solver.timeLimit = None if seconds == math.inf else seconds
        try:
            solution = problem.solve_afresh(self._solver)
        except SolverError:
            if time.monotonic() < deadline:
                raise
        # Some solvers call what they have at their time limit optimal.
        if time.monotonic() >= deadline:
            raise Stop("time_limit")
        return solution


def release_highs() -> None:
    """HiGHS keeps the thread pool of its first run, and then fails any run that asks for another size."""
    highspy.Highs.resetGlobalScheduler(True)


def find_solver(solver: Any) -> Any:
    """The PuLP solver of this name, or the one given. None stays None, for the warm HiGHS.

    `CBC` names whichever CBC this PuLP has.
    """
    if solver is None or isinstance(solver, pulp.LpSolver):
        return solver
    known = {name.upper(): name for name in pulp.listSolvers()}
    wanted = str(solver).upper()
    cbc = ("PULP_CBC_CMD", "COIN_CMD")
    for name in cbc if wanted in ("CBC", *cbc) else [wanted]:
        try:
            found = pulp.getSolver(known[name], msg=False) if name in known else None
        except pulp.PulpError:
            continue
        if found is not None and found.available():
            return found
    if wanted in ("CBC", *cbc):
        raise MissingExtraError(
            f'CBC is missing; install it with: {sys.executable} -m pip install "pulp[cbc]"'
        )
    problem = "is not installed" if wanted in known else "is unknown to PuLP"
    available = ", ".join(pulp.listSolvers(onlyAvailable=True))
    raise SolverError(f"the LP solver {solver} {problem}; available: {available}")
