"""The order of the setups, and of the pieces on a bar, that keeps few orders open and moves few knives.

An order is open from its first setup to its last. A knife stays for as long as two setups begin alike.
"""

from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise

from cutstock.problem.part import Part
from cutstock.problem.patterns import Group, Packing

_MOST_CANDIDATES = 200  # a label on very many setups says little about which is next
_LOOK_AHEAD = 4
_WORK_FOR_STARTS = 150  # setups placed, over all the starts that are tried
_SHARED, _REOPENED = (
    0.6,
    0.25,
)  # what a length shared with the last setup is worth, and an order that stays open


class _Setup:
    """Groups that are cut at one setting. `counts` has its lengths, each named by its first item."""

    def __init__(self, stock_length: object, counts: dict[int, int]) -> None:
        self.stock_length, self.counts = stock_length, counts
        self.groups: list[Group] = []
        self.orders: set[int] = set()


def in_cutting_order(part: Part, packing: Packing) -> list[Group]:
    """The groups in sequence, each with its items from left to right."""
    first_of: dict[int, int] = {}
    length_of = [first_of.setdefault(width, item) for item, width in enumerate(part.problem.widths.tolist())]
    setups = _setups(part, packing, length_of)
    # The best start is an end of the chain that shared orders make, and those have few orders.
    starts = sorted(range(len(setups)), key=lambda place: (len(setups[place].orders), place))
    tried = [
        _sequence(setups, starts, start) for start in starts[: max(_WORK_FOR_STARTS // len(setups) // 3, 1)]
    ]
    _, sequence = min(tried, key=lambda pair: pair[0])
    groups = []
    for setup, lengths in zip(sequence, _layouts(sequence), strict=True):
        place = {length: place for place, length in enumerate(lengths)}
        for group in setup.groups:
            items = sorted(group.counts, key=lambda item: place[length_of[item]])
            groups.append(Group(group.stock, {item: group.counts[item] for item in items}, group.times))
    return groups


def _setups(part: Part, packing: Packing, length_of: list[int]) -> list[_Setup]:
    # Where a length has several labels they are cut one after another, so it counts as one order.
    numbers: dict[Hashable, int] = {}
    order_of = [
        numbers.setdefault(label or length, len(numbers))
        for label, length in zip(part.labels, length_of, strict=True)
    ]
    stock_lengths = [numbers.setdefault(("stock", stock.length), len(numbers)) for stock in part.stock]
    setups: dict[Hashable, _Setup] = {}
    for group in packing.groups():
        counts: dict[int, int] = {}
        for item, count in group.counts.items():
            counts[length_of[item]] = counts.get(length_of[item], 0) + count
        stock_length = stock_lengths[group.stock]
        setup = setups.setdefault((stock_length, *counts.items()), _Setup(stock_length, counts))
        setup.groups.append(group)
        setup.orders.update(order_of[item] for item in group.counts)
    return list(setups.values())


def _sequence(setups: list[_Setup], starts: list[int], start: int) -> tuple[float, list[_Setup]]:
    """Always go on with the setup that opens the fewest orders and closes the most. Also gives a mark."""
    waiting, by_length = defaultdict(set), defaultdict(set)
    for place, setup in enumerate(setups):
        for order in setup.orders:
            waiting[order].add(place)
        for length in setup.counts:
            by_length[length].add(place)
    growth = [float(sum(len(waiting[order]) > 1 for order in setup.orders)) for setup in setups]
    near: dict[int, None] = {}
    opened: set[int] = set()
    unplaced, sequence, widest = dict.fromkeys(starts), [], 0
    place = start
    while True:
        setup = setups[place]
        sequence.append(setup)
        del unplaced[place]
        near.pop(place, None)
        if not unplaced:
            shared = sum(len(a.counts.keys() & b.counts.keys()) for a, b in pairwise(sequence))
            return max(widest, len(opened | setup.orders)) - shared / 3, sequence
        widest = max(widest, len(opened) + len(setup.orders - opened))
        for order in sorted(setup.orders):
            others = waiting[order]
            others.remove(place)
            # Opening it is paid for, and its last setup will close it.
            gain = (order not in opened) * (1 + _REOPENED) + (len(others) == 1)
            for other in others if gain else ():
                growth[other] -= gain
                if len(near) < _MOST_CANDIDATES:
                    near[other] = None
            (opened.add if others else opened.discard)(order)
        marks = {other: growth[other] for other in near}
        for length, count in setup.counts.items():
            by_length[length].remove(place)
            for other in by_length[length] if len(by_length[length]) < _MOST_CANDIDATES else ():
                shared = min(count, setups[other].counts[length], 3)
                marks[other] = marks.get(other, growth[other]) - _SHARED * shared
        place = min(marks, key=marks.__getitem__) if marks else next(iter(unplaced))


def _layouts(sequence: list[_Setup]) -> list[list[int]]:
    """Each setup's lengths: first as the last setup began, then those that the next ones keep longest."""
    layouts: list[list[int]] = []
    for place, setup in enumerate(sequence):
        layout: list[int] = []
        for length in layouts[-1] if layouts else ():
            if length in setup.counts:
                layout.append(length)
            if setup.counts.get(length) != sequence[place - 1].counts[length]:
                break
        rest = [length for length in setup.counts if length not in layout]
        ahead = [later.counts for later in sequence[place + 1 : place + 1 + _LOOK_AHEAD]]
        for counts in reversed(ahead):
            if len(rest) > 1 and not counts.keys().isdisjoint(rest):
                rest.sort(
                    key=lambda length: (counts.get(length) != setup.counts[length], length not in counts)
                )
        layouts.append(layout + rest)
    return layouts
