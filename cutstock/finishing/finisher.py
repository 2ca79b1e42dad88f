"""How much effort goes into fewer setups and longer offcuts."""

import math
from collections.abc import Iterator

import numpy as np

from cutstock.colgen.run import Run
from cutstock.finishing.setups import Recutter
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.patterns import Packing

_SHORT_WORK_PER_PATTERN, _MOST_SHORT_WORK = 4_000, 150_000
_OFFCUT_EFFORT = 20  # times the usual, when the order keeps offcuts
_WORK_AT_A_TIME = 2_000_000
_PATIENCE = 2_000_000  # work without a gain, for each pattern squared, before the long effort gives up
_HOT, _COLD, _COOLING_STEPS = 0.12, 0.02, 40
_GRACE = 0.2  # seconds past the time limit in which a short effort may still begin


class Finisher:
    """Holds one material's final packing, which is complete and no dearer at any moment."""

    def __init__(self, incumbent: Incumbent, packing: Packing, run: Run) -> None:
        self._incumbent, self._problem, self._run = incumbent, incumbent.problem, run
        self.packing = packing.merged()
        demand, knives = self._problem.demand, int(self._problem.most_pieces.max())
        # Every length is in a pattern, and only a pattern of lengths that are wanted twice can repeat.
        self._fewest = math.ceil(np.count_nonzero(demand) / knives) if demand.max() > 1 else len(self.packing)

    def steps(self, thorough: bool, offcuts: bool) -> Iterator[None]:
        """Recut the plan, yielding now and then."""
        run = self._run
        if len(self.packing) < 2 or self._problem.rules or run.elapsed() > run.time_limit + _GRACE:
            return
        short = min(_SHORT_WORK_PER_PATTERN * len(self.packing), _MOST_SHORT_WORK)
        # Where most lengths are wanted once, patterns can hardly repeat.
        if thorough or self._problem.pieces >= 1.5 * self._problem.items:
            recutter = Recutter(self._problem, self.packing, run.seed)
            self._anneal(recutter, short, _COLD)
            steps = idle = 0
            while thorough and len(self.packing) > self._fewest and idle < _PATIENCE * len(self.packing) ** 2:
                yield
                if run.elapsed() >= run.time_limit:
                    break
                temperature = _HOT + (_COLD - _HOT) * (steps % _COOLING_STEPS) / _COOLING_STEPS
                idle = 0 if self._anneal(recutter, _WORK_AT_A_TIME, temperature) else idle + _WORK_AT_A_TIME
                steps += 1
        if run.elapsed() <= run.time_limit + _GRACE:
            recutter = Recutter(self._problem, self.packing, run.seed)
            recutter.gather_waste(short * _OFFCUT_EFFORT if offcuts else short // 2)
            self._keep(recutter.packing())

    def _anneal(self, recutter: Recutter, work: int, temperature: float) -> bool:
        before = len(self.packing)
        while work > 0 and len(self.packing) > self._fewest:
            work = recutter.anneal(work, temperature, len(self.packing))
            if recutter.setups >= len(self.packing):
                break
            self._keep(recutter.packing())
        return len(self.packing) < before

    def _keep(self, packing: Packing) -> None:
        # Recutting a plan that was not optimal can empty a bar.
        problem = self._problem
        if problem.cost_of(packing) <= problem.cost_of(self.packing) and problem.is_plan(packing.merged()):
            self.packing = packing
            self._incumbent.update_plan(packing)
