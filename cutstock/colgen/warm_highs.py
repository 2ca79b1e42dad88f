"""One HiGHS model for the master, which keeps its basis from one solve to the next."""

import math
import time
from typing import Any

import highspy
import numpy as np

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
from cutstock.colgen.snapshot import Snapshot
from cutstock.errors import InfeasibleError, SolverError
from cutstock.problem.patterns import Flags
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
# After a failure, each of these is tried from scratch. Coefficients of a dozen digits need the scaling,
# which only slows ordinary orders.
_REMEDIES: tuple[dict[str, Any], ...] = (
    {"simplex_scale_strategy": 2, "simplex_strategy": _DUAL_SIMPLEX},
    {"simplex_strategy": _PRIMAL_SIMPLEX},
    {"dual_feasibility_tolerance": 1e-7, "simplex_strategy": _DUAL_SIMPLEX},
)
_Status = highspy.HighsModelStatus
_BASIC, _AT_LOWER = highspy.HighsBasisStatus.kBasic, highspy.HighsBasisStatus.kLower


class WarmHighs:
    """Sends HiGHS only what changed in the PuLP problem. One that is shared with a user is read whole."""

    name = "HiGHS"

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        self._set(_OPTIONS)
        self._names: tuple[list[str], list[str]] | None = None

    def load(self, changes: list[Change], basic_columns: Flags, basic_rows: Flags) -> None:
        """Take over an LP that another solver has worked on, with its basis."""
        for change in changes:
            self._apply(change)
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = (
            [_BASIC if basic else _AT_LOWER for basic in own.tolist()] for own in (basic_columns, basic_rows)
        )
        self._set_basis(basis)

    def solve(self, problem: ColumnProblem, deadline: float) -> LpSolution:
        """The optimum. Raises `Stop` at the deadline and `SolverError` on any failure."""
        # New columns leave the basis primal feasible; every other change leaves it dual feasible.
        grown = all(isinstance(change, NewColumns | Dropped) for change in problem.changes)
        snapshot = self._reload(problem) if problem.is_shared else None
        for change in () if snapshot else problem.changes:
            self._apply(change)
        problem.changes.clear()
        status = self._run({"simplex_strategy": _PRIMAL_SIMPLEX if grown else _DUAL_SIMPLEX}, deadline)
        for remedy in _REMEDIES:
            if status != _Status.kOptimal:
                self._highs.clearSolver()
                status = self._run(remedy, deadline)
                self._set({"dual_feasibility_tolerance": _OPTIONS["dual_feasibility_tolerance"]})
        if snapshot and status == _Status.kInfeasible:
            raise InfeasibleError("the edited master has no solution")
        if status != _Status.kOptimal:
            raise SolverError(f"the LP solver HiGHS failed: {self._highs.modelStatusToString(status)}")
        solution = self._highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        if snapshot is None:
            return LpSolution(self._highs.getObjectiveValue(), values, duals)
        problem.assignVarsVals(dict(zip((v.name for v in snapshot.variables), values.tolist(), strict=True)))
        snapshot.store_duals(problem, duals * problem.cost_scale)
        return problem.stored()

    def _set(self, options: dict[str, Any]) -> None:
        for option, value in options.items():
            self._highs.setOptionValue(option, value)

    def _run(self, options: dict[str, Any], deadline: float) -> Any:
        highs = self._highs
        self._set(options)
        while (seconds := deadline - time.monotonic()) > 0:
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
            highs.run()
            if (status := highs.getModelStatus()) not in (_Status.kIterationLimit, _Status.kTimeLimit):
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
            case NewRightHandSides(rows, rhs, equal):
                highs.changeRowsBounds(len(rows), rows, rhs, np.where(equal, rhs, math.inf))
            case NewUpperBounds(columns, upper_bounds):
                highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), upper_bounds)
            case Dropped(columns):
                highs.deleteCols(len(columns), columns)

    def _reload(self, problem: ColumnProblem) -> Snapshot:
        """Load the problem as it now stands, and carry the basis over by name."""
        highs, snapshot = self._highs, Snapshot.of(problem)
        if self._names is None:
            for change in problem.changes:
                self._apply(change)
            self._names = [column.name for column in problem.columns], [row.name for row in problem.rows]
        basis, (columns, rows) = highs.getBasis(), self._names
        self._names = [variable.name for variable in snapshot.variables], [row.name for row in snapshot.rows]
        highs.clearModel()
        nothing, matrix = np.zeros(0, np.int64), snapshot.matrix
        costs, starts = snapshot.costs / problem.cost_scale, np.zeros(len(snapshot.costs), np.int64)
        highs.addCols(len(costs), costs, *snapshot.variable_bounds, 0, starts, nothing, nothing)
        entries = len(matrix.index), matrix.start, matrix.index, matrix.value
        highs.addRows(len(snapshot.rows), *snapshot.row_bounds, *entries)
        if highs.getNumRow() != len(snapshot.rows) or highs.getNumCol() != len(costs):
            raise SolverError("the LP solver HiGHS refused the edited master: a number in it is out of range")
        if basis.valid:
            of_column = dict(zip(columns, basis.col_status, strict=False))
            of_row = dict(zip(rows, basis.row_status, strict=False))
            basis.col_status = [of_column.get(name, _AT_LOWER) for name in self._names[0]]
            basis.row_status = [of_row.get(name, _BASIC) for name in self._names[1]]
            self._set_basis(basis)
        return snapshot

    def _set_basis(self, basis: Any) -> None:
        basis.alien = True  # HiGHS then mends whatever is broken in it
        self._highs.setBasis(basis)


def release_highs() -> None:
    """HiGHS keeps the thread pool of its first run, and then fails any run that asks for another size."""
    highspy.Highs.resetGlobalScheduler(True)
