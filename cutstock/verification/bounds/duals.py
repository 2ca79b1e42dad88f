"""The duals of one step of a proof: what a pattern is worth at them, and what the rest of a plan needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from operator import mul

import numpy as np

from cutstock.verification.bounds.cover import Cover
from cutstock.verification.bounds.effort import check_size
from cutstock.verification.bounds.node import Node, Range, Tally
from cutstock.verification.bounds.patterns import Ints, Key, Patterns, ints

MOST_WORTH = 2**59
"""No pattern, and no part of one, is worth more than this or less than its negative."""


@dataclass(frozen=True, eq=False)
class Duals:
    """A dual for each item and a value for each stock. Each row of `cuts` holds three items."""

    items: Ints
    values: list[int]
    cuts: Ints = field(default_factory=lambda: np.zeros((0, 3), np.int64))
    prices: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    tallies: tuple[tuple[Tally, int], ...] = ()
    setups: Mapping[Key, int] = field(default_factory=dict)

    def check_range(self, node: Node) -> None:
        """Give up unless the node's patterns stay within `MOST_WORTH`. That leaves room for rounding here."""
        legality = node.legality
        sizes = np.abs(self.items.astype(float))
        sizes += np.bincount(self.cuts.ravel(), self.prices.repeat(3) / 2, len(sizes))
        sizes *= node.most > 0
        largest = min(
            (sizes * node.most).sum(),
            sizes.max() * legality.limits.max(),
            (sizes / legality.widths).max() * legality.rooms.max(),
        )
        check_size(float(largest) + max(map(abs, self.setups.values()), default=0), 0.99 * MOST_WORTH)

    def floors(self, loss: int) -> Ints:
        """For each stock, what a pattern must be worth more than to lose less than `loss`."""
        return ints(min(max(value - loss, -2 * MOST_WORTH), 2 * MOST_WORTH) for value in self.values)

    def above(self, node: Node, patterns: Patterns, floors: Ints) -> Patterns:
        """The patterns that are worth more than their stock's floor."""
        if len(self.cuts):  # they cost the most to apply, and only lower the worth
            patterns = patterns[self._before_cuts(node, patterns) > floors[patterns.stock]]
        return patterns[self.worth(node, patterns) > floors[patterns.stock]]

    def worth(self, node: Node, patterns: Patterns) -> Ints:
        """What each pattern is worth."""
        worth = self._before_cuts(node, patterns)
        if len(self.cuts) and len(patterns):
            items = np.unique(self.cuts)
            counts, (first, second, third) = patterns.counts_of(items), items.searchsorted(self.cuts).T
            check_size(len(self.cuts) * len(patterns) * counts.itemsize, 50_000_000)
            loads = (counts[first] + counts[second] + counts[third]).ravel()
            charged = np.flatnonzero(loads > 1)
            cut, pattern = np.divmod(charged, len(patterns))
            np.subtract.at(worth, pattern, self.prices[cut] * (loads[charged] >> 1))
        return worth

    def _before_cuts(self, node: Node, patterns: Patterns) -> Ints:
        worth, material = patterns.totals(self.items), node.legality.material
        if self.setups and len(patterns):
            by_length = patterns.regrouped(ints(material.length_of))
            stock_length = ints(material.stock_length_of)[patterns.stock]
            for (stock, counts), dual in self.setups.items():
                lengths, wanted = np.array(counts).T
                same = (by_length.counts_of(lengths) == wanted[:, None]).all(axis=0)
                worth[same & (stock_length == stock) & (by_length.sizes == len(counts))] += dual
        return worth

    def cover(self, node: Node, excess: int) -> Cover:
        """The node's bars against its need, if the listed patterns beat their values by `excess`."""
        pieces = np.where(self.items < 0, node.most, node.least)
        need = sum(map(mul, self.items.tolist(), pieces.tolist())) - excess
        need -= sum(map(mul, self.prices.tolist(), (node.most[self.cuts].sum(axis=1) // 2).tolist()))
        need += sum(_least_product(dual, node.run_range(setup)) for setup, dual in self.setups.items())
        values = self.values
        for tally, dual in self.tallies:
            need += _least_product(dual, node.tally_range(tally))
            values = [value + weight * dual for value, weight in zip(values, tally, strict=True)]
        return node.cover(values, need)


def _least_product(dual: int, amounts: Range) -> int:
    return dual * amounts[dual < 0]
