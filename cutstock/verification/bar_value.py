"""The most value that one bar can hold: a knapsack DP in integers, written apart from the solver's."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_MOST_CELLS = 40_000_000
_MOST_CELL_UPDATES = 20_000_000_000
_MOST_STATE_UPDATES = 400_000_000
_MOST_STATES = 5_000_000


class TooMuchWork(Exception):
    """The check would take minutes, or gigabytes."""


class Item(NamedTuple):
    """One length of the order, kerf included."""

    width: int
    value: int
    copies: int


def quick_bounds(items: list[Item], bars: list[tuple[int, int]]) -> list[int]:
    """No less than `most_value` for each room and limit: all the densest item, or all the richest."""
    density = max((Fraction(item.value, item.width) for item in items), default=Fraction(0))
    richest = max((item.value for item in items), default=0)
    most = _piece_counter(items)
    return [min(int(density * room), min(most(room), limit) * richest) for room, limit in bars]


def most_value(items: list[Item], room: int, limit: int) -> int:
    """The most value in at most `limit` pieces that fit the room."""
    if max(room, *quick_bounds(items, [(room, limit)])) >= 2**61:
        raise TooMuchWork
    counted = limit < _piece_counter(items)(room)
    bundles = list(_bundles(items, room, limit, counted))
    layers = limit + 1 if counted else 1
    cells = layers * (room + 1)
    updates = cells * len(bundles)
    if cells > _MOST_CELLS or updates > _MOST_CELL_UPDATES:
        return _sparse(bundles, room, layers, _MOST_STATE_UPDATES)
    if updates > _MOST_CELL_UPDATES // 100:
        with suppress(TooMuchWork):  # a state costs far more than a cell, but there are often far fewer
            return _sparse(bundles, room, layers, updates // 100)
    return _dense(bundles, room, layers)


def _piece_counter(items: list[Item]) -> Callable[[int], int]:
    """A function from a room to the most pieces that fit it, which are the narrowest."""
    items = sorted(items)
    filled = [0, *accumulate(item.width * item.copies for item in items)]
    counted = [0, *accumulate(item.copies for item in items)]

    def most(room: int) -> int:
        whole = bisect_right(filled, room) - 1
        return counted[whole] + ((room - filled[whole]) // items[whole].width if whole < len(items) else 0)

    return most


def _bundles(items: list[Item], room: int, limit: int, counted: bool) -> Iterator[tuple[int, int, int]]:
    """Width, value and counted pieces of 1, 2, 4, ... copies of each item, the widest item first."""
    for item in sorted(items, reverse=True):
        left, size = min(item.copies, room // item.width, limit), 1
        while left:
            size = min(size, left)
            yield size * item.width, size * item.value, size if counted else 0
            left, size = left - size, 2 * size


def _dense(bundles: list[tuple[int, int, int]], room: int, layers: int) -> int:
    best = np.zeros((layers, room + 1), np.int64)
    for width, value, pieces in bundles:
        kept = best[pieces:, width:]
        np.maximum(kept, best[: layers - pieces, : room + 1 - width] + value, out=kept)
    return int(best[-1, -1])


def _sparse(bundles: list[tuple[int, int, int]], room: int, layers: int, work: int) -> int:
    """For each number of pieces, keep only the (width, value) pairs that no narrower pair matches."""
    fronts: dict[int, NDArray[Any]] = {0: np.zeros((2, 1), np.int64)}
    best, states = 0, 1
    for width, value, pieces in bundles:
        for count in sorted(fronts, reverse=True):
            work -= 1000 + fronts[count].shape[1] + len(fronts.get(count + pieces, [()])[0])
            if work < 0 or states > _MOST_STATES:
                raise TooMuchWork
            fitting = fronts[count][:, : np.searchsorted(fronts[count][0], room - width, side="right")]
            if count + pieces >= layers or not fitting.size:
                continue
            best = max(best, int(fitting[1, -1]) + value)
            if pieces and count + pieces == layers - 1:
                continue  # no knife is left, so nothing will be added to these
            grown = fitting + np.array([[width], [value]])
            both = np.hstack([fronts.get(count + pieces, grown[:, :0]), grown])
            states -= both.shape[1] - grown.shape[1]
            both = both[:, np.argsort(both[0], kind="stable")]
            fronts[count + pieces] = both[
                :, np.append(True, both[1, 1:] > np.maximum.accumulate(both[1])[:-1])
            ]
            states += fronts[count + pieces].shape[1]
    return best
