"""Choosing how many bars of each stock a heuristic should try to fill.

Any duals say what the bars must be worth together. One such test passes many mixes that cannot hold the
order, so a mix must pass all that are known. This only guides, so floats will do.
"""

import math
import random
from collections import deque
from itertools import product

import numpy as np

from cutstock.problem.bounds import DualBound
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.patterns import Floats, Ints
from cutstock.tuning import HEURISTICS


class Mixes:
    """Mixes of bars for one material."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent, self._random = incumbent, random.Random(seed)
        self._learnt: deque[Floats] = deque(maxlen=HEURISTICS.remembered_duals)

    def learn(self, values: Floats, need: float) -> None:
        """Note that every plan's bars, at these values for the stocks, are worth `need` or more."""
        if need > 0:
            self._learnt.append(values / need)

    def near(self, bars: Ints, cost: float) -> Ints | None:
        """The mix most like `bars` that is roomy for this cost or less, or else for the least cost."""
        incumbent, problem = self._incumbent, self._incumbent.problem
        if problem.stocks == 1:
            affordable = cost // problem.cost_unit if problem.costs[0] else problem.pieces
            return np.array([min(affordable, problem.supply[0])], np.int64)
        # Row 0 gives a mix's cost, and each other row the share of one test's need that it covers.
        tests = [*map(_shares, (*incumbent.counting, incumbent.dual_proof.duals)), *self._learnt]
        scales = np.array([problem.costs, *tests], float)
        changes = self._changes(bars)
        figures, distance = (scales * bars).sum(axis=1, keepdims=True), np.zeros(1, np.int64)
        for stock, own in changes.items():
            figures = (np.outer(scales[:, stock], own)[:, :, None] + figures[:, None]).reshape(
                len(scales), -1
            )
            distance = (np.abs(own)[:, None] + distance).ravel()
        if (by_duals := incumbent.dual_proof.mix) is not None:
            figures = np.column_stack([figures, (scales * by_duals).sum(axis=1)])
        room = figures[1:].min(axis=0)
        price = np.where(room < 1 - 1e-9, math.inf, figures[0])
        if price.min() == math.inf:
            return None
        spare = np.where(price <= max(cost, price.min()), np.maximum(room - 1, 0), -1)
        roomy = (spare >= HEURISTICS.roomy_enough * spare.max())[: len(distance)].nonzero()[0]
        if not len(roomy):
            return by_duals
        mix, best = bars.copy(), int(roomy[distance[roomy].argmin()])
        for stock, own in changes.items():
            best, place = divmod(best, len(own))
            mix[stock] += own[place]
        return mix

    def _changes(self, bars: Ints) -> dict[int, Ints]:
        """For some stocks, the changes to their bars that are weighed: a box grown by turns."""
        problem = self._incumbent.problem
        stocks = self._random.sample(
            range(problem.stocks), min(problem.stocks, HEURISTICS.most_varied_stocks)
        )
        fewer, spans = dict.fromkeys(stocks, 0), dict.fromkeys(stocks, 1)
        size, before, used, supply = 1, 0, bars.tolist(), problem.supply.tolist()
        while size > before:
            before = size
            for falling, stock in product((False, True), stocks):
                span, lowest = spans[stock], used[stock] - fewer[stock]
                possible = lowest > 0 if falling else lowest + span <= supply[stock]
                if (
                    possible
                    and span < HEURISTICS.widest_span
                    and size // span * (span + 1) <= HEURISTICS.most_mixes
                ):
                    fewer[stock] += falling
                    spans[stock], size = span + 1, size // span * (span + 1)
        return {stock: np.arange(span) - fewer[stock] for stock, span in spans.items() if span > 1}


def _shares(bound: DualBound) -> Floats:
    shares: Floats = np.array(bound.values, float) / float(max(bound.objective, 1))
    return shares
