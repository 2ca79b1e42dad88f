"""Knapsacks for the tests, and solvers that share nothing with the package."""

import itertools
from fractions import Fraction

import numpy as np

from kkp_pricing import Knapsack


def worth(knapsack, counts):
    """The exact profit of a selection, which must be feasible."""
    counts = [int(count) for count in counts]
    assert is_feasible(knapsack, counts)
    return sum(
        Fraction(profit) * count for profit, count in zip(knapsack.profits, counts, strict=True) if count
    )


def is_feasible(knapsack, counts):
    weight = sum(weight * count for weight, count in zip(knapsack.weights.tolist(), counts, strict=True))
    limit = sum(counts) if knapsack.max_items is None else knapsack.max_items
    within_limit = sum(counts) == limit if knapsack.exact else sum(counts) <= limit
    return weight <= knapsack.capacity and within_limit and bool((counts <= knapsack.copies).all())


def selections(knapsack):
    """Every feasible selection."""
    every = itertools.product(*(range(copies + 1) for copies in knapsack.copies))
    return [counts for counts in every if is_feasible(knapsack, counts)]


def brute_force(knapsack):
    """The exact optimum, or None if there is no selection."""
    return max((worth(knapsack, counts) for counts in selections(knapsack)), default=None)


def textbook_optimum(knapsack):
    """The optimum by a dense DP over count and weight, or None if there is no selection."""
    counted = knapsack.max_items is not None
    best = np.full((knapsack.max_items + 1 if counted else 1, knapsack.capacity + 1), -np.inf)
    best[0] = 0
    for item in np.repeat(np.arange(len(knapsack)), knapsack.copies):
        weight = knapsack.weights[item]
        if weight <= knapsack.capacity:
            source = best[: len(best) - counted, : knapsack.capacity + 1 - weight]
            target = best[int(counted) :, weight:]
            np.maximum(target, source + knapsack.profits[item], out=target)
    optimum = best[-1, -1] if knapsack.exact else best.max()
    return float(optimum) if optimum > -np.inf else None


def medium_knapsacks(count, seed, most_items=60, **requests):
    """Feasible knapsacks of every classic kind, with whole profits, and their optima."""
    random = np.random.default_rng(seed)
    while count:
        size, capacity = int(random.integers(8, most_items)), int(random.integers(40, 400))
        weights = random.integers(random.choice([0, capacity // 7]), capacity // random.integers(1, 6), size)
        profits = [
            weights,
            weights + 20,
            np.maximum(weights - 10, 0),
            10 * weights + random.integers(0, 40, size),
            weights**2,
            random.integers(0, 1000, size),
            np.round(random.lognormal(4, 2, size)),
        ][random.integers(7)]
        limit = None if random.random() < 0.3 else int(random.choice([1, 2, 3, 5, 8, 20, size + 1]))
        exact = limit is not None and random.random() < 0.35
        copies = random.integers(1, random.choice([2, 6]), size)
        knapsack = Knapsack(profits, weights, capacity, limit, copies, exact, **requests)
        if (optimum := textbook_optimum(knapsack)) is not None:
            count -= 1
            yield knapsack, optimum


def pricing_knapsack(size=120, max_items=4, seed=0, capacity=10_000, **requests):
    """Profits nearly proportional to weights, so that the optimum is a little above 1."""
    random = np.random.default_rng(seed)
    weights = random.integers(capacity // 50, capacity // 2, size)
    profits = weights / capacity * random.normal(1, 0.02, size)
    return Knapsack(profits, weights, capacity, max_items, random.integers(1, 4, size), **requests)
