"""An exact depth-first search from the LP's solution, in linear memory."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kkp_pricing.items import to_selection, usable_items
from kkp_pricing.jit import kernel
from kkp_pricing.knapsack import Floats, Ints, Knapsack, Selection
from kkp_pricing.moves import COUNT, PROFIT, WEIGHT, Rules, Search, is_feasible, may_improve

_ADDITION, _REMOVAL, _ROOM, _PLACES, _MOVE = range(5)  # the columns of a node
_NODES_PER_CHUNK = 2**20
# Among tied moves the first dive may never come back, so one chunk is first spent at each of these depths.
_GLANCES = (2, 4, 8)


@dataclass(frozen=True)
class BranchAndBound:
    """An optimal selection. Quick where the LP bound is close, and exponential where profits tie."""

    name: ClassVar[str] = "branch-and-bound"

    def __call__(self, knapsack: Knapsack, /) -> Selection:
        items = usable_items(knapsack)
        search = Search(items)
        return to_selection(knapsack, items, search.outcome(branch(search, knapsack.overdue)))


def branch(search: Search, stop: Callable[[], bool]) -> bool:
    """Improve the search's best selection. Returns whether the tree was exhausted before `stop`."""
    moves = len(search.sizes)
    nodes, profits, path = np.empty((moves, 5), np.int64), np.empty(moves), np.empty(moves, np.int64)
    for deepest in (*(glance for glance in _GLANCES if glance < moves), moves):
        nodes[0], profits[0] = (0, search.first_removal, search.room, search.places, 0), search.profit
        depth = 0
        while depth >= 0:
            if stop():
                return False
            depth, search.value, length = _descend(
                search.rules, search.sizes, search.values, nodes, profits, depth, deepest, search.value, path
            )
            search.visited += _NODES_PER_CHUNK
            if length:
                search.best = path[:length].tolist()
            if deepest < moves:
                break
    return True


@kernel
def _descend(
    rules: Rules, sizes: Ints, values: Floats, nodes: Ints, profits: Floats, depth: int, deepest: int,
    best: float, path: Ints,
) -> tuple[int, float, int]:  # fmt: skip
    """Go on for a bounded time. Returns the depth, the best value and, if it rose, the length of its `path`.

    A selection with too much in it branches on its next removal, and any other on its next addition.
    """
    length = visited = 0
    while depth >= 0 and visited < _NODES_PER_CHUNK:
        visited += 1
        room, places, profit = nodes[depth, _ROOM], nodes[depth, _PLACES], profits[depth]
        addition, removal = nodes[depth, _ADDITION], nodes[depth, _REMOVAL]
        promising = may_improve(rules, sizes, values, addition, removal, room, places, profit, best)
        if not promising or depth == deepest:
            depth -= 1
            continue
        kind = _REMOVAL if room < 0 or places < 0 else _ADDITION
        move = nodes[depth, kind]
        nodes[depth, kind] += 1
        room, places = room - sizes[move, WEIGHT], places - sizes[move, COUNT]
        depth += 1
        nodes[depth, _ADDITION], nodes[depth, _REMOVAL] = (
            nodes[depth - 1, _ADDITION],
            nodes[depth - 1, _REMOVAL],
        )
        nodes[depth, _ROOM], nodes[depth, _PLACES], nodes[depth, _MOVE] = room, places, move
        profits[depth] = profit + values[move, PROFIT]
        if profits[depth] > best and is_feasible(rules, room, places):
            best, length = profits[depth], depth
            for level in range(depth):
                path[level] = nodes[level + 1, _MOVE]
            visited += depth
    return depth, best, length
