"""Plans in which every setup is cut at least `min_run` times, from plans that are right but for that."""

import math
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from cutstock.colgen.run import Run
from cutstock.heuristics.greedy import first_fit
from cutstock.heuristics.recutting.budget import Budget
from cutstock.heuristics.recutting.neighbourhoods import neighbourhood
from cutstock.heuristics.recutting.recutter import Pace, Recutter
from cutstock.problem.bounds import DualBound
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.patterns import Packing
from cutstock.problem.problem import Problem
from cutstock.tuning import FINISHING

_PACES = (Pace(0.15, 0.15), Pace(0.1, 0.3), Pace(0.15, 0.25))


def lengthen_runs(
    problem: Problem,
    packing: Packing,
    work: int,
    run: Run,
    attempt: int = 0,
    extra: int = 0,
    duals: DualBound | None = None,
) -> Packing | None:
    """A plan in legal runs that costs at most `extra` more than the packing, if the work finds one."""
    rules, rng = problem.rules, np.random.default_rng([run.seed, attempt])
    assert rules is not None
    most = problem.cost_of(packing) + extra
    while True:
        packing = packing.merged()
        broken = rules.broken_runs(packing)
        faulty = ~problem.allows(packing.patterns)
        faulty |= np.array([setup in broken for setup in rules.setups(packing.patterns)], np.bool_)
        if not faulty.any():
            return packing if problem.is_plan(packing) and problem.cost_of(packing) <= most else None
        chosen = neighbourhood(packing, np.flatnonzero(faulty)[: FINISHING.neighbourhood // 2], 160, rng)
        if (
            not chosen[faulty].any()
            or work <= 0
            or not packing.pieces(problem.items)[problem.demand > 0].all()
        ):
            return None
        loose, fixed = packing[chosen], packing[~chosen]
        budget = Budget.of_cost(problem, most - problem.cost_of(fixed))
        recutter = Recutter(problem.after(fixed), loose, budget, int(rng.integers(2**31)), duals)
        for found in recutter.search(work, len(loose) + 8, _PACES[attempt % len(_PACES)]):
            if found is not None:
                break
            run.check_clock()
        if found is None:
            return None
        packing, work = fixed + found, work - recutter.work_done


def with_long_runs(steps: Iterator[None], incumbent: Incumbent, run: Run) -> Iterator[None]:
    """The solver's steps, and between them attempts at a plan in legal runs.

    Many short attempts succeed sooner than one long one. They come in a row when a packing at the bound
    was refused, and otherwise take turns with a solver that has been at work for a while.
    """
    problem, tried, attempts = incumbent.problem, math.inf, count()
    for number, _ in enumerate(steps, start=1):
        yield
        refused, bound = incumbent.short_runs, incumbent.lower_bound
        is_news = (
            refused is not None and problem.cost_of(refused) <= bound < incumbent.cost and bound != tried
        )
        is_news &= problem.items > FINISHING.tiny_items
        is_turn = number >= FINISHING.long_runs_after and number % FINISHING.long_runs_every == 0
        if incumbent.settled or not (is_news or is_turn):
            continue
        packing = (first_fit(problem) if refused is None else refused).merged()
        size, tried = min(len(packing), FINISHING.neighbourhood), bound if is_news else tried
        is_eager = problem.items > FINISHING.tiny_items and number < 5 * FINISHING.long_runs_after
        for attempt in islice(attempts, size if is_news else size // 6 + 1 if is_eager else 1):
            # Every third has spare bars, which make it easier.
            spare = (attempt % 3 == 2) * (1 + attempt % 7) * problem.cost_unit
            extra = int(min(bound + spare, incumbent.budget)) - problem.cost_of(packing)
            work, duals = FINISHING.long_runs_work * size, incumbent.dual_proof.duals
            incumbent.update_plan(lengthen_runs(problem, packing, work, run, attempt, extra, duals))
            yield
