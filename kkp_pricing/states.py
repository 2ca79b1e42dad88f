"""The sparse DP: only undominated (weight, count, profit) states whose bound beats the best so far."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from kkp_pricing.jit import kernel
from kkp_pricing.knapsack import Floats, Ints
from kkp_pricing.table import Table
from kkp_pricing.trail import CHOICE, PARENT, STEP, Trail

_WEIGHT, _COUNT = range(2)  # with STEP, the columns of a state


def improve_by_states(
    table: Table, counts: Ints, floor: float, binding: bool, overdue: Callable[[], bool]
) -> tuple[float, bool]:
    """Write the best selection worth more than `floor` into `counts`.

    Returns its value (or `floor`) and whether the DP finished, in time and within its memory. The count
    is tracked only if `binding`.
    """
    bundles = list(_bundles(table.copies))
    states, profits, trail = np.zeros((1, 3), np.int64), np.zeros(1), Trail()
    for bundle, (item, take, items_left) in enumerate(bundles):
        if overdue() or not trail.make_room(states):
            return floor, False
        merged, merged_profits = np.empty((2 * len(states), 3), np.int64), np.empty(2 * len(states))
        size, trail.size, value, last_step = _extend(
            states, profits, merged, merged_profits, trail.steps, trail.size, bundle,
            take * int(table.weights[item]), take * float(table.profits[item]), take if binding else 0,
            table.best[items_left], table.shift, table.capacity, table.max_items if binding else 0, floor,
        )  # fmt: skip
        states, profits = merged[:size], merged_profits[:size]
        if value > floor:
            floor = value
            counts[:] = 0
            for taken in trail.choices(last_step):
                counts[bundles[taken][0]] += bundles[taken][1]
        if size == 0:
            break
    return floor, True


def _bundles(copies: Ints) -> Iterator[tuple[int, int, int]]:
    """Heavy items first: the item, 1, 2, 4, ... copies of it, and how many items remain open after that."""
    for item in reversed(range(len(copies))):
        left, take = int(copies[item]), 1
        while left:
            take = min(take, left)
            left -= take
            yield item, take, item + (left > 0)
            take *= 2


@kernel
def _extend(
    states: Ints, profits: Floats, merged: Ints, merged_profits: Floats, trail: Ints, steps: int, bundle: int,
    bundle_weight: int, bundle_profit: float, bundle_count: int, rest: NDArray[np.float64], shift: int,
    capacity: int, max_items: int, floor: float,
) -> tuple[int, int, float, int]:  # fmt: skip
    """Merge, by weight, the states without the bundle and with it. `rest` bounds what can still be added.

    Returns the number of states, the length of the trail, the new floor and the step that reached it.
    """
    richest = np.empty(max_items + 1)  # of the lighter states with at most so many items
    for count in range(max_items + 1):
        richest[count] = -1.0
    top_layer = len(rest) - 1
    size = without = taking = best_step = 0
    while True:
        can_take = taking < len(states) and states[taking, _WEIGHT] + bundle_weight <= capacity
        takes = can_take and (
            without == len(states) or states[taking, _WEIGHT] + bundle_weight < states[without, _WEIGHT]
        )
        if not takes and without == len(states):
            return size, steps, floor, best_step
        source = taking if takes else without
        weight, count, profit = states[source, _WEIGHT], states[source, _COUNT], profits[source]
        if takes:
            taking += 1
            weight, count, profit = weight + bundle_weight, count + bundle_count, profit + bundle_profit
        else:
            without += 1
        if count > max_items or profit <= richest[count]:
            continue
        for more in range(count, max_items + 1):
            if richest[more] >= profit:
                break
            richest[more] = profit
        if profit + rest[min(max_items - count, top_layer), (capacity - weight) >> shift] <= floor:
            continue
        step = states[source, STEP]
        if takes:
            trail[steps, PARENT], trail[steps, CHOICE] = step, bundle
            step = steps
            steps += 1
            if profit > floor:
                floor, best_step = profit, step
        if size and merged[size - 1, _WEIGHT] == weight and merged[size - 1, _COUNT] == count:
            size -= 1
        merged[size, _WEIGHT], merged[size, _COUNT], merged[size, STEP] = weight, count, step
        merged_profits[size] = profit
        size += 1
