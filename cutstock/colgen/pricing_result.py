"""What every pricer gives back, and the few limits that they share."""

from typing import Protocol

from cutstock.colgen.master_solution import MasterSolution
from cutstock.colgen.prices import Prices
from cutstock.colgen.run import Run
from cutstock.problem.bounds import DualBound
from cutstock.problem.patterns import Ints, Patterns
from cutstock.problem.problem import Problem
from cutstock.records import record


@record
class PricingResult:
    """Improving patterns, and the best reduced cost among them in LP costs.

    No patterns and a `bound` certify that the master is optimal. The walk also gives the `prices` behind
    its bound, and the most that it took an uncapped bar of each stock to be worth. At most
    `capped_bars` are worth more.
    """

    patterns: Patterns
    reduced_cost: float
    oracle: str
    epsilon: float | None = None
    bound: DualBound | None = None
    prices: Prices | None = None
    values: Ints | None = None
    capped_bars: int = 0


class Pricer(Protocol):
    """Anything that finds improving patterns."""

    def __call__(self, problem: Problem, solution: MasterSolution, /) -> PricingResult:
        """Price one solution of the master."""


def columns_wanted(run: Run, problem: Problem) -> int:
    """How many columns one call for one stock may add."""
    return run.settings.columns or max(10, min(problem.items, 2_000_000 // problem.items) // problem.stocks)
