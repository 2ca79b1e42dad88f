"""The exact DP: a dense table where one fits, otherwise undominated states pruned by a coarser table."""

import math
from dataclasses import dataclass

import numpy as np

from kkp_pricing.knapsack import Floats, Ints, Knapsack, Selection
from kkp_pricing.states import improve_by_states
from kkp_pricing.table import Shape, Table

_QUICK_CELLS = 1_000_000
_MOST_CELLS = 12_000_000
_SEARCH_NODES = 400_000
_EXACT_BITS = 50


@dataclass(frozen=True)
class ExactDP:
    """An optimal selection.

    With `lazy`, it may return as soon as it holds selections above the knapsack's threshold, and it
    proves only that none is above the threshold. That is all that column generation needs.
    """

    lazy: bool = False
    name = "exact"

    def work(self, knapsack: Knapsack) -> int:
        """The cells of the first table that a call fills."""
        limit = knapsack.max_items
        return Shape.within(_QUICK_CELLS, len(knapsack), knapsack.capacity, limit).cells

    def __call__(self, knapsack: Knapsack, /) -> Selection:
        """Solve the knapsack."""
        items, copies = _useful_items(knapsack)
        counts = np.zeros(len(knapsack), np.int64)
        if not len(items):
            return Selection(counts, 0.0, 0.0)
        weights, capacity = knapsack.weights[items], knapsack.capacity
        most = _most_items(weights, copies, capacity)
        limit = knapsack.max_items if knapsack.max_items is not None and knapsack.max_items < most else None
        profits, exponent = _whole_profits(knapsack.profits[items], limit or most)
        threshold = math.ldexp(knapsack.threshold, exponent)

        shape = Shape.within(_QUICK_CELLS, len(items), capacity, limit)
        table = Table.build(profits, weights, copies, capacity, limit or most, shape)
        others = table.alternatives(threshold, knapsack.max_alternatives)
        chosen = others[np.argmax(others @ profits)].copy() if len(others) else np.zeros_like(items)
        floor = max(float(chosen @ profits), threshold if self.lazy else 0.0)
        bound, finished = _optimise(table, chosen, floor, limit, self.lazy and len(others) > 0, knapsack)

        counts[items] = chosen
        others = others[(others != chosen).any(axis=1)]
        alternatives = np.zeros((len(others), len(knapsack)), np.int64)
        alternatives[:, items] = others
        value = float(counts @ knapsack.profits)
        return Selection(counts, value, max(math.ldexp(bound, -exponent), value), alternatives, not finished)


def _optimise(
    table: Table, chosen: Ints, floor: float, limit: int | None, content: bool, knapsack: Knapsack
) -> tuple[float, bool]:
    """Improve `chosen` beyond `floor`. Returns an upper bound, and whether the deadline was kept."""
    if table.upper_bound <= floor:
        return table.upper_bound, True
    floor, finished = table.improve(chosen, floor, _SEARCH_NODES)
    if finished:
        return floor, True
    if content:
        return table.upper_bound, True
    shape = Shape.within(_MOST_CELLS, len(chosen), table.capacity, limit)
    if shape.shift == 0:
        table = Table.build(
            table.profits, table.weights, table.copies, table.capacity, table.max_items, shape
        )
        floor, finished = table.improve(chosen, floor, _SEARCH_NODES)
    if not finished:
        floor, finished = improve_by_states(table, chosen, floor, limit is not None, knapsack.overdue)
    return (min(floor, table.upper_bound) if finished else table.upper_bound), finished


def _useful_items(knapsack: Knapsack) -> tuple[Ints, Ints]:
    """The items that can add profit, by weight, and how many copies of each can be taken."""
    copies = np.where(
        knapsack.weights > 0,
        np.minimum(knapsack.copies, knapsack.capacity // np.maximum(knapsack.weights, 1)),
        knapsack.copies,
    )
    if knapsack.max_items is not None:
        copies = np.minimum(copies, knapsack.max_items)
    items = np.flatnonzero((knapsack.profits > 0) & (copies > 0))
    items = items[np.argsort(knapsack.weights[items], kind="stable")]
    return items, copies[items]


def _most_items(weights: Ints, copies: Ints, capacity: int) -> int:
    """How many items fit together, the lightest first."""
    whole = int(np.searchsorted(np.cumsum(weights * copies, dtype=np.float64), capacity, side="right"))
    most = int(copies[:whole].sum())
    if whole < len(weights):
        most += (capacity - int(weights[:whole] @ copies[:whole])) // int(weights[whole])
    return most


def _whole_profits(profits: Floats, most_items: int) -> tuple[Floats, int]:
    """Profits times 2**exponent, rounded up to whole numbers that add up exactly."""
    whole = np.ceil(profits)
    largest = float(profits.max())
    if largest < 2.0**_EXACT_BITS and (whole == profits).all():
        return whole, 0
    exponent = _EXACT_BITS + 2 - math.frexp(largest)[1] - most_items.bit_length()
    return np.ceil(np.ldexp(profits, exponent)), exponent
