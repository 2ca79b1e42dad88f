"""A depth-first walk through the patterns above a value, for a knapsack with extra charges.

The exact DP's table, which knows nothing of the charges, still bounds what a pattern can gain.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cutstock.colgen.run import Run
from cutstock.problem.patterns import Floats, Ints, Patterns
from kkp_pricing.jit import kernel
from kkp_pricing.table import USES_PER_ITEM, Table

_NODES_AT_A_TIME = 3_000_000
_NODES_PER_PATTERN = 3_000
_DEPTH, _ROWS, _SPENT, _IMPROVED = range(4)


@dataclass(frozen=True)
class Charges:
    """A pattern pays `prices[t]` for each full `divisors[t]` in its total of `loads[:, t]`."""

    loads: Ints
    divisors: Ints
    prices: Floats


@dataclass(frozen=True)
class Walk:
    """The table's items are bundles of `sizes` pieces. The rows of `capped` are patterns to pass over."""

    table: Table
    sizes: Ints
    charges: Charges
    capped: Ints

    def best(self, threshold: int, most: int, run: Run) -> Ints:
        """Up to `most` varied patterns worth more than `threshold`. None proves that there is none."""
        found, _ = self._rows(threshold, most, False, run)
        return found

    def every(self, threshold: int, most: int, run: Run) -> Ints | None:
        """All patterns worth more than `threshold`, if they are fewer than `most` and quick to list."""
        found, ended = self._rows(threshold, most, True, run)
        return found if ended and len(found) < most else None

    def _rows(self, threshold: int, most: int, listing: bool, run: Run) -> tuple[Ints, bool]:
        table, charges, size = self.table, self.charges, len(self.sizes)
        loads = Patterns.from_rows(0, charges.loads)
        found, state = np.zeros((most, size), np.int64), np.zeros(4, np.int64)
        stack, reached = np.zeros((4, size + 1), np.int64), np.zeros((2, size + 1))
        stack[:, 0], reached[1, 0] = (size, 0, table.capacity, table.max_items), threshold
        arguments = (
            table.best, table.shift, table.profits, table.weights, self.sizes, table.copies.copy(),
            loads.start, loads.item, loads.count, charges.divisors, charges.prices,
            np.zeros_like(charges.divisors), np.ascontiguousarray(self.capped), float(threshold),
            np.full(size, USES_PER_ITEM), found, stack, reached, state, listing,
        )  # fmt: skip
        while not (ended := _walk(*arguments)) and not listing:
            run.check_clock()
        return found[: state[_ROWS]], ended


@kernel
def _is_capped(capped: Ints, items: Ints, takes: Ints, depth: int) -> bool:
    for row in range(len(capped)):
        surplus = 0
        for item in range(capped.shape[1]):
            surplus += capped[row, item]
        for level in range(depth + 1):
            surplus -= takes[level] if capped[row, items[level]] == takes[level] else -1
        if surplus == 0:
            return True
    return False


@kernel
def _walk(
    best: NDArray[np.float64], shift: int, profits: Floats, widths: Ints, sizes: Ints, copies: Ints,
    load_start: Ints, load_charge: Ints, load_amount: Ints, divisors: Ints, prices: Floats, loads: Ints,
    capped: Ints, threshold: float, uses_left: Ints, found: Ints, stack: Ints, reached: NDArray[np.float64],
    state: Ints, listing: bool,
) -> bool:  # fmt: skip
    """Go on with the search, wide bundles first, for a bounded time. Returns whether it has ended.

    If `listing`, it records every pattern until `found` is full. Otherwise it records the best for each
    widest bundle, and is exhaustive only until it has one.
    """
    items, takes, rooms, slots = stack[0], stack[1], stack[2], stack[3]
    gained, floor = reached[0], reached[1, 0]
    depth, rows, top_layer = state[_DEPTH], state[_ROWS], best.shape[1] - 1
    for _ in range(_NODES_AT_A_TIME):
        item, take, room, free = items[depth], takes[depth], rooms[depth], slots[depth]
        if take > 0:
            for entry in range(load_start[item], load_start[item + 1]):
                loads[load_charge[entry]] -= take * load_amount[entry]
        state[_SPENT] += 1
        hurried = state[_SPENT] > _NODES_PER_PATTERN and rows + state[_IMPROVED] > 0
        impatient = rows == len(found) if listing else hurried
        take = 0 if impatient else take - 1
        if take <= 0:
            if depth == 0:  # on to the next widest bundle
                if state[_IMPROVED]:
                    for used in range(item + 1):
                        if found[rows, used] > 0:
                            uses_left[used] -= 1
                            copies[used] = copies[used] if uses_left[used] > 0 else 0
                    rows += 1
                floor, impatient, state[_SPENT], state[_IMPROVED] = threshold, rows == len(found), 0, 0
            if (
                item == 0
                or impatient
                or gained[depth] + best[item, min(free, top_layer), room >> shift] <= floor
            ):
                depth -= 1
                if depth < 0:
                    break
                continue
            item -= 1
            take = copies[item]
            if take * widths[item] > room or take * sizes[item] > free:
                take = min(room // widths[item], free // sizes[item])
        items[depth], takes[depth] = item, take
        if take == 0:
            continue
        value = gained[depth] + take * profits[item]
        for entry in range(load_start[item], load_start[item + 1]):
            charge = load_charge[entry]
            before = loads[charge]
            loads[charge] += take * load_amount[entry]
            if loads[charge] >= divisors[charge]:
                value -= prices[charge] * (loads[charge] // divisors[charge] - before // divisors[charge])
        room, free = room - take * widths[item], free - take * sizes[item]
        if value > floor and not _is_capped(capped, items, takes, depth):
            for other in range(found.shape[1] if state[_IMPROVED] else 0):
                found[rows, other] = 0
            for level in range(depth + 1):
                found[rows, items[level]] = takes[level]
            if listing:
                rows += 1
            else:
                floor, state[_IMPROVED] = value, 1
        if free == 0 or room < widths[0] or value + best[item, min(free, top_layer), room >> shift] <= floor:
            continue
        while item > 0 and widths[item - 1] > room:
            item -= 1
        depth += 1
        items[depth], takes[depth], rooms[depth], slots[depth], gained[depth] = item, 0, room, free, value
    state[_DEPTH], state[_ROWS], reached[1, 0] = depth, rows, floor
    return bool(depth < 0)
