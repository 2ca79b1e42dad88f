"""The LP and the MIP over a pool of patterns, with a row for each aim that is already settled."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from cutstock.colgen.run import Run
from cutstock.finishing.aims import Limit
from cutstock.problem.patterns import Floats, Packing, Patterns, starts_of
from cutstock.problem.problem import Problem
from cutstock.tuning import FINISHING

_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    # These pay on models that take minutes, and cost more than the whole search on ours.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "presolve": "off",
}
_MOST_SEMI_INTEGER = 100_000  # HiGHS's limit on such a variable


class Relaxed(NamedTuple):
    """An LP's optimum. One more of the item or stock would change its value by the dual."""

    value: float
    amounts: Floats
    reduced_costs: Floats
    uncut: Floats
    item_duals: Floats
    stock_duals: Floats
    limit_duals: Floats


class Integral(NamedTuple):
    """The best packing that a MIP found, if any, and whether there is no better."""

    packing: Packing | None
    proved: bool


def side_limits(problem: Problem) -> list[Limit]:
    """A user's rows."""
    return [
        Limit(row.entries, low=float(rhs))
        for row, rhs in zip(problem.side_rows, problem.side_rhs, strict=True)
    ]


class PoolModel:
    """Minimises the `objective` over plans that keep the limits.

    With `uncut_costs`, a piece of each item may be left uncut at that cost.
    """

    def __init__(
        self,
        problem: Problem,
        limits: Sequence[Limit],
        objective: Callable[[Patterns], Floats],
        run: Run,
        uncut_costs: Floats | None = None,
    ) -> None:
        self.problem, self.patterns = problem, Patterns.blank()
        self._limits, self._objective, self._run = [*limits, *side_limits(problem)], objective, run
        highs = self._highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        low, high = self._row_bounds()
        highs.addRows(len(low), low, high, 0, [], [], [])
        self._first = first = 0 if uncut_costs is None else problem.items
        ones, rows = np.ones(first), np.arange(first)
        if first:
            highs.addCols(first, uncut_costs, 0 * ones, math.inf * ones, first, rows, rows, ones)

    def add(self, patterns: Patterns) -> None:
        """Add columns."""
        problem, count = self.problem, len(patterns)
        measures = np.column_stack([np.ones(count), *(limit.measure(patterns) for limit in self._limits)])
        owner, place = np.nonzero(measures)
        rows = problem.items + np.where(place == 0, patterns.stock[owner], problem.stocks + place - 1)
        owners = np.concatenate([patterns.owner, owner])
        order = np.argsort(owners, kind="stable")
        self._highs.addCols(
            count, self._objective(patterns), np.zeros(count), np.full(count, math.inf), len(order),
            starts_of(np.bincount(owners, minlength=count))[:-1],
            np.concatenate([patterns.item, rows])[order],
            np.concatenate([patterns.count, measures[owner, place]])[order],
        )  # fmt: skip
        self.patterns += patterns

    def fix(self, packing: Packing) -> None:
        """Cut this, and go on with what is left."""
        self.problem, self._limits = (
            self.problem.after(packing),
            [each.after(packing) for each in self._limits],
        )
        low, high = self._row_bounds()
        self._highs.changeRowsBounds(len(low), np.arange(len(low)), low, high)
        spent = self._first + np.flatnonzero(~self.patterns.within(self.problem.most_per_bar))
        self._highs.changeColsBounds(len(spent), spent, np.zeros(len(spent)), np.zeros(len(spent)))

    def relax(self) -> Relaxed | None:
        """The LP's optimum, if HiGHS finds one."""
        if self._solve() != highspy.HighsModelStatus.kOptimal:
            return None
        solution, items, first = self._highs.getSolution(), self.problem.items, self._first
        amounts, duals = np.array(solution.col_value), np.array(solution.row_dual)
        return Relaxed(
            self._highs.getObjectiveValue(), amounts[first:], np.array(solution.col_dual)[first:],
            amounts[:first], *np.split(duals, [items, items + self.problem.stocks]),
        )  # fmt: skip

    def solve_in_integers(self, cutoff: float = math.inf, nodes: int = FINISHING.mip_nodes) -> Integral:
        """The best packing with a value of at most `cutoff`, within so many nodes. This spends the model."""
        highs, problem, rules = self._highs, self.problem, self.problem.rules
        if (relaxed := self.relax()) is None:
            return Integral(None, highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible)
        gap = cutoff - relaxed.value + 1e-6 + 1e-9 * abs(relaxed.value)
        if gap < 0:
            return Integral(None, True)
        most = np.minimum(self.patterns.most_times(problem.most), problem.supply[self.patterns.stock])
        most = np.minimum(
            most, np.floor(gap / np.maximum(relaxed.reduced_costs, 1e-12 * gap if gap < 1e99 else 1))
        )
        columns, shortest = self._first + np.arange(len(most)), 1 if rules is None else rules.shortest_run
        semi = (shortest > 1) & (most >= shortest) & (most <= _MOST_SEMI_INTEGER)
        highs.changeColsBounds(len(most), columns, semi * float(shortest), most * (most >= shortest))
        kinds = np.where(semi, int(highspy.HighsVarType.kSemiInteger), int(highspy.HighsVarType.kInteger))
        highs.changeColsIntegrality(len(most), columns, kinds.astype(np.uint8))
        highs.changeColsIntegrality(self._first, np.arange(self._first), np.ones(self._first, np.uint8))
        unused = columns[most < shortest]
        highs.deleteCols(len(unused), unused)
        self.patterns = self.patterns[most >= shortest]
        highs.setOptionValue("mip_max_nodes", nodes)
        highs.setOptionValue("objective_bound", cutoff + 0.5)
        statuses = highspy.HighsModelStatus
        proved = self._solve() in (statuses.kOptimal, statuses.kInfeasible, statuses.kObjectiveBound)
        if not highs.getSolution().value_valid:
            return Integral(None, proved)
        times = np.rint(highs.getSolution().col_value)[self._first :].astype(np.int64)
        return Integral(Packing(self.patterns, times)[times > 0], proved)

    def _row_bounds(self) -> tuple[Floats, Floats]:
        problem, limits = self.problem, self._limits
        supply = np.where(problem.supply > problem.most_bars, math.inf, problem.supply)
        low = np.concatenate([problem.demand, np.zeros(problem.stocks), [limit.low for limit in limits]])
        return low, np.concatenate([problem.most, supply, [limit.high for limit in limits]])

    def _solve(self) -> Any:
        self._run.check_clock()
        self._highs.setOptionValue(
            "time_limit", self._highs.getRunTime() + self._run.time_limit - self._run.elapsed()
        )
        self._highs.run()
        return self._highs.getModelStatus()
