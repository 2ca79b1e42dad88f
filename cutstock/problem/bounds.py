"""Lower bounds from duals, in integer arithmetic.

Give each length a value. If no bar of stock s can hold more value than `values[s]`, any plan has so many
bars of each stock that their values cover the order's. The cheapest such mix of bars bounds the cost.
With one kind of stock this is Farley's bound, rounded up.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cutstock.problem.patterns import Floats, Ints
from cutstock.problem.problem import Problem
from cutstock.tuning import SEARCH

_BITS = 49  # sums of such integers are exact in a float, and in any JSON reader
_MOST_MIXED = 200  # kinds of stock; the search recurses over them


@dataclass(frozen=True)
class DualBound:
    """The order is worth `objective` at these `duals`, and a bar of stock s at most `values[s]`."""

    problem: Problem
    duals: Ints
    objective: int
    values: list[int]

    def fractional(self) -> float:
        """The bound if bars could be bought in parts."""
        return float(_Cover(self).relaxed())

    def rounded(self) -> float:
        """The fractional bound, rounded up to a possible cost: an integer, or infinity if no plan exists."""
        return _Cover(self).rounded()

    def cheapest_mix(self) -> tuple[float, Ints | None]:
        """The bound in whole bars and a mix that has it or, if that takes long, `rounded` and a good mix."""
        return _Cover(self).search()

    def rules_out(self, budget: int) -> bool:
        """Whether it is shown that no whole bars within this budget cover the order."""
        return self.rounded() > budget or self.cheapest_mix()[0] > budget

    def spare(self, budget: int) -> int:
        """The most value that the bars of a plan within this budget can leave unused, all together."""
        return _Cover(self).spare(budget)


def integer_duals(problem: Problem, duals: Floats, largest: float = 0.0) -> tuple[Ints, float]:
    """The duals scaled as far as keeps all pattern values exact, and rounded down; and the scale.

    `largest` is any other number that must stay in range.
    """
    duals = np.maximum(duals, 0.0) if problem.allows_surplus else duals
    sizes = np.abs(duals)
    densest = float((sizes / problem.widths).max()) * float(problem.capacities.max())
    richest = min(densest, float(sizes.max()) * float(problem.limits.max()))
    scale = math.ldexp(1.0, _BITS - math.frexp(max(richest, largest, 1e-9))[1])
    return np.floor(duals * scale).astype(np.int64), scale


class _Cover:
    """The covering knapsack over the bars beyond each stock's least number, best buy first."""

    def __init__(self, bound: DualBound) -> None:
        problem = self._problem = bound.problem
        costs, least, supply = problem.costs.tolist(), problem.least.tolist(), problem.supply.tolist()
        self._base = sum(cost * bars for cost, bars in zip(costs, least, strict=True))
        self._need = bound.objective - sum(
            value * bars for value, bars in zip(bound.values, least, strict=True)
        )
        self._kinds = [
            (stock, costs[stock], value, supply[stock] - least[stock])
            for stock, value in enumerate(bound.values)
            if value > 0 and supply[stock] > least[stock]
        ]
        if len(self._kinds) > 1:
            self._kinds.sort(key=lambda kind: Fraction(kind[1], kind[2]))
        self._best: float = math.inf
        self._best_bars: list[int] | None = None
        self._nodes = SEARCH.mix_nodes

    def relaxed(self) -> Fraction | float:
        cost, per = self._completion(0, self._need)
        return self._base + Fraction(cost, per) if per else math.inf

    def rounded(self) -> float:
        bound = self._at_least(0, self._need, self._base)
        # No plan needs more than the dearest bar for each piece.
        return bound if bound <= self._problem.most_bars * self._problem.cost_unit else math.inf

    def search(self) -> tuple[float, Ints | None]:
        floor = self.rounded()
        if floor == math.inf:
            return math.inf, None
        if len(self._kinds) <= _MOST_MIXED:
            self._branch(self._need, self._base, [], floor)
        else:
            self._nodes, self._best_bars = 0, list(self._best_buys())
        if self._best_bars is None:
            return floor, None
        mix = self._problem.least.copy()
        for (stock, *_), bars in zip(self._kinds, self._best_bars, strict=False):
            mix[stock] += bars
        return (self._best if self._nodes > 0 else floor), mix

    def spare(self, budget: int) -> int:
        budget, bought = budget - self._base, 0
        budget -= budget % self._problem.cost_step
        for _, cost, value, bars in self._kinds:
            if cost * bars > budget:
                return bought + value * max(budget, 0) // max(cost, 1) - self._need
            budget, bought = budget - cost * bars, bought + value * bars
        return bought - self._need

    def _best_buys(self) -> Iterator[int]:
        need = self._need
        for _, _, value, most in self._kinds:
            yield (bars := min(most, max(-(-need // value), 0)))
            need -= bars * value

    def _completion(self, first: int, need: int) -> tuple[int, int]:
        """The fractional cost of covering `need` from kind `first` on, as a ratio; over 0 if impossible."""
        spent = 0
        for _, cost, value, bars in self._kinds[first:]:
            if need <= value * bars:
                return spent * value + cost * max(need, 0), value
            need, spent = need - value * bars, spent + cost * bars
        return spent, int(need <= 0)

    def _at_least(self, first: int, need: int, spent: int) -> float:
        cost, per = self._completion(first, need)
        step = self._problem.cost_step
        return spent + -(-cost // (per * step)) * step if per else math.inf

    def _branch(self, need: int, spent: int, chosen: list[int], floor: float) -> None:
        if need <= 0:
            if spent < self._best:
                self._best, self._best_bars = spent, chosen
            return
        if len(chosen) == len(self._kinds):
            return
        _, cost, value, most = self._kinds[len(chosen)]
        for bars in range(min(most, -(-need // value)), -1, -1):
            if self._nodes <= 0 or self._best <= floor:
                return
            self._nodes -= 1
            left, paid = need - bars * value, spent + bars * cost
            if self._at_least(len(chosen) + 1, left, paid) < self._best:
                self._branch(left, paid, [*chosen, bars], floor)
            elif left > 0:
                return  # fewer bars of a better buy only raise the bound
