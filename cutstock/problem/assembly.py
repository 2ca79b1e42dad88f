"""From a material's integer packing back to patterns with lengths and labels."""

from collections import deque
from collections.abc import Iterator
from itertools import chain

from cutstock.model.plan import Cut, Pattern
from cutstock.problem.part import Part
from cutstock.problem.patterns import Group


def labelled_patterns(part: Part, groups: list[Group]) -> list[Pattern]:
    """The groups as patterns, in the same order. A group splits where a length's label changes."""
    groups = [Group(group.stock, group.counts, group.times * part.batch) for group in groups]
    if any(len(rows) > 1 for rows in part.rows):
        cut = [0] * part.problem.items
        for group in groups:
            for item, count in group.counts.items():
                cut[item] += count * group.times
        queues = [_labels(part, item, total) for item, total in enumerate(cut)]
        return [pattern for group in groups for pattern in _split(part, group, queues)]
    return [part.pattern((group.stock, *chain(*group.counts.items())), group.times) for group in groups]


def _labels(part: Part, item: int, total: int) -> deque[tuple[str | None, int]]:
    """The labels of so many pieces of one length. Overruns go to the first rows that allow them."""
    rows = part.rows[item]
    extra = total - sum(row.quantity for row in rows)
    counts: dict[str | None, int] = {}
    for row in rows:
        over = min(extra, row.most - row.quantity)
        extra -= over
        counts[row.label] = counts.get(row.label, 0) + row.quantity + over
    return deque((label, count) for label, count in counts.items() if count)


def _split(part: Part, group: Group, queues: list[deque[tuple[str | None, int]]]) -> Iterator[Pattern]:
    stock_length = part.stock[group.stock].length
    stock_cost = part.roll_costs[group.stock]
    left = group.times
    while left:
        times = max(min(left, *(queues[item][0][1] // count for item, count in group.counts.items())), 1)
        cuts = []
        for item, count in group.counts.items():
            queue, wanted = queues[item], count
            while wanted:
                label, available = queue.popleft()
                taken = min(wanted, available)
                cuts.append(Cut(part.rows[item][0].length, taken, label))
                wanted -= taken
                if available > taken * times:
                    queue.appendleft((label, available - taken * times))
        yield Pattern(times, stock_length, tuple(cuts), part.material, stock_cost)
        left -= times
