"""Subset-row cuts. Of three lengths with d pieces in all, a plan's bars can pair off at most ⌊d / 2⌋."""

import numpy as np

from cutstock.colgen.master import ZERO, MasterSolution
from cutstock.model.patterns import Flags, Ints
from cutstock.model.problem import Problem

_LEAST_VIOLATION = 0.05
_MOST_PAIRS = 1_500
_MOST_ITEMS = 600
_CUTS_PER_ITEM = 3


def violated_cuts(problem: Problem, solution: MasterSolution, eligible: Flags, most: int) -> Ints:
    """Up to `most` triples of eligible items whose cut the solution breaks, with few items in common."""
    patterns, amounts = solution.patterns, solution.amounts
    fractional = np.abs(amounts - np.round(amounts)) > ZERO
    items = np.unique(patterns.item[fractional[patterns.owner]])
    items = items[eligible[items]][:_MOST_ITEMS]
    if len(items) < 3:
        return np.zeros((0, 3), np.int64)
    counts = patterns.counts_of(items)
    odd, demand = (counts & 1).astype(float), problem.demand[items]
    surplus = amounts @ counts - demand
    together = np.triu((odd.T * amounts) @ odd, 1)
    pairs = np.argsort(-together, axis=None, kind="stable")[: min(np.count_nonzero(together), _MOST_PAIRS)]
    first, second = np.divmod(pairs, len(items))

    # Twice the violation: 1, plus the surplus, less the bars with an odd number of the three lengths.
    odd_in_pair = np.abs(odd[:, first] - odd[:, second]).T * amounts
    odd_bars = odd_in_pair.sum(axis=1)[:, None] + amounts @ odd - 2 * odd_in_pair @ odd
    violation = (1 + (surplus[first] + surplus[second])[:, None] + surplus - odd_bars) / 2
    violation[((demand[first] + demand[second])[:, None] + demand) % 2 == 0] = 0
    violation[np.arange(len(pairs)), first] = violation[np.arange(len(pairs)), second] = 0
    pair, third = np.nonzero(violation > _LEAST_VIOLATION)
    order = np.argsort(-violation[pair, third].round(6), kind="stable")[: 50 * most]
    triples = np.sort(np.column_stack([first[pair], second[pair], third])[order], axis=1)
    return items[_varied(triples, len(items), most)]


def _varied(triples: Ints, items: int, most: int) -> Ints:
    uses, chosen = [0] * items, list[tuple[int, ...]]()
    for triple in dict.fromkeys(map(tuple, triples.tolist())):
        if len(chosen) < most and all(uses[item] < _CUTS_PER_ITEM for item in triple):
            chosen.append(triple)
            for item in triple:
                uses[item] += 1
    return np.array(chosen, np.int64).reshape(-1, 3)
