"""Quick plans, one pattern at a time and each as often as the order allows, so quantities cost nothing."""

from typing import NamedTuple

import numpy as np

from cutstock.problem.patterns import Floats, Ints, Packing, Patterns
from cutstock.problem.problem import UNLIMITED, Problem
from kkp_pricing.jit import kernel

_STOCKS_TRIED = 24


class _Pieces(NamedTuple):
    """The pieces still wanted. `skip` jumps over the items that are done."""

    widths: Ints
    demand: Ints
    skip: Ints
    groups: Ints  # a row for the number of each item's length, and one for its label's


class _Stocks(NamedTuple):
    capacities: Ints
    limits: Ints
    costs: Floats
    supply: Ints
    max_groups: Ints  # for each stock, the most lengths and labels


class _Bar(NamedTuple):
    """A bar to fill. It keeps room for `owed` pieces of the `shortest` width."""

    room: int
    knives: int
    owed: int
    shortest: int
    max_groups: Ints


class _Output(NamedTuple):
    """The arrays of a `Packing`, with room to spare."""

    stock: Ints
    times: Ints
    start: Ints
    item: Ints
    copies: Ints


def first_fit(problem: Problem, spread: bool = False, unmixed: bool = False) -> Packing:
    """First fit decreasing. It leaves pieces uncut only when the stock runs out.

    With `spread`, each bar keeps room for short pieces to use up its knives, which plain first fit
    wastes on bars full of long ones. It keeps `max_lengths` and `max_labels`, or a limit of one on both if
    `unmixed`, and knows no other rule.
    """
    groups, max_groups = np.zeros((2, problem.items), np.int64), np.full((problem.stocks, 2), UNLIMITED)
    if (rules := problem.rules) is not None:
        groups = np.array([rules.length_of, rules.label_of])
        max_groups = np.minimum(
            np.column_stack([rules.max_lengths, rules.max_labels]), 1 if unmixed else UNLIMITED
        )
    room = 8 * problem.items + 2 * problem.stocks
    while True:
        heads, entries = np.zeros((3, room + 1), np.int64), np.zeros((2, 4 * room + problem.items), np.int64)
        out = _Output(*heads, *entries)
        pieces = _Pieces(problem.widths, problem.demand.copy(), np.arange(problem.items + 1), groups)
        stocks = _Stocks(
            problem.capacities, problem.most_pieces, problem.lp_costs, problem.supply.copy(), max_groups
        )
        if (size := _first_fit(pieces, stocks, spread, out)) >= 0:
            break
        room *= 4
    end = out.start[size]
    patterns = Patterns(out.stock[:size], out.start[: size + 1], out.item[:end], out.copies[:end])
    return Packing(patterns, out.times[:size])


def greedy_plan(problem: Problem) -> Packing | None:
    """The cheapest of the first-fit plans that are complete, and whose patterns are legal."""
    plans = [first_fit(problem, spread) for spread in (False, True)]
    if problem.rules is not None:
        plans += [first_fit(problem, unmixed=True)] if problem.rules.custom else []
        plans = [plan for plan in plans if problem.allows(plan.patterns).all()]
    complete = [plan for plan in plans if (plan.pieces(problem.items) == problem.demand).all()]
    return min(complete, key=problem.cost_of, default=None)


@kernel
def _next_wanted(skip: Ints, demand: Ints, item: int) -> int:
    """The first item from this one on that is still wanted. `skip` remembers the jumps."""
    found = item
    while found < len(demand) and demand[found] == 0:
        found = max(skip[found], found + 1)
    while item < found:
        following = max(skip[item], item + 1)
        skip[item] = found
        item = following
    return found


@kernel
def _fill_bar(wanted: _Pieces, item: int, bar: _Bar, out: _Output, at: int) -> tuple[int, int]:
    """Write at `at` a pattern led by `item`. Returns its end and its waste."""
    widths, demand, skip, groups = wanted
    room, slots, owed, shortest, max_groups = bar
    first, begin, lengths, labels = True, at, max_groups[0], max_groups[1]
    while slots > 0 and item < len(widths):
        width, kept = widths[item], max(owed - 1, 0) * shortest
        if width + kept > room and not first:
            low, high = item + 1, len(widths)
            while low < high:
                middle = (low + high) >> 1
                if widths[middle] + kept <= room:
                    high = middle
                else:
                    low = middle + 1
            item = _next_wanted(skip, demand, low)
            continue
        new_length = new_label = 1
        for entry in range(begin, at if min(max_groups[0], max_groups[1]) < bar.knives else begin):
            new_length &= groups[0, out.item[entry]] != groups[0, item]
            new_label &= groups[1, out.item[entry]] != groups[1, item]
        if new_length > lengths or new_label > labels:
            item = len(widths) if new_length > lengths else _next_wanted(skip, demand, item + 1)
            continue
        lengths, labels = lengths - new_length, labels - new_label
        take = min(min(demand[item], slots), room // width)
        if width > shortest:
            take = max(min(take, (room - owed * shortest) // (width - shortest)), 1)
        out.item[at], out.copies[at] = item, take
        at, room, slots, first = at + 1, room - take * width, slots - take, False
        owed = min(max(owed - take, 0), room // shortest)
        item = _next_wanted(skip, demand, item + 1)
    return at, room


@kernel
def _first_fit(wanted: _Pieces, stocks: _Stocks, spread: bool, out: _Output) -> int:
    """Returns how many patterns were written, or −1 if `out` is too small."""
    widths, demand = wanted.widths, wanted.demand
    capacities, limits, costs, supply, max_groups = stocks
    pieces, length = 0.0, 0.0
    for item in range(len(widths)):
        pieces += demand[item]
        length += demand[item] * float(widths[item])
    # Begun as literals, `longest` and `chosen_owed` would each make Numba compile `_fill_bar` once more.
    patterns, longest, last = 0, out.start[0], len(widths) - 1
    while longest < len(widths):
        if demand[longest] == 0:
            longest += 1
            continue
        at = out.start[patterns]
        if patterns + 1 == len(out.start) or at + len(widths) > len(out.item):
            return -1
        while demand[last] == 0:
            last -= 1
        chosen, chosen_owed, cheapest, tried = -1, at, np.inf, 0
        for stock in range(len(capacities)):
            room = capacities[stock]
            # The shortest few that fit, as many again of the plentiful ones, and the longest.
            most_tried = _STOCKS_TRIED * (2 if supply[stock] >= pieces else 1)
            if supply[stock] == 0 or room < widths[longest] or (tried > most_tried and room < capacities[-1]):
                continue
            tried += 1
            owed = min(limits[stock], int(spread * pieces * room / max(length, 1.0) + 0.5))
            _, left = _fill_bar(
                wanted, longest, _Bar(room, limits[stock], owed, widths[last], max_groups[stock]), out, at
            )
            price = (costs[stock] + 1e-9 * room / capacities[-1]) / (room - left)
            if price < cheapest:
                chosen, chosen_owed, cheapest = stock, owed, price
        if chosen < 0:
            demand[longest] = 0
            continue
        bar = _Bar(capacities[chosen], limits[chosen], chosen_owed, widths[last], max_groups[chosen])
        end, _ = _fill_bar(wanted, longest, bar, out, at)
        times = supply[chosen]
        for entry in range(at, end):
            times = min(times, demand[out.item[entry]] // out.copies[entry])
        for entry in range(at, end):
            item, cut = out.item[entry], times * out.copies[entry]
            demand[item] -= cut
            pieces -= cut
            length -= cut * float(widths[item])
        supply[chosen] -= times
        out.stock[patterns], out.times[patterns], out.start[patterns + 1] = chosen, times, end
        patterns += 1
    return patterns
