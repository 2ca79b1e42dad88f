"""The nodes of the exact search, and the three ways to split one.

1. On the number of bars of one stock.
2. On the bar that holds a piece of which only one is wanted (an anchor): it has at least t pieces of
   another length, or fewer. This is Ryan and Foster's rule.
3. On one pattern: it is cut more often than the LP's amount, or less.

Every plan of a node is a plan of one of its two children, and the LP's solution is in neither.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from cutstock.colgen.master import ZERO, MasterSolution
from cutstock.model.patterns import Flags, Floats, Ints, Packing, Patterns
from cutstock.model.problem import Problem

BR = 0

Pair = tuple[int, int, int]
"""An anchor, another item, and a number of that item's pieces on the anchor's bar."""


@dataclass(frozen=True)
class Node:
    """`fixed` is cut, and `problem` is left, under the branching rules. No plan of it costs less than `bound`."""

    problem: Problem
    bound: float
    fixed: Packing = field(default_factory=Packing.empty)
    at_least: tuple[Pair, ...] = ()
    at_most: tuple[Pair, ...] = ()
    caps: Packing = field(default_factory=Packing.empty)  # patterns, with the most times that each is cut
    depth: int = 0


def split(node: Node, solution: MasterSolution) -> list[Node]:
    """The two children, the more promising last. None if the solution is whole."""
    node = replace(node, depth=node.depth + 1)
    fractions = np.abs(solution.amounts - np.round(solution.amounts))
    if not (fractions > ZERO).any():
        return []
    return _on_stock(node, solution) or _on_anchor(node, solution) or _on_pattern(node, solution)


def _on_stock(node: Node, solution: MasterSolution) -> list[Node]:
    problem = node.problem
    if problem.stocks == 1:
        return []
    bars = np.maximum(np.bincount(solution.patterns.stock, solution.amounts, problem.stocks), problem.least)
    off = np.abs(bars - np.round(bars))
    if off.max() <= 100 * ZERO:
        return []
    stock = int(np.argmax(np.where(off > 100 * ZERO, off * (1e-3 + problem.lp_costs), 0)))
    supply, least = problem.supply.copy(), problem.least.copy()
    supply[stock], least[stock] = math.floor(bars[stock]), math.ceil(bars[stock])
    fewer = replace(node, problem=replace(problem, supply=supply))
    more = replace(node, problem=replace(problem, least=least))
    return [fewer, more] if bars[stock] % 1 > 0.5 else [more, fewer]


def _on_anchor(node: Node, solution: MasterSolution) -> list[Node]:
    problem, patterns = node.problem, solution.patterns
    anchor_entries = np.flatnonzero(problem.demand[patterns.item] == 1)
    if not len(anchor_entries):
        return []
    # One row for each anchor and each other entry of a pattern that it is in.
    hosts = patterns[patterns.owner[anchor_entries]]
    anchor = patterns.item[anchor_entries][hosts.owner]
    amount = solution.amounts[patterns.owner[anchor_entries]][hosts.owner]
    pairs, pair = np.unique(anchor * problem.items + hosts.item, return_inverse=True)
    anchors, others = np.divmod(pairs, problem.items)
    most = np.zeros(len(pairs), np.int64)
    np.maximum.at(most, pair, hosts.count)
    covered = np.bincount(patterns.item, solution.amounts[patterns.owner], problem.items)
    share = np.bincount(pair, amount * (hosts.count == most[pair])) / covered[anchors]
    undecided = share < 1 - 1e-9
    if not undecided.any():
        return []
    best = int(np.argmax(np.where(undecided, _appeal(problem, anchors, others, share), -1.0)))
    first, second, count = int(anchors[best]), int(others[best]), int(most[best])
    apart = replace(node, at_most=(*node.at_most, (first, second, count - 1)))
    return [apart, replace(node, at_least=(*node.at_least, (first, second, count)))]


def _appeal(problem: Problem, anchors: Ints, others: Ints, share: Floats) -> Floats:
    """Long pieces decide the most, and a pair that the LP nearly wants is likely right."""
    length = (problem.widths[anchors] + problem.widths[others]) / problem.capacities.max()
    if BR == 1:
        return length
    if BR == 2:
        return share + 0.01 * length
    if BR == 3:
        return length * np.minimum(share, 1 - share)
    if BR == 4:
        return np.minimum(problem.widths[anchors], problem.widths[others]) * share
    appeal: Floats = length * share
    return appeal


def _on_pattern(node: Node, solution: MasterSolution) -> list[Node]:
    index = int(np.argmax(solution.amounts - np.floor(solution.amounts + ZERO)))
    pattern, below = solution.patterns[np.array([index])], math.floor(solution.amounts[index])
    same = _equal_to(node.caps.patterns, pattern)
    less = replace(node, caps=node.caps[~same] + Packing(pattern, np.array([below])))
    cut = Packing(pattern, np.array([below + 1]))
    caps = Packing(node.caps.patterns, node.caps.times - same * (below + 1))
    overcut = (cut.pieces(node.problem.items) > node.problem.demand).any()
    if overcut or below >= node.problem.supply[pattern.stock[0]] or (caps.times < 0).any():
        return [less]
    return [less, replace(node, problem=node.problem.after(cut), fixed=node.fixed + cut, caps=caps)]


def _equal_to(patterns: Patterns, one: Patterns) -> Flags:
    (key,) = one.keys()
    return np.array([other == key for other in patterns.keys()], np.bool_)
