"""What the root's duals allow beside the tree: methods that work on a list of all promising patterns."""

from contextlib import suppress

import numpy as np

from cutstock.colgen.pricing_result import PricingResult
from cutstock.colgen.run import Run
from cutstock.colgen.walk_pricing import WalkPricer
from cutstock.heuristics.pool_mip import plan_from_pool
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.patterns import Patterns
from cutstock.search.exhaustion import Exhaustion, TooManyStates
from cutstock.search.record import Proof
from cutstock.tuning import HEURISTICS, SEARCH


class RootPools:
    """`result` is the root's pricing at convergence, before any cut."""

    def __init__(self, walk: WalkPricer, result: PricingResult, incumbent: Incumbent, run: Run) -> None:
        self._walk, self._result, self._incumbent, self._run = walk, result, incumbent, run

    def exhaust(self, proof: Proof, effort: int) -> None:
        """Run the DP for ever larger budgets. Each raises the lower bound, until one gives the best plan."""
        incumbent, problem, result = self._incumbent, self._incumbent.problem, self._result
        if result.bound is None or result.prices is None or result.values is None or problem.side_rows:
            return
        dearest, margin = problem.most_bars * problem.cost_unit, 0
        has_runs = problem.rules is not None and problem.rules.shortest_run > 1
        work = effort * (SEARCH.run_exhaustion_work if has_runs else SEARCH.exhaustion_work)
        with suppress(TooManyStates):
            while not incumbent.settled:
                budget = int(min(incumbent.lower_bound + margin, incumbent.budget, dearest))
                exhaustion = Exhaustion(problem, budget, result.bound.spare(budget), work, self._run)
                if (pool := self._walk.pool(result, budget, SEARCH.largest_pool)) is None:
                    return
                losses = result.values[pool.stock] - result.prices.worth(pool).astype(np.int64)
                if (plan := exhaustion.cheapest(pool, losses)) is not None:
                    incumbent.update_plan(plan)
                beyond = problem.next_plan_cost(budget + 1) if budget < dearest else np.inf
                bound = beyond if plan is None else problem.cost_of(plan)
                proof.note_exhaustion(result, bound)
                incumbent.search_bound = max(incumbent.search_bound, bound)
                work, margin = exhaustion.work, max(2 * margin, problem.cost_unit // 8, problem.cost_step)
                if plan is not None:
                    return

    def solve_mip(self, known: Patterns, effort: int) -> None:
        """Look for a plan among the known patterns, and those that lose least at the root's duals."""
        incumbent = self._incumbent
        budget = min(incumbent.budget, incumbent.lower_bound + 4 * incumbent.problem.cost_unit)
        while (listed := self._walk.pool(self._result, int(budget), HEURISTICS.mip_patterns)) is None:
            if budget <= incumbent.lower_bound:
                break
            budget = (3 * incumbent.lower_bound + budget) // 4
        if listed is None or budget < incumbent.budget:
            listed = (known + (listed or Patterns.blank())).distinct()
        plan_from_pool(incumbent, listed, effort * HEURISTICS.mip_nodes, self._run)
