"""One material's order in integers: all that the solver knows of it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from operator import mul

import numpy as np

from cutstock.problem.patterns import Floats, Ints, Packing, Patterns

UNLIMITED = 2**61
"""Stands for no limit on a supply or on the pieces from a bar."""


def exact_dot(left: Ints, right: Ints) -> int:
    """A dot product that cannot overflow."""
    return int(sum(map(mul, left.tolist(), right.tolist())))


@dataclass(frozen=True, eq=False)
class Problem:
    """Cut `demand[i]` pieces of `widths[i]`, which fall strictly, at least cost.

    A bar of stock s holds `capacities[s]` in at most `limits[s]` pieces and costs `costs[s]`. From
    `least[s]` to `supply[s]` such bars are used. Kerf and trim are folded into widths and capacities.

    In the search, the bars weighted by row t of `tallies` must also add up to `tally_rhs[t]` or more.
    """

    widths: Ints
    demand: Ints
    capacities: Ints
    limits: Ints
    costs: Ints
    supply: Ints
    least: Ints
    tallies: Ints
    tally_rhs: Ints

    @property
    def items(self) -> int:
        """The number of distinct widths."""
        return len(self.widths)

    @property
    def stocks(self) -> int:
        """The number of kinds of stock."""
        return len(self.capacities)

    @cached_property
    def pieces(self) -> int:
        """The number of pieces ordered."""
        return int(self.demand.sum())

    @cached_property
    def cost_unit(self) -> int:
        """The cost that the LP counts as one."""
        return max(int(self.costs.max()), 1)

    @cached_property
    def lp_costs(self) -> Floats:
        """The costs as the LP counts them."""
        return self.costs / self.cost_unit

    @cached_property
    def cost_step(self) -> int:
        """Every plan's cost is a multiple of this."""
        return math.gcd(*self.costs.tolist()) or 1

    @cached_property
    def most_pieces(self) -> Ints:
        """The most pieces that one bar of each stock can give."""
        widths, demand = self.widths[::-1], self.demand[::-1]
        # Clipped, so that the running total cannot overflow.
        demand = np.minimum(demand, self.capacities.max() // widths + 1)
        filled, counted = np.cumsum(widths * demand), np.cumsum(demand)
        broken = np.minimum(np.searchsorted(filled, self.capacities, side="right"), self.items - 1)
        fitting = counted[broken] + np.minimum((self.capacities - filled[broken]) // widths[broken], 0)
        most: Ints = np.minimum(fitting, self.limits)
        return most

    def copies(self, stock: int) -> Ints:
        """The most of each item that one bar can give."""
        most: Ints = np.minimum(
            np.minimum(self.demand, self.capacities[stock] // self.widths), self.limits[stock]
        )
        return most

    def waste(self, patterns: Patterns) -> Floats:
        """The room that each pattern leaves on its bar."""
        return self.capacities[patterns.stock] - patterns.values(self.widths)

    def cost_of(self, packing: Packing) -> int:
        """What the bars of a packing cost."""
        return exact_dot(packing.bars(self.stocks), self.costs)

    def after(self, packing: Packing) -> "Problem":
        """What is left to do once this is cut."""
        bars = packing.bars(self.stocks)
        return replace(
            self,
            demand=np.maximum(self.demand - packing.pieces(self.items), 0),
            supply=self.supply - bars,
            least=np.maximum(self.least - bars, 0),
            tally_rhs=self.tally_rhs - self.tallies @ bars,
        )
