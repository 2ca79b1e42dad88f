"""The greatest length of pieces that too little stock can give."""

from dataclasses import replace

import numpy as np

from cutstock.colgen.run import Run
from cutstock.finishing.aims import Aims, Linear
from cutstock.finishing.diving import dive
from cutstock.finishing.listing import all_patterns
from cutstock.finishing.pool_model import PoolModel
from cutstock.heuristics.greedy import first_fit
from cutstock.problem.patterns import Packing
from cutstock.tuning import FINISHING


class Shortage:
    """Holds the legal packing that leaves the least length uncut so far, and whether none leaves less."""

    def __init__(self, aims: Aims) -> None:
        self._problem, self._lengths = aims.problem, aims.pieces_length.per_item
        self.packing, self.proved = Packing.empty(), False
        for spread in (False, True):
            self._offer(first_fit(self._problem, spread))

    def minimise(self, run: Run) -> None:
        """Exactly on a small order, otherwise by a dive."""
        problem, rules = self._problem, self._problem.rules
        free = Linear(np.zeros(problem.stocks), np.zeros(problem.items))
        if (pool := all_patterns(problem, FINISHING.listed_patterns)) is not None:
            model = PoolModel(problem, [], free, run, self._lengths)
            model.add(pool)
            best, proved = model.solve_in_integers(self._uncut(self.packing), 20 * FINISHING.mip_nodes)
            self._offer(best)
            # The model counts a pattern's runs, where the rules count a setup's.
            by_pattern = rules is None or rules.shortest_run == 1 or rules.pattern_is_setup
            self.proved = (
                proved and by_pattern and (best is None or self._uncut(self.packing) <= self._uncut(best))
            )
        if not self.proved and problem.items <= FINISHING.most_dive_items:
            self._offer(dive(problem, [], free, self.packing.patterns, run, self._lengths / self._lengths[0]))
            cut = problem.widths @ np.minimum(self.packing.pieces(problem.items), problem.demand).astype(
                float
            )
            full = cut == problem.capacities @ problem.supply.astype(float)
            self.proved = bool(
                full and (self._lengths * problem.widths[0] == problem.widths * self._lengths[0]).all()
            )

    def _uncut(self, packing: Packing) -> float:
        return float(
            self._lengths @ np.maximum(self._problem.demand - packing.pieces(self._problem.items), 0)
        )

    def _offer(self, packing: Packing | None) -> None:
        if packing is None:
            return
        problem, packing = self._problem, packing.merged()
        packing = packing[problem.allows(packing.patterns)]
        if problem.rules is not None:
            runs = np.array([problem.rules.last_run(bars) for bars in packing.times.tolist()], np.int64)
            packing = Packing(packing.patterns, runs).merged()
        optional = replace(problem, demand=np.zeros_like(problem.demand))
        if self._uncut(packing) < self._uncut(self.packing) and (
            not len(packing) or optional.is_plan(packing)
        ):
            self.packing = packing
