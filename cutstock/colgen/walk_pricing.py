"""Exact pricing where rules, side rows, cuts or branches make it more than a knapsack.

Near the end of a proof only patterns that lose next to nothing can be in a better plan. Once those are
few they are listed as a pool, and from then on pricing only looks through the list.
"""

import numpy as np

from cutstock.colgen.master_solution import MasterSolution
from cutstock.colgen.pattern_walk import Walk
from cutstock.colgen.prices import Prices
from cutstock.colgen.pricing_result import PricingResult, columns_wanted
from cutstock.colgen.restrictions import Restrictions
from cutstock.colgen.run import Run
from cutstock.problem.patterns import Floats, Ints, Packing, Patterns
from cutstock.problem.problem import exact_dot
from cutstock.tuning import MASTER

_EXACT = 2.0**53  # floats hold whole numbers up to here


class WalkPricer:
    """Finds patterns within the restrictions that beat their stock's threshold, or proves that none do."""

    def __init__(self, restrictions: Restrictions, run: Run) -> None:
        self.restrictions, self._run = restrictions, run
        self._problem, self._space = restrictions.problem, restrictions.space
        self._wanted = columns_wanted(run, self._problem)

    def price(self, solution: MasterSolution, duals: Floats) -> PricingResult:
        """Price at these duals of the items, and at the solution's for all other rows."""
        problem, caps = self._problem, self.restrictions.caps
        prices = Prices.of(problem, solution, duals)
        thresholds = np.minimum((solution.thresholds + solution.tolerance) * prices.scale, _EXACT)
        thresholds = np.maximum(thresholds, 0).astype(np.int64)
        if len(solution.held):
            caps += Packing(solution.held, solution.held.most_times(problem.most))
        if (pool := self.restrictions.pool) is None:
            found, values = self._walked(prices, thresholds, caps.patterns)
        else:
            worth, values = prices.worth(pool) * (problem.supply > 0)[pool.stock], np.zeros_like(thresholds)
            np.maximum.at(values, pool.stock, worth.astype(np.int64))
            found = self._best_of(pool, worth - thresholds[pool.stock])
        if values is None:
            return PricingResult(found, 0.0, "exact")
        excess = 0
        if len(caps):
            # A capped pattern may be worth more than its stock's value, but only so many times.
            worth, stock = prices.worth(caps.patterns), caps.patterns.stock
            np.maximum.at(
                values, stock, np.minimum(worth * (caps.times > 0), thresholds[stock]).astype(np.int64)
            )
            excess = exact_dot(np.maximum(worth - values[stock], 0).astype(np.int64), caps.times)
            improving = caps.patterns[(worth > thresholds[stock]) & (caps.times > 0)]
            found += improving[solution.columns.find(improving) < 0]
        return PricingResult(
            found, 0.0, "exact", None, prices.bound(values, excess), prices, values, int(caps.times.sum())
        )

    def pool(self, last: PricingResult, budget: int, most: int) -> Patterns | None:
        """The uncapped patterns that the last prices allow within `budget`, if fewer than `most`."""
        if (prices := last.prices) is None or last.bound is None or last.values is None:
            return None
        spare = last.bound.spare(budget)
        floors = np.maximum(last.values - min(max(spare, -(2**60)), 2**60), -_EXACT) - 1
        if (pool := self.restrictions.pool) is not None:
            kept = prices.worth(pool) > np.where(self._problem.supply > 0, floors, np.inf)[pool.stock]
            return pool[kept] if np.count_nonzero(kept) < most else None
        walk = self._walk(prices, floors, every_item=True)
        listed = walk.all_if_few(most, self._run)
        return (
            None
            if listed is None
            else self._above(listed, prices, floors, self.restrictions.caps.patterns)[0]
        )

    def _walked(self, prices: Prices, thresholds: Ints, capped: Patterns) -> tuple[Patterns, Ints | None]:
        """Patterns above their stock's threshold, and the most that a bar of each stock is worth."""
        every_item = not self._problem.allows_surplus
        walk = self._walk_above(prices, thresholds.astype(float), every_item)
        best, found = self._best_legal(walk, prices, thresholds, capped, suspected=False)
        if len(best) and not len(found) and every_item:
            found = self._best_legal(walk, prices, thresholds, capped, suspected=True)[1]
        unsettled = best.stock
        if not len(found) and (len(best) or prices.rewards_patterns):
            # The walk's best were refused for what it cannot see, so it must list the others too.
            found = self._listed(prices, thresholds, capped)
            unsettled = unsettled if len(found) else found.stock
        if prices.rewards_patterns:
            return found, None if len(found) else thresholds
        values = np.zeros_like(thresholds)
        values[walk.bars.stock] = np.maximum(walk.upper_bounds(), 0)
        settled = np.bincount(unsettled, minlength=len(values)) == 0
        return found, np.where(settled, np.minimum(values, thresholds), values)

    def _best_legal(
        self, walk: Walk, prices: Prices, thresholds: Ints, capped: Patterns, suspected: bool
    ) -> tuple[Patterns, Patterns]:
        """The walk's best, and those of them that improve. It goes again while it learns conflicts."""
        rules = self._problem.rules
        while True:
            known = len(rules.conflicts(suspected)) if rules else 0
            walk = walk._replace(conflicts=self._space.conflicts(suspected)) if known else walk
            best = walk.best(self._wanted, self._run)
            found = self._above(best, prices, thresholds, capped)[0]
            if len(found) or rules is None or len(rules.conflicts(suspected)) == known:
                return best, found

    def _listed(self, prices: Prices, thresholds: Ints, capped: Patterns) -> Patterns:
        for batch in self._walk(prices, thresholds, every_item=True).every(
            MASTER.listed_at_a_time, self._run
        ):
            found, gains = self._above(batch, prices, thresholds, capped)
            if len(found):
                return self._best_of(found, gains)
        return Patterns.blank()

    def _walk(self, prices: Prices, floors: Floats | Ints, every_item: bool) -> Walk:
        lowest = np.full(len(floors), -1e300) if prices.rewards_patterns else floors.astype(float)
        return self._walk_above(prices, lowest, every_item)

    def _walk_above(self, prices: Prices, floors: Floats, every_item: bool) -> Walk:
        return self._space.walk(self._problem.supply, prices.duals, floors, prices.charges(), every_item)

    def _above(
        self, patterns: Patterns, prices: Prices, floors: Floats | Ints, capped: Patterns
    ) -> tuple[Patterns, Floats]:
        """Apply what the walk does not know: caps, a user's rules, side rows. Also gives each one's lead."""
        rules = self._problem.rules
        if not len(patterns):
            return patterns, np.zeros(0)
        if len(capped):
            patterns = patterns[capped.find(patterns) < 0]
        if rules is not None and rules.custom:
            patterns = patterns[self._problem.allows(patterns)]
        gains = prices.worth(patterns) - floors[patterns.stock]
        return (patterns, gains) if (gains > 0).all() else (patterns[gains > 0], gains[gains > 0])

    def _best_of(self, patterns: Patterns, gains: Floats) -> Patterns:
        if not len(improving := (gains > 0).nonzero()[0]):
            return Patterns.blank()
        return patterns[improving[np.argsort(-gains[improving], kind="stable")[: self._wanted]]]
