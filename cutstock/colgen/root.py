"""The LP of the whole problem: its first columns, and its loop under the user's stopping rules."""

from collections.abc import Iterator

import numpy as np

from cutstock.colgen.loop import Step, generate_columns
from cutstock.colgen.master import Master
from cutstock.colgen.pricing import ChainPricer
from cutstock.colgen.run import Run
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.patterns import Packing, Patterns
from cutstock.problem.problem import Problem


class Root:
    """The master and its pricer. `heuristic` holds the patterns of any quick plans."""

    def __init__(self, incumbent: Incumbent, run: Run, heuristic: Patterns) -> None:
        self._incumbent, self._run = incumbent, run
        problem, start = incumbent.problem, run.settings.start
        columns = _one_length_each(problem, single=start == "single")
        if start == "heuristic":
            columns += heuristic
        distinct = Packing.once(columns).merged().patterns
        self.master = Master(problem, run, distinct)
        self.pricer = ChainPricer(run, incumbent.dual_proof.duals)

    def steps(self) -> Iterator[Step]:
        """Generate columns to the end, or until a stopping rule holds."""
        incumbent, settings = self._incumbent, self._run.settings
        steps = generate_columns(self.master, self.pricer, incumbent, self._run, "root")
        for number, step in enumerate(steps, start=1):
            yield step
            value = step.solution.value * incumbent.problem.cost_unit
            if (
                number == settings.max_iterations
                or self.pricer.best_bound > value * (1 - settings.gap) + 1e-9 * value
            ):
                return


def _one_length_each(problem: Problem, single: bool) -> Patterns:
    """For each length, a pattern on the longest stock."""
    stock = int(np.argmax(problem.capacities))
    copies = problem.copies(stock)
    items = np.flatnonzero(copies)
    return Patterns.single(
        np.full(len(items), stock), items, np.ones_like(items) if single else copies[items]
    )
