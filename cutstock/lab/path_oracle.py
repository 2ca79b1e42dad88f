"""The pricing problem as a longest path in the pattern graph."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from cutstock.lab.graph.size import MAX_ARCS, too_large
from cutstock.lab.selections import useful_copies
from kkp_pricing import HalfApproximation, Knapsack, Selection

_SOURCE = (-1, 0, 0)
_ROUNDOFF = 1e-12


@dataclass(frozen=True)
class LongestPathOracle:
    """An optimal selection, as NetworkX's longest path. A graph of more than `max_arcs` is refused.

    The pattern graph gets a layer for each item, so that no path takes more copies than there are.
    """

    max_arcs: int = MAX_ARCS
    name: ClassVar[str] = "longest-path"

    def __call__(self, knapsack: Knapsack, /) -> Selection:
        import networkx as nx

        start = HalfApproximation()(knapsack)  # raises if no selection exists
        copies = useful_copies(knapsack)
        if not copies.any():
            return start
        graph = self._layers(knapsack, copies.tolist())
        if graph is None:
            return replace(start, timed_out=True)
        counts = np.zeros_like(copies)
        for tail, head in nx.utils.pairwise(nx.dag_longest_path(graph, topo_order=list(graph))):
            counts[head[0]] = graph[tail][head]["count"]
        value = float(counts @ knapsack.profits)
        return Selection(counts, value, value + _ROUNDOFF * float(counts @ np.abs(knapsack.profits)))

    def _layers(self, knapsack: Knapsack, copies: list[int]) -> Any:
        """Nodes (item, weight used, items taken) in topological order, or None if the deadline passes."""
        import networkx as nx

        graph, layer, arcs = nx.DiGraph(), [_SOURCE], 0
        capacity, limit, gains = knapsack.capacity, knapsack.max_items, _gains(knapsack, copies)
        for item in sorted(np.flatnonzero(copies).tolist(), key=lambda item: -knapsack.weights[item]):
            weight, heads = int(knapsack.weights[item]), dict[tuple[int, int, int], None]()
            for tail in layer:
                _, used, taken = tail
                most = min(copies[item], (capacity - used) // weight) if weight else copies[item]
                most = most if limit is None else min(most, limit - taken)
                if (arcs := arcs + most + 1) > self.max_arcs:
                    raise too_large(self.max_arcs, [count for count in copies if count], capacity, limit)
                for count in range(most + 1):
                    head = item, used + count * weight, 0 if limit is None else taken + count
                    heads[head] = None
                    graph.add_edge(tail, head, count=count, weight=count * gains[item])
            if knapsack.overdue():
                return None
            layer = list(heads)
        return graph


def _gains(knapsack: Knapsack, copies: list[int]) -> list[float]:
    """The profits; for an exact count, raised so far that a path of more items is always the longer."""
    profits = np.where(copies, knapsack.profits, 0.0)
    profits = profits / (np.abs(profits).max() or 1.0)
    gains: list[float] = (profits + (2 * (knapsack.max_items or 0) if knapsack.exact else 0)).tolist()
    return gains
