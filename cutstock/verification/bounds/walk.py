"""Listing the patterns that the table cannot rule out, thousands of partial patterns at a time.

A *move* adds some copies of one candidate. A pattern is a series of moves from later candidates to earlier.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.verification.bounds.effort import Effort, check_size
from cutstock.verification.bounds.patterns import Flags, Ints, Patterns, spans
from cutstock.verification.bounds.table import Knapsack, Shape

_TRIED_AT_ONCE = 32_768  # pairs of a state and a move; they stay in the processor's cache
_BATCH = 16_384  # states
_MOST_MOVES = 500_000
_MOST_HELD_BYTES = 250_000_000
_STEPS_A_TRY, _STEPS_A_STATE, _STEPS_A_BATCH = 6, 150, 100_000


class _Moves(NamedTuple):
    """What each move adds. Candidate j's moves start at `first[j]`.

    `odd` has a bit for each cut that gets an odd number of pieces. `marks` has a word for each limit on
    groups, with a bit for each group. Groups that share a bit count as one, which only lets more through.
    """

    first: Ints
    candidate: Ints
    copies: Ints
    width: Ints
    pieces: Ints
    group: Ints
    worth: Ints
    odd: NDArray[np.uint8]
    marks: Ints


class _States(NamedTuple):
    """Partial patterns. Each is the `parent` in the batch before and one `move`; moves below `open` remain.

    `room`, `pieces` and `groups` are what the bar has left, and `group` is that of the last move.
    """

    parent: Ints
    move: Ints
    open: Ints
    stock: Ints
    room: Ints
    pieces: Ints
    groups: Ints
    group: Ints
    worth: Ints
    odd: NDArray[np.uint8]
    marks: Ints


class Walk:
    """One table, and the patterns that can be listed by it. No pattern on stock s beats `ceilings[s]`."""

    def __init__(self, knapsack: Knapsack, shape: Shape, effort: Effort) -> None:
        self._knapsack, self._shape, self._effort = knapsack, shape, effort
        self._node, self._table = knapsack.node, knapsack.table(shape)
        groups, pieces = (
            own if layers > 1 else 0
            for own, layers in zip((knapsack.group_limits, knapsack.limits), shape, strict=False)
        )
        self.ceilings = np.full(len(self._node.bars), np.iinfo(np.int64).min)
        self.ceilings[knapsack.stocks] = self._table[-1, groups, pieces, knapsack.rooms >> shape.shift]

    def above(self, floors: Ints) -> Iterator[Patterns]:
        """Every legal pattern of the node whose items, less the cuts, are worth more than its stock's floor.

        The floors may be raised between two batches.
        """
        if (self.ceilings <= floors).all() or not len(self._knapsack.bundle):
            return
        path, done = [self._empty_bars()], [0]
        while path:
            if done[-1] == len(path[-1].stock):
                del path[-1], done[-1]
                continue
            parent, move, reach, done[-1] = self._promising(path[-1], done[-1], floors, len(path))
            states = self._moved(path, parent, move, reach, floors)
            path.append(states)
            done.append(0)
            check_size(sum(len(own.stock) for own in path) * (100 + states.odd.shape[1]), _MOST_HELD_BYTES)
            whole = (states.worth > floors[states.stock]) & (
                states.room <= self._node.max_waste[states.stock]
            )
            if whole.any():
                yield self._node.legality.allowed(self._patterns(path, np.flatnonzero(whole)))

    def _empty_bars(self) -> _States:
        knapsack, moves = self._knapsack, self._moves
        zeros = np.zeros_like(knapsack.stocks)
        left = knapsack.rooms, knapsack.limits, knapsack.group_limits
        bits = np.zeros_like(moves.odd[zeros]), np.zeros_like(moves.marks[zeros])
        return _States(
            zeros, zeros, zeros + len(moves.width), knapsack.stocks, *left, zeros - 1, zeros, *bits
        )

    def _promising(
        self, states: _States, start: int, floors: Ints, depth: int
    ) -> tuple[Ints, Ints, Ints, int]:
        """A batch of states from `start` on with moves that the table lets pass, and the state to go on from.

        The third array is what each move and the best that can follow it are worth.
        """
        moves, (group_layers, piece_layers, columns, shift) = self._moves, self._shape
        cells, rows = self._table.ravel(), moves.candidate * (group_layers * piece_layers * columns)
        found, size = [], 0
        batch = _BATCH >> depth // 8  # so that a long path of batches stays small
        while start < len(states.stock) and size <= batch:
            tried = int(states.open[start])  # no later state has more
            own = slice(start, min(start + max(_TRIED_AT_ONCE // max(tried, 1), 1), len(states.stock)))
            room = states.room[own, None] - moves.width[:tried]
            # A move that is out of bounds reads some other cell, and is dropped afterwards.
            cell = (room >> shift if shift else room) + rows[:tried]
            if piece_layers > 1:
                cell += states.pieces[own, None] * columns - moves.pieces[:tried] * columns
            if group_layers > 1:
                groups = states.groups[own, None] - (states.group[own, None] != moves.group[:tried])
                cell += groups * (piece_layers * columns)
            reach = cells.take(cell, mode="clip")
            reach += moves.worth[:tried]
            missing = floors[states.stock[own]] - states.worth[own]
            passed = np.flatnonzero((reach > missing[:, None]) & (room >= 0))
            state, move = np.divmod(passed, max(tried, 1))
            found.append((state + start, move, reach.ravel()[passed]))
            self._effort.spend(_STEPS_A_TRY * room.size + _STEPS_A_STATE * len(passed))
            start, size = own.stop, size + len(passed)
        self._effort.spend(_STEPS_A_BATCH + 1000 * depth)
        state, move, reach = map(np.concatenate, zip(*found, strict=True))
        return state, move, reach, start

    def _moved(self, path: list[_States], parent: Ints, move: Ints, reach: Ints, floors: Ints) -> _States:
        """The states after those moves that keep the limits and conflicts, and stay promising under cuts."""
        states, moves, knapsack = path[-1], self._moves, self._knapsack
        groups = states.groups[parent] - (states.group[parent] != moves.group[move])
        kept = (move < states.open[parent]) & (moves.pieces[move] <= states.pieces[parent]) & (groups >= 0)
        for word, (_, most) in enumerate(self._node.legality.group_limits):
            marks = (states.marks[parent, word] | moves.marks[move, word]).view(np.uint64)
            kept &= np.bitwise_count(marks) <= most[states.stock[parent]]
        parent, move, reach, groups = parent[kept], move[kept], reach[kept], groups[kept]

        worth = states.worth[parent]
        if len(knapsack.duals.cuts):
            paired = states.odd.take(parent, axis=0) & moves.odd.take(move, axis=0)
            charged = np.flatnonzero(paired != 0)
            state, byte = np.divmod(charged, paired.shape[1])
            np.subtract.at(worth, state, self._byte_prices[byte, paired.ravel()[charged]])
        kept = worth + reach > floors[states.stock[parent]]
        if self._conflicts is not None:
            added = moves.candidate[move]
            for earlier in self._earlier_moves(path, parent):
                kept &= ~self._conflicts[moves.candidate[earlier], added]

        room = states.room[parent] - moves.width[move]
        candidates = moves.candidate[move]
        if not self._node.legality.group_limits:  # then the candidates that fit come first
            candidates = np.minimum(candidates, knapsack.widths.searchsorted(room, side="right"))
        pieces = states.pieces[parent] - moves.pieces[move]
        still_open = moves.first[candidates] * (pieces > 0)
        order = np.flatnonzero(kept)
        order = order[np.argsort(-still_open[order], kind="stable")]
        parent, move = parent[order], move[order]
        return _States(
            parent,
            move,
            still_open[order],
            states.stock[parent],
            room[order],
            pieces[order],
            groups[order],
            moves.group[move],
            worth[order] + moves.worth[move],
            states.odd.take(parent, axis=0) ^ moves.odd.take(move, axis=0),
            states.marks[parent] | moves.marks[move],
        )

    def _earlier_moves(self, path: list[_States], chosen: Ints) -> Iterator[Ints]:
        """The moves that led to some states of the last batch, from the last to the first."""
        for states in path[:0:-1]:
            self._effort.spend(10 * len(chosen))
            yield states.move[chosen]
            chosen = states.parent[chosen]

    def _patterns(self, path: list[_States], chosen: Ints) -> Patterns:
        move = np.concatenate(list(self._earlier_moves(path, chosen)))
        self._effort.spend(_STEPS_A_STATE * len(move))
        owner = np.tile(np.arange(len(chosen)), len(path) - 1)
        bundle, copies = self._knapsack.bundle[self._moves.candidate[move]], self._moves.copies[move]
        anchors, items, counts = self._node.bundles.ties
        first = anchors.searchsorted(bundle)
        tied = spans(first, sizes := anchors.searchsorted(bundle, side="right") - first)
        entries = (owner, owner.repeat(sizes)), (bundle, items[tied]), (copies, counts[tied])
        return Patterns.gathered(path[-1].stock[chosen], *map(np.concatenate, entries))

    @cached_property
    def _moves(self) -> _Moves:
        knapsack, node = self._knapsack, self._node
        check_size(knapsack.copies.sum(dtype=float) * (1 + len(knapsack.duals.cuts) / 32), _MOST_MOVES)
        first = np.append(0, knapsack.copies.cumsum())
        candidate = np.arange(len(knapsack.copies)).repeat(knapsack.copies)
        copies = np.arange(first[-1]) - first[candidate] + 1
        # The odd pieces of two copies make one more pair in a cut.
        odd = knapsack.loads & 1
        worth = knapsack.worth[candidate] * copies - (odd @ knapsack.duals.prices)[candidate] * (copies >> 1)
        bits = np.packbits(odd.astype(np.bool_), axis=1, bitorder="little")[candidate]
        bits[copies & 1 == 0] = 0
        marks = np.zeros((len(node.most), len(node.legality.group_limits)), np.int64)
        for word, (group_of, _) in enumerate(node.legality.group_limits):
            marks[:, word] = 1 << group_of % 64
        marks = node.bundles.totals(marks, np.bitwise_or)[knapsack.bundle[candidate]]
        width, pieces = knapsack.widths[candidate] * copies, knapsack.pieces[candidate] * copies
        return _Moves(first, candidate, copies, width, pieces, knapsack.groups[candidate], worth, bits, marks)

    @cached_property
    def _byte_prices(self) -> Ints:
        """For each eight cuts, the total price of each subset."""
        prices = self._knapsack.duals.prices
        eights = np.append(prices, np.zeros(-len(prices) % 8, np.int64)).reshape(-1, 8)
        return eights @ (np.arange(256) >> np.arange(8)[:, None] & 1)

    @cached_property
    def _conflicts(self) -> Flags | None:
        """Which two candidates share no bar."""
        node, bundle, refused = self._node, self._knapsack.bundle, self._node.legality.refused_pairs
        if refused is None and not node.bundles.conflicts:
            return None
        check_size(len(bundle) ** 2, _MOST_HELD_BYTES)
        conflicts = np.zeros((len(bundle) + 1,) * 2, np.bool_)
        if refused is not None:
            conflicts[:-1, :-1] = refused[np.ix_(bundle, bundle)]
        candidate_of = np.full(len(node.most), len(bundle))
        candidate_of[bundle] = np.arange(len(bundle))
        one, other = candidate_of[np.array(node.bundles.conflicts, np.int64).reshape(-1, 2).T]
        conflicts[one, other] = conflicts[other, one] = True
        return conflicts
