"""What the laboratory's oracles and its replay need to know of a knapsack's selections."""

import numpy as np

from cutstock.problem.patterns import Ints
from cutstock.problem.problem import exact_dot
from kkp_pricing import Knapsack


def useful_copies(knapsack: Knapsack) -> Ints:
    """The most copies of each item that an optimal selection needs."""
    fitting = knapsack.capacity // np.maximum(knapsack.weights, 1)
    copies = np.where(knapsack.weights > 0, np.minimum(knapsack.copies, fitting), knapsack.copies)
    if knapsack.max_items is not None:
        copies = np.minimum(copies, knapsack.max_items)
    return copies if knapsack.exact else np.where(knapsack.profits > 0, copies, 0)


def is_feasible(knapsack: Knapsack, counts: Ints) -> bool:
    """Whether the counts keep to the copies, the capacity and the limit on items."""
    if len(counts) != len(knapsack) or (counts > knapsack.copies).any():
        return False
    items, limit = sum(counts.tolist()), knapsack.max_items
    within_limit = limit is None or (items == limit if knapsack.exact else items <= limit)
    return within_limit and exact_dot(counts, knapsack.weights) <= knapsack.capacity
