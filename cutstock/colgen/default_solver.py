"""The LP solver of a master for which the user chose none."""

from contextlib import suppress

from cutstock.colgen.pulp_model import ColumnProblem, LpSolution
from cutstock.colgen.simplex.dense_lp import DenseLp, Unsolved
from cutstock.colgen.warm_highs import WarmHighs
from cutstock.problem.problem import Problem
from cutstock.tuning import MASTER


class DefaultSolver:
    """The dense simplex where it is the quicker. HiGHS takes over if that fails, or a user gets the model."""

    def __init__(self, problem: Problem, rows: int) -> None:
        suits = rows in MASTER.dense_rows and problem.most_bars <= MASTER.dense_pieces
        self._solver = DenseLp() if suits and not problem.side_rows else WarmHighs()

    @property
    def name(self) -> str:
        """For messages."""
        return self._solver.name

    def solve(self, problem: ColumnProblem, deadline: float) -> LpSolution:
        """The optimum. Raises `Stop` at the deadline and `SolverError` if HiGHS fails too."""
        if isinstance(self._solver, DenseLp):
            dense = self._solver
            for change in problem.changes:
                dense.apply(change)
            problem.changes.clear()
            if not problem.is_shared:
                with suppress(Unsolved):
                    return dense.solve(deadline)
            self._solver = WarmHighs()
            self._solver.load(dense.as_changes(), *dense.basis())
        return self._solver.solve(problem, deadline)
