"""The three ways to split a node of the exact search.

1. On a number of bars: a tally of several stocks, or else the bars of one.
2. On the bar that holds a piece of which only one is wanted (an anchor): it has at least t pieces of
   another length, or fewer. This is Ryan and Foster's rule.
3. On one pattern: it is cut more often than the LP's amount, or less.

Every plan of a node is a plan of one of its children.
"""

import math
from dataclasses import replace

import numpy as np

from cutstock.colgen.master import ZERO, MasterSolution
from cutstock.problem.patterns import Floats, Ints, Packing
from cutstock.problem.problem import Problem
from cutstock.search.bundles import Bundles
from cutstock.search.node import Node
from cutstock.tuning import SEARCH

_WHOLE_TALLY = 1e-3  # its weights magnify the LP's errors


class Brancher:
    """Splits nodes. It prefers pairs whose rules have lately closed a node, since those decide something."""

    def __init__(self) -> None:
        self._credit: dict[tuple[int, int], float] = {}
        self._reward = 1.0

    def note_closed(self, node: Node) -> None:
        """Credit the rule that made this node."""
        if node.pair is not None:
            self._credit[node.pair] = self._credit.get(node.pair, 0.0) + self._reward
            self._reward *= SEARCH.recency
            if self._reward > 1e100:
                self._credit = {pair: credit / self._reward for pair, credit in self._credit.items()}
                self._reward = 1.0

    def split(self, node: Node, solution: MasterSolution) -> list[Node]:
        """The children, the more promising last. None if the solution is whole."""
        if solution.is_integral:
            return []
        node = replace(node, depth=node.depth + 1, pair=None)
        return on_stock(node, solution) or self._on_anchor(node, solution) or _on_pattern(node, solution)

    def _on_anchor(self, node: Node, solution: MasterSolution) -> list[Node]:
        problem = node.problem
        anchors, others, counts, shares = _undecided_pairs(problem, solution)
        if not len(anchors):
            return []
        pairs = list(
            zip(np.minimum(anchors, others).tolist(), np.maximum(anchors, others).tolist(), strict=True)
        )
        credit = np.array([self._credit.get(pair, 0.0) for pair in pairs]) / self._reward
        length = (problem.widths[anchors] + problem.widths[others]) / problem.capacities.max()
        best = int(np.argmax(np.minimum(shares, 1 - shares) * (length + SEARCH.credit * credit)))
        rule = int(anchors[best]), int(others[best]), int(counts[best])
        return _on_rule(replace(node, pair=pairs[best]), *rule)


def _on_rule(node: Node, anchor: int, other: int, count: int) -> list[Node]:
    """The anchor's bar has fewer than `count` pieces of the other length, or at least so many.

    A bundle's pieces are its own. So where the anchor could share those pieces with another bundle, that is
    a child of its own, and the last child rules it out.
    """
    children = [replace(node, at_most=np.vstack([node.at_most, [anchor, other, count - 1]]))]
    for rival in Bundles.of(node).rivals(node, anchor, other):
        children.append(replace(node, at_least=np.vstack([node.at_least, [anchor, rival, 1]])))
        node = replace(node, at_most=np.vstack([node.at_most, [anchor, rival, 0]]))
    return [*children, replace(node, at_least=np.vstack([node.at_least, [anchor, other, count]]))]


def on_stock(node: Node, solution: MasterSolution) -> list[Node]:
    """The children by a number of bars, if there is a choice of stock and the LP splits a bar."""
    if node.problem.stocks == 1:
        return []
    bars = np.maximum(solution.bars, node.problem.least)
    return _on_tally(node, bars) or _on_one_stock(node, bars)


def _on_tally(node: Node, bars: Floats) -> list[Node]:
    problem, rhs = node.problem, node.problem.tally_rhs
    for row in range(0, len(rhs), 2):  # the next row is this one negated, and so holds its ceiling
        total = float(problem.tallies[row] @ bars)
        below = math.floor(total)
        if abs(total - round(total)) > _WHOLE_TALLY and rhs[row] <= below < -rhs[row + 1]:
            low, high = rhs.copy(), rhs.copy()
            low[row + 1], high[row] = -below, below + 1
            return [replace(node, problem=replace(problem, tally_rhs=each)) for each in (low, high)]
    return []


def _on_one_stock(node: Node, bars: Floats) -> list[Node]:
    problem = node.problem
    off = np.abs(bars - np.round(bars))
    if off.max() <= 100 * ZERO:
        return []
    stock = int(np.argmax(np.where(off > 100 * ZERO, off * (1e-3 + problem.lp_costs), 0)))
    supply, least = problem.supply.copy(), problem.least.copy()
    supply[stock], least[stock] = math.floor(bars[stock]), math.ceil(bars[stock])
    fewer = replace(node, problem=replace(problem, supply=supply))
    more = replace(node, problem=replace(problem, least=least))
    return [fewer, more] if bars[stock] % 1 > 0.5 else [more, fewer]


def _undecided_pairs(problem: Problem, solution: MasterSolution) -> tuple[Ints, Ints, Ints, Floats]:
    """Anchors, items, the most pieces of the item on the anchor's bars, and the share that have them."""
    patterns = solution.patterns
    entries = np.flatnonzero(problem.demand[patterns.item] == 1)
    hosts = patterns[patterns.owner[entries]]  # for each anchor, the patterns that it is in
    anchor, amount = (
        patterns.item[entries][hosts.owner],
        solution.amounts[patterns.owner[entries]][hosts.owner],
    )
    pairs, pair = np.unique(anchor * problem.items + hosts.item, return_inverse=True)
    anchors, others = np.divmod(pairs, problem.items)
    most = np.zeros(len(pairs), np.int64)
    np.maximum.at(most, pair, hosts.count)
    covered = np.bincount(patterns.item, solution.amounts[patterns.owner], problem.items)
    shares = np.bincount(pair, amount * (hosts.count == most[pair]), len(pairs)) / covered[anchors]
    undecided = shares < 1 - 1e-9
    return anchors[undecided], others[undecided], most[undecided], shares[undecided]


def _on_pattern(node: Node, solution: MasterSolution) -> list[Node]:
    index = int(np.argmax(solution.fractions))
    pattern, below = solution.patterns[np.array([index])], math.floor(solution.amounts[index])
    same = pattern.find(node.caps.patterns) >= 0
    less = replace(node, caps=node.caps[~same] + Packing(pattern, np.array([below])))
    cut = Packing(pattern, np.array([below + 1]))
    caps = Packing(node.caps.patterns, node.caps.times - same * (below + 1))
    overcut = (cut.pieces(node.problem.items) > node.problem.demand).any()
    if overcut or below >= node.problem.supply[pattern.stock[0]] or (caps.times < 0).any():
        return [less]
    return [less, replace(node, problem=node.problem.after(cut), fixed=node.fixed + cut, caps=caps)]
