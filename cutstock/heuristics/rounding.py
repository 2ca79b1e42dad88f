"""From a solution of the LP to whole bars."""

import numpy as np

from cutstock.colgen.master_solution import ZERO, MasterSolution
from cutstock.problem.patterns import Group, Ints, Packing
from cutstock.problem.problem import Problem


def rounded_down(problem: Problem, solution: MasterSolution) -> Packing:
    """The whole part of each amount, less the pieces that may not be cut."""
    times = np.floor(solution.amounts + ZERO).astype(np.int64)
    return without_surplus(Packing(solution.patterns, times)[times > 0], problem.most)


def rounded_up(rest: Problem, solution: MasterSolution, least: float, most: int | None = None) -> Packing:
    """A bar each for the largest fractions, of `least` or more, while `rest` still has their pieces."""
    fractions = solution.fractions
    order = np.argsort(-fractions, kind="stable")[: np.count_nonzero(fractions >= max(least, ZERO))]
    candidates = Packing.once(solution.patterns[order])
    demand, supply, taken = rest.most.tolist(), rest.supply.tolist(), list[int]()
    for index, (stock, *entries) in enumerate(candidates.patterns.keys()):
        cuts = list(zip(entries[::2], entries[1::2], strict=True))
        if (
            len(taken) != most
            and cuts
            and supply[stock]
            and all(demand[item] >= count for item, count in cuts)
        ):
            taken.append(index)
            supply[stock] -= 1
            for item, count in cuts:
                demand[item] -= count
    return candidates[np.array(taken, np.int64)]


def without_surplus(packing: Packing, demand: Ints) -> Packing:
    """Leave out the pieces beyond the demand. Each length splits at most one pattern in two."""
    surplus = packing.pieces(len(demand)) - demand
    touched = ~packing.patterns.within(np.where(surplus > 0, 0, demand))
    if not touched.any():
        return packing
    groups = sorted(packing[touched].groups(), key=lambda group: group.times)
    left = surplus.tolist()
    for group in groups:  # which grows, as groups split
        for item, count in group.counts.items():
            removed = min(max(left[item], 0), count * group.times)
            left[item] -= removed
            from_each, from_some = divmod(removed, group.times)
            group.counts[item] -= from_each
            if from_some:
                groups.append(Group(group.stock, group.counts | {item: count - from_each - 1}, from_some))
                group.times -= from_some
    return packing[~touched] + Packing.from_groups(groups)
