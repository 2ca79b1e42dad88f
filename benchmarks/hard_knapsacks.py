"""Generators for the classes of knapsack that are known to be hard.

The first are those of D. Pisinger, "Where are the hard knapsack problems?" (2005), and `grouped` is after
J. Jooken, P. Leyman and P. De Causmaecker, "A new class of hard problem instances for the 0-1 knapsack
problem" (2022).
"""

import numpy as np

from kkp_pricing import Knapsack

CLASSES = (
    "uncorrelated",
    "weakly correlated",
    "strongly correlated",
    "inversely correlated",
    "almost strongly correlated",
    "subset sum",
    "profit ceiling",
    "circle",
)


def correlated(kind: str, size: int, heaviest: int, share: float, seed: int = 0) -> Knapsack:
    """Weights up to about `heaviest`, and a capacity of that share of them all."""
    random = np.random.default_rng(seed)
    drawn, tenth = random.integers(1, heaviest + 1, size), heaviest // 10

    def noise(most: int) -> np.ndarray:
        return random.integers(-most, most + 1, size)

    profits, weights = {
        "uncorrelated": (random.integers(1, heaviest + 1, size), drawn),
        "weakly correlated": (np.maximum(drawn + noise(tenth), 1), drawn),
        "strongly correlated": (drawn + tenth, drawn),
        "inversely correlated": (drawn, drawn + tenth),
        "almost strongly correlated": (drawn + tenth + noise(heaviest // 500), drawn),
        "subset sum": (drawn, drawn),
        "profit ceiling": (3 * -(-drawn // 3), drawn),
        "circle": (np.floor(2 / 3 * np.sqrt(4.0 * heaviest**2 - (drawn - 2.0 * heaviest) ** 2)), drawn),
    }[kind]
    return Knapsack(profits, weights, max(int(share * weights.sum()), int(weights.max())))


def grouped(
    size: int, capacity: int, groups: int, small_share: float, excess: float, noise: int,
    max_items: int | None = None, seed: int = 0,
) -> Knapsack:  # fmt: skip
    """Groups of items just above 1/2, 1/4, 1/8, ... of the capacity, and a last group of tiny ones."""
    random = np.random.default_rng(seed)
    each = int(size * (1 - small_share)) // (groups - 1)
    bases = np.zeros(size, np.int64)
    bases[: each * (groups - 1)] = np.repeat((0.5 ** np.arange(1, groups) + excess) * capacity, each)
    profits, weights = bases + random.integers(1, noise + 1, (2, size))
    return Knapsack(profits, weights, capacity, max_items)
