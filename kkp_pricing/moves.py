"""The exact problem as moves away from the LP's solution.

At the LP's prices every selection is worth the LP bound, less a loss for each copy in which it differs
from the LP's solution, less the price of the room and the places that it leaves unused. A move whose loss
exceeds the gap to the best selection known is never made, and that disposes of most items.
"""

import math
from typing import NamedTuple

import numpy as np

from kkp_pricing.jit import kernel
from kkp_pricing.knapsack import Floats, Ints

# A move adds copies of an item, or removes them. Its whole numbers, the last two summed over the moves
# of its kind from it on:
ITEM, COUNT, WEIGHT, COUNT_LEFT, WEIGHT_LEFT = range(5)
# Its floats, the last two being the least loss, and the least for a unit of weight, from it on:
PROFIT, LOSS, RANK, LEAST_LOSS, SLOPE = range(5)


class Rules(NamedTuple):
    """The prices, the error that a bound may have, and what a bound must reach to be worth following.

    It must beat the best value by `whole_step` and by the relative `gap`, and reach `least_bound`.
    """

    weight_price: float
    item_price: float
    margin: float
    whole_step: float
    gap: float
    least_bound: float
    exact: bool
    counted: bool


class Moves(NamedTuple):
    """Additions come first, then from `first_removal` the removals.

    Each kind is sorted by rank, and ends with a move that cannot be made.
    """

    sizes: Ints
    values: Floats
    first_removal: int

    @classmethod
    def ranked(cls, sizes: Ints, values: Floats, ranks: Floats) -> "Moves":
        """The moves in these rows, in the order of `ranks`. Rows of no copies are left out."""
        order = ranks.argsort(kind="stable")
        kinds = [order[sign * sizes[order, COUNT] > 0] for sign in (1, -1)]
        rows = len(kinds[0]) + len(kinds[1]) + 2
        moves = cls(np.zeros((rows, 5), np.int64), np.full((rows, 5), math.inf), len(kinds[0]) + 1)
        for start, chosen in zip((0, moves.first_removal), kinds, strict=True):
            whole, real = (table[start : start + len(chosen)] for table in (moves.sizes, moves.values))
            whole[:, :COUNT_LEFT], real[:, :RANK] = sizes[chosen, :COUNT_LEFT], values[chosen, :RANK]
            real[:, RANK], real[:, LEAST_LOSS] = ranks[chosen], real[:, LOSS]
            np.divide(
                real[:, LOSS], np.abs(whole[:, WEIGHT]), out=real[:, SLOPE], where=whole[:, WEIGHT] != 0
            )
            real[::-1, LEAST_LOSS:] = np.minimum.accumulate(real[::-1, LEAST_LOSS:])
            if start:
                whole[::-1, COUNT_LEFT:] = -whole[::-1, COUNT:COUNT_LEFT].cumsum(axis=0)
        return moves

    def reranked(self, ranks: Floats) -> "Moves":
        """The same moves in another order."""
        return Moves.ranked(self.sizes, self.values, ranks)

    def left(self, addition: int, removal: int) -> Ints:
        """The rows of the moves from `addition` and from `removal` on."""
        return np.concatenate(
            (np.arange(addition, self.first_removal - 1), np.arange(removal, len(self.sizes) - 1))
        )


def bundles(available: Ints) -> tuple[Ints, Ints]:
    """Items and counts of 1, 2, 4, ... copies, which make up every count up to what is available."""
    chosen = available.nonzero()[0]
    left, bundle, parts = available[chosen], 1, [np.empty((2, 0), np.int64)]
    while len(chosen):
        parts.append(np.stack((chosen, np.minimum(left, bundle))))
        chosen, left, bundle = chosen[left > bundle], left[left > bundle] - bundle, 2 * bundle
    chosen, counts = np.hstack(parts)
    return chosen, counts


@kernel
def is_feasible(rules: Rules, room: int, places: int) -> bool:
    """Whether a selection that leaves so much is allowed."""
    return room >= 0 and (places == 0 if rules.exact else places >= 0)


class Outlook(NamedTuple):
    """What the moves that are left can do: each kind's least loss and slope, and all removals together."""

    addition_loss: float
    addition_slope: float
    removal_loss: float
    removal_slope: float
    removable_weight: int
    removable_count: int


@kernel
def outlook_from(moves: Moves, addition: int, removal: int) -> Outlook:
    """The outlook for the moves from `addition` and from `removal` on."""
    sizes, values = moves.sizes, moves.values
    return Outlook(
        values[addition, LEAST_LOSS],
        values[addition, SLOPE],
        values[removal, LEAST_LOSS],
        values[removal, SLOPE],
        sizes[removal, WEIGHT_LEFT],
        sizes[removal, COUNT_LEFT],
    )


@kernel
def may_improve(rules: Rules, outlook: Outlook, room: int, places: int, profit: float, best: float) -> bool:
    """Whether the moves that are left might take a selection beyond `best`."""
    if room < 0 or places < 0:
        if -room > outlook.removable_weight or -places > outlook.removable_count:
            return False
        loss = outlook.removal_loss
        if room < 0:
            loss = max(loss, -room * outlook.removal_slope)
    else:
        loss = outlook.addition_loss + (outlook.removal_loss if places == 0 else 0.0)
        loss = max(loss, room * min(rules.weight_price, outlook.addition_slope))
    bound = profit + rules.weight_price * room + rules.item_price * places - loss + rules.margin
    return bound >= max(best + max(rules.whole_step, rules.gap * abs(best)), rules.least_bound)
