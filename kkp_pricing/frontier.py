"""The sparse DP over moves: a core of items that grows around the LP's solution until no state is left."""

from collections.abc import Callable

import numpy as np

from kkp_pricing.jit import kernel
from kkp_pricing.knapsack import Floats, Ints
from kkp_pricing.moves import COUNT, LOSS, PROFIT, WEIGHT, Rules, Search, is_feasible, may_improve
from kkp_pricing.trail import CHOICE, PARENT, STEP, Trail

_ROOM, _PLACES = range(2)  # with STEP, the columns of a state


def grow_core(search: Search, stop: Callable[[], bool]) -> bool:
    """Improve the search's best selection. Returns whether the DP finished, unstopped and within memory."""
    states, profits = np.array([[search.room, search.places, 0]], np.int64), np.array([search.profit])
    trail, losses = Trail(), search.values[:, LOSS]
    addition, removal = 0, search.first_removal
    while len(states) and min(losses[addition], losses[removal]) < np.inf:
        if stop() or not trail.make_room(states):
            return False
        # On ties the two kinds take turns, which keeps the states near the capacity.
        if (losses[addition], addition) <= (losses[removal], removal - search.first_removal):
            move, addition = addition, addition + 1
        else:
            move, removal = removal, removal + 1
        merged, merged_profits = np.empty((2 * len(states), 3), np.int64), np.empty(2 * len(states))
        size, trail.size, search.value, last_step = _offer_move(
            states, profits, merged, merged_profits, trail.steps, trail.size, search.rules, search.sizes,
            search.values, move, addition, removal, search.items.limited, search.value,
        )  # fmt: skip
        states, profits = merged[:size], merged_profits[:size]
        search.visited += size
        if last_step:
            search.best = trail.choices(last_step)
    return True


@kernel
def _offer_move(
    states: Ints, profits: Floats, merged: Ints, merged_profits: Floats, trail: Ints, steps: int,
    rules: Rules, sizes: Ints, values: Floats, move: int, addition: int, removal: int, counted: bool,
    best: float,
) -> tuple[int, int, float, int]:  # fmt: skip
    """Merge the states without the move and with it, by places (if `counted`) and then by falling room.

    Returns the number of states, the length of the trail, the best value and the step that raised it.
    """
    weight, count, gain = sizes[move, WEIGHT], sizes[move, COUNT], values[move, PROFIT]
    size = without = moving = best_step = group = 0
    richest = -np.inf  # of the states so far in this group
    while without < len(states) or moving < len(states):
        moves = without == len(states)
        if not moves and moving < len(states):
            more_places = states[moving, _PLACES] - count - states[without, _PLACES] if counted else 0
            more_room = states[moving, _ROOM] - weight > states[without, _ROOM]
            moves = more_places > 0 or (more_places == 0 and more_room)
        source = moving if moves else without
        room, places, profit = states[source, _ROOM], states[source, _PLACES], profits[source]
        if moves:
            moving += 1
            room, places, profit = room - weight, places - count, profit + gain
        else:
            without += 1
        if counted and places != group:
            group, richest = places, -np.inf
        if profit <= richest:
            continue
        richest = profit
        record = profit > best and is_feasible(rules, room, places)
        best = profit if record else best
        alive = may_improve(rules, sizes, values, addition, removal, room, places, profit, best)
        step = states[source, STEP]
        if moves and (alive or record):
            trail[steps, PARENT], trail[steps, CHOICE] = step, move
            step = steps
            steps += 1
        best_step = step if record else best_step
        if alive:
            if size and merged[size - 1, _ROOM] == room and merged[size - 1, _PLACES] == places:
                size -= 1
            merged[size, _ROOM], merged[size, _PLACES], merged[size, STEP] = room, places, step
            merged_profits[size] = profit
            size += 1
    return size, steps, best, best_step
