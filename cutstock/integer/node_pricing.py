"""Exact pricing inside the search, where cuts and branching rules make it more than a knapsack.

The exact DP's table, which knows of neither, still bounds what a pattern can gain. A depth-first search
under that bound charges each cut's dual, and keeps to the rules, as it adds pieces.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cutstock.colgen.bounds import DualBound, whole_duals
from cutstock.colgen.master import Master, MasterSolution, cut_coefficients
from cutstock.colgen.pricing import Offer, columns_wanted, tolerance
from cutstock.colgen.run import Run
from cutstock.integer.branching import Node
from cutstock.integer.bundles import Bundles
from cutstock.model.patterns import Floats, Ints, Patterns
from cutstock.model.problem import Problem, exact_dot
from kkp_pricing.jit import kernel
from kkp_pricing.table import Shape, Table

_CELLS = 2_000_000
_NODES_AT_A_TIME = 3_000_000
_NODES_PER_PATTERN = 3_000
_USES_PER_ITEM = 3
_FORBIDDING = 2.0**54  # above any pattern's value
_DEPTH, _ROWS, _SPENT, _IMPROVED = range(4)


@dataclass(frozen=True)
class _Charges:
    """A pattern pays `prices[t]` for each full `divisors[t]` in its total of `loads[:, t]`."""

    loads: Ints
    divisors: Ints
    prices: Floats


class NodePricer:
    """Finds improving patterns that keep to a node's rules, or proves that there are none."""

    def __init__(self, node: Node, bundles: Bundles, master: Master, run: Run) -> None:
        self._node, self._bundles, self._master, self._run = node, bundles, master, run
        self._widths = bundles.totals(node.problem.widths)
        self._sizes = bundles.totals(np.ones_like(self._widths))
        self._by_width = np.argsort(self._widths, kind="stable")
        self._capped = bundles.folded(node.caps.patterns.counts_of(np.arange(node.problem.items)))

    def __call__(self, problem: Problem, solution: MasterSolution, /) -> Offer:
        """Price one solution of the master."""
        duals, scale = whole_duals(problem, solution.duals)
        cut_duals = np.minimum(solution.cut_duals * scale, 2.0**50).astype(np.int64)
        cuts, cut_duals = self._master.cuts[cut_duals > 0], cut_duals[cut_duals > 0]
        charges = self._charges(cuts, cut_duals)
        thresholds = np.minimum((solution.thresholds + tolerance(solution)) * scale, 2.0**53).astype(np.int64)
        profits = self._bundles.totals(duals).astype(float)
        found, values = Patterns.blank(), thresholds.tolist()
        for stock in np.flatnonzero(problem.supply).tolist():
            rows, most = self._patterns_above(values[stock], stock, profits, charges)
            found += Patterns.from_rows(stock, self._bundles.unfolded(rows))
            values[stock] = most

        def worth(patterns: Patterns) -> Floats:
            return patterns.values(duals) - cut_coefficients(patterns, cuts) @ cut_duals

        need = exact_dot(duals, problem.demand) - exact_dot(cut_duals, problem.demand[cuts].sum(axis=1) >> 1)
        reduced_cost = float((thresholds[found.stock] - worth(found)).min(initial=0.0)) / scale
        if len(caps := self._node.caps):
            # A capped pattern may be worth more than its stock's value, but only so many times.
            excess = worth(caps.patterns) - np.array(values)[caps.patterns.stock]
            excess *= (
                self._bundles.ceilings(self._node, caps.patterns) * caps.patterns.within(problem.demand) > 0
            )
            need -= exact_dot(np.maximum(excess, 0).astype(np.int64), caps.times)
            found += self._missing(caps.patterns[excess > 0])
        return Offer(found, reduced_cost, "search", None, DualBound(problem, duals, need, values))

    def _missing(self, patterns: Patterns) -> Patterns:
        known = set(self._master.columns.keys())
        return patterns[np.array([key not in known for key in patterns.keys()], np.bool_)]

    def _charges(self, cuts: Ints, cut_duals: Ints) -> _Charges:
        demand = self._node.problem.demand
        rules = [rule for rule in self._node.at_most if demand[rule[0]]]
        loads = np.zeros((len(demand), len(cuts) + len(rules)), np.int64)
        loads[cuts.T, np.arange(len(cuts))] = 1
        divisors = [2] * len(cuts)
        for anchor, other, most in rules:
            # The anchor outweighs all pieces of the other length, so only both together reach the divisor.
            loads[anchor, len(divisors)], loads[other, len(divisors)] = demand[other], 1
            divisors.append(int(demand[other]) + most + 1)
        prices = np.concatenate([cut_duals, np.full(len(rules), _FORBIDDING)])
        return _Charges(self._bundles.totals(loads), np.array(divisors, np.int64), prices)

    def _patterns_above(
        self, threshold: int, stock: int, profits: Floats, charges: _Charges
    ) -> tuple[Ints, int]:
        """Rows of bundle counts worth more than `threshold`, and the most that an uncapped pattern is worth."""
        problem = self._node.problem
        capacity, limit = int(problem.capacities[stock]), int(problem.most_pieces[stock])
        copies = np.minimum(self._bundles.copies, np.minimum(capacity // self._widths, limit // self._sizes))
        capped = self._capped[self._node.caps.patterns.stock == stock]
        # A piece of no value can still tell a pattern from a capped one.
        useful = (copies > 0) & ((profits > 0) | (len(capped) > 0))
        items = self._by_width[useful[self._by_width]]
        if not len(items):
            return np.zeros((0, problem.items), np.int64), 0
        capped = capped[capped[:, items].sum(axis=1) == np.abs(capped).sum(axis=1)]
        shape = Shape.within(_CELLS, len(items), capacity, limit if limit == problem.limits[stock] else None)
        table = Table.build(profits[items], self._widths[items], copies[items], capacity, limit, shape)
        loads = Patterns.from_rows(0, charges.loads[items])
        found = np.zeros((columns_wanted(self._run, problem), len(items)), np.int64)
        stack, reached = np.zeros((4, len(items) + 1), np.int64), np.zeros((3, len(items) + 1))
        stack[:, 0], reached[2, 0] = (len(items), 0, capacity, limit), threshold
        state = np.zeros(4, np.int64)
        arguments = (
            table.best, table.shift, table.profits, table.weights, self._sizes[items], table.copies.copy(),
            loads.start, loads.item, loads.count, charges.divisors, charges.prices, np.zeros_like(charges.divisors),
            np.ascontiguousarray(capped[:, items]), float(threshold), np.full(len(items), _USES_PER_ITEM), found,
            stack, reached, state,
        )  # fmt: skip
        while not _walk(*arguments):
            self._run.check_clock()
        rows = np.zeros((state[_ROWS], problem.items), np.int64)
        rows[:, items] = found[: len(rows)]
        most = math.floor(table.upper_bound)
        return rows, most if len(rows) else min(most, threshold)


@kernel
def _is_capped(capped: Ints, items: Ints, takes: Ints, depth: int) -> bool:
    for row in range(len(capped)):
        surplus = 0
        for item in range(capped.shape[1]):
            surplus += capped[row, item]
        for level in range(depth + 1):
            surplus -= takes[level] if capped[row, items[level]] == takes[level] else -1
        if surplus == 0:
            return True
    return False


@kernel
def _walk(
    best: NDArray[np.float64], shift: int, profits: Floats, widths: Ints, sizes: Ints, copies: Ints,
    load_start: Ints, load_charge: Ints, load_amount: Ints, divisors: Ints, prices: Floats, loads: Ints,
    capped: Ints, threshold: float, uses_left: Ints, found: Ints, stack: Ints, reached: NDArray[np.float64],
    state: Ints,
) -> bool:  # fmt: skip
    """Go on with the search, wide bundles first, for a bounded time. Returns whether it has ended.

    It records the best pattern for each widest bundle. It is exhaustive until it has found one.
    """
    items, takes, rooms, slots = stack[0], stack[1], stack[2], stack[3]
    gained, floor = reached[0], reached[2, 0]
    depth, rows, top_layer = state[_DEPTH], state[_ROWS], best.shape[1] - 1
    for _ in range(_NODES_AT_A_TIME):
        item, take, room, free = items[depth], takes[depth], rooms[depth], slots[depth]
        if take > 0:
            for entry in range(load_start[item], load_start[item + 1]):
                loads[load_charge[entry]] -= take * load_amount[entry]
        state[_SPENT] += 1
        impatient = state[_SPENT] > _NODES_PER_PATTERN and rows + state[_IMPROVED] > 0
        take = 0 if impatient else take - 1
        if take <= 0:
            if depth == 0:  # on to the next widest bundle
                if state[_IMPROVED]:
                    for used in range(item + 1):
                        if found[rows, used] > 0:
                            uses_left[used] -= 1
                            copies[used] = copies[used] if uses_left[used] > 0 else 0
                    rows += 1
                floor, impatient, state[_SPENT], state[_IMPROVED] = threshold, rows == len(found), 0, 0
            if (
                item == 0
                or impatient
                or gained[depth] + best[item, min(free, top_layer), room >> shift] <= floor
            ):
                depth -= 1
                if depth < 0:
                    break
                continue
            item -= 1
            take = copies[item]
            if take * widths[item] > room or take * sizes[item] > free:
                take = min(room // widths[item], free // sizes[item])
        items[depth], takes[depth] = item, take
        if take == 0:
            continue
        value = gained[depth] + take * profits[item]
        for entry in range(load_start[item], load_start[item + 1]):
            charge = load_charge[entry]
            before = loads[charge]
            loads[charge] += take * load_amount[entry]
            if loads[charge] >= divisors[charge]:
                value -= prices[charge] * (loads[charge] // divisors[charge] - before // divisors[charge])
        room, free = room - take * widths[item], free - take * sizes[item]
        if value > floor and not _is_capped(capped, items, takes, depth):
            floor, state[_IMPROVED] = value, 1
            for other in range(found.shape[1]):
                found[rows, other] = 0
            for level in range(depth + 1):
                found[rows, items[level]] = takes[level]
        if free == 0 or room < widths[0] or value + best[item, min(free, top_layer), room >> shift] <= floor:
            continue
        while item > 0 and widths[item - 1] > room:
            item -= 1
        depth += 1
        items[depth], takes[depth], rooms[depth], slots[depth], gained[depth] = item, 0, room, free, value
    state[_DEPTH], state[_ROWS], reached[2, 0] = depth, rows, floor
    return bool(depth < 0)
