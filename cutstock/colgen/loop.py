"""The column-generation loop."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

from cutstock.colgen.master import Master, MasterSolution
from cutstock.colgen.pricing import Pricer, PricingResult
from cutstock.colgen.run import Run
from cutstock.model.trace import Iteration
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.patterns import Patterns

_NOT_PRICED = PricingResult(Patterns.blank(), 0.0, "none")


@dataclass(frozen=True)
class Step:
    """One iteration's solution of the master, and what pricing made of it."""

    solution: MasterSolution
    pricing: PricingResult

    @property
    def converged(self) -> bool:
        """Whether it is proved that no pattern improves the solution."""
        return not len(self.pricing.patterns) and self.pricing.bound is not None


def generate_columns(
    master: Master, pricer: Pricer, incumbent: Incumbent, run: Run, phase: str, cutoff: float = -math.inf
) -> Iterator[Step]:
    """Iterate until no pattern improves the master, or its value is down to `cutoff`.

    The caller may leave off after any step.
    """
    while True:
        started = time.perf_counter()
        solution = master.solve()
        solved = time.perf_counter()
        satisfied = solution.value <= cutoff and not solution.uses_artificials
        offer = _NOT_PRICED if satisfied else pricer(master.problem, solution)
        priced = time.perf_counter()
        step = Step(solution, offer)
        if phase == "root" and offer.bound is not None:
            incumbent.update_lower_bound(offer.bound, thorough=step.converged)
        master.add(offer.patterns)
        seconds = time.perf_counter() - priced + solved - started, priced - solved
        _record(step, incumbent, run, phase, *seconds)
        yield step
        if not len(offer.patterns) and not (solution.uses_artificials and master.raise_penalty()):
            return


def _record(step: Step, incumbent: Incumbent, run: Run, phase: str, master: float, pricing: float) -> None:
    offer, lp_worth = step.pricing, incumbent.problem.cost_unit * incumbent.cost_scale
    if len(offer.patterns):
        run.columns[offer.oracle] += len(offer.patterns)
    run.record(
        Iteration(
            iteration=len(run.trace) + 1,
            material=incumbent.part.material,
            phase=phase,
            master_value=step.solution.value * lp_worth,
            lower_bound=incumbent.lower_bound * incumbent.cost_scale,
            best_cost=None if incumbent.cost == math.inf else incumbent.cost * incumbent.cost_scale,
            reduced_cost=offer.reduced_cost * lp_worth,
            oracle=offer.oracle,
            epsilon=offer.epsilon,
            columns_added=len(offer.patterns),
            master_seconds=master,
            pricing_seconds=pricing,
            elapsed_seconds=run.elapsed(),
        )
    )
