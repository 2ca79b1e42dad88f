"""What the order of a plan's patterns asks of the operator."""

import math
from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import accumulate, chain, islice, pairwise, repeat

_MOST_COMPARED = 500  # knives of a setup; any beyond count as moved


def knife_moves(setups: Sequence[Sequence[tuple[Fraction, int]]], kerf: Fraction) -> int:
    """The cuts of each setup, given as runs of a length and a count, at places where the last had none."""
    per = math.lcm(kerf.denominator, *{length.denominator for runs in setups for length, _ in runs})
    gap = int(kerf * per)

    def knives(runs: Sequence[tuple[Fraction, int]]) -> set[int]:
        pitches = (repeat(length.numerator * (per // length.denominator) + gap, n) for length, n in runs)
        return set(accumulate(islice(chain.from_iterable(pitches), _MOST_COMPARED)))

    return sum(
        sum(count for _, count in runs) - len(places & before)
        for (earlier, before), (runs, places) in pairwise((runs, knives(runs)) for runs in setups)
        if runs != earlier
    )


def most_open(steps: Sequence[set[Hashable]]) -> int:
    """The most orders that are between their first step and their last, both included, at any step."""
    last = {order: place for place, orders in enumerate(steps) for order in orders}
    opened: set[Hashable] = set()
    most = 0
    for place, orders in enumerate(steps):
        opened |= orders
        most = max(most, len(opened))
        opened -= {order for order in orders if last[order] == place}
    return most
