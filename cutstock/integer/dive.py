"""Diving: fix the patterns that the LP wants most, price again, and repeat.

When the LP shows that a choice cannot lead to a better plan, the dive takes the next best instead.
It departs from the LP's first choice only so often on one path: limited discrepancy search.
"""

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
from cutstock.model.problem import Problem

_DISCREPANCIES = 1
_DEAD_ENDS = 4  # after so many, the exact search is the better use of time
_BATCH = 0.05  # the share of the fractional patterns that one step may fix
_SLACK_SPENT = 0.2  # the share of the LP's lead on the aim that a step may lose without pricing
_REPAIR_AT = 0.75  # the share of the pieces that is left at the next repair
_REPAIR_WORK = 500_000


@dataclass(frozen=True)
class _Choice:
    """Patterns to fix, and the LP value of the whole plan before the last of them were."""

    fixed: Packing
    value: float
    discrepancies: int
    repair_below: float


def dive(
    whole: Problem, master: Master, pricer: Pricer, repairer: Repairer, standing: Standing, run: Run
) -> Iterator[None]:
    """Look for a better plan of the whole order, yielding after each node."""
    dead_ends = 0
    root_value = standing.proof.duals.fractional() / whole.cost_unit
    stack = [_Choice(Packing.empty(), root_value, _DISCREPANCIES, whole.pieces * _REPAIR_AT)]
    while stack and dead_ends < _DEAD_ENDS:
        yield
        run.nodes += 1
        choice = stack.pop()
        rest, spent = whole.after(choice.fixed), whole.cost_of(choice.fixed)
        if rest.pieces == 0:
            standing.offer(choice.fixed)
            dead_ends += 1
            continue
        master.restrict(rest)
        solution = _solve(master, pricer, standing, run, spent, choice.value)
        if solution is None:
            dead_ends += 1
            continue
        repair_below = choice.repair_below
        if rest.pieces <= repair_below:
            repairer.from_lp(choice.fixed, rest, solution, _REPAIR_WORK)
            repair_below = rest.pieces * _REPAIR_AT
        value = spent / whole.cost_unit + solution.value
        stack += [
            _Choice(choice.fixed + more, value, choice.discrepancies - departures, repair_below)
            for departures, more in _choices(master, solution, choice.discrepancies)
        ][::-1]


def _solve(
    master: Master, pricer: Pricer, standing: Standing, run: Run, spent: int, before: float
) -> MasterSolution | None:
    """The LP's solution for the rest of the order, unless it leaves no hope of a better plan."""
    unit, step = standing.problem.cost_unit, standing.problem.cost_step
    ceiling = (standing.cost - step - spent) / unit + ZERO
    aim = min(ceiling, (standing.bound - spent) / unit + ZERO)
    before -= spent / unit
    enough = min(before + _SLACK_SPENT * max(aim - before, 0.0) + ZERO, ceiling)
    for last in generate_columns(master, pricer, standing, run, "dive", enough):
        if last.offer.bound is not None and spent + last.offer.bound.rounded() >= standing.cost:
            return None
    return last.solution if last.solution.value <= ceiling and not last.solution.short else None


def _choices(master: Master, solution: MasterSolution, discrepancies: int) -> Iterator[tuple[int, Packing]]:
    """What to fix next, best first, each with how far it departs from the LP's first choice."""
    whole = rounded_down(master.problem, solution)
    rest = master.problem.after(whole)
    fractions = solution.fractions
    order = np.argsort(-fractions, kind="stable")[: np.count_nonzero(fractions > ZERO)]
    batch = rounded_up(rest, solution, 0.5, int(_BATCH * len(order)))
    if len(batch) > 1:
        yield 0, whole + batch
    elif len(whole):
        yield 0, whole
    for departures, index in enumerate(order[: discrepancies + 1]):
        one = Packing.once(solution.patterns[np.array([index])])
        if rest.supply[one.patterns.stock[0]] and (cut := without_surplus(one, rest.demand).merged()):
            yield departures, whole + cut
