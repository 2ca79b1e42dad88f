"""Proving one material's lower bound anew: no LP solver, no floating point.

The duals give each length a value. The order is worth their total, and a bar can hold only so much value.
So any plan has bars whose values cover the order's, and costs at least what the cheapest such bars do.
"""

import math
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction

from cutstock.model.instance import Instance
from cutstock.verification.bar_value import Item, quick_bounds, value_ranges
from cutstock.verification.effort import Effort, TooMuchWork
from cutstock.verification.mixes import Bar, covering_mixes
from cutstock.verification.search import cost_of_some_plan

_MIX_STEPS = 3_000_000
# Close values of the bars shorten the search, but on larger orders it proves nothing anyway.
_NARROWINGS_FOR_SEARCH = 2
_MOST_SEARCHED_LENGTHS = 100


class Material:
    """One material's pieces and stock in whole numbers, valued by the duals."""

    def __init__(
        self, instance: Instance, name: str | None, demand: Counter[Fraction], duals: Mapping[Fraction, int]
    ) -> None:
        widths = {length: length + instance.kerf for length in demand}
        per = math.lcm(*(width.denominator for width in widths.values()))
        self._items = [
            Item(int(width * per), duals.get(length, 0), demand[length]) for length, width in widths.items()
        ]
        self._need, pieces = sum(item.value * item.copies for item in self._items), demand.total()

        shortest, ends = min(demand) + 2 * instance.trim, 2 * instance.trim - instance.kerf
        stocks = [stock for stock in instance.stock_for(name) if stock.length >= shortest]
        shapes = [(math.floor((s.length - ends) * per), instance.piece_limit(s) or pieces) for s in stocks]
        costs = [instance.cost_of(stock) for stock in stocks]
        cents = math.lcm(*(cost.denominator for cost in costs))
        self._cost_step = Fraction(math.gcd(*(int(cost * cents) for cost in costs)) or 1, cents)
        ceilings = quick_bounds(self._items, shapes)
        self._bars = [
            Bar(*shape, int(cost / self._cost_step), min(stock.quantity or pieces, pieces), ceiling)
            for stock, shape, cost, ceiling in zip(stocks, shapes, costs, ceilings, strict=True)
        ]
        self._floors = [0] * len(stocks)
        self._ranges = [value_ranges(self._items, bar.room, bar.limit, bar.value) for bar in self._bars]

    def duals_prove(self, bound: Fraction) -> bool | None:
        """Whether the duals rule out a plan below `bound`, or None if that is too much work to say."""
        while True:
            with suppress(TooMuchWork):
                if not self._covered_below(bound, [bar.value for bar in self._bars]):
                    return True
                if self._covered_below(bound, self._floors):
                    return False
            if not self._narrow():
                return None

    def cheaper_plan(self, bound: Fraction, effort: Effort) -> Fraction | None:
        """The cost of some plan below `bound`, or None if there is none. Raises `TooMuchWork`."""
        for _ in range(_NARROWINGS_FOR_SEARCH if len(self._items) <= _MOST_SEARCHED_LENGTHS else 0):
            self._narrow()
        cost = cost_of_some_plan(self._items, self._bars, self._budget(bound), effort)
        return None if cost is None else cost * self._cost_step

    def _budget(self, bound: Fraction) -> int:
        return math.ceil(bound / self._cost_step) - 1

    def _covered_below(self, bound: Fraction, values: list[int]) -> bool:
        bars = [bar._replace(value=value) for bar, value in zip(self._bars, values, strict=True)]
        mixes = covering_mixes(bars, self._need, self._budget(bound), Effort(_MIX_STEPS))
        return next(mixes, None) is not None

    def _narrow(self) -> bool:
        """Work out the value of each bar more closely, if any can be."""
        narrowed = False
        for kind, ranges in enumerate(self._ranges):
            if (closer := next(ranges, None)) is not None:
                self._floors[kind], ceiling = closer
                self._bars[kind], narrowed = self._bars[kind]._replace(value=ceiling), True
        return narrowed
