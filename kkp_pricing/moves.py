"""The exact problem as moves away from the LP's solution, reduced to those that can pay.

At the LP's prices every selection is worth the LP bound, less a loss for each copy in which it differs
from the LP's solution, less the price of the room and the places that it leaves unused. A move whose loss
exceeds the gap to the best selection known is never made, and that disposes of most items.
"""

import math
from typing import NamedTuple

import numpy as np

from kkp_pricing.items import ROUNDOFF, Items, Outcome, lightest, total_weight
from kkp_pricing.jit import kernel
from kkp_pricing.knapsack import Floats, Ints
from kkp_pricing.relaxation import Relaxation, relax

# A move adds copies of an item, or removes them. Its whole numbers, the last two summed over the moves
# of its kind from it on:
ITEM, COUNT, WEIGHT, COUNT_LEFT, WEIGHT_LEFT = range(5)
# Its floats, the last being the least loss for a unit of weight from it on:
PROFIT, LOSS, SLOPE = range(3)

_TOLERANCE = 1e-12  # for profits that are not whole numbers
_BLOCK = 256


class Rules(NamedTuple):
    """The prices, the error that a bound may have, and by how much a selection must beat the best."""

    weight_price: float
    item_price: float
    margin: float
    whole_step: float
    gap: float
    exact: bool


class Search:
    """The moves, and the best selection so far.

    Additions come first, then from `first_removal` the removals; each kind is sorted by loss and ends with
    a move that cannot be made. The LP's solution is worth `profit`, and leaves `room` and `places`.
    """

    def __init__(self, items: Items, gap: float = 0.0, floor: float = -math.inf) -> None:
        """Prepare to look for selections above `floor`, and stop within a relative `gap` of the optimum."""
        self.items, self.indices = items, _undominated(items)
        core, relaxation = _tightened(items.subset(self.indices, items.copies[self.indices]))
        self.start, self.bound = relaxation.counts, relaxation.bound
        self.room = core.capacity - int(core.weights @ self.start)
        self.places = core.limit - int(self.start.sum())
        self.profit = core.value(self.start)

        price, item_price = relaxation.weight_price, relaxation.item_price
        size = core.limit * core.largest if core.profits.min(initial=0) < 0 else self.bound
        whole = size < 2**52 and bool((core.profits == np.floor(core.profits)).all())
        reduced = core.profits - price * core.weights - item_price
        errors = ROUNDOFF * (np.abs(core.profits) + price * core.weights + abs(item_price))
        spare = core.copies - self.start
        gain = float(np.maximum(reduced, 0) @ spare - np.minimum(reduced, 0) @ self.start)  # rounding noise
        margin = 2 * gain + 4 * ROUNDOFF * (size + price * core.capacity + abs(item_price) * core.limit)
        self.rules = Rules(
            price, item_price, margin, float(whole), gap if whole else max(gap, _TOLERANCE), core.exact
        )

        self.best: list[int] = []  # its moves
        self.visited = 0  # states and nodes
        self.value = max(self.profit, float(np.floor(floor)) if whole else floor)
        allowed = price * self.room + item_price * self.places + 2 * margin
        additions = _moves(core, 1, spare, np.maximum(-reduced - errors, 0), allowed)
        removals = _moves(core, -1, self.start, np.maximum(reduced - errors, 0), allowed)
        self.first_removal = len(additions[0])
        self.sizes, self.values = (
            np.vstack((additions[0], removals[0])),
            np.vstack((additions[1], removals[1])),
        )

    def outcome(self, finished: bool) -> Outcome:
        """The best selection, in terms of all the items."""
        counts = np.zeros(len(self.items.profits), np.int64)
        counts[self.indices] = self.start
        np.add.at(counts, self.indices[self.sizes[self.best, ITEM]], self.sizes[self.best, COUNT])
        bound = min(self.bound, self.value + self.rules.gap * abs(self.value)) if finished else self.bound
        bound = float(np.floor(bound)) if self.rules.whole_step else bound
        return Outcome(counts, self.items.value(counts), bound, not finished)


@kernel
def is_feasible(rules: Rules, room: int, places: int) -> bool:
    """Whether a selection that leaves so much is allowed."""
    return room >= 0 and (places == 0 if rules.exact else places >= 0)


@kernel
def may_improve(
    rules: Rules, sizes: Ints, values: Floats, addition: int, removal: int, room: int, places: int,
    profit: float, best: float,
) -> bool:  # fmt: skip
    """Whether the moves from `addition` and from `removal` on might take a selection beyond `best`."""
    if room < 0 or places < 0:
        if -room > sizes[removal, WEIGHT_LEFT] or -places > sizes[removal, COUNT_LEFT]:
            return False
        loss: float = values[removal, LOSS]
        if room < 0:
            loss = max(loss, -room * values[removal, SLOPE])
    else:
        loss = values[addition, LOSS] + (values[removal, LOSS] if places == 0 else 0.0)
        loss = max(loss, room * min(rules.weight_price, values[addition, SLOPE]))
    bound = profit + rules.weight_price * room + rules.item_price * places - loss + rules.margin
    return bound >= best + max(rules.whole_step, rules.gap * abs(best))


def _undominated(items: Items) -> Ints:
    """Leave out items for which there are `limit` others, no heavier and no less profitable."""
    indices = items.copies.nonzero()[0]
    block = max(items.limit, _BLOCK)
    if len(indices) <= block:
        return indices
    indices = indices[items.weights[indices].argsort()]
    kept, richest = [], np.full(items.limit, -math.inf)
    for start in range(0, len(indices), block):
        part = indices[start : start + block]
        part = part[items.profits[part] > richest[0]]
        if len(part):
            kept.append(part)
            richest = np.partition(np.concatenate((richest, items.profits[part])), len(part))[len(part) :]
    return np.sort(np.concatenate(kept))


def _tightened(items: Items) -> tuple[Items, Relaxation]:
    """The same problem with a better or a more accurate LP, and that LP's solution."""
    if items.exact and items.limit:
        common = int(items.weights.min())
        items = items._replace(weights=items.weights - common, capacity=items.capacity - items.limit * common)
    relaxation = relax(items)
    count = int(relaxation.counts.sum())
    if count < items.limit:
        indices, copies = lightest(items.weights, items.copies, count + 1)
        if total_weight(items.weights[indices], copies) > items.capacity:
            items = items._replace(limit=count, limited=False)
            relaxation = relax(items)
    return items, relaxation


def _moves(items: Items, sign: int, available: Ints, losses: Floats, allowed: float) -> tuple[Ints, Floats]:
    """The additions (sign 1) or removals (−1) of 1, 2, 4, ... copies that lose no more than is allowed."""
    chosen = ((available > 0) & (losses <= allowed)).nonzero()[0]
    left, bundle, parts = available[chosen], 1, [np.empty((2, 0), np.int64)]
    while len(chosen):
        parts.append(np.stack((chosen, np.minimum(left, bundle))))
        chosen, left, bundle = chosen[left > bundle], left[left > bundle] - bundle, 2 * bundle
    chosen, counts = np.hstack(parts)
    order = (losses[chosen] * counts).argsort(kind="stable")
    chosen, counts = chosen[order], counts[order]
    weights, loss = items.weights[chosen] * counts, losses[chosen] * counts

    sizes, values = np.zeros((len(chosen) + 1, 5), np.int64), np.full((len(chosen) + 1, 3), math.inf)
    sizes[:-1, ITEM], sizes[:-1, COUNT], sizes[:-1, WEIGHT] = chosen, sign * counts, sign * weights
    if sign < 0:
        sizes[:-1, COUNT_LEFT], sizes[:-1, WEIGHT_LEFT] = (
            counts[::-1].cumsum()[::-1],
            weights[::-1].cumsum()[::-1],
        )
    values[:-1, PROFIT], values[:-1, LOSS] = sign * counts * items.profits[chosen], loss
    np.divide(loss, weights, out=values[:-1, SLOPE], where=weights > 0)
    values[:, SLOPE] = np.minimum.accumulate(values[::-1, SLOPE])[::-1]
    return sizes, values
