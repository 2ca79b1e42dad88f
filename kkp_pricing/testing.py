"""A check of anybody's oracle against the contract, on small knapsacks that are solved by enumeration."""

from collections.abc import Iterator

import numpy as np

from kkp_pricing.knapsack import Ints, Knapsack, NoSelectionError, Oracle, Selection

__all__ = ["check_oracle"]

_TOLERANCE = 1e-9


def check_oracle(
    oracle: Oracle, *, epsilon: float | None = None, exact: bool = False, trials: int = 300, seed: int = 0
) -> None:
    """Raise an AssertionError, which names the fault and the knapsack, unless `oracle` keeps the contract.

    Its selections must be feasible and worth what they say, its bound valid, and the knapsack unchanged.
    With `epsilon` the value must also be at least (1 − epsilon)·OPT; 0 asks for the optimum. With `exact`
    some knapsacks ask for exactly `max_items` items, and those with no selection for a NoSelectionError.
    """
    if epsilon is not None and not 0 <= epsilon < 1:
        raise ValueError(f"epsilon must be at least 0 and below 1, not {epsilon!r}")
    if trials < 1:
        raise ValueError(f"trials must be at least 1, not {trials!r}")
    for knapsack in _knapsacks(trials, seed, exact):
        written, optimum = _written(knapsack), _optimum(knapsack)
        try:
            selection = oracle(knapsack)
        except Exception as error:
            if optimum is None and isinstance(error, NoSelectionError):
                continue
            raise AssertionError(f"the oracle raised {error!r} on {written}") from error
        if _written(knapsack) != written:
            raise AssertionError(f"the oracle changed {written}")
        if fault := _fault(knapsack, selection, optimum, epsilon):
            raise AssertionError(f"{fault} on {written}")


def _fault(knapsack: Knapsack, selection: object, optimum: float | None, epsilon: float | None) -> str | None:
    if optimum is None:
        return "no selection exists, but the oracle raised no NoSelectionError"
    if not isinstance(selection, Selection):
        return f"the oracle returned {selection!r}, not a Selection,"
    if breach := _breach(knapsack, selection.counts):
        return f"the selection {selection.counts.tolist()} {breach}"
    for counts in selection.alternatives:
        if breach := _breach(knapsack, counts):
            return f"the alternative {counts.tolist()} {breach}"
    value, tolerance = float(knapsack.profits @ selection.counts), _TOLERANCE * abs(optimum)
    if not abs(selection.value - value) <= tolerance + _TOLERANCE * abs(value):
        return f"the value is given as {selection.value}, but the selection is worth {value}"
    if not selection.upper_bound >= optimum - tolerance:
        return f"the upper bound {selection.upper_bound} is below the optimum {optimum}"
    if epsilon is not None and value < (1 - epsilon) * optimum - tolerance:
        return f"the value {value} is not within epsilon={epsilon} of the optimum {optimum}"
    return None


def _breach(knapsack: Knapsack, counts: Ints) -> str | None:
    if len(counts) != len(knapsack):
        return f"has {len(counts)} counts for {len(knapsack)} items"
    if (counts > knapsack.copies).any():
        return "takes more copies than there are"
    if counts @ knapsack.weights > knapsack.capacity:
        return "is heavier than the capacity"
    if knapsack.max_items is not None and counts.sum() > knapsack.max_items:
        return "has more than max_items items"
    if knapsack.exact and counts.sum() != knapsack.max_items:
        return "has fewer than exactly max_items items"
    return None


def _optimum(knapsack: Knapsack) -> float | None:
    """The best of all selections, or None if none is feasible."""
    every = np.indices(tuple(knapsack.copies + 1)).reshape(len(knapsack), (knapsack.copies + 1).prod()).T
    feasible = every @ knapsack.weights <= knapsack.capacity
    if knapsack.max_items is not None:
        sizes = every.sum(axis=1)
        feasible &= sizes == knapsack.max_items if knapsack.exact else sizes <= knapsack.max_items
    return float((every[feasible] @ knapsack.profits).max()) if feasible.any() else None


def _knapsacks(trials: int, seed: int, some_exact: bool) -> Iterator[Knapsack]:
    """Ties, duplicates, copies, items of no profit, no weight or too much, and limits from 1 to none."""
    random = np.random.default_rng(seed)
    for _ in range(trials):
        size, heaviest = int(random.integers(0, 9)), int(random.choice([4, 30, 1000]))
        weights = random.integers(0, heaviest + 1, size)
        profits = [
            weights / heaviest,
            weights / heaviest + random.uniform(-0.1, 0.1, size),
            weights + heaviest // 4,
            random.integers(0, 4, size),
            random.lognormal(0, 2.5, size),
        ][random.integers(5)]
        max_items = None if random.random() < 0.25 else int(random.integers(1, size + 3))
        exact = some_exact and max_items is not None and random.random() < 0.4
        yield Knapsack(
            np.abs(profits) if exact else profits,
            weights,
            int(random.integers(heaviest // 2, 3 * heaviest)),
            max_items,
            random.choice([0, 1, 1, 1, 2, 3], size),
            exact,
            threshold=float(random.random()),
            max_alternatives=int(random.choice([0, 5])),
        )


def _written(knapsack: Knapsack) -> str:
    """Code that builds the knapsack."""
    fields = {name: np.asarray(value).tolist() for name, value in vars(knapsack).items()}
    return f"Knapsack({', '.join(f'{name}={value!r}' for name, value in fields.items())})"
