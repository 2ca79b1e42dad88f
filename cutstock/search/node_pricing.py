"""Exact pricing inside the search, where cuts and branching rules make it more than a knapsack.

Near the end of a proof only patterns that lose next to nothing can be in a better plan. Once those are
few they are listed as the node's pool, and from then on pricing only looks through the list.
"""

import math
from dataclasses import dataclass
from operator import add, mul, sub

import numpy as np

from cutstock.colgen.master import Master, MasterSolution, cut_coefficients, cut_limits
from cutstock.colgen.pricing import PricingResult, columns_wanted, tolerance
from cutstock.colgen.run import Run
from cutstock.problem.bounds import DualBound, integer_duals
from cutstock.problem.patterns import Floats, Ints, Patterns
from cutstock.problem.problem import Problem, exact_dot
from cutstock.search.bundles import Bundles
from cutstock.search.node import Node
from cutstock.search.pattern_walk import Charges, Walk
from cutstock.tuning import MASTER, SEARCH
from kkp_pricing.table import Shape, Table

_FORBIDDING = 2.0**54  # above any pattern's value


@dataclass(frozen=True)
class _Prices:
    """The master's duals in integers, `scale` to one LP cost, with the cuts that have one."""

    duals: Ints
    cuts: Ints
    cut_duals: Ints
    tally_duals: list[int]
    scale: float

    def worth(self, patterns: Patterns) -> Floats:
        return patterns.values(self.duals) - cut_coefficients(patterns, self.cuts) @ self.cut_duals

    def objective(self, problem: Problem) -> int:
        demand = problem.demand
        tallied: int = sum(map(mul, self.tally_duals, problem.tally_rhs.tolist()))
        need = exact_dot(self.duals, demand) - exact_dot(self.cut_duals, cut_limits(demand, self.cuts))
        return need + tallied

    def credits(self, problem: Problem) -> list[int]:
        """What a bar of each stock is worth for its place in the tallies alone."""
        return [sum(map(mul, self.tally_duals, own)) for own in problem.tallies.T.tolist()]


class NodePricer:
    """Finds improving patterns that keep to a node's rules, or proves that there are none."""

    def __init__(self, node: Node, bundles: Bundles, master: Master, run: Run) -> None:
        self._node, self._bundles, self._master, self._run = node, bundles, master, run
        self._stocks = np.flatnonzero(node.problem.supply).tolist()
        self._caps = node.caps[bundles.allows(node, node.caps.patterns)] if len(node.caps) else node.caps
        self._pool = pool = node.pool
        if pool is not None:
            uncapped = node.caps.patterns.find(pool) < 0 if len(node.caps) else True
            self._pool = pool[bundles.allows(node, pool) & uncapped]

    def __call__(self, problem: Problem, solution: MasterSolution, /) -> PricingResult:
        """Price one solution of the master."""
        prices = self._prices(solution)
        thresholds = np.minimum((solution.thresholds + tolerance(solution)) * prices.scale, 2.0**53)
        thresholds = thresholds.astype(np.int64)
        search = self._walked if self._pool is None else self._looked_up
        found, values = search(prices, thresholds)
        reduced_cost = float((thresholds[found.stock] - prices.worth(found)).min(initial=0.0)) / prices.scale
        need = prices.objective(problem)
        if len(caps := self._caps):
            # A capped pattern may be worth more than its stock's value, but only so many times.
            excess = np.maximum(prices.worth(caps.patterns) - values[caps.patterns.stock], 0)
            need -= exact_dot(excess.astype(np.int64), caps.times)
            found += caps.patterns[(excess > 0) & (self._master.columns.find(caps.patterns) < 0)]
        credited = list(map(add, values.tolist(), prices.credits(problem)))
        return PricingResult(
            found, reduced_cost, "search", None, DualBound(problem, prices.duals, need, credited)
        )

    def pool(self, solution: MasterSolution, bound: DualBound, budget: int) -> Patterns | None:
        """The uncapped patterns that a plan within `budget` can have, if they are few.

        `bound` is what pricing made of `solution`.
        """
        prices, spare = self._prices(solution), bound.spare(budget)
        values = map(sub, bound.values, prices.credits(bound.problem))
        floors = [max(value - spare, -(2**53)) for value in values]
        if (pool := self._pool) is not None:
            return pool[prices.worth(pool) >= np.array(floors)[pool.stock]]
        pool = Patterns.blank()
        for stock in self._stocks:
            items, walk = self._walk(stock, prices, every_item=True)
            room = min(SEARCH.largest_pool - len(pool), MASTER.table_cells // self._node.problem.items)
            rows = walk.every(floors[stock] - 1, room, self._run)
            if rows is None:
                return None
            pool += self._patterns(stock, items, rows)
        return pool

    def _prices(self, solution: MasterSolution) -> _Prices:
        duals, scale = integer_duals(self._node.problem, solution.duals)
        # Rounded up, so that no column of the master comes out as better than it is.
        cut_duals = np.ceil(np.minimum(solution.cut_duals * scale, 2.0**50)).astype(np.int64)
        tally_duals = [int(dual * scale) for dual in solution.tally_duals.tolist()]
        return _Prices(duals, self._master.cuts[cut_duals > 0], cut_duals[cut_duals > 0], tally_duals, scale)

    def _looked_up(self, prices: _Prices, thresholds: Ints) -> tuple[Patterns, Ints]:
        """Patterns above their stock's threshold, and the most that a bar of each stock is worth."""
        pool = self._pool or Patterns.blank()
        worth, values = prices.worth(pool).astype(np.int64), np.zeros_like(thresholds)
        np.maximum.at(values, pool.stock, worth)
        gains = worth - thresholds[pool.stock]
        wanted = min(np.count_nonzero(gains > 0), columns_wanted(self._run, self._node.problem))
        return pool[np.argsort(-gains, kind="stable")[:wanted]], values

    def _walked(self, prices: _Prices, thresholds: Ints) -> tuple[Patterns, Ints]:
        found, values = Patterns.blank(), np.zeros_like(thresholds)
        for stock in self._stocks:
            # A piece of no value can still tell a pattern from a capped one.
            items, walk = self._walk(stock, prices, every_item=len(self._caps) > 0)
            rows = walk.best(int(thresholds[stock]), columns_wanted(self._run, self._node.problem), self._run)
            found += self._patterns(stock, items, rows)
            most = math.floor(walk.table.upper_bound)
            values[stock] = most if len(rows) else min(most, max(thresholds[stock], 0))
        return found, values

    def _walk(self, stock: int, prices: _Prices, every_item: bool) -> tuple[Ints, Walk]:
        """The bundles that a bar of this stock can hold, by width, and the walk over them."""
        self._run.check_clock()
        problem, bundles = self._node.problem, self._bundles
        ones = np.ones_like(problem.widths)
        widths, sizes, profits = bundles.totals(np.column_stack([problem.widths, ones, prices.duals])).T
        capacity, limit = int(problem.capacities[stock]), int(problem.most_pieces[stock])
        copies = np.minimum(bundles.copies, np.minimum(capacity // widths, limit // sizes))
        items = np.flatnonzero((copies > 0) & ((profits > 0) | every_item))
        items = items[np.argsort(widths[items], kind="stable")]
        shape = Shape.within(
            MASTER.table_cells, len(items), capacity, limit if limit == problem.limits[stock] else None
        )
        table = Table.build(
            profits[items].astype(float), widths[items], copies[items], capacity, limit, shape
        )
        capped = np.zeros((0, len(items)), np.int64)
        if len(caps := self._caps.patterns):
            capped = bundles.folded(caps[caps.stock == stock].counts_of(np.arange(problem.items)))[:, items]
        return items, Walk(table, sizes[items], self._charges(prices, items), capped)

    def _charges(self, prices: _Prices, items: Ints) -> Charges:
        demand, cuts = self._node.problem.demand, len(prices.cuts)
        rules = self._node.at_most
        anchor, other, most = rules[demand[rules[:, 0]] > 0].T
        loads = np.zeros((len(demand), cuts + len(anchor)), np.int64)
        loads[prices.cuts.T, np.arange(cuts)] = 1
        # The anchor outweighs all pieces of the other length, so only both together reach the divisor.
        loads[anchor, cuts + np.arange(len(anchor))] = demand[other]
        loads[other, cuts + np.arange(len(anchor))] = 1
        divisors = np.concatenate([np.full(cuts, 2), demand[other] + most + 1])
        charges = np.concatenate([prices.cut_duals, np.full(len(anchor), _FORBIDDING)])
        return Charges(self._bundles.totals(loads)[items], divisors, charges)

    def _patterns(self, stock: int, items: Ints, rows: Ints) -> Patterns:
        counts = np.zeros((len(rows), self._node.problem.items), np.int64)
        counts[:, items] = rows
        return Patterns.from_rows(stock, self._bundles.unfolded(counts))
