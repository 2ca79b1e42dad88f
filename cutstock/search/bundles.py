"""A node's rules, as pricing sees them: an anchor and the pieces tied to it are one bundle."""

import math
from dataclasses import dataclass

import numpy as np

from cutstock.problem.patterns import Flags, Floats, Ints, Patterns
from cutstock.search.node import Node


@dataclass(frozen=True)
class Bundles:
    """Item `anchor[n]` now stands for itself and `count[n]` pieces of `tied[n]`.

    `copies` is what is wanted of each item in this sense. A negative entry shows that the rules contradict
    the demand.
    """

    anchor: Ints
    tied: Ints
    count: Ints
    copies: Ints

    @classmethod
    def of(cls, node: Node) -> "Bundles":
        """Join up a node's `at_least` rules. Anchors that must share a bar follow the first of them."""
        demand = node.problem.demand
        rules = node.at_least[demand[node.at_least[:, 0]] > 0].tolist()
        leader: dict[int, int] = {}

        def first(item: int) -> int:
            while item in leader:
                item = leader[item]
            return item

        for anchor, other, _ in rules:
            if demand[other] == 1 and first(anchor) != first(other):
                leader[max(first(anchor), first(other))] = min(first(anchor), first(other))
        ties = {(first(item), item): 1 for item in leader}
        for anchor, other, count in rules:
            if demand[other] != 1 or count > 1:
                ties[first(anchor), other] = max(ties.get((first(anchor), other), 0), count)
        table = np.array([(*pair, count) for pair, count in ties.items()], np.int64).reshape(-1, 3)
        copies = demand.copy()
        np.subtract.at(copies, table[:, 1], table[:, 2])
        return cls(table[:, 0], table[:, 1], table[:, 2], copies)

    def rivals(self, node: Node, anchor: int, other: int) -> list[int]:
        """The other bundles with pieces of `other` that could be on one bar with the anchor, sharing them."""
        problem = node.problem
        if problem.demand[other] == 1:  # then the rule itself joins the bundles
            return []
        leader = np.arange(problem.items)
        single = problem.demand[self.tied] == 1
        leader[self.tied[single]] = self.anchor[single]
        apart = {frozenset(pair) for pair in leader[node.at_most[node.at_most[:, 2] == 0, :2]].tolist()}
        own = int(leader[anchor])
        unshared = self.totals(problem.widths * (problem.demand == 1))
        room = problem.capacities.max() - unshared[own] - problem.widths[other]
        return [
            rival
            for rival in self.anchor[self.tied == other].tolist()
            if rival != own and unshared[rival] <= room and frozenset((own, rival)) not in apart
        ]

    def totals(self, per_item: Ints) -> Ints:
        """For each bundle, the total of an amount given for each item along the first axis."""
        totals = per_item.copy()
        np.add.at(totals, self.anchor, (per_item[self.tied].T * self.count).T)
        return totals

    def unfolded(self, rows: Ints) -> Ints:
        """Rows of counts of bundles, as counts of items."""
        return _shifted(rows, self.anchor, self.tied, self.count)

    def folded(self, rows: Ints) -> Ints:
        """Rows of counts of items, as counts of bundles. A broken bundle shows as a count out of range."""
        return _shifted(rows, self.anchor, self.tied, -self.count)

    def allows(self, node: Node, patterns: Patterns) -> Flags:
        """Which patterns keep to the node's demand and rules."""
        apart = node.at_most.T
        items = np.unique(np.concatenate([self.anchor, self.tied, apart[0], apart[1]]))
        counts, place = patterns.counts_of(items), items.searchsorted
        folded = _shifted(counts, place(self.anchor), place(self.tied), -self.count)
        broken = ((folded < 0) | (folded > self.copies[items])).any(axis=1)
        broken |= ((counts[:, place(apart[0])] > 0) & (counts[:, place(apart[1])] > apart[2])).any(axis=1)
        allowed: Flags = ~broken & patterns.within(node.problem.demand)
        return allowed

    def upper_bounds(self, node: Node, patterns: Patterns) -> Floats:
        """How often the node lets each pattern be cut."""
        listed = True if node.pool is None else node.pool.find(patterns) >= 0
        upper_bounds = np.where(listed, np.full(len(patterns), math.inf), 0.0)
        if len(node.caps):
            cap = node.caps.patterns.find(patterns)
            upper_bounds[cap >= 0] = 0.0
            caps, first_column = np.unique(cap, return_index=True)  # a pattern may have two columns
            upper_bounds[first_column[caps >= 0]] = node.caps.times[caps[caps >= 0]]
        return np.where(self.allows(node, patterns), upper_bounds, 0.0)


def _shifted(rows: Ints, sources: Ints, targets: Ints, factors: Ints) -> Ints:
    shifted = rows.copy(order="F")
    for source, target, factor in zip(sources.tolist(), targets.tolist(), factors.tolist(), strict=True):
        shifted[:, target] += factor * rows[:, source]
    return shifted
