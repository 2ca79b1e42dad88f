"""Weighted counts of bars on which to branch, where the stocks' costs are nearly in simple proportions.

Bars of 12, 16 and 20 feet, in whole millimetres, cost almost 3, 4 and 5 times 1,219. Branching on one
stock's bars then gains a millimetre a node, since the LP swaps in another stock. But the tally
3·n₁ + 4·n₂ + 5·n₃ is whole in every plan, and one branch on it gains a thousand.
"""

from dataclasses import replace

import numpy as np

from cutstock.colgen.standing import Standing
from cutstock.model.patterns import Floats, Ints
from cutstock.model.problem import Problem

_MOST_MULTIPLES = 120
_LARGEST_WEIGHT = 10_000
_LARGEST_TOTAL = 2**50  # so that the LP holds it exactly
_MOST_TALLIES = 2
_THINNER = 0.5  # than any one stock's range, or than the tally before


def with_tallies(standing: Standing) -> Problem:
    """The problem with two rows for each useful tally, itself and negated, which no plan violates yet."""
    problem, tallies = standing.problem, _thin_tallies(standing)
    rows = np.stack([tallies, -tallies], axis=1).reshape(-1, problem.stocks)
    return replace(problem, tallies=rows, tally_floors=rows.min(axis=1, initial=0) * problem.pieces)


def _thin_tallies(standing: Standing) -> Ints:
    """Rows of a weight for each stock, whose totals vary little among the plans that could be better."""
    problem = standing.problem
    gap = float(min(standing.cost - standing.bound, problem.cost_unit))
    ranges = _ranges(standing, gap)
    if np.count_nonzero(ranges >= 2) < 2 or not (unit := problem.costs[np.argmax(ranges)]):
        return np.zeros((0, problem.stocks), np.int64)
    multiples = np.arange(1, _MOST_MULTIPLES + 1)
    exact = np.outer(multiples, problem.costs / unit)
    weights = exact.round()
    heaviest = min(_LARGEST_WEIGHT, _LARGEST_TOTAL // problem.pieces)
    widths = np.abs(exact - weights) @ ranges + multiples * gap / unit
    chosen, widest = [], np.sort(ranges)[-2]
    for row, width in zip(weights, widths, strict=True):
        if width < _THINNER * widest and np.count_nonzero(row) > 1 and row.max() <= heaviest:
            chosen.append(row)
            widest = width
    return np.array(chosen[::-1][:_MOST_TALLIES], np.int64).reshape(-1, problem.stocks)


def _ranges(standing: Standing, gap: float) -> Floats:
    """About how many bars of each stock a better plan can have: a poor buy soon uses up the gap."""
    problem, duals = standing.problem, standing.proof.duals
    values = np.array(duals.values, float)
    worth = values * duals.fractional() / max(duals.need, 1)
    most = np.minimum(problem.supply, duals.need / np.maximum(values, 1))
    ranges: Floats = np.minimum(most, gap / np.maximum(np.abs(problem.costs - worth), 1e-9))
    return ranges
