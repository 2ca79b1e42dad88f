"""Diving: fix the patterns that the LP wants most, price again, and repeat.

When the LP shows that a choice cannot lead to a better plan, the dive takes the next best instead.
It departs from the LP's first choice only so often on one path: limited discrepancy search.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cutstock.colgen.loop import generate_columns
from cutstock.colgen.master import ZERO, Master, MasterSolution
from cutstock.colgen.pricing import Pricer
from cutstock.colgen.run import Run
from cutstock.colgen.standing import Standing
from cutstock.integer.repair import Repairer
from cutstock.integer.rounding import rounded_down, rounded_up, without_surplus
from cutstock.model.patterns import Packing

_SLACK_SPENT = 0.2  # of what is left between the LP and a better plan, before a step prices again
_REPAIR_EVERY = 0.75  # the share of the pieces that is left at the next repair
_BATCH = 0.05
_RW = 500000


@dataclass(frozen=True)
class _Choice:
    """Patterns to fix, and the LP value of the whole plan before the last of them were."""

    fixed: Packing
    value: float
    discrepancies: int
    repair_below: float


def dive(
    master: Master,
    pricer: Pricer,
    repairer: Repairer,
    standing: Standing,
    run: Run,
    discrepancies: int,
    nodes: int,
) -> Iterator[None]:
    """Look for a better plan in at most so many nodes, yielding after each."""
    whole = standing.problem
    stack = [_Choice(Packing.empty(), -math.inf, discrepancies, whole.pieces * _REPAIR_EVERY)]
    while stack and nodes > 0 and not standing.settled:
        nodes -= 1
        run.nodes += 1
        choice = stack.pop()
        rest = whole.after(choice.fixed)
        if rest.pieces == 0:
            standing.offer(choice.fixed.merged())
            continue
        master.restrict(rest)
        spent = whole.cost_of(choice.fixed)
        solution = _solve(master, pricer, standing, run, spent, choice.value)
        yield
        if solution is None:
            continue
        repair_below = choice.repair_below
        if rest.pieces <= repair_below:
            repairer.from_lp(choice.fixed, rest, solution, _RW)
            repair_below = rest.pieces * _REPAIR_EVERY
        value = spent / whole.cost_unit + solution.value
        for departures, more in reversed(list(enumerate(_choices(master, solution, choice.discrepancies)))):
            stack.append(
                _Choice(
                    choice.fixed + more, value, choice.discrepancies - max(departures - 1, 0), repair_below
                )
            )


def _solve(
    master: Master, pricer: Pricer, standing: Standing, run: Run, spent: int, before: float
) -> MasterSolution | None:
    """The LP's solution for the rest of the order, unless it leaves no hope of a better plan."""
    unit, step = standing.problem.cost_unit, standing.problem.cost_step
    ceiling = (standing.cost - step - spent) / unit + ZERO
    aim = min(ceiling, (standing.bound - spent) / unit + ZERO)
    before = (standing.proof.duals.fractional() / unit if before == -math.inf else before) - spent / unit
    enough = min(before + _SLACK_SPENT * max(aim - before, 0.0) + ZERO, ceiling)
    for last in generate_columns(master, pricer, standing, run, "dive", enough):
        if last.offer.bound is not None and spent + last.offer.bound.rounded() >= standing.cost:
            return None
    return last.solution if last.solution.value <= ceiling and not last.solution.short else None


def _choices(master: Master, solution: MasterSolution, discrepancies: int) -> Iterator[Packing]:
    """What to fix next, best first: the whole amounts with a batch of fractions rounded up, then with just one."""
    whole = rounded_down(master.problem, solution)
    rest = master.problem.after(whole)
    fractions = solution.amounts - np.floor(solution.amounts + ZERO)
    order = np.argsort(-fractions, kind="stable")[: np.count_nonzero(fractions > ZERO)]
    batch = rounded_up(rest, solution, 0.5, int(_BATCH * len(order)))
    if len(batch) > 1:
        yield whole + batch
    elif len(whole):
        yield whole
    for index in order[: discrepancies + 1]:
        one = Packing(solution.patterns[np.array([index])], np.ones(1, np.int64))
        if rest.supply[one.patterns.stock[0]] and (cut := without_surplus(one, rest.demand).merged()):
            yield whole + cut
