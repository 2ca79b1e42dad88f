"""Fewer distinct patterns, and then longer offcuts, from the same bars.

A move takes a few patterns of one stock, picks new numbers of uses with the same total, and asks `recut`
for patterns to match. Simulated annealing accepts moves by a concave cost of those numbers, which starves
rare patterns until they vanish.
"""

import math

import numpy as np

from cutstock.finishing.recut import (
    CHOSEN,
    ITEM,
    KNIVES,
    MOST_PATTERNS,
    MOST_WAYS,
    PIECES,
    ROOM,
    TIMES,
    recut,
)
from cutstock.problem.patterns import Ints, Packing, Patterns, starts_of
from cutstock.problem.problem import Problem
from kkp_pricing.jit import kernel

_MOST_LENGTHS = 40  # in the patterns of one move
_SPARE_PATTERNS = 16
_CONCAVITY = 0.25  # a pattern costs 1, plus this times the logarithm of its uses
_DRAWS = 2**30
_USES, _STOCK, _SIZE = range(3)  # what `heads` holds for each pattern
_RANDOM, _PATTERNS = range(2)


class Recutter:
    """A plan in the course of being recut. It cuts the same pieces from the same bars at all times."""

    def __init__(self, problem: Problem, packing: Packing, seed: int) -> None:
        self._problem = problem
        waste = problem.waste(packing.patterns)
        packing = packing[np.argsort(-waste, kind="stable")]  # gathering favours the first pattern
        simple = packing.patterns.sizes <= _MOST_LENGTHS
        self._aside, packing = packing[~simple], packing[simple]
        patterns, size = packing.patterns, len(packing)
        self._heads = np.zeros((size + _SPARE_PATTERNS, 3), np.int64)
        self._heads[:size] = np.column_stack([packing.times, patterns.stock, patterns.sizes])
        width = min(_MOST_LENGTHS, int(problem.most_pieces.max()))
        self._entries = np.zeros((len(self._heads), width, 2), np.int64)
        place = np.arange(len(patterns.item)) - patterns.start[patterns.owner]
        self._entries[patterns.owner, place] = np.column_stack([patterns.item, patterns.count])
        self._state = np.array([seed % 2**31, size], np.int64)

    @property
    def setups(self) -> int:
        """The number of patterns now."""
        return int(self._state[_PATTERNS]) + len(self._aside)

    def packing(self) -> Packing:
        """The plan now."""
        times, stock, sizes = self._heads[: self._state[_PATTERNS]].T.copy()
        item, count = self._entries[: len(sizes)][np.arange(self._entries.shape[1]) < sizes[:, None]].T.copy()
        return (Packing(Patterns(stock, starts_of(sizes), item, count), times) + self._aside).merged()

    def anneal(self, work: int, temperature: float, record: int = 0) -> int:
        """Make moves until the work is spent or there are fewer than `record` patterns. Returns the rest."""
        return self._moves(work, temperature, record - len(self._aside), False)

    def gather_waste(self, work: int) -> None:
        """Keep the numbers of uses, and make the longest remainder of a few patterns longer."""
        self._moves(work, 0.0, 0, True)

    def _moves(self, work: int, temperature: float, record: int, gathering: bool) -> int:
        problem = self._problem
        return _make_moves(
            problem.widths, problem.capacities, problem.most_pieces, self._heads, self._entries, self._state,
            work, temperature, record, gathering, np.zeros(MOST_PATTERNS, np.int64),
            np.zeros((4, MOST_PATTERNS), np.int64), np.zeros((5, 2 * _MOST_LENGTHS), np.int64),
            np.zeros((_MOST_LENGTHS, MOST_WAYS, MOST_PATTERNS), np.int64),
        )  # fmt: skip


@kernel
def _random(state: Ints, below: int) -> int:
    state[_RANDOM] = state[_RANDOM] * 6364136223846793005 + 1442695040888963407
    return int(((state[_RANDOM] >> 24) & 0xFFFFFFFFFF) % below)


@kernel
def _pick(
    heads: Ints, entries: Ints, state: Ints, focus: bool, picked: Ints, lengths: Ints
) -> tuple[int, int]:
    """Pick a few patterns of one stock, with `focus` the first among them, and add up their pieces.

    Returns how many patterns and how many lengths there are.
    """
    wanted, count, size = 2 + _random(state, len(picked) - 2), 0, 0
    for _ in range(4 * wanted):
        pattern = 0 if focus and count == 0 else _random(state, state[_PATTERNS])
        fresh = count < wanted and size + heads[pattern, _SIZE] <= _MOST_LENGTHS
        for earlier in range(count):
            fresh &= pattern != picked[earlier] and heads[pattern, _STOCK] == heads[picked[0], _STOCK]
        if not fresh:
            continue
        picked[count] = pattern
        count += 1
        for entry in range(heads[pattern, _SIZE]):
            item, place = entries[pattern, entry, 0], 0
            while place < size and lengths[ITEM, place] < item:
                place += 1
            if place == size or lengths[ITEM, place] != item:
                for later in range(size, place, -1):
                    lengths[ITEM, later], lengths[PIECES, later] = (
                        lengths[ITEM, later - 1],
                        lengths[PIECES, later - 1],
                    )
                lengths[ITEM, place], lengths[PIECES, place], size = item, 0, size + 1
            lengths[PIECES, place] += entries[pattern, entry, 1] * heads[pattern, _USES]
        if count == wanted:
            break
    return count, size


@kernel
def _vary(times: Ints, count: int, state: Ints) -> int:
    """Move some uses from the last pattern to the first, or to a new one. Returns the new count."""
    last, kind = count - 1, _random(state, 10)
    if kind < 2:  # the same numbers, so only the pieces move
        return count
    # All of them, or as many as another pattern has, or the difference to that, or any number.
    other = times[_random(state, count)]
    moved = times[last]
    if kind >= 8:
        moved = 1 + _random(state, times[last])
    elif kind >= 6:
        moved = other if kind == 6 else abs(times[last] - other)
    if not 0 < moved <= times[last]:
        moved = 1
    times[last] -= moved
    if times[last] > 0 and kind % 2 == 1 and _random(state, count) == 0:
        times[count] = moved
        return count + 1
    shared = _random(state, moved) if count > 2 and kind == 5 else 0
    times[0] += moved - shared
    times[1] += shared
    return last if times[last] == 0 else count


@kernel
def _make_moves(
    widths: Ints, capacities: Ints, limits: Ints, heads: Ints, entries: Ints, state: Ints,
    work: int, temperature: float, record: int, gathering: bool, picked: Ints, targets: Ints, lengths: Ints,
    ways: Ints,
) -> int:  # fmt: skip
    times = targets[TIMES]
    while work > 0 and state[_PATTERNS] >= max(record, 2):
        count, size = _pick(heads, entries, state, gathering and work % 2 == 0, picked, lengths)
        work -= 10 + size
        stock, gain, emptiest, least_load = heads[picked[0], _STOCK], 0.0, 0, 2**62
        for n in range(count):
            times[n] = heads[picked[n], _USES]
            gain += 1 + _CONCAVITY * math.log(times[n])
            load = 0
            for entry in range(heads[picked[n], _SIZE]):
                load += widths[entries[picked[n], entry, 0]] * entries[picked[n], entry, 1]
            if load < least_load:
                emptiest, least_load = n, load
        new_count = count if gathering or count < 2 else _vary(times, count, state)
        for n in range(new_count):
            gain -= 1 + _CONCAVITY * math.log(times[n])
            targets[ROOM, n], targets[KNIVES, n] = capacities[stock], limits[stock]
        if gathering:
            targets[ROOM, emptiest] = least_load - 1
        allowed = temperature * math.log((1 + _random(state, _DRAWS)) / _DRAWS) - 1e-9
        if count < 2 or size == 0 or gain < allowed or state[_PATTERNS] + new_count - count > len(heads):
            continue
        done, spent = recut(widths, lengths, size, targets, new_count, ways, _random(state, _DRAWS))
        work -= spent
        if not done:
            continue
        if new_count > count:
            picked[count] = state[_PATTERNS]
            state[_PATTERNS] += 1
        for n in range(new_count):
            pattern, entry = picked[n], 0
            for length in range(size):
                pieces = ways[length, lengths[CHOSEN, length], n]
                if pieces > 0:
                    entries[pattern, entry, 0], entries[pattern, entry, 1] = lengths[ITEM, length], pieces
                    entry += 1
            heads[pattern, _USES], heads[pattern, _STOCK], heads[pattern, _SIZE] = times[n], stock, entry
        if new_count < count:
            state[_PATTERNS] -= 1
            gap, last = picked[new_count], state[_PATTERNS]
            for field in range(3):
                heads[gap, field] = heads[last, field]
            for entry in range(heads[gap, _SIZE]):
                entries[gap, entry, 0], entries[gap, entry, 1] = (
                    entries[last, entry, 0],
                    entries[last, entry, 1],
                )
    return work
