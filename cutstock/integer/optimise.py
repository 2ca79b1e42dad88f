"""The order in which the methods are tried on one material: the cheapest first, until the plan is proved."""

import math
from collections.abc import Iterator

from cutstock.colgen.root import Root
from cutstock.colgen.run import Run
from cutstock.colgen.standing import Standing
from cutstock.integer.dive import dive
from cutstock.integer.repair import Repairer
from cutstock.integer.search import Search
from cutstock.model.patterns import Packing, Patterns

_FIRST_WORK = 3_000_000
_REPAIR_WORK = 1_000_000
_REPAIR_EVERY = 16  # iterations, while the LP is still above the bound
_CLOSE_ENOUGH = 0.2  # what the LP may yet gain, as a share of its lead on the bound


def optimise(standing: Standing, run: Run) -> Iterator[None]:
    """Improve the plan and the bound, yielding now and then. The caller leaves off once they meet."""
    repairer = Repairer(standing, run)
    columns = Patterns.blank() if standing.packing is None else standing.packing.patterns
    if run.settings.start == "heuristic":
        columns += repairer.from_scratch(_FIRST_WORK)
        yield
    root = Root(standing, run, columns)
    yield from _round_at_root(root, repairer, standing)
    repairer.descend(_REPAIR_WORK)
    yield from dive(root.master, root.pricer, repairer, standing, run)
    if run.settings.backstop:
        yield from Search(root.master, repairer, standing, run).steps()


def _round_at_root(root: Root, repairer: Repairer, standing: Standing) -> Iterator[None]:
    """Generate columns while that can raise the bound or leaves rounding more room, and round on the way."""
    problem, round_below = standing.problem, math.inf
    for number, step in enumerate(root.steps(), start=1):
        value = step.solution.value * problem.cost_unit
        lead = standing.bound - value + 1e-7 * problem.cost_unit
        to_gain = value - root.pricer.best_bound
        last = not len(step.offer.patterns) or (to_gain <= _CLOSE_ENOUGH * lead and not step.solution.short)
        if not standing.settled and (
            last or (lead >= 0 and value <= round_below) or number % _REPAIR_EVERY == 0
        ):
            repairer.from_lp(Packing.empty(), problem, step.solution, _REPAIR_WORK)
            round_below = value - to_gain / 2
            if number % _REPAIR_EVERY == 0:
                repairer.descend(_REPAIR_WORK)
        yield
        if last and not step.solution.short:
            return
