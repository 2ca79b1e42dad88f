"""The best plan so far by all the aims. Every finishing move offers its result here."""

import numpy as np

from cutstock.colgen.run import Run
from cutstock.finishing.aims import Aims
from cutstock.problem.bounds import DualBound
from cutstock.problem.patterns import Packing


class Choice:
    """Holds one material's packing, which is a legal plan at every moment.

    `cheapest_by_setups` has the packing with the cheapest stock for each number of setups that was seen.
    """

    def __init__(self, aims: Aims, packing: Packing, run: Run, duals: DualBound | None = None) -> None:
        self.aims, self.problem, self.run, self.duals = aims, aims.problem, run, duals
        self.packing = packing.merged()
        self.score = aims.score(self.packing)
        self.cheapest_by_setups = {self.score.setups: self.packing}
        self.rng = np.random.default_rng(run.seed)

    @property
    def stock_cost(self) -> int:
        """What the bars cost, in the problem's units."""
        return self.problem.cost_of(self.packing)

    def offer(self, packing: Packing | None) -> bool:
        """Keep the packing if it keeps every rule and is the best so far, and say whether it is."""
        if packing is None or not self.problem.is_plan(packing := packing.merged()):
            return False
        score, cost_of = self.aims.score(packing), self.problem.cost_of
        if cost_of(packing) <= cost_of(self.cheapest_by_setups.get(score.setups, packing)):
            self.cheapest_by_setups[score.setups] = packing
        if score >= self.score:
            return False
        self.packing, self.score = packing, score
        return True
