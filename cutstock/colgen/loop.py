"""The column-generation loop."""

import math
import time
from collections.abc import Iterator

from cutstock.colgen.master import Master
from cutstock.colgen.master_solution import MasterSolution
from cutstock.colgen.pricing_result import Pricer, PricingResult
from cutstock.colgen.run import Run
from cutstock.model.trace import Iteration
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.patterns import Patterns
from cutstock.records import record

_NOT_PRICED = PricingResult(Patterns.blank(), 0.0, "none")


@record
class Priced:
    """One iteration's solution of the master, and what pricing made of it."""

    solution: MasterSolution
    pricing: PricingResult

    @property
    def converged(self) -> bool:
        """Whether it is proved that no pattern improves the solution."""
        return not len(self.pricing.patterns) and self.pricing.bound is not None


def generate_columns(
    master: Master, pricer: Pricer, incumbent: Incumbent, run: Run, phase: str, cutoff: float = -math.inf
) -> Iterator[Priced]:
    """Iterate until no pattern improves the master, or its value is down to `cutoff`.

    The caller may leave off after any step.
    """
    while True:
        started = time.perf_counter()
        solution = master.solve()
        solved = time.perf_counter()
        satisfied = solution.value <= cutoff and not solution.uses_artificials
        result = _NOT_PRICED if satisfied else pricer(master.problem, solution)
        priced = time.perf_counter()
        step = Priced(solution, result)
        if phase == "root" and result.bound is not None:
            incumbent.update_lower_bound(result.bound, thorough=step.converged)
        master.add(result.patterns)
        seconds = time.perf_counter() - priced + solved - started, priced - solved
        _record(step, incumbent, run, phase, *seconds)
        yield step
        if not len(result.patterns) and not (solution.uses_artificials and master.raise_penalty()):
            return


def _record(step: Priced, incumbent: Incumbent, run: Run, phase: str, master: float, pricing: float) -> None:
    result, lp_worth = step.pricing, incumbent.part.lp_cost
    if len(result.patterns):
        run.columns[result.oracle] += len(result.patterns)
    run.record(
        Iteration(
            iteration=len(run.trace) + 1,
            material=incumbent.part.material,
            phase=phase,
            master_value=step.solution.value * lp_worth,
            lower_bound=incumbent.lower_bound * incumbent.cost_scale,
            best_cost=None if incumbent.cost == math.inf else incumbent.cost * incumbent.cost_scale,
            reduced_cost=result.reduced_cost * lp_worth,
            oracle=result.oracle,
            epsilon=result.epsilon,
            columns_added=len(result.patterns),
            master_seconds=master,
            pricing_seconds=pricing,
            elapsed_seconds=run.elapsed(),
        )
    )
