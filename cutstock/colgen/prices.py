"""The master's duals in integers, from which a bound follows with no rounding error."""

import math
from operator import add, mul

import numpy as np

from cutstock.colgen.master_solution import MasterSolution, cut_coefficients, cut_limits
from cutstock.colgen.pattern_walk import Charges
from cutstock.problem.bounds import DualBound, integer_duals
from cutstock.problem.patterns import Floats, Ints, Patterns, starts_of
from cutstock.problem.problem import Problem, exact_dot
from cutstock.records import record


@record
class Prices:
    """Duals of the items, of the cuts that have one, of the tallies and of the side rows.

    One LP cost is `scale` of their units.
    """

    problem: Problem
    duals: Ints
    cuts: Ints
    cut_duals: Ints
    tally_duals: list[int]
    side_duals: list[int]
    scale: float

    @classmethod
    def of(cls, problem: Problem, solution: MasterSolution, item_duals: Floats) -> "Prices":
        """The solution's duals, with these in place of the items'."""
        largest = (
            float(max(abs(solution.thresholds).max(), solution.side_duals.max()))
            if problem.side_rows
            else 0.0
        )
        duals, scale = integer_duals(problem, item_duals, largest)
        # Rounded up, so that no column of the master comes out as better than it is.
        cut_duals = np.ceil(np.minimum(solution.cut_duals * scale, 2.0**50)).astype(np.int64)
        tallies, sides = (
            [int(dual * scale) for dual in own.tolist()]
            for own in (solution.tally_duals, solution.side_duals)
        )
        return cls(
            problem, duals, solution.cuts[cut_duals > 0], cut_duals[cut_duals > 0], tallies, sides, scale
        )

    @property
    def rewards_patterns(self) -> bool:
        """Whether a user's row adds to a pattern's value. Then no table bounds that value."""
        rows = zip(self.side_duals, self.problem.side_rows, strict=True)
        return any(dual and row.weight > 0 and row.setup is None for dual, row in rows)

    def charges(self) -> Charges:
        """The cuts, as the walk reads them."""
        if not len(self.cuts):
            return Charges.none(self.problem.items)
        items = self.cuts.ravel()
        start = starts_of(np.bincount(items, minlength=self.problem.items))
        return Charges(start, np.argsort(items, kind="stable") // 3, self.cut_duals.astype(float))

    def worth(self, patterns: Patterns) -> Floats:
        """The value of each pattern: a whole number, rounded up where a side row makes it a fraction."""
        worth = patterns.values(self.duals)
        if len(self.cuts):
            worth -= cut_coefficients(patterns, self.cuts) @ self.cut_duals.astype(float)
        for dual, row in zip(self.side_duals, self.problem.side_rows, strict=True):
            if dual:
                factor = dual * row.weight
                worth += np.array([math.ceil(factor * each) for each in row.coefficients(patterns)], float)
        return worth

    def credits(self) -> list[int]:
        """What a bar of each stock is worth for its place in the tallies alone."""
        credits = [0] * self.problem.stocks
        for dual, weights in zip(self.tally_duals, self.problem.tallies.tolist(), strict=True):
            if dual:
                credits = [credit + dual * weight for credit, weight in zip(credits, weights, strict=True)]
        return credits

    def bound(self, values: Ints, excess: int = 0) -> DualBound:
        """The bound if a bar of stock s is worth at most `values[s]`, but for `excess` in all."""
        problem = self.problem
        objective = problem.value_of_order(self.duals) - excess
        objective -= exact_dot(self.cut_duals, cut_limits(problem.most, self.cuts))
        objective += sum(map(mul, self.tally_duals, problem.tally_rhs.tolist()))
        objective += math.floor(sum(map(mul, self.side_duals, problem.side_rhs)))
        return DualBound(problem, self.duals, objective, list(map(add, values.tolist(), self.credits())))
