"""The order in which the methods are tried on one material: the cheapest first, until the plan is proved."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from cutstock.colgen.master import Master
from cutstock.colgen.master_solution import MasterSolution
from cutstock.colgen.root import Root, start_columns
from cutstock.colgen.run import Run
from cutstock.colgen.swaps import without_swaps
from cutstock.errors import SolverError
from cutstock.heuristics.dive import dive
from cutstock.heuristics.long_runs import with_long_runs
from cutstock.heuristics.repair import Repairer
from cutstock.heuristics.subset_sum import fullest_first
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.patterns import Packing, Patterns
from cutstock.problem.problem import Problem
from cutstock.search.tree import TreeSearch
from cutstock.tuning import HEURISTICS, MASTER


def optimise(incumbent: Incumbent, run: Run, known: Patterns | None = None) -> Iterator[None]:
    """Improve the plan and the bound, yielding now and then. The caller leaves off once they meet.

    `known` patterns join the LP's first columns.
    """
    steps, rules = _steps(incumbent, run, known), incumbent.problem.rules
    return steps if rules is None or rules.shortest_run == 1 else with_long_runs(steps, incumbent, run)


def _steps(incumbent: Incumbent, run: Run, known: Patterns | None) -> Iterator[None]:
    repairer = Repairer(incumbent, run)
    columns = Patterns.blank() if incumbent.packing is None else incumbent.packing.patterns
    if run.settings.start == "heuristic":
        columns += repairer.from_scratch(HEURISTICS.starting_work)
        yield
        if (fullest := fullest_first(incumbent.problem, run)) is not None:
            incumbent.update_plan(fullest)
            columns += fullest.patterns
            yield
        yield from _descend_if_large(repairer, incumbent)
    columns = start_columns(incumbent.problem, run.settings.start, columns)
    root = Root(incumbent, run, columns + known if known else columns)
    problem = incumbent.problem
    if problem.rules is None and run.settings.start == "heuristic" and problem.items >= MASTER.swaps_from:
        root.master.add_swaps()
    master = root.master
    try:
        solution = yield from _round_at_root(root, repairer, incumbent)
        repairer.descend(HEURISTICS.descent_work)
        yield from dive(_aimed(incumbent, repairer, solution), master, root.pricer, repairer, incumbent, run)
        master.drop_swaps(solution)
    except SolverError:
        if run.solver is not None or not run.settings.backstop:
            raise
        # The search can do without the root's LP and the dive, and has its own ways round a failure.
        master = Master(problem, run, master.patterns)
    if run.settings.backstop:
        yield from TreeSearch(master, repairer, incumbent, run).steps()


def _round_at_root(
    root: Root, repairer: Repairer, incumbent: Incumbent
) -> Generator[None, None, MasterSolution]:
    """Generate columns while that can raise the bound or leaves rounding more room, and round on the way."""
    problem, round_below = incumbent.problem, math.inf
    for number, step in enumerate(root.steps(), start=1):
        value = step.solution.value * problem.cost_unit
        lead = incumbent.lower_bound - value + 1e-7 * problem.cost_unit
        to_gain = value - root.smoothing.best_bound
        last = not len(step.pricing.patterns) or (
            to_gain <= MASTER.close_enough * lead and not step.solution.uses_artificials
        )
        promising, routine = lead >= 0 and value <= round_below, number % HEURISTICS.root_rounding_every == 0
        if not incumbent.settled and (last or promising or routine):
            repairer.from_lp(
                Packing.empty(), problem, without_swaps(problem, step.solution), HEURISTICS.root_work
            )
            round_below = value - to_gain / 2
            if routine:
                repairer.descend(HEURISTICS.descent_work)
        yield
        yield from _descend_if_large(repairer, incumbent)
        if last and not step.solution.uses_artificials:
            break
    return without_swaps(problem, step.solution)


def _descend_if_large(repairer: Repairer, incumbent: Incumbent) -> Iterator[None]:
    """With thousands of lengths one LP takes seconds, and the local search deserves as long."""
    items = incumbent.problem.items
    if items > HEURISTICS.many_lengths:
        for work in (2 * items**2, 20 * items**2):
            repairer.descend(min(work, HEURISTICS.most_large_work), to_bound=True)
            yield


def _aimed(incumbent: Incumbent, repairer: Repairer, solution: MasterSolution) -> Problem:
    """With several stocks a dive is held to a mix of bars that meets the bound, or it would miss it."""
    problem = incumbent.problem
    if problem.stocks == 1 or incumbent.packing is None:
        return problem
    mix = repairer.mixes.near(solution.bars.astype(np.int64), incumbent.lower_bound)
    return problem if mix is None else replace(problem, supply=mix, least=mix)
