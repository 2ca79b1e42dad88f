"""A node's rules, as pricing sees them: an anchor and the pieces tied to it are one bundle."""

import math
from dataclasses import dataclass

import numpy as np

from cutstock.integer.branching import Node
from cutstock.model.patterns import Floats, Ints, Patterns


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
        rules = [rule for rule in node.at_least if demand[rule[0]]]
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

    def totals(self, per_item: Ints) -> Ints:
        """For each bundle, the total of an amount given for each item along the first axis."""
        totals = per_item.copy()
        np.add.at(totals, self.anchor, (per_item[self.tied].T * self.count).T)
        return totals

    def unfolded(self, rows: Ints) -> Ints:
        """Rows of counts of bundles, as counts of items."""
        return self._shifted(rows, self.anchor, self.tied, 1)

    def folded(self, rows: Ints) -> Ints:
        """Rows of counts of items, as counts of bundles. A pattern that breaks a bundle gets a negative count."""
        return self._shifted(rows, self.anchor, self.tied, -1)

    def ceilings(self, node: Node, patterns: Patterns) -> Floats:
        """How often the node's rules let each pattern be cut."""
        apart = np.array(node.at_most, np.int64).reshape(-1, 3)
        items = np.unique(np.concatenate([self.anchor, self.tied, apart[:, 0], apart[:, 1]]))
        counts = patterns.counts_of(items)
        anchor, tied, first, second = (
            np.searchsorted(items, some) for some in (self.anchor, self.tied, apart[:, 0], apart[:, 1])
        )
        folded = self._shifted(counts, anchor, tied, -1)
        broken = ((folded < 0) | (folded > self.copies[items])).any(axis=1)
        broken |= ((counts[:, first] > 0) & (counts[:, second] > apart[:, 2])).any(axis=1)
        ceilings = np.full(len(patterns), math.inf)
        if len(node.caps):
            caps = dict(zip(node.caps.patterns.keys(), node.caps.times.tolist(), strict=True))
            for index, key in enumerate(patterns.keys()):
                if key in caps:
                    ceilings[index], caps[key] = caps[key], 0  # a second column of the same pattern gets none
        ceilings[broken] = 0.0
        return ceilings

    def _shifted(self, rows: Ints, anchor: Ints, tied: Ints, sign: int) -> Ints:
        shifted = rows.T.copy()
        for source, target, count in zip(anchor.tolist(), tied.tolist(), self.count.tolist(), strict=True):
            shifted[target] += sign * count * shifted[source]
        return shifted.T
