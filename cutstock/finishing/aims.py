"""What makes one plan better than another, for one material."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cutstock.model.instance import Instance
from cutstock.problem.part import Part
from cutstock.problem.patterns import Floats, Ints, Packing, Patterns
from cutstock.records import record


@record
class Linear:
    """A measure of a bar that adds up from its stock and its pieces, so that a knapsack can price it."""

    per_stock: Floats
    per_item: Floats

    def __call__(self, patterns: Patterns) -> Floats:
        """The measure of one bar of each pattern."""
        return self.per_stock[patterns.stock] + patterns.values(self.per_item)


class Limit(NamedTuple):
    """The measure, added up over a plan's bars, lies between `low` and `high`."""

    measure: Callable[[Patterns], Floats]
    low: float = -math.inf
    high: float = math.inf

    def after(self, packing: Packing) -> "Limit":
        """What is left of it once this is cut."""
        spent = total(self.measure, packing)
        return Limit(self.measure, self.low - spent, self.high - spent)


class Score(NamedTuple):
    """A plan's aims in their order, each the less the better. An aim that does not apply is zero."""

    cost: Fraction
    urgent_setups: int
    stock_length: float
    minus_pieces_length: float
    minus_longest_offcut: float
    scrap: float
    setups: int
    bars: int


def total(measure: Callable[[Patterns], Floats], packing: Packing) -> float:
    """The measure, added up over the bars."""
    return float(measure(packing.patterns) @ packing.times)


class Aims:
    """Measures and ranks packings. Its `problem` allows the overruns, which the solver's may leave out.

    Lengths are whole numbers of one unit, held as floats.
    """

    def __init__(self, instance: Instance, part: Part, fewer_setups: bool = False) -> None:
        problem = self.problem = replace(part.problem, most=part.allowed)
        self.cost_step, self.setup_cost = part.cost_step, instance.setup_cost or Fraction(0)
        self.fewer_setups, self.keeps_offcuts = fewer_setups, instance.min_offcut is not None
        self.has_ranges = bool((problem.most > problem.demand).any())
        given = [part.step, instance.kerf, instance.trim, instance.min_offcut or Fraction(0)]
        given += [stock.length for stock in part.stock]
        per = min(math.lcm(*(length.denominator for length in given)), 2**200)
        self._step, kerf, self._trim, self._min_offcut, *lengths = (float(length * per) for length in given)
        no_stock, no_items = np.zeros(problem.stocks), np.zeros(problem.items)
        self.cost = Linear(problem.costs.astype(float), no_items)
        self.bars = Linear(no_stock + 1, no_items)
        self.stock_length = Linear(np.array(lengths), no_items)
        self.pieces_length = Linear(no_stock, problem.widths * self._step - kerf)
        self._stock_lengths = _ranks([stock.length for stock in part.stock])
        self.length_of: Ints = np.cumsum(np.diff(problem.widths, prepend=problem.widths[0]) < 0)

    @property
    def setups_come_first(self) -> bool:
        """Whether setups outrank the stock's length, overruns and offcuts."""
        return self.fewer_setups or self.setup_cost > 0

    @cached_property
    def length_follows_cost(self) -> bool:
        """Whether plans of one cost all cut the same length of stock."""
        costs, lengths = self.cost.per_stock, self.stock_length.per_stock
        return bool(costs[0] > 0 and (costs * lengths[0] == lengths * costs[0]).all())

    def offcut(self, patterns: Patterns) -> Floats:
        """The remainder of each pattern if it is worth keeping, otherwise zero."""
        remainder = self._remainder(patterns)
        return remainder * ((remainder >= self._min_offcut) & self.keeps_offcuts)

    def scrap(self, patterns: Patterns) -> Floats:
        """The remainder of each pattern if it is too short to keep. It counts only if some are kept."""
        remainder = self._remainder(patterns)
        return remainder * (remainder < self._min_offcut)

    def setups(self, patterns: Patterns) -> int:
        """The setups of distinct patterns: those that differ only in labels or in price share one."""
        if (
            self.length_of[-1] + 1 == self.problem.items
            and self._stock_lengths[-1] + 1 == self.problem.stocks
        ):
            return len(patterns)
        return len(set(self.by_length(patterns).keys()))

    def by_length(self, patterns: Patterns) -> Patterns:
        """The patterns with a number for each length of stock and of piece, in place of stocks and items."""
        stock, lengths = self._stock_lengths[patterns.stock], self.length_of[patterns.item]
        return Patterns.from_entries(stock, patterns.owner, lengths, patterns.count)

    def score(self, packing: Packing) -> Score:
        """The aims of a packing whose patterns are distinct."""
        setups, offcuts = self.setups(packing.patterns), self.keeps_offcuts
        return Score(
            self.problem.cost_of(packing) * self.cost_step + self.setup_cost * setups,
            setups * self.fewer_setups,
            total(self.stock_length, packing),
            -total(self.pieces_length, packing) if self.has_ranges else 0.0,
            -float(self.offcut(packing.patterns).max()) if offcuts else 0.0,
            total(self.scrap, packing) if offcuts else 0.0,
            setups,
            int(packing.times.sum()),
        )

    def _remainder(self, patterns: Patterns) -> Floats:
        usable = self.stock_length.per_stock[patterns.stock] - 2 * self._trim
        return np.maximum(usable - patterns.values(self.problem.widths) * self._step, 0)


def _ranks(rising: list[Fraction]) -> Ints:
    return np.cumsum([0] + [later > earlier for earlier, later in pairwise(rising)])
