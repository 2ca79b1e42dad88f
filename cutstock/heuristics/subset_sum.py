"""A plan of the fullest bars first, for orders of few lengths: each bar is a subset-sum problem."""

import numpy as np

from cutstock.colgen.run import Run
from cutstock.problem.patterns import Group, Packing
from cutstock.problem.problem import Problem
from cutstock.tuning import HEURISTICS
from kkp_pricing import ExactDP, Knapsack


def fullest_first(problem: Problem, run: Run) -> Packing | None:
    """Fill a bar around the longest piece left, cut it as often as the order allows, and repeat.

    None if there are several kinds of stock, the stock runs out, or the order is too large for this.
    """
    capacity, knives = int(problem.capacities[0]), int(problem.most_pieces[0])
    if problem.stocks > 1 or problem.items**2 * knives * capacity > HEURISTICS.subset_sum_cells:
        return None
    widths, left, groups = problem.widths, problem.demand.copy(), []
    while left.any():
        run.check_clock()
        longest = np.arange(problem.items) == np.flatnonzero(left)[0]
        room = capacity - int(widths[longest][0])
        counts = longest + ExactDP()(Knapsack(widths, widths, room, knives - 1, left - longest)).counts
        items = np.flatnonzero(counts)
        times = int((left[items] // counts[items]).min())
        left -= times * counts
        groups.append(Group(0, dict(zip(items.tolist(), counts[items].tolist(), strict=True)), times))
    return Packing.from_groups(groups) if sum(group.times for group in groups) <= problem.supply[0] else None
