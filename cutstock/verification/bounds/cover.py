"""The covering knapsack: can a budget buy whole bars whose values cover a need?"""

import math
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from cutstock.verification.bounds.effort import Effort, check_size

_STEPS_A_STATE = 1000
_MOST_STATES = 1_000_000


class Offer(NamedTuple):
    """From `least` to `most` bars are bought, each at this cost and of this value."""

    cost: int
    value: int
    least: int
    most: int


class Cover:
    """What is left to decide once the bars that must be bought, and the free ones, are taken."""

    def __init__(self, offers: Iterable[Offer], need: int, budget: int) -> None:
        kinds = []
        for cost, value, least, most in offers:
            taken = most if cost == 0 and value > 0 else least
            need, budget = need - value * taken, budget - cost * taken
            if value > 0 and most > taken:
                kinds.append((cost, value, most - taken))
        self._need, self._budget = need, budget
        # Best buy first. Two ratios that differ at all differ within so many bits.
        bits = 2 * max((value for _, value, _ in kinds), default=0).bit_length()
        self._kinds = sorted(kinds, key=lambda kind: (kind[0] << bits) // kind[1])
        self._costs = [0, *accumulate(cost * bars for cost, _, bars in self._kinds)]
        self._values = [0, *accumulate(value * bars for _, value, bars in self._kinds)]

    def spare(self) -> int:
        """The most that the budget covers with parts of bars, less the need. Negative if it falls short."""
        return self._bought(0, self._budget)[1] - self._need if self._budget >= 0 else -1

    def is_possible(self, effort: Effort) -> bool:
        """Whether whole bars cover the need. It decides one kind after the other, in all promising ways."""
        if self.spare() < 0:
            return False
        states = [(self._budget, self._need)]  # the money left, and the value still missing
        divisors = [*accumulate((cost for cost, _, _ in reversed(self._kinds)), math.gcd, initial=0)][-2::-1]
        for kind, (cost, value, most) in enumerate(self._kinds):
            reached: dict[int, int] = {}
            for money, need in states:
                for bars in range(min(most, money // cost), -1, -1):
                    effort.spend(_STEPS_A_STATE)
                    left, missing = money - bars * cost, need - bars * value
                    whole, in_parts = self._bought(kind + 1, left)
                    if missing <= whole:
                        return True
                    if missing > in_parts:
                        break  # still fewer of the best buy cannot help
                    left -= left % divisors[kind]
                    if missing < reached.get(left, math.inf):
                        reached[left] = missing
                        check_size(len(reached), _MOST_STATES)
            states = _undominated(reached)
        return any(missing <= 0 for _, missing in states)

    def _bought(self, first: int, money: int) -> tuple[int, int]:
        """The value of the best buys from kind `first` on: in whole bars, and with a part of one more."""
        money += self._costs[first]
        last = bisect_right(self._costs, money) - 1
        bought = self._values[last] - self._values[first]
        if last == len(self._kinds):
            return bought, bought
        (cost, value, _), money = self._kinds[last], money - self._costs[last]
        return bought + money // cost * value, bought + money * value // cost


def _undominated(reached: dict[int, int]) -> list[tuple[int, int]]:
    """The states that miss less than every state with more money."""
    states: list[tuple[int, int]] = []
    for money in sorted(reached, reverse=True):
        if not states or reached[money] < states[-1][1]:
            states.append((money, reached[money]))
    return states
