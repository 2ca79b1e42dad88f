"""Many good and diverse selections from the FPTAS's one table, for column generation.

Each has a leading item of its own, completed by the best state of the table that fits beside it.
Rounding kept only the lightest items of each profit, so each of the state's items is then exchanged for
the most profitable of all items that fits in its place, and what room is left is filled the same way.
"""

from typing import NamedTuple

import numpy as np

from kkp_pricing.items import Items, Outcome
from kkp_pricing.jit import kernel
from kkp_pricing.knapsack import Floats, Ints
from kkp_pricing.profit_table import Cells, ProfitTable, trace
from kkp_pricing.table import USES_PER_ITEM

_TRIES_PER_ALTERNATIVE = 8
MAX_COUNTS = 2**24  # entries of all the alternatives together
_MAX_LOOKS = 2**24  # items looked at in search of exchanges


class _Shelf(NamedTuple):
    """The items by rising weight, with the best profit up to each, and the copies not yet withdrawn."""

    order: Ints
    profits: Floats
    weights: Ints
    best_up_to: Floats
    stock: Ints
    capacity: int
    limit: int


class _Crop(NamedTuple):
    """The selections and their values, how many hold each item, and room for the one in the making."""

    found: Ints
    values: Floats
    uses: Ints
    chosen: Ints
    path: Ints


def with_alternatives(
    items: Items, best: Outcome, table: ProfitTable, unit: float, threshold: float, most: int
) -> Outcome:
    """Add up to `most` other selections worth more than `threshold`. The best of all becomes the outcome.

    The table's levels are worth `unit`.
    """
    order = items.copies.nonzero()[0]
    order = order[items.weights[order].argsort(kind="stable")]
    profits, weights = items.profits[order], items.weights[order]
    layers = table.least[: items.limit]  # one place is the leader's
    least_from = np.minimum.accumulate(np.minimum.reduce(layers)[::-1])[::-1]
    levels = least_from.searchsorted(items.capacity - weights, side="right") - 1
    leaders = (-profits - unit * levels).argsort(kind="stable")[: _TRIES_PER_ALTERNATIVE * (most + 1)]
    rows = min(most + 1, len(order), max(1, MAX_COUNTS // len(items.profits)))
    found, values = np.zeros((rows + 1, len(items.profits)), np.int64), np.empty(rows + 1)
    best_up_to, uses = np.maximum.accumulate(profits), np.zeros(len(order), np.int64)
    shelf = _Shelf(order, profits, weights, best_up_to, items.copies[order], items.capacity, items.limit)
    crop = _Crop(found[1:], values[1:], uses, np.empty_like(uses), np.empty(table.size + 1, np.int64))
    size = _harvest(table.cells, shelf, leaders, levels, threshold, crop)
    found[0], values[0] = best.counts, best.value
    if not size:
        return best._replace(alternatives=found[:0])
    keep = (found[: size + 1] != best.counts).any(axis=1)
    keep[0] = True
    ranked = keep.nonzero()[0]
    ranked = ranked[(-values[ranked]).argsort(kind="stable")]
    others = ranked[1 : most + 1]
    alternatives = found[others[values[others] > threshold]]
    return Outcome(found[ranked[0]], float(values[ranked[0]]), best.bound, best.timed_out, alternatives)


@kernel
def _harvest(cells: Cells, shelf: _Shelf, leaders: Ints, levels: Ints, threshold: float, crop: _Crop) -> int:
    """Fill rows of `found`, and return how many. Items are numbered by weight, and `order` undoes that."""
    order, profits, weights, best_up_to, stock, capacity, limit = shelf
    found, values, uses, chosen, path = crop
    least, table_weights = cells.least, cells.weights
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
        length = trace(cells, levels[leader], layer, path)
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
