"""The order in which the methods are tried on one material: the cheapest first, until the plan is proved."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from cutstock.colgen.master import MasterSolution
from cutstock.colgen.root import Root
from cutstock.colgen.run import Run
from cutstock.colgen.standing import Standing
from cutstock.integer.dive import dive
from cutstock.integer.repair import Repairer
from cutstock.integer.search import Search
from cutstock.integer.subset_sum import fullest_first
from cutstock.model.patterns import Packing, Patterns
from cutstock.model.problem import Problem

_FIRST_WORK = 1_500_000
_REPAIR_WORK = 1_000_000
_REPAIR_EVERY = 16  # iterations, while the LP is still above the bound
_MANY_LENGTHS, _MOST_WORK = 800, 300_000_000
_CLOSE_ENOUGH = 0.2  # what the LP may yet gain, as a share of its lead on the bound


def optimise(standing: Standing, run: Run) -> Iterator[None]:
    """Improve the plan and the bound, yielding now and then. The caller leaves off once they meet."""
    repairer = Repairer(standing, run)
    columns = Patterns.blank() if standing.packing is None else standing.packing.patterns
    if run.settings.start == "heuristic":
        columns += repairer.from_scratch(_FIRST_WORK)
        yield
        if (fullest := fullest_first(standing.problem, run)) is not None:
            standing.offer(fullest)
            columns += fullest.patterns
            yield
        yield from _descend_if_large(repairer, standing)
    root = Root(standing, run, columns)
    solution = yield from _round_at_root(root, repairer, standing)
    repairer.descend(_REPAIR_WORK)
    yield from dive(_aimed(standing, repairer, solution), root.master, root.pricer, repairer, standing, run)
    if run.settings.backstop:
        yield from Search(root.master, repairer, standing, run).steps()


def _round_at_root(
    root: Root, repairer: Repairer, standing: Standing
) -> Generator[None, None, MasterSolution]:
    """Generate columns while that can raise the bound or leaves rounding more room, and round on the way."""
    problem, round_below = standing.problem, math.inf
    for number, step in enumerate(root.steps(), start=1):
        value = step.solution.value * problem.cost_unit
        lead = standing.bound - value + 1e-7 * problem.cost_unit
        to_gain = value - root.pricer.best_bound
        last = not len(step.offer.patterns) or (to_gain <= _CLOSE_ENOUGH * lead and not step.solution.short)
        promising, routine = lead >= 0 and value <= round_below, number % _REPAIR_EVERY == 0
        if not standing.settled and (last or promising or routine):
            repairer.from_lp(Packing.empty(), problem, step.solution, _REPAIR_WORK)
            round_below = value - to_gain / 2
            if routine:
                repairer.descend(_REPAIR_WORK)
        yield
        yield from _descend_if_large(repairer, standing)
        if last and not step.solution.short:
            break
    return step.solution


def _descend_if_large(repairer: Repairer, standing: Standing) -> Iterator[None]:
    """With thousands of lengths one LP takes seconds, and the local search deserves as long."""
    items = standing.problem.items
    if items > _MANY_LENGTHS:
        for work in (2 * items**2, 20 * items**2):
            repairer.descend(min(work, _MOST_WORK), to_bound=True)
            yield


def _aimed(standing: Standing, repairer: Repairer, solution: MasterSolution) -> Problem:
    """With several stocks a dive is held to a mix of bars that meets the bound, or it would miss it."""
    problem = standing.problem
    if problem.stocks == 1 or standing.packing is None:
        return problem
    mix = repairer.mixes.near(solution.bars.astype(np.int64), standing.bound)
    return problem if mix is None else replace(problem, supply=mix, least=mix)
