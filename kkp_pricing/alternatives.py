"""Many good and diverse selections from the FPTAS's one table, for column generation.

Each has a leading item of its own, completed by the best state of the table that fits beside it.
Rounding kept only the lightest items of each profit, so each of the state's items is then exchanged for
the most profitable of all items that fits in its place, and what room is left is filled the same way.
"""

import numpy as np

from kkp_pricing.items import Items, Outcome
from kkp_pricing.jit import kernel
from kkp_pricing.knapsack import Floats, Ints
from kkp_pricing.profit_table import ProfitTable, trace
from kkp_pricing.table import USES_PER_ITEM

_TRIES_PER_ALTERNATIVE = 8
MAX_COUNTS = 2**24  # entries of all the alternatives together
_MAX_LOOKS = 2**24  # items looked at in search of exchanges


def with_alternatives(
    items: Items, best: Outcome, table: ProfitTable, indices: Ints, unit: float, threshold: float, most: int
) -> Outcome:
    """Add up to `most` other selections worth more than `threshold`. The best of all becomes the outcome.

    The table's items are `indices` of `items`, and its levels are worth `unit`.
    """
    order = items.copies.nonzero()[0]
    order = order[items.weights[order].argsort(kind="stable")]
    profits, weights = items.profits[order], items.weights[order]
    layers = table.least[: items.limit]  # one place is the leader's
    least_from = np.minimum.accumulate(layers.min(axis=0)[::-1])[::-1]
    levels = least_from.searchsorted(items.capacity - weights, side="right") - 1
    leaders = (-profits - unit * levels).argsort(kind="stable")[: _TRIES_PER_ALTERNATIVE * (most + 1)]
    rows = min(most + 1, len(order), max(1, MAX_COUNTS // len(items.profits)))
    found, values = np.zeros((rows + 1, len(items.profits)), np.int64), np.empty(rows + 1)
    size = _harvest(
        layers, table.taken, table.steps[: table.size], table.levels, items.weights[indices], order, profits,
        weights, np.maximum.accumulate(profits), items.copies[order], items.capacity, items.limit, leaders,
        levels, threshold, np.zeros((2, len(order)), np.int64), np.empty(table.size + 1, np.int64),
        found[1:], values[1:],
    )  # fmt: skip
    found[0], values[0] = best.counts, best.value
    keep = (values[: size + 1] > threshold) & (found[: size + 1] != best.counts).any(axis=1)
    keep[0] = True
    ranked = keep.nonzero()[0]
    ranked = ranked[(-values[ranked]).argsort(kind="stable")]
    others = ranked[1 : most + 1]
    alternatives = found[others[values[others] > threshold]]
    return Outcome(found[ranked[0]], float(values[ranked[0]]), best.bound, best.timed_out, alternatives)


@kernel
def _harvest(
    least: Ints,
    taken: Ints,
    steps: Ints,
    table_levels: Ints,
    table_weights: Ints,
    order: Ints,
    profits: Floats,
    weights: Ints,
    best_up_to: Floats,
    stock: Ints,
    capacity: int,
    limit: int,
    leaders: Ints,
    levels: Ints,
    threshold: float,
    scratch: Ints,
    path: Ints,
    found: Ints,
    values: Floats,
) -> int:
    """Fill rows of `found`, and return how many. Items are numbered by weight, and `order` undoes that."""
    uses, chosen = scratch[0], scratch[1]
    size, looks = 0, 0
    for leader in leaders:
        if size == len(found) or looks > _MAX_LOOKS:
            break
        if stock[leader] == 0:
            continue
        counts, room, layer = found[size], capacity - weights[leader], 0
        while least[layer, levels[leader]] > room:
            layer += 1
        room -= least[layer, levels[leader]]
        length = trace(taken, steps, table_levels, levels[leader], layer, path)
        counts[order[leader]], chosen[0] = 1, leader
        value, places, kinds, turn = profits[leader], limit - 1, 1, 0
        while places > 0 and looks <= _MAX_LOOKS:
            if turn < length:
                room += table_weights[path[turn]]
            turn += 1
            item, high = -1, len(weights)
            while high - item > 1:
                middle = (item + high) >> 1
                if weights[middle] <= room:
                    item = middle
                else:
                    high = middle
            pick, profit = -1, 0.0
            while item >= 0 and best_up_to[item] > profit:
                if profits[item] > profit and counts[order[item]] < stock[item]:
                    pick, profit = item, profits[item]
                item -= 1
            looks += high - item
            if pick < 0:
                if turn >= length:
                    break
                continue
            count = 1
            if turn > length:
                count = min(places, stock[pick] - counts[order[pick]], max(1, room // max(1, weights[pick])))
            if counts[order[pick]] == 0:
                chosen[kinds] = pick
                kinds += 1
            counts[order[pick]] += count
            value += count * profit
            room -= count * weights[pick]
            places -= count
        for item in chosen[:kinds]:
            if value <= threshold:
                counts[order[item]] = 0
                continue
            uses[item] += 1
            if item == leader or uses[item] == USES_PER_ITEM:  # without its leader, no selection repeats
                stock[item] = 0
        if value > threshold:
            values[size] = value
            size += 1
    return size
