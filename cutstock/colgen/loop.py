"""The column-generation loop."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

from cutstock.colgen.master import Master, MasterSolution
from cutstock.colgen.pricing import Offer, Pricer
from cutstock.colgen.run import Run
from cutstock.colgen.standing import Standing
from cutstock.model.patterns import Patterns
from cutstock.model.trace import Iteration

_NOT_PRICED = Offer(Patterns.blank(), 0.0, "none")


@dataclass(frozen=True)
class Step:
    """One iteration's solution of the master, and what pricing made of it."""

    solution: MasterSolution
    offer: Offer

    @property
    def converged(self) -> bool:
        """Whether it is proved that no pattern improves the solution."""
        return not len(self.offer.patterns) and self.offer.bound is not None


def generate_columns(
    master: Master, pricer: Pricer, standing: Standing, run: Run, phase: str, enough: float = -math.inf
) -> Iterator[Step]:
    """Iterate until no pattern improves the master, or its value is down to `enough`.

    The caller may leave off after any step.
    """
    while True:
        started = time.perf_counter()
        solution = master.solve()
        solved = time.perf_counter()
        satisfied = solution.value <= enough and not solution.short
        offer = _NOT_PRICED if satisfied else pricer(master.problem, solution)
        priced = time.perf_counter()
        step = Step(solution, offer)
        if phase == "root" and offer.bound is not None:
            standing.prove(offer.bound, thorough=step.converged)
        master.add(offer.patterns)
        seconds = time.perf_counter() - priced + solved - started, priced - solved
        _record(step, standing, run, phase, *seconds)
        yield step
        if not len(offer.patterns) and not (solution.short and master.raise_penalty()):
            return


def _record(step: Step, standing: Standing, run: Run, phase: str, master: float, pricing: float) -> None:
    offer, lp_worth = step.offer, standing.problem.cost_unit * standing.worth
    if len(offer.patterns):
        run.columns[offer.oracle] += len(offer.patterns)
    run.record(
        Iteration(
            iteration=len(run.trace) + 1,
            material=standing.material,
            phase=phase,
            master_value=step.solution.value * lp_worth,
            lower_bound=standing.bound * standing.worth,
            best_cost=None if standing.cost == math.inf else standing.cost * standing.worth,
            reduced_cost=offer.reduced_cost * lp_worth,
            oracle=offer.oracle,
            epsilon=offer.epsilon,
            columns_added=len(offer.patterns),
            master_seconds=master,
            pricing_seconds=pricing,
            elapsed_seconds=run.elapsed(),
        )
    )
