"""Quick plans, one pattern at a time and each as often as the order allows, so quantities cost nothing."""

import numpy as np

from cutstock.model.patterns import Floats, Ints, Packing, Patterns
from cutstock.model.problem import Problem
from kkp_pricing.jit import kernel

_STOCKS_TRIED = 24


def first_fit(problem: Problem, spread: bool = False) -> Packing:
    """First fit decreasing. It leaves pieces uncut only when the stock runs out.

    With `spread`, each bar keeps room for short pieces to use up its knives, which plain first fit
    wastes on bars full of long ones.
    """
    room = 8 * problem.items + 2 * problem.stocks
    while True:
        heads, entries = np.zeros((3, room + 1), np.int64), np.zeros((2, 4 * room + problem.items), np.int64)
        patterns = _first_fit(
            problem.widths, problem.demand.copy(), problem.capacities, problem.most_pieces, problem.lp_costs,
            problem.supply.copy(), spread, np.arange(problem.items + 1), heads, entries,
        )  # fmt: skip
        if patterns >= 0:
            break
        room *= 4
    stock, times, start = heads[0, :patterns], heads[1, :patterns], heads[2, : patterns + 1]
    return Packing(Patterns(stock, start, entries[0, : start[-1]], entries[1, : start[-1]]), times)


def greedy_plan(problem: Problem) -> Packing | None:
    """The cheaper of the two first-fit plans that are complete."""
    plans = [first_fit(problem, spread) for spread in (False, True)]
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
def _fill_bar(
    widths: Ints, demand: Ints, skip: Ints, item: int, room: int, slots: int, owed: int, shortest: int,
    entries: Ints, at: int,
) -> tuple[int, int]:  # fmt: skip
    """Write at `at` a pattern led by `item`, with room for `owed` pieces. Returns its end and its waste."""
    first = True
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
        take = min(min(demand[item], slots), room // width)
        if width > shortest:
            take = max(min(take, (room - owed * shortest) // (width - shortest)), 1)
        entries[0, at], entries[1, at] = item, take
        at, room, slots, first = at + 1, room - take * width, slots - take, False
        owed = min(max(owed - take, 0), room // shortest)
        item = _next_wanted(skip, demand, item + 1)
    return at, room


@kernel
def _first_fit(
    widths: Ints, demand: Ints, capacities: Ints, limits: Ints, costs: Floats, supply: Ints, spread: bool,
    skip: Ints, heads: Ints, entries: Ints,
) -> int:  # fmt: skip
    """Fill `heads` (stock, times, start) and `entries`. Returns how many patterns, or −1 on overflow."""
    pieces, length = 0.0, 0.0
    for item in range(len(widths)):
        pieces += demand[item]
        length += demand[item] * float(widths[item])
    # Begun as literals, `longest` and `chosen_owed` would each make Numba compile `_fill_bar` once more.
    patterns, longest, last = 0, heads[2, 0], len(widths) - 1
    while longest < len(widths):
        if demand[longest] == 0:
            longest += 1
            continue
        at = heads[2, patterns]
        if patterns + 1 == heads.shape[1] or at + len(widths) > entries.shape[1]:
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
                widths, demand, skip, longest, room, limits[stock], owed, widths[last], entries, at
            )
            price = (costs[stock] + 1e-9 * room / capacities[-1]) / (room - left)
            if price < cheapest:
                chosen, chosen_owed, cheapest = stock, owed, price
        if chosen < 0:
            demand[longest] = 0
            continue
        room, slots = capacities[chosen], limits[chosen]
        end, _ = _fill_bar(widths, demand, skip, longest, room, slots, chosen_owed, widths[last], entries, at)
        times = supply[chosen]
        for entry in range(at, end):
            times = min(times, demand[entries[0, entry]] // entries[1, entry])
        for entry in range(at, end):
            item, cut = entries[0, entry], times * entries[1, entry]
            demand[item] -= cut
            pieces -= cut
            length -= cut * float(widths[item])
        supply[chosen] -= times
        heads[0, patterns], heads[1, patterns], heads[2, patterns + 1] = chosen, times, end
        patterns += 1
    return patterns
