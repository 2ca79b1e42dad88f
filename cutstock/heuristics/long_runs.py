"""Plans in which every setup is cut at least `min_run` times, from plans that are right but for that."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from cutstock.colgen.run import Run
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
    while broken := rules.broken_runs(packing := packing.merged()):
        short = np.flatnonzero([setup in broken for setup in rules.setups(packing.patterns)])
        chosen = neighbourhood(packing, short[: FINISHING.neighbourhood // 2], 160, rng)
        if not chosen[short].any() or work <= 0:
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
    return packing if problem.is_plan(packing) else None


def with_long_runs(steps: Iterator[None], incumbent: Incumbent, run: Run) -> Iterator[None]:
    """The solver's steps, and between them attempts to mend the packings that it had to refuse.

    Many short attempts succeed sooner than one long one. A packing at the bound gets the most.
    """
    problem, tried, attempts = incumbent.problem, math.inf, count()
    for number, _ in enumerate(steps, start=1):
        yield
        packing = incumbent.short_runs
        if (
            packing is None
            or (cost := max(problem.cost_of(packing), incumbent.lower_bound)) >= incumbent.cost
        ):
            continue
        is_news = cost < tried and problem.items > FINISHING.tiny_items
        if not is_news and number % FINISHING.long_runs_every:
            continue
        size = min(len(packing.merged()), FINISHING.neighbourhood)
        work, duals = FINISHING.long_runs_work * size, incumbent.dual_proof.duals
        for turn in range(size if is_news and cost == incumbent.lower_bound else 1):
            # Spare bars make it easier, and any plan is better than none.
            spare = turn % 2 * turn * problem.cost_unit if incumbent.packing is None else 0
            extra = int(cost) + spare - problem.cost_of(packing)
            incumbent.update_plan(lengthen_runs(problem, packing, work, run, next(attempts), extra, duals))
            yield
        tried = min(tried, cost)
