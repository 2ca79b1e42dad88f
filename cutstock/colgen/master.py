"""The restricted master: choose how often to cut each known pattern. See `formulation.py` for its rows.

Artificial variables, dearer than any bar, keep the LP feasible while stock is limited or patterns are
ruled out. No bound rests on their price: bounds follow from the duals alone.
"""

import math
from dataclasses import replace

import numpy as np

from cutstock.colgen.default_solver import DefaultSolver
from cutstock.colgen.formulation import ARTIFICIAL, OVERRUN, SWAP, Formulation
from cutstock.colgen.master_solution import ZERO, MasterSolution, cut_coefficients, no_cuts
from cutstock.colgen.products import product
from cutstock.colgen.pulp_model import ColumnProblem, LpSolution, Sparse
from cutstock.colgen.pulp_solvers import AnyPulpSolver
from cutstock.colgen.run import Run
from cutstock.colgen.swaps import swap_columns
from cutstock.errors import SolverError
from cutstock.problem.patterns import Flags, Floats, Ints, Patterns
from cutstock.problem.problem import Problem
from cutstock.tuning import MASTER

_SLOPPY = 1e-4


class Master:
    """The restricted master of one problem, or of what is left of it. `model` is the PuLP problem."""

    def __init__(self, problem: Problem, run: Run, patterns: Patterns, cuts: Ints | None = None) -> None:
        self.problem = problem
        self.model = ColumnProblem("cutting_stock")
        self.columns, self.is_pattern = Patterns.blank(), np.zeros(0, np.bool_)
        self._run, self._patterns = run, (self.columns, self.columns)
        self._penalty, self._swaps_allowed = MASTER.first_penalty, math.inf
        self._rows = Formulation.of(problem, no_cuts() if cuts is None else cuts)
        self._rhs = self._rows.rhs(problem)
        self._solver = AnyPulpSolver(run.solver) if run.solver else DefaultSolver(problem, len(self._rhs))
        self._costs, self._upper_bounds, self._reduced = np.zeros(0), np.zeros(0), np.zeros(0)
        self._in_added_rows = self._rows.in_added_rows(self.columns)
        self._last: LpSolution | None = None

        names, nothing = self._rows.names(), np.zeros(0, np.int64)
        self.model.append_rows(names, self._rhs, Sparse(np.zeros(len(names) + 1, np.int64), nothing, nothing))
        self._add_artificials()
        self._allow_no_surplus()
        self.add(Patterns.blank(np.arange(self._rows.counted)) + patterns)

    @property
    def cuts(self) -> Ints:
        """The three items of each subset-row cut."""
        return self._rows.cuts

    @property
    def patterns(self) -> Patterns:
        """The columns that are real patterns."""
        if self._patterns[0] is not self.columns:
            self._patterns = self.columns, self.columns[self.is_pattern]
        return self._patterns[1]

    def solve(self) -> MasterSolution:
        """Solve the LP over the columns known so far."""
        shared = self.model.is_shared
        if not shared:
            self._drop_stale_columns()
        self._last = solution = self._solver.solve(self.model, self._run.deadline)
        columns, problem, row_duals = self.columns, self.problem, solution.duals.copy()
        signed = problem.items if shared else self.model.equalities
        np.maximum(row_duals[signed:], 0.0, out=row_duals[signed:])
        duals = self._rows.split(row_duals)
        tallies, sides = len(problem.tallies), len(problem.tallies) + len(problem.side_rows)
        for_bar = np.zeros(problem.stocks - SWAP)  # the last few are for the columns that are no bars
        for_bar[: self._rows.counted] = duals.least - duals.supply
        self._reduced = self._costs - for_bar[columns.stock] - columns.values(duals.demand)
        self._reduced -= product(self._in_added_rows, duals.added)
        thresholds = problem.lp_costs - for_bar[:SWAP] - duals.added[:tallies] @ problem.tallies
        real, held = self.is_pattern, Patterns.blank()
        if shared:
            edited = real & (self._reduced < -ZERO)
            held, improving = columns[edited], real & ~edited & (self._reduced < 0)
        else:
            if not solution.is_checked:
                self._check(solution, row_duals)
            improving = (columns.stock >= 0) & (self._upper_bounds == math.inf) & (self._reduced < 0)
        # Within the solver's tolerance a column may seem to improve; it must not be found again.
        stock = columns.stock[improving]
        np.maximum.at(thresholds, stock, thresholds[stock] - self._reduced[improving])
        used = solution.values > ZERO
        cut = (used & real).nonzero()[0]
        return MasterSolution(
            value=solution.objective,
            patterns=columns[cut],
            amounts=solution.values[cut],
            uses_artificials=bool((columns.stock[used] == ARTIFICIAL).any()),
            duals=duals.demand,
            cut_duals=duals.added[sides:],
            thresholds=thresholds,
            tally_duals=duals.added[:tallies],
            side_duals=duals.added[tallies:sides],
            cuts=self.cuts,
            columns=columns,
            held=held,
        )

    def add(self, patterns: Patterns) -> None:
        """Add a column for each pattern."""
        if len(patterns):
            self._append("pattern", patterns, self.problem.lp_costs[patterns.stock])

    def add_swaps(self) -> None:
        """Add the dual inequalities. Solutions then need `without_swaps` before they are rounded."""
        swaps = swap_columns(self.problem)
        self._append("swap", swaps, np.zeros(len(swaps)))

    def drop_swaps(self, solution: MasterSolution) -> None:
        """Branches and cuts void the dual inequalities. The patterns of a solution take their place."""
        if (self.columns.stock == SWAP).any():
            self.add(solution.patterns[self.columns.find(solution.patterns) < 0])
            self._swaps_allowed = 0.0

    def add_cuts(self, cuts: Ints) -> None:
        """Add a subset-row cut for each three items: at most half their pieces can be paired off."""
        rows = replace(self._rows, cuts=np.concatenate([self.cuts, cuts]))
        self._append_rows(rows, -cut_coefficients(self.columns, cuts) * self.is_pattern[:, None])

    def add_rows(self, problem: Problem) -> None:
        """Turn to the same problem with tallies or side rows that come after all present rows."""
        self._keep(self.columns.stock != ARTIFICIAL)
        self.problem, rows = problem, replace(self._rows, problem=problem)
        self._append_rows(rows, rows.in_added_rows(self.columns)[:, self._in_added_rows.shape[1] :])
        self._add_artificials()
        self._allow_no_surplus()

    def restrict(self, problem: Problem, upper_bounds: Floats | None = None) -> None:
        """Turn to another demand and supply, with an upper bound for each of `patterns`.

        By default, those that hold more of an item than is still wanted are held at zero.
        """
        self.problem = problem
        rhs = self._rows.rhs(problem)
        changed = (rhs != self._rhs).nonzero()[0]
        self._rhs = rhs
        self.model.set_rhs(changed, rhs[changed])
        if upper_bounds is None:
            upper_bounds = np.where(self.patterns.within(problem.most_per_bar), math.inf, 0.0)
        self._set_upper_bounds(upper_bounds)

    def raise_penalty(self) -> bool:
        """Make the artificial variables dearer, unless the LP could not bear it. Says whether it did."""
        if self._penalty >= MASTER.last_penalty:
            return False
        self._penalty *= 30
        self._keep(self.columns.stock != ARTIFICIAL)
        self._add_artificials()
        return True

    def share(self, cost_scale: float) -> None:
        """Hand the model to a user, for whom one LP cost is `cost_scale`."""
        self.model.share(cost_scale)
        if self._last is not None:
            self.model.store(self._last)

    def publish(self) -> object:
        """The PuLP problem in LP costs, with the last solution's values and duals on it."""
        if self._last is not None and not self.model.is_shared:
            self.model.store(self._last)
        return self.model.in_lp_costs()

    def _set_upper_bounds(self, of_patterns: Floats) -> None:
        columns, problem = self.columns, self.problem
        upper_bounds = np.full(len(columns), math.inf)
        upper_bounds[self.is_pattern] = of_patterns
        upper_bounds[columns.stock == SWAP] = self._swaps_allowed
        if self.model.equalities:
            overruns = np.flatnonzero(columns.stock == OVERRUN)
            upper_bounds[overruns] = (problem.most - problem.demand)[columns.item[columns.start[overruns]]]
        changed = (upper_bounds != self._upper_bounds).nonzero()[0]
        self._upper_bounds = upper_bounds
        self.model.set_upper_bounds(changed, upper_bounds[changed])

    def _allow_no_surplus(self) -> None:
        if not self.problem.allows_surplus and not self.model.equalities:
            self.model.make_equalities(self._rhs[: self.problem.items])
            overruns = self._rows.overruns()
            self._append("overrun", overruns, np.zeros(len(overruns)))
            self._set_upper_bounds(self._upper_bounds[self.is_pattern])

    def _add_artificials(self) -> None:
        artificials = self._rows.artificials()
        self._append("shortage", artificials, np.full(len(artificials), self._penalty))

    def _append_rows(self, rows: Formulation, in_new_rows: Floats | Ints) -> None:
        known, new = len(self._rhs), in_new_rows.T
        self._rows, self._rhs = rows, np.concatenate([self._rhs, rows.rhs(self.problem)[known:]])
        self._in_added_rows = np.hstack([self._in_added_rows, in_new_rows])
        row, column = np.nonzero(new)
        entries = Sparse(np.searchsorted(row, np.arange(len(new) + 1)), column, new[row, column])
        self.model.append_rows(rows.names()[known:], self._rhs[known:], entries)

    def _append(self, prefix: str, columns: Patterns, costs: Floats) -> None:
        in_added_rows = self._rows.in_added_rows(columns)
        self.model.append_columns(prefix, costs, self._rows.entries(columns, in_added_rows))
        self.columns += columns
        # A blank bar only makes up a least number of bars.
        self.is_pattern = np.concatenate([self.is_pattern, (columns.stock >= 0) & (columns.sizes > 0)])
        self._in_added_rows = np.concatenate([self._in_added_rows, in_added_rows])
        self._costs = np.concatenate([self._costs, costs])
        self._upper_bounds = np.concatenate([self._upper_bounds, np.full(len(costs), math.inf)])
        self._reduced = np.concatenate([self._reduced, np.zeros(len(costs))])

    def _drop_stale_columns(self) -> None:
        """Once there are many columns, drop those that were furthest from entering the basis."""
        most = MASTER.columns_per_row * len(self._rhs) + 200
        if len(self.columns) > most:
            capped = (self._upper_bounds > 0) & (self._upper_bounds < math.inf)
            staleness = np.where(self.is_pattern & ~capped, np.abs(self._reduced), 0.0)
            staleness[self._upper_bounds == 0] *= 100
            kept = staleness <= max(np.partition(staleness, most * 2 // 3)[most * 2 // 3], ZERO)
            if np.count_nonzero(~kept) > most // 10:
                self._keep(kept)

    def _keep(self, kept: Flags) -> None:
        self.model.keep_columns(kept)
        self.columns, self._in_added_rows = self.columns[kept], self._in_added_rows[kept]
        self._costs, self._upper_bounds = self._costs[kept], self._upper_bounds[kept]
        self.is_pattern, self._reduced, self._last = self.is_pattern[kept], self._reduced[kept], None

    def _check(self, solution: LpSolution, row_duals: Floats) -> None:
        """Trust no status: an optimum meets every row, no column improves it, and its duals add up to it."""
        columns, free, amounts = self.columns, self._upper_bounds == math.inf, solution.values
        cut = np.bincount(columns.item, columns.count * amounts[columns.owner], self.problem.items)
        bars = np.bincount(columns.stock - SWAP, amounts, self._rows.counted - SWAP)[-SWAP:][
            : self._rows.counted
        ]
        lacking = self._rhs - np.concatenate([cut, bars, -bars, product(amounts, self._in_added_rows)])
        lacking[: self.model.equalities] = np.abs(lacking[: self.model.equalities])
        feasible = (lacking <= _SLOPPY * (1 + np.abs(self._rhs))).all()
        dual_value = row_duals @ self._rhs + np.minimum(self._reduced[~free], 0) @ self._upper_bounds[~free]
        slack, value = _SLOPPY * self._penalty, solution.objective
        priced_out = self._reduced[free].min() > -slack
        if not (feasible and priced_out and abs(value - dual_value) < slack * max(value, 1.0)):
            raise SolverError(f"the LP solver {self._solver.name} returned a solution that is not optimal")
