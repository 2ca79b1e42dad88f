"""Turning a good partial plan into a complete one, with the local search on its last bars."""

import math
from dataclasses import replace

import numpy as np

from cutstock.colgen.bounds import DualBound
from cutstock.colgen.master import MasterSolution
from cutstock.colgen.run import Run
from cutstock.colgen.standing import Standing
from cutstock.integer.greedy import greedy_plan
from cutstock.integer.local_search import repack
from cutstock.integer.rounding import rounded_down, rounded_up
from cutstock.model.patterns import Ints, Packing, Patterns
from cutstock.model.problem import Problem, exact_dot

_LOOSE_PIECES = 1_000
_DESCENTS = 12


class Repairer:
    """Offers the standing whatever better plans it can make."""

    def __init__(self, standing: Standing, run: Run) -> None:
        self._standing, self._run = standing, run
        self._attempts = 0

    def from_scratch(self, work: int) -> Patterns:
        """Aim straight at the bound. Returns the patterns that fitted, which are good first columns.

        An order of more bars than lengths is left to the LP, whose plans have far fewer patterns.
        """
        standing = self._standing
        if standing.proof.mix is None or standing.proof.mix.sum() > standing.problem.items:
            return Patterns.blank()
        attempt = repack(standing.problem, standing.proof.mix, Packing.empty(), work, self._run, self._seed())
        if attempt.complete:
            standing.offer(attempt.packing)
        return attempt.packing.patterns

    def from_lp(self, fixed: Packing, problem: Problem, solution: MasterSolution, work: int) -> None:
        """Round a solution of the LP of `problem`, which is what `fixed` leaves to do."""
        whole = rounded_down(problem, solution)
        fractions = rounded_up(problem.after(whole), solution, 0.0)
        start = whole + fractions
        unrestricted = self._standing.problem.after(fixed)
        if (ending := greedy_plan(unrestricted.after(start))) is not None:
            self._standing.offer(fixed + start + ending)
        # Whole bars are left alone at first: that is quicker, and keeps the patterns few.
        if not self._standing.settled and whole.times.max(initial=0) > 1:
            self._complete(fixed + whole, fractions, 0, work // 2)
        if not self._standing.settled:
            self._complete(fixed, start, 0, work)

    def descend(self, work: int) -> None:
        """Bisect between the best plan and the bound, which is taken to be out of easy reach."""
        standing, step = self._standing, self._standing.problem.cost_step
        failed = standing.bound
        for _ in range(_DESCENTS):
            if standing.packing is None or standing.cost - failed < 2 * step:
                return
            aim = int(failed + standing.cost) // 2
            if not self._complete(Packing.empty(), self._fullest_first(standing.packing), aim, work):
                failed = aim

    def _complete(self, fixed: Packing, start: Packing, aim: int, work: int) -> bool:
        """Look for a plan that keeps `fixed`, is like `start`, and costs about `aim` or else the least."""
        standing = self._standing
        loose = _loose_times(start)
        fixed += Packing(start.patterns, start.times - loose)
        start = Packing(start.patterns, loose)
        rest, spent = standing.problem.after(fixed), standing.problem.cost_of(fixed)
        mix = _mix_near(rest, standing.proof.duals, start.bars(rest.stocks), max(aim, standing.bound) - spent)
        if mix is None or spent + exact_dot(mix, rest.costs) >= standing.cost:
            return False
        attempt = repack(rest, mix, start, work, self._run, self._seed())
        return attempt.complete and standing.offer((fixed + attempt.packing).merged())

    def _fullest_first(self, packing: Packing) -> Packing:
        problem, patterns = self._standing.problem, packing.patterns
        waste = problem.capacities[patterns.stock] - patterns.values(problem.widths)
        return packing[np.argsort(waste, kind="stable")]

    def _seed(self) -> int:
        self._attempts += 1
        return 7919 * self._run.seed + self._attempts


def _loose_times(start: Packing) -> Ints:
    """How many bars of each pattern the local search may change: all, or as many as keeps it quick."""
    pieces = np.bincount(start.patterns.owner, start.patterns.count, len(start))
    most = min(int(start.times.max(initial=1)), _LOOSE_PIECES)
    while most > 1 and np.minimum(start.times, most) @ pieces > _LOOSE_PIECES:
        most //= 2
    return np.minimum(start.times, most)


def _mix_near(problem: Problem, proof: DualBound, near: Ints, cost: float) -> Ints | None:
    """Bars that the duals allow, of about this cost or else the least, and as like `near` as that permits."""
    need = exact_dot(proof.duals, problem.demand)
    bound = DualBound(problem, proof.duals, need, proof.values)
    if 0 < (least := bound.fractional()) < cost - problem.cost_step:
        bound = replace(bound, need=int(need * ((cost - problem.cost_step / 2) / least)))
    best: tuple[float, Ints | None] = math.inf, None
    for freedom in (problem.pieces,) if problem.stocks == 1 else (0, 1, 3, problem.pieces):
        _, mix = replace(bound, problem=replace(problem, least=np.maximum(near - freedom, 0))).cheapest_mix()
        if mix is not None and (price := exact_dot(mix, problem.costs)) < best[0]:
            best = price, mix
        if best[0] <= cost:
            break
    return best[1]
