"""Turning a good partial plan into a complete one, with the local search on its last bars."""

import numpy as np

from cutstock.colgen.master_solution import ZERO, MasterSolution
from cutstock.colgen.run import Run
from cutstock.heuristics.greedy import greedy_plan
from cutstock.heuristics.local_search import MOST_PIECES, repack
from cutstock.heuristics.mixes import Mixes
from cutstock.heuristics.rounding import rounded_down, rounded_up, without_surplus
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.patterns import Ints, Packing, Patterns
from cutstock.problem.problem import Problem, exact_dot
from cutstock.tuning import HEURISTICS


class Repairer:
    """Offers the incumbent whatever better plans it can make."""

    def __init__(self, incumbent: Incumbent, run: Run) -> None:
        self._incumbent, self._run = incumbent, run
        self._attempts = 0
        self.mixes = Mixes(incumbent, run.seed)

    def from_scratch(self, work: int) -> Patterns:
        """Aim straight at the bound. Returns the patterns that fitted, which are good first columns.

        An order of more bars than lengths is left to the LP, whose plans have far fewer patterns.
        """
        incumbent = self._incumbent
        if incumbent.dual_proof.mix is None or incumbent.dual_proof.mix.sum() > incumbent.problem.items:
            return Patterns.blank()
        attempt = repack(
            incumbent.problem, incumbent.dual_proof.mix, Packing.empty(), work, self._run, self._seed()
        )
        if attempt.complete:
            incumbent.update_plan(attempt.packing)
        return attempt.packing.patterns

    def from_lp(self, fixed: Packing, problem: Problem, solution: MasterSolution, work: int) -> None:
        """Round a solution of the LP of `problem`, which is what `fixed` leaves to do."""
        incumbent, stocks = self._incumbent, problem.stocks
        whole = rounded_down(problem, solution)
        fractions = rounded_up(problem.after(whole), solution, 0.0)
        start = whole + fractions
        if (ending := greedy_plan(incumbent.problem.after(fixed + start))) is not None:
            incumbent.update_plan(fixed + start + ending)
        bars = solution.bars + fixed.bars(stocks)
        mix: Ints | None = bars.round().astype(np.int64)
        if stocks == 1 or not solution.has_integral_bars:
            mix = self.mixes.near(np.floor(bars + ZERO).astype(np.int64), incumbent.lower_bound)
        # Whole bars are left alone at first: that is quicker, and keeps the patterns few.
        if whole.times.max(initial=0) > 1:
            self._complete(fixed + whole, fractions, mix, work // 2)
        self._complete(fixed, start, mix, work)

    def descend(self, work: int, to_bound: bool = False) -> None:
        """Bisect between the best plan and the bound, which is tried too only with `to_bound`."""
        incumbent, problem = self._incumbent, self._incumbent.problem
        low, high = incumbent.lower_bound - to_bound * problem.cost_step, incumbent.cost
        for _ in range(HEURISTICS.descent_steps):
            if (plan := incumbent.packing) is None or high - low < 2 * problem.cost_step:
                return
            aim = int(low + high) // 2
            mix = self.mixes.near(plan.bars(problem.stocks), aim)
            if mix is None or self._complete(Packing.empty(), self._fullest_first(plan), mix, work):
                high = min(aim, incumbent.cost)
            elif (price := exact_dot(mix, problem.costs)) >= incumbent.cost:
                high = aim  # no mix of bars costs between the aim and the plan
            else:
                low = max(price, aim)

    def _complete(self, fixed: Packing, start: Packing, mix: Ints | None, work: int) -> bool:
        """Look for a better plan that is cut from `mix`, keeps `fixed` and is like `start`."""
        incumbent, problem = self._incumbent, self._incumbent.problem
        if mix is None or exact_dot(mix, problem.costs) >= incumbent.cost or (mix > problem.supply).any():
            return False
        if not problem.allows_surplus:  # the local search knows no overruns
            start = without_surplus(start, problem.after(fixed).demand)
        loose = _loose_times(start, self._attempts)
        fixed += Packing(start.patterns, start.times - loose)
        mix = mix - fixed.bars(problem.stocks)
        if (mix < 0).any():
            return False
        attempt = repack(
            problem.after(fixed), mix, Packing(start.patterns, loose), work, self._run, self._seed()
        )
        return attempt.complete and incumbent.update_plan((fixed + attempt.packing).merged())

    def _fullest_first(self, packing: Packing) -> Packing:
        return packing[np.argsort(self._incumbent.problem.waste(packing.patterns), kind="stable")]

    def _seed(self) -> int:
        self._attempts += 1
        return 7919 * self._run.seed + self._attempts


def _loose_times(start: Packing, turn: int) -> Ints:
    """How many bars of each pattern the local search may change: all, or as many as keeps it quick."""
    pieces = np.bincount(start.patterns.owner, start.patterns.count, len(start))
    most = min(int(start.times.max(initial=1)), HEURISTICS.loose_pieces)
    while most > 1 and np.minimum(start.times, most) @ pieces > HEURISTICS.loose_pieces:
        most //= 2
    loose = np.minimum(start.times, most)
    if (crowding := int(loose @ pieces) // (MOST_PIECES // 3)) > 1:
        # Too many even so: take the last patterns, which are the emptiest, and some others in turn.
        place = np.arange(len(start))
        loose[(place < len(start) - len(start) // (2 * crowding)) & ((place + turn) % crowding > 0)] = 0
    return loose
