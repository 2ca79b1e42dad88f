"""Dual inequalities: a piece's dual is no less than a shorter piece's.

In the master each is a free column that swaps a piece for one of the next shorter length. That keeps any
capacity and piece limit, though no other rule. The duals then swing less, and the LP needs fewer pivots.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from cutstock.colgen.formulation import SWAP
from cutstock.colgen.master_solution import ZERO, MasterSolution
from cutstock.problem.patterns import Group, Packing, Patterns
from cutstock.problem.problem import Problem


def swap_columns(problem: Problem) -> Patterns:
    """A column for each item but the shortest."""
    longer = np.arange(problem.items - 1)
    item, count = np.column_stack([longer, longer + 1]).ravel(), np.tile([-1, 1], len(longer))
    return Patterns(np.full(len(longer), SWAP), 2 * np.arange(problem.items), item, count)


def without_swaps(problem: Problem, solution: MasterSolution) -> MasterSolution:
    """The same bars, with the swaps made in their patterns."""
    patterns, amounts = solution.patterns, solution.amounts.tolist()
    surplus = np.bincount(patterns.item, patterns.count * solution.amounts[patterns.owner], problem.items)
    surplus = surplus - problem.demand
    if surplus.min() > -ZERO or not (solution.columns.stock == SWAP).any():
        return solution
    groups, holding = Packing.once(patterns).groups(), defaultdict[int, list[int]](list)
    for item, pattern in zip(patterns.item.tolist(), patterns.owner.tolist(), strict=True):
        holding[item].append(pattern)
    spare, givers = surplus.tolist(), list[int]()
    for item in np.flatnonzero(np.abs(surplus) > ZERO).tolist():
        while spare[item] < -ZERO and givers:
            giver = givers[-1]
            if spare[giver] <= ZERO or not holding[giver]:
                givers.pop()
                continue
            # The pattern that is cut least gives first, so that the long runs stay whole.
            pattern = min(holding[giver], key=amounts.__getitem__)
            moved, counts = min(amounts[pattern], spare[giver], -spare[item]), groups[pattern].counts
            if amounts[pattern] > moved + ZERO:
                amounts.append(amounts[pattern] - moved)
                groups.append(Group(groups[pattern].stock, dict(counts), 1))
                for own in filter(counts.get, counts):
                    holding[own].append(len(groups) - 1)
            amounts[pattern], spare[giver], spare[item] = moved, spare[giver] - moved, spare[item] + moved
            counts[giver], counts[item] = counts[giver] - 1, counts.get(item, 0) + 1
            if not counts[giver]:
                holding[giver].remove(pattern)
        if spare[item] > ZERO:
            givers.append(item)
    totals = defaultdict[tuple[int, ...], float](float)
    for key, amount in zip(Packing.from_groups(groups).patterns.keys(), amounts, strict=True):
        totals[key] += amount
    return replace(
        solution, patterns=Patterns.from_keys(list(totals)), amounts=np.array(list(totals.values()))
    )
