"""Seeded random instances of the three classic kinds. Lengths are whole numbers, longest first."""

import math
import random
from collections import Counter

from cutstock.errors import InputError
from cutstock.model.exact import to_count, to_fraction
from cutstock.model.instance import Instance
from cutstock.model.limits import MAX_LENGTHS, MAX_QUANTITY, MAX_SCALED_LENGTH

_MOST_DRAWS = 3_000_000


def uniform(
    pieces: int = 120,
    capacity: int = 1000,
    *,
    low: float = 0.1,
    high: float = 0.7,
    max_pieces: int | None = None,
    seed: int = 0,
) -> Instance:
    """So many pieces, each of a length drawn evenly from `low` to `high` times the capacity."""
    pieces = to_count(pieces, "pieces", 1, _MOST_DRAWS)
    capacity, source = _checked_capacity(capacity), _source(seed)
    shortest, longest = _length_range(capacity, low, high)
    demand = Counter(_draw(source, shortest, longest) for _ in range(pieces))
    return _instance(demand, capacity, max_pieces, f"uniform-{pieces}-{capacity}-{seed}")


def triplets(
    pieces: int = 120, capacity: int = 1000, *, max_pieces: int | None = None, seed: int = 0
) -> Instance:
    """Pieces that fill rolls exactly, three to a roll, after Falkenauer. The optimum is `pieces` / 3."""
    pieces = to_count(pieces, "pieces", 3, _MOST_DRAWS)
    if pieces % 3:
        raise InputError(f"pieces must be a multiple of 3, not {pieces}")
    capacity, source = _checked_capacity(capacity, least=20), _source(seed)
    quarter = math.ceil(capacity / 4)
    demand: Counter[int] = Counter()
    for _ in range(pieces // 3):
        first = _draw(source, capacity * 38 // 100, min(capacity * 49 // 100, capacity - 2 * quarter))
        second = _draw(source, quarter, (capacity - first) // 2)
        demand.update((first, second, capacity - first - second))
    return _instance(demand, capacity, max_pieces, f"triplets-{pieces}-{capacity}-{seed}")


def cutgen(
    lengths: int = 40,
    capacity: int = 10_000,
    *,
    low: float = 0.01,
    high: float = 0.5,
    mean_quantity: int = 10,
    max_pieces: int | None = None,
    seed: int = 0,
) -> Instance:
    """An order in the style of Gau and Wäscher's CUTGEN1, though not from its random numbers.

    The lengths are drawn evenly from `low` to `high` times the capacity, and equal ones are merged.
    `lengths` × `mean_quantity` pieces are shared out among them at random, at least one to each.
    """
    lengths = to_count(lengths, "lengths", 1, MAX_LENGTHS)
    spare = lengths * (to_count(mean_quantity, "mean_quantity", 1, MAX_QUANTITY // lengths) - 1)
    capacity, source = _checked_capacity(capacity), _source(seed)
    shortest, longest = _length_range(capacity, low, high)
    shares = [1 - source.random() for _ in range(lengths)]
    total = math.fsum(shares)
    quantities = [int(spare * share / total) for share in shares]
    for index in range(spare - sum(quantities)):
        quantities[index] += 1
    demand: Counter[int] = Counter()
    for quantity in quantities:
        demand[_draw(source, shortest, longest)] += 1 + quantity
    return _instance(demand, capacity, max_pieces, f"cutgen-{lengths}-{capacity}-{seed}")


def _source(seed: int) -> random.Random:
    return random.Random(to_count(seed, "seed"))


def _draw(source: random.Random, least: int, most: int) -> int:
    # Of all the methods, only random() is promised to give the same numbers in every version of Python.
    return least + int(source.random() * (most - least + 1))


def _checked_capacity(capacity: int, least: int = 1) -> int:
    return to_count(capacity, "capacity", least, MAX_SCALED_LENGTH)


def _length_range(capacity: int, low: float, high: float) -> tuple[int, int]:
    least, most = to_fraction(low, "low"), to_fraction(high, "high")
    if not 0 <= least <= most <= 1:
        raise InputError(f"low and high are shares of the capacity, 0 ≤ low ≤ high ≤ 1, not {low} and {high}")
    shortest, longest = max(math.ceil(least * capacity), 1), math.floor(most * capacity)
    if shortest > longest:
        raise InputError(f"no whole length lies between {low} and {high} times a capacity of {capacity}")
    return shortest, longest


def _instance(demand: Counter[int], capacity: int, max_pieces: int | None, name: str) -> Instance:
    if len(demand) > MAX_LENGTHS:
        raise InputError(f"that makes {len(demand):,} distinct lengths; the limit is {MAX_LENGTHS:,}")
    return Instance(sorted(demand.items(), reverse=True), capacity, max_pieces, name=name)
