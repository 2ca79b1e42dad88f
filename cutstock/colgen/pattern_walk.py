"""A depth-first walk through the patterns above a value, under the built-in rules, cuts and branches.

Each step adds copies of one bundle. A DP table bounds what the rest of the bar can still gain.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutstock.colgen.run import Run
from cutstock.colgen.walk_table import Candidates
from cutstock.problem.patterns import Floats, Ints, Patterns
from kkp_pricing.jit import kernel
from kkp_pricing.table import USES_PER_ITEM

_STEPS_AT_A_TIME = 3_000_000  # Python sees the clock and Ctrl-C only between two calls
_STEPS_PER_PATTERN = 6_000  # once there is a pattern, a better one is not worth a long search
_PLACE, _DEPTH, _ROWS, _STOCK_ROWS, _SPENT, _PENDING, _LENGTHS, _LABELS = range(8)  # of `_Stack.state`


class Bars(NamedTuple):
    """The stocks to walk through, with their rules. A pattern must be worth more than its `floor`."""

    stock: Ints
    capacity: Ints
    max_pieces: Ints
    max_waste: Ints
    min_used: Ints
    max_lengths: Ints
    max_labels: Ints
    max_groups: Ints  # as the table counts them
    floor: Floats


class Members(NamedTuple):
    """Bundle b holds `copies` of each `item` in `start[b]:start[b + 1]`."""

    start: Ints
    item: Ints
    copies: Ints
    length_of: Ints
    label_of: Ints


class Conflicts(NamedTuple):
    """Bundle b shares no bar with `other[start[b]:start[b + 1]]`, which may be a second copy of itself."""

    start: Ints
    other: Ints


class Charges(NamedTuple):
    """Item i is in the cuts `cut[start[i]:start[i + 1]]`. Every second piece in a cut pays its `price`."""

    start: Ints
    cut: Ints
    price: Floats

    @classmethod
    def none(cls, items: int) -> "Charges":
        """No cuts."""
        return cls(np.zeros(items + 1, np.int64), np.zeros(0, np.int64), np.zeros(0))


class Walk(NamedTuple):
    """All that a walk reads."""

    table: Floats
    shift: int
    candidates: Candidates
    bars: Bars
    members: Members
    conflicts: Conflicts
    charges: Charges

    def best(self, most: int, run: Run) -> Patterns:
        """For each stock, up to `most` varied patterns. None for a stock proves that it has none."""
        return Patterns.joined(
            [batch for batch, _ in self._batches(most, most * len(self.bars.stock) + 1, run)]
        )

    def every(self, at_a_time: int, run: Run) -> Iterator[Patterns]:
        """All patterns, in batches."""
        return (batch for batch, _ in self._batches(0, at_a_time, run))

    def all_if_few(self, most: int, run: Run) -> Patterns | None:
        """All patterns, if they are fewer than `most` and quick to list."""
        batch, ended = next(self._batches(0, most, run))
        return batch if ended else None

    def upper_bounds(self) -> Floats:
        """No pattern of each of the bars is worth more."""
        bars, top = self.bars, self.table.shape[2] - 1
        cells = bars.capacity >> self.shift
        bounds: Floats = self.table[-1, bars.max_groups, np.minimum(bars.max_pieces, top), cells]
        return bounds

    def _batches(self, quota: int, rows: int, run: Run) -> Iterator[tuple[Patterns, bool]]:
        size, items = len(self.candidates.bundle), len(self.members.length_of)
        deepest = min(size, int(self.bars.max_pieces.max(initial=0))) + 1
        lengths = [deepest] * 6 + [size] * 2 + [items] * 3 + [len(self.charges.price), 8]
        stack = _Stack._make([*(np.zeros(own, np.int64) for own in lengths), np.zeros(deepest), np.zeros(1)])
        stack.state[_PLACE] = stack.state[_DEPTH] = -1
        found = _Found(*np.zeros((2, rows + 1), np.int64), *np.zeros((2, 8 * rows + deepest), np.int64))
        while True:
            ended = _walk(self, quota, stack, found)
            if not stack.state[_PENDING]:
                yield self._unbundled(found, int(stack.state[_ROWS])), ended
                stack.state[_ROWS] = 0
            if ended:
                return
            run.check_clock()

    def _unbundled(self, found: "_Found", rows: int) -> Patterns:
        if not rows:
            return Patterns.blank()
        start, members = found.start[: rows + 1], self.members
        bundle, take = found.bundle[: start[-1]], found.take[: start[-1]]
        owner = np.repeat(np.arange(rows), start[1:] - start[:-1])
        held = Patterns(members.start[1:], members.start, members.item, members.copies)[bundle]
        stock = found.stock[:rows].copy()
        return Patterns.from_entries(stock, owner[held.owner], held.item, held.count * take[held.owner])


class _Stack(NamedTuple):
    """At each depth: the candidate and copies being tried, and what the bar had before them."""

    candidate: Ints
    take: Ints
    room: Ints
    knives: Ints
    groups: Ints
    used: Ints
    # For each candidate, while varied patterns are collected.
    copies: Ints
    uses_left: Ints
    # The pieces now on the bar.
    of_bundle: Ints
    of_length: Ints
    of_label: Ints
    in_cut: Ints
    state: Ints
    value: Floats
    floor: Floats


class _Found(NamedTuple):
    stock: Ints
    start: Ints
    bundle: Ints
    take: Ints


@kernel
def _walk(walk: Walk, quota: int, stack: _Stack, found: _Found) -> bool:
    """Go on for a bounded time, or until `found` is full. Returns whether the walk has ended.

    With no `quota` it records every pattern. Otherwise it records the best for each leading bundle, and
    it is exhaustive only until a stock has one.
    """
    table, shift, candidates, bars, members, conflicts, charges = walk
    widths, sizes, profits, group = candidates.widths, candidates.sizes, candidates.profits, candidates.group
    state, copies, size = stack.state, stack.copies, len(widths)
    grouped, top = table.shape[1] > 1, table.shape[2] - 1

    def change(candidate: int, take: int) -> float:
        """Put copies on the bar, or take them off. Returns the charge, which is infinite for a conflict."""
        charge, bundle = 0.0, candidates.bundle[candidate]
        for member in range(members.start[bundle], members.start[bundle + 1]):
            item, pieces = members.item[member], take * members.copies[member]
            length, label = members.length_of[item], members.label_of[item]
            state[_LENGTHS] += (stack.of_length[length] == 0) - (stack.of_length[length] == -pieces)
            state[_LABELS] += (stack.of_label[label] == 0) - (stack.of_label[label] == -pieces)
            stack.of_length[length] += pieces
            stack.of_label[label] += pieces
            for entry in range(charges.start[item], charges.start[item + 1]):
                cut = charges.cut[entry]
                charge += charges.price[cut] * (
                    ((stack.in_cut[cut] + pieces) >> 1) - (stack.in_cut[cut] >> 1)
                )
                stack.in_cut[cut] += pieces
        stack.of_bundle[bundle] += take
        for entry in range(conflicts.start[bundle], conflicts.start[bundle + 1] if take > 0 else 0):
            if stack.of_bundle[conflicts.other[entry]] > (conflicts.other[entry] == bundle):
                charge = np.inf
        return charge

    bar, depth, rows, floor = state[_PLACE], state[_DEPTH], state[_ROWS], stack.floor[0]
    steps, spent, pending = 0, state[_SPENT], state[_PENDING]
    while steps < _STEPS_AT_A_TIME:
        if rows + 1 == len(found.start) or found.start[rows] + len(stack.take) > len(found.take):
            break
        if depth < 0:  # on to the next stock
            bar += 1
            if bar == len(bars.stock):
                break
            depth, floor, spent, state[_STOCK_ROWS] = 0, bars.floor[bar], 0, 0
            stack.candidate[0], stack.take[0], stack.room[0] = size, 0, bars.capacity[bar]
            stack.knives[0], stack.groups[0] = bars.max_pieces[bar], bars.max_groups[bar]
            for item in range(size):
                copies[item], stack.uses_left[item] = candidates.copies[item], USES_PER_ITEM
        item, take = stack.candidate[depth], stack.take[depth]
        room, knives, groups = stack.room[depth], stack.knives[depth], stack.groups[depth]
        if take > 0:
            change(item, -take)
        hurried = quota > 0 and spent > _STEPS_PER_PATTERN and state[_STOCK_ROWS] + pending > 0
        if hurried and depth > 0:
            depth -= 1
            continue

        # Find the next candidate and number of copies that the table leaves hope for.
        missing, before, left = floor - stack.value[depth], steps, groups
        take = 0 if hurried else take - 1
        while take > 0 or not (depth == 0 and pending):
            steps += 1
            if take <= 0:
                if item == 0 or table[item, groups, min(knives, top), room >> shift] <= missing:
                    break
                item -= 1
                take = copies[item]
                if take * widths[item] > room or take * sizes[item] > knives:
                    take = min(room // widths[item], knives // sizes[item])
            left = groups - (grouped and (depth == 0 or group[item] != group[stack.candidate[depth - 1]]))
            if take > 0 and left >= 0:
                layer, cell = min(knives - take * sizes[item], top), (room - take * widths[item]) >> shift
                if take * profits[item] + table[item, left, layer, cell] > missing:
                    break
            take -= 1
        spent += steps - before
        stack.candidate[depth], stack.take[depth] = item, max(take, 0)
        if take <= 0:
            if depth == 0 and (pending or hurried):  # the leading bundle is done, and its best is kept
                for entry in range(found.start[rows], found.start[rows + pending]):
                    used = found.bundle[entry]
                    found.bundle[entry] = candidates.bundle[used]
                    stack.uses_left[used] -= 1
                    copies[used] = copies[used] if stack.uses_left[used] > 0 else 0
                rows, state[_STOCK_ROWS] = rows + pending, state[_STOCK_ROWS] + pending
                floor, spent, pending = bars.floor[bar], 0, 0
                depth -= state[_STOCK_ROWS] == quota
            else:
                depth -= 1
            continue

        value = stack.value[depth] + take * profits[item] - change(item, take)
        if state[_LENGTHS] > bars.max_lengths[bar] or state[_LABELS] > bars.max_labels[bar]:
            continue
        room, knives = room - take * widths[item], knives - take * sizes[item]
        used = stack.used[depth] + take * candidates.net[item]
        if value > floor and used >= bars.min_used[bar] and room <= bars.max_waste[bar]:
            first = found.start[rows]
            for level in range(depth + 1):
                taken = stack.candidate[level]
                found.bundle[first + level] = taken if quota else candidates.bundle[taken]
                found.take[first + level] = stack.take[level]
            found.stock[rows], found.start[rows + 1] = bars.stock[bar], first + depth + 1
            if quota:
                floor, pending = value, 1
            else:
                rows += 1
        if knives == 0 or item == 0 or value + table[item, left, min(knives, top), room >> shift] <= floor:
            continue
        fitting = 0 if not grouped else item
        while fitting < item:  # bisect for the candidates that still fit
            middle = (fitting + item) >> 1
            fitting, item = (middle + 1, item) if widths[middle] <= room else (fitting, middle)
        depth += 1
        stack.candidate[depth], stack.take[depth], stack.room[depth] = item, 0, room
        stack.knives[depth], stack.groups[depth], stack.used[depth] = knives, left, used
        stack.value[depth] = value
    state[_PLACE], state[_DEPTH], state[_ROWS], stack.floor[0] = bar, depth, rows, floor
    state[_SPENT], state[_PENDING] = spent, pending
    return bool(bar == len(bars.stock))
