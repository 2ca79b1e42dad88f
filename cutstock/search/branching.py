"""The ways to split a node of the exact search, in the order in which they are tried.

1. On a number of bars: see `counts.py`.
2. On a run that breaks `min_run` or `run_multiple`: see `runs.py`.
3. On the bar that holds a piece of which only one is wanted (an anchor): it holds another bundle too, or
   it does not. This is Ryan and Foster's rule.
4. On one pattern: it is cut more often than the LP's amount, or less.

Every plan of a node is a plan of one of its two children. They are given with the more promising last.
"""

import math
from dataclasses import replace

import numpy as np

from cutstock.colgen.master_solution import MasterSolution
from cutstock.problem.patterns import Floats, Ints, Patterns
from cutstock.problem.problem import Problem
from cutstock.search.counts import CountBrancher
from cutstock.search.node import Node
from cutstock.search.runs import on_pattern, on_run
from cutstock.tuning import SEARCH


class Brancher:
    """Splits nodes. It prefers pairs whose branches lately closed a node, since those decide something."""

    def __init__(self, root: Problem) -> None:
        self._counts = CountBrancher(root.stocks)
        self._credit: dict[tuple[int, int], float] = {}
        self._reward = 1.0

    def learn(self, node: Node, value: float, closed: bool) -> None:
        """Credit the branch that made this node, whose LP came to this value."""
        self._counts.note_value(node, value)
        if closed and node.pair is not None:
            self._credit[node.pair] = self._credit.get(node.pair, 0.0) + self._reward
            self._reward *= SEARCH.recency
            if self._reward > 1e100:
                self._credit = {pair: credit / self._reward for pair, credit in self._credit.items()}
                self._reward = 1.0

    def split(self, node: Node, solution: MasterSolution) -> list[Node]:
        """The children that may hold a plan. There are none if the solution is one."""
        node = replace(node, depth=node.depth + 1, pair=None, origin=None)
        if children := self._counts.split(node, solution):
            return children
        node = replace(node, space=None)
        if (children := on_run(node, solution)) or solution.is_integral:
            return children
        index = int(np.argmax(solution.fractions))
        pattern, below = solution.patterns[np.array([index])], math.floor(solution.amounts[index])
        return self._on_anchor(node, solution) or on_pattern(node, pattern, below)

    def _on_anchor(self, node: Node, solution: MasterSolution) -> list[Node]:
        problem, bundles = node.problem, node.bundles
        anchors, others, shares = _undecided_pairs(node, solution)
        if not len(anchors):
            return []
        pairs = list(
            zip(np.minimum(anchors, others).tolist(), np.maximum(anchors, others).tolist(), strict=True)
        )
        credit = np.array([self._credit.get(pair, 0.0) for pair in pairs]) / self._reward
        length = (problem.widths[anchors] + problem.widths[others]) / problem.capacities.max()
        best = int(np.argmax(np.minimum(shares, 1 - shares) * (length + SEARCH.credit * credit)))
        anchor, other = int(anchors[best]), int(others[best])
        apart, together = node.record.split("pair", anchor, other)
        return [
            replace(node, record=apart, pair=pairs[best], bundles=bundles.parted(anchor, other)),
            replace(node, record=together, pair=pairs[best], bundles=bundles.joined(anchor, other)),
        ]


def _undecided_pairs(node: Node, solution: MasterSolution) -> tuple[Ints, Ints, Floats]:
    """Anchors, other bundles, and the share of the anchor's bars that hold the other."""
    problem, patterns = node.problem, solution.patterns
    counts = node.bundles.folded(patterns, problem.most)[0]
    held = counts > 0
    bundled = Patterns.from_entries(patterns.stock, patterns.owner[held], patterns.item[held], counts[held])
    is_anchor = (problem.demand == 1) & (problem.most == 1)
    entries = np.flatnonzero(is_anchor[bundled.item])
    hosts = bundled[bundled.owner[entries]]  # for each anchor, the patterns that it is in
    anchor, amount = bundled.item[entries][hosts.owner], solution.amounts[bundled.owner[entries]][hosts.owner]
    pairs, pair = np.unique(anchor * problem.items + hosts.item, return_inverse=True)
    anchors, others = np.divmod(pairs, problem.items)
    covered = np.bincount(bundled.item, solution.amounts[bundled.owner], problem.items)
    shares = np.bincount(pair, amount, len(pairs)) / covered[anchors]
    undecided = shares < 1 - 1e-9
    return anchors[undecided], others[undecided], shares[undecided]
