"""Bounds that need no LP: dual solutions that count length, pieces, or large pieces."""

from collections.abc import Iterator

import numpy as np

from cutstock.problem.bounds import DualBound
from cutstock.problem.patterns import Ints
from cutstock.problem.problem import Problem, exact_dot

_MOST_PARTS = 12


def counting_bounds(problem: Problem) -> list[DualBound]:
    """The bounds by length, by pieces and, with one kind of stock, by the best dual feasible function."""
    candidates = [
        (problem.widths, problem.capacities.tolist()),
        (np.ones_like(problem.widths), problem.most_pieces.tolist()),
    ]
    if problem.stocks == 1:
        demand = problem.demand.astype(float)
        duals, value = max(_dual_feasible(problem), key=lambda pair: float(demand @ pair[0]) / pair[1])
        candidates.append((duals, [value]))
    return [
        DualBound(problem, duals, exact_dot(duals, problem.demand), values) for duals, values in candidates
    ]


def _dual_feasible(problem: Problem) -> Iterator[tuple[Ints, int]]:
    """Values for the lengths, each with the most that a bar can then hold."""
    widths, capacity = problem.widths, int(problem.capacities[0])
    for duals in (widths, _martello_toth(problem)):
        yield duals, capacity
        # Fekete and Schepers: a piece counts for the whole (parts + 1)-ths of a bar that it exceeds.
        for parts in range(1, _MOST_PARTS):
            whole, rest = np.divmod(duals * (parts + 1), capacity)
            yield whole * np.where(rest == 0, parts, parts + 1), parts * (parts + 1)


def _martello_toth(problem: Problem) -> Ints:
    """Pieces below a size count as nothing, and those that leave less than it as a whole bar."""
    widths, capacity = problem.widths, int(problem.capacities[0])
    sizes = widths[2 * widths <= capacity]
    if not len(sizes):
        return np.full_like(widths, capacity)
    length = np.concatenate([[0.0], np.cumsum(widths * problem.demand.astype(float))])
    pieces = np.concatenate([[0.0], np.cumsum(problem.demand)])
    large = np.searchsorted(-widths, sizes - capacity)
    counted = np.searchsorted(-widths, -sizes, side="right")
    size = sizes[np.argmax(capacity * pieces[large] + length[counted] - length[large])]
    return np.where(widths > capacity - size, capacity, np.where(widths >= size, widths, 0))
