"""The Gilmore–Gomory master: choose how often to cut each known pattern.

    minimise    Σ cost(p) · x(p)
    subject to  Σ copies(i, p) · x(p) ≥ demand(i)             for each length i
                least(s) ≤ Σ x(p) over stock s ≤ supply(s)    where there is a choice or a limit
                the tallies and the subset-row cuts that the search has added

A shortage variable for each length, dearer than any bar, keeps the LP feasible while stock is limited
or patterns are ruled out. No bound rests on its price: bounds follow from the duals alone.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from cutstock.colgen.lp_solvers import AnyPulpSolver, LpSolver, WarmHighs
from cutstock.colgen.pulp_model import ColumnProblem, LpSolution, Sparse
from cutstock.colgen.run import Run
from cutstock.errors import SolverError
from cutstock.problem.patterns import Flags, Floats, Ints, Patterns, starts_of
from cutstock.problem.problem import Problem
from cutstock.tuning import MASTER

ZERO = 1e-6
"""An LP value below this counts as none."""

_ARTIFICIAL = -1  # in place of a stock
_SLOPPY = 1e-4


@dataclass(frozen=True)
class MasterSolution:
    """An optimum of the master, in LP costs: `amounts` of `patterns`, all above zero.

    A pattern on stock s improves it if its `duals`, less the `cut_duals` that it incurs, add up to more
    than `thresholds[s]`, which allows for the `tally_duals`.
    """

    value: float
    patterns: Patterns
    amounts: Floats
    uses_artificials: bool
    duals: Floats
    cut_duals: Floats
    thresholds: Floats
    tally_duals: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def is_integral(self) -> bool:
        """Whether every amount is a whole number."""
        return bool((np.abs(self.amounts - self.amounts.round()) <= ZERO).all())

    @property
    def fractions(self) -> Floats:
        """What each amount has beyond its whole part."""
        return self.amounts - np.floor(self.amounts + ZERO)

    @property
    def bars(self) -> Floats:
        """How much of each stock is used."""
        return np.bincount(self.patterns.stock, self.amounts, len(self.thresholds)).astype(float)

    @property
    def has_integral_bars(self) -> bool:
        """Whether a whole number of bars of each stock is used."""
        return bool((np.abs(self.bars - self.bars.round()) <= 100 * ZERO).all())


def cut_coefficients(patterns: Patterns, cuts: Ints) -> Ints:
    """For each pattern and each cut (three items): half its pieces of those items, rounded down."""
    items, positions = np.unique(cuts, return_inverse=True)
    counts, (first, second, third) = patterns.counts_of(items), positions.reshape(-1, 3).T
    halves: Ints = (counts[:, first] + counts[:, second] + counts[:, third]) >> 1
    return halves


def cut_limits(demand: Ints, cuts: Ints) -> Ints:
    """For each cut, the most that a plan's coefficients add up to: half its items' demand, rounded down."""
    halves: Ints = demand[cuts].sum(axis=1) >> 1
    return halves


class Master:
    """The restricted master of one problem, or of what is left of it. `model` is the PuLP problem."""

    def __init__(self, problem: Problem, run: Run, patterns: Patterns, cuts: Ints | None = None) -> None:
        self.problem = problem
        self.model = ColumnProblem("cutting_stock")
        self.columns = Patterns.blank()
        self.cuts = np.zeros((0, 3), np.int64)
        self._run = run
        self._solver: LpSolver = WarmHighs() if run.solver is None else AnyPulpSolver(run.solver)
        self._penalty = MASTER.first_penalty
        self._costs, self._upper_bounds, self._reduced = np.zeros(0), np.zeros(0), np.zeros(0)
        self._in_cuts = np.zeros((0, 0), np.int64)
        self._last: LpSolution | None = None
        counts_stock = problem.stocks > 1 or problem.supply[0] < problem.pieces or problem.least[0] > 0
        self._counted = problem.stocks if counts_stock else 0

        names = [f"demand_{item}" for item in range(problem.items)]
        names += [f"{side}_{stock}" for side in ("least", "supply") for stock in range(self._counted)]
        names += [f"tally_{number}" for number in range(len(problem.tallies))]
        self._rhs = self._rhs_of(problem)
        nothing = np.zeros(0, np.int64)
        self.model.append_rows(names, self._rhs, Sparse(np.zeros(len(names) + 1, np.int64), nothing, nothing))
        self._add_artificials()
        self.add(Patterns.blank(np.arange(self._counted)) + patterns)
        if cuts is not None and len(cuts):
            self.add_cuts(cuts)

    @property
    def patterns(self) -> Patterns:
        """The columns that are real patterns."""
        return self.columns[~self._permanent()]

    def solve(self) -> MasterSolution:
        """Solve the LP over the columns known so far."""
        self._drop_stale_columns()
        self._last = solution = self._solver.solve(self.model, self._run.deadline)
        columns, items, counted = self.columns, self.problem.items, self._counted
        row_duals = np.maximum(solution.duals, 0.0)
        ends = np.cumsum([items, counted, counted, len(self.problem.tallies)])
        duals, least_duals, supply_duals, tally_duals, cut_duals = np.split(row_duals, ends)
        thresholds = self.problem.lp_costs.copy()
        if counted:
            thresholds += supply_duals - least_duals
        thresholds -= tally_duals @ self.problem.tallies
        real = columns.stock != _ARTIFICIAL
        worth = columns.values(duals) - self._in_cuts @ cut_duals
        self._reduced = np.where(real, thresholds[columns.stock], self._costs) - worth
        value = float(self._costs @ solution.values)
        self._check(solution.values, value, row_duals)
        # Within the solver's tolerance a column may seem to improve; it must not be found again.
        free = real & (self._upper_bounds == math.inf) & (self._reduced < 0)
        np.maximum.at(thresholds, columns.stock[free], worth[free])
        used = solution.values > ZERO
        short = bool((used & ~real).any())
        used &= real & (columns.sizes > 0)  # a blank pattern only makes up a least number of bars
        return MasterSolution(
            value, columns[used], solution.values[used], short, duals, cut_duals, thresholds, tally_duals
        )

    def add(self, patterns: Patterns) -> None:
        """Add a column for each pattern."""
        if len(patterns):
            self._append("pattern", patterns, self.problem.lp_costs[patterns.stock])

    def add_cuts(self, cuts: Ints) -> None:
        """Add a subset-row cut for each three items: at most half their pieces can be paired off."""
        coefficients = cut_coefficients(self.columns, cuts)
        rows = Patterns.from_rows(0, coefficients.T)
        names = [f"cut_{len(self.cuts) + number}" for number in range(len(cuts))]
        self.cuts = np.concatenate([self.cuts, cuts])
        self._in_cuts = np.hstack([self._in_cuts, coefficients])
        self._rhs = self._rhs_of(self.problem)
        self.model.append_rows(names, self._rhs[-len(cuts) :], Sparse(rows.start, rows.item, -rows.count))

    def restrict(self, problem: Problem, upper_bounds: Floats | None = None) -> None:
        """Turn to another demand and supply, with upper bounds on the columns.

        Patterns that hold more of a length than is still wanted are held at zero.
        """
        self.problem = problem
        rhs = self._rhs_of(problem)
        changed = np.flatnonzero(rhs != self._rhs)
        self._rhs = rhs
        self.model.set_rhs(changed, rhs[changed])
        upper_bounds = np.where(
            self.columns.within(problem.demand), math.inf if upper_bounds is None else upper_bounds, 0.0
        )
        upper_bounds[self._permanent()] = math.inf
        changed = np.flatnonzero(upper_bounds != self._upper_bounds)
        self._upper_bounds = upper_bounds
        self.model.set_upper_bounds(changed, upper_bounds[changed])

    def raise_penalty(self) -> bool:
        """Make shortage dearer, unless the LP could not bear it. Returns whether that was done."""
        if self._penalty >= MASTER.last_penalty:
            return False
        self._penalty *= 30
        self._keep(self.columns.stock != _ARTIFICIAL)
        self._add_artificials()
        return True

    def publish(self) -> ColumnProblem:
        """The PuLP problem, with the last solution's values and duals on it."""
        if self._last is not None:
            self.model.store(self._last)
        return self.model

    def _rhs_of(self, problem: Problem) -> Floats:
        rhs = [problem.demand]
        if self._counted:
            rhs += [problem.least, -np.minimum(problem.supply, problem.least + 2 * problem.pieces)]
        rhs += [problem.tally_rhs, -cut_limits(problem.demand, self.cuts)]
        return np.concatenate(rhs).astype(float)

    def _add_artificials(self) -> None:
        ones = np.ones(self.problem.items, np.int64)
        shortage = Patterns.single(_ARTIFICIAL * ones, np.arange(len(ones)), ones)
        if len(self.problem.tallies):  # a blank one makes up what the tallies lack
            shortage += Patterns.blank(np.array([_ARTIFICIAL]))
        self._append("shortage", shortage, np.full(len(shortage), self._penalty))

    def _append(self, prefix: str, patterns: Patterns, costs: Floats) -> None:
        in_cuts = (
            cut_coefficients(patterns, self.cuts) if len(self.cuts) else np.zeros((len(costs), 0), np.int64)
        )
        self.model.append_columns(prefix, costs, self._entries(patterns, in_cuts))
        self.columns += patterns
        self._in_cuts = np.concatenate([self._in_cuts, in_cuts])
        self._costs = np.concatenate([self._costs, costs])
        self._upper_bounds = np.concatenate([self._upper_bounds, np.full(len(costs), math.inf)])
        self._reduced = np.concatenate([self._reduced, np.zeros(len(costs))])

    def _entries(self, patterns: Patterns, in_cuts: Ints) -> Sparse:
        """The columns' coefficients in all rows."""
        if not self._counted and not in_cuts.size:
            return Sparse(patterns.start, patterns.item, patterns.count)
        items, counted = self.problem.items, self._counted
        real = np.flatnonzero(patterns.stock != _ARTIFICIAL) if counted else np.zeros(0, np.int64)
        stock_rows, ones = items + patterns.stock[real], np.ones_like(real)
        added = np.hstack([self._in_tallies(patterns), -in_cuts])
        column, place = np.nonzero(added)
        owner = np.concatenate([patterns.owner, real, real, column])
        row = np.concatenate([patterns.item, stock_rows, stock_rows + counted, items + 2 * counted + place])
        value = np.concatenate([patterns.count, ones, -ones, added[column, place]])
        order = np.argsort(owner, kind="stable")
        return Sparse(starts_of(np.bincount(owner, minlength=len(patterns))), row[order], value[order])

    def _in_tallies(self, patterns: Patterns) -> Ints:
        shortage, blank = patterns.stock[:, None] == _ARTIFICIAL, patterns.sizes[:, None] == 0
        return np.where(shortage, blank, self.problem.tallies.T[patterns.stock])

    def _permanent(self) -> Flags:
        permanent: Flags = (self.columns.stock == _ARTIFICIAL) | (self.columns.sizes == 0)
        return permanent

    def _drop_stale_columns(self) -> None:
        """Once there are many columns, drop those that were furthest from entering the basis."""
        most = MASTER.columns_per_row * len(self._rhs) + 200
        if len(self.columns) > most:
            capped = (self._upper_bounds > 0) & (self._upper_bounds < math.inf)
            staleness = np.where(self._permanent() | capped, 0.0, np.abs(self._reduced))
            staleness[self._upper_bounds == 0] *= 100
            kept = staleness <= max(np.partition(staleness, most * 2 // 3)[most * 2 // 3], ZERO)
            if np.count_nonzero(~kept) > most // 10:
                self._keep(kept)

    def _keep(self, kept: Flags) -> None:
        self.model.keep_columns(kept)
        self.columns, self._in_cuts = self.columns[kept], self._in_cuts[kept]
        self._costs, self._upper_bounds, self._reduced = (
            self._costs[kept],
            self._upper_bounds[kept],
            self._reduced[kept],
        )
        self._last = None

    def _check(self, amounts: Floats, value: float, row_duals: Floats) -> None:
        """Trust no status: an optimum meets every row, no column improves it, and its duals add up to it."""
        columns, free = self.columns, self._upper_bounds == math.inf
        cut = np.bincount(columns.item, columns.count * amounts[columns.owner], self.problem.items)
        bars = np.bincount(columns.stock - _ARTIFICIAL, amounts, self._counted + 1)[1 : self._counted + 1]
        added = [amounts @ self._in_tallies(columns), -(amounts @ self._in_cuts)]
        activity = np.concatenate([cut, bars, -bars, *added])
        feasible = (activity >= self._rhs - _SLOPPY * (1 + np.abs(self._rhs))).all()
        dual_value = row_duals @ self._rhs + np.minimum(self._reduced[~free], 0) @ self._upper_bounds[~free]
        slack = _SLOPPY * self._penalty
        priced_out = self._reduced[free].min() > -slack
        if not (feasible and priced_out and abs(value - dual_value) < slack * max(value, 1.0)):
            raise SolverError(f"the LP solver {self._solver.name} returned a solution that is not optimal")
