"""Pricing: from the master's duals to new patterns.

The oracles propose and the rules filter. Only the exact pricer, which is asked last, proves anything.
"""

import math
from dataclasses import replace

import numpy as np

from cutstock.colgen.master_solution import MasterSolution
from cutstock.colgen.oracle_calls import ask, knapsack_of
from cutstock.colgen.oracles import Stage
from cutstock.colgen.pricing_result import PricingResult, columns_wanted
from cutstock.colgen.restrictions import Restrictions
from cutstock.colgen.run import Run, Stop
from cutstock.colgen.stabilisation import Smoothing
from cutstock.colgen.walk_pricing import WalkPricer
from cutstock.problem.bounds import DualBound, integer_duals
from cutstock.problem.part import Part
from cutstock.problem.patterns import Floats, Ints, Patterns
from cutstock.problem.problem import UNLIMITED, Problem
from cutstock.tuning import MASTER
from kkp_pricing import FPTAS, ExactDP

_BACKSTOP = Stage("exact", ExactDP(lazy=True))


class ChainPricer:
    """Asks each oracle in turn until one finds a pattern. In the search, `walk` holds the node's branches."""

    def __init__(self, part: Part, run: Run, smoothing: Smoothing, walk: WalkPricer | None = None) -> None:
        self._part, self._run, self.smoothing, self._walk = part, run, smoothing, walk
        exact = [stage for stage in run.stages if stage.is_exact]
        # In the search the FPTAS's schedule is over: few of its patterns would survive the branches and cuts.
        self._stages = [stage for stage in run.stages if not (stage.is_exact or (walk and stage.scheduled))]
        if exact or run.settings.backstop:
            # The lazy form proves all that pricing needs, but a user's own object runs as it was set up.
            self._stages.append(exact[0] if exact and not exact[0].by_name else _BACKSTOP)
        self._shares_table = not walk and self._stages[-1] is _BACKSTOP and one_table_is_cheaper(part.problem)
        self._whole: WalkPricer | None = None  # for the last problem that had no branches
        self._weighed: set[float | None] = set()

    def __call__(self, problem: Problem, solution: MasterSolution, /) -> PricingResult:
        """Price one solution of the master."""
        smoothed = self.smoothing.smoothed(solution.duals)
        for stage in list(self._stages):
            if stage not in self._stages:
                continue
            if stage.scheduled and self._costs_more_than_exact(stage, problem):
                self._stages.remove(stage)
                continue
            if smoothed is not None:
                result = self._price(stage, problem, solution, smoothed)
                if len(result.patterns) or stage.is_exact:
                    self.smoothing.adjust(problem, solution, smoothed, result.patterns)
            if smoothed is None or not len(result.patterns):
                result = self._price(stage, problem, solution, solution.duals)
            if stage.scheduled and self._has_stalled(stage, result):
                self._stages.remove(stage)
            if stage.scheduled and self._shares_table:  # a knapsack for each stock costs more than one table
                self._stages = [own for own in self._stages if not own.scheduled]
            if len(result.patterns):
                return result
        if (
            solution.uses_artificials
            and result.bound is not None
            and problem.rules is None
            and self._walk is None
        ):
            return self._shortage_proof(problem, solution) or result
        return result

    def _shortage_proof(self, problem: Problem, solution: MasterSolution) -> PricingResult | None:
        """Pieces that fit plentiful stock are never short. Without them the duals may rule out any plan."""
        plentiful = problem.capacities[problem.supply >= problem.pieces].max(initial=0)
        scarce = np.where(problem.widths > plentiful, solution.duals, 0.0)
        result = self._price(_BACKSTOP, problem, solution, scarce)
        return result if result.bound is not None and result.bound.rounded() == math.inf else None

    def _costs_more_than_exact(self, stage: Stage, problem: Problem) -> bool:
        """The schedule goes past its first ε only if the FPTAS is far cheaper than the exact DP.

        The exact DP's columns are better, and the simplex work that they save is worth many calls.
        """
        first = next(stage for stage in self._run.stages if stage.scheduled)
        if stage is first or stage is self._stages[-1] or stage.epsilon in self._weighed:
            return False
        self._weighed.add(stage.epsilon)
        knapsack = knapsack_of(problem, problem.stocks - 1, problem.widths.astype(float), 0.0, self._run)
        return isinstance(stage.oracle, FPTAS) and MASTER.fptas_lead * stage.oracle.work(
            knapsack
        ) > ExactDP().work(knapsack)

    def _has_stalled(self, stage: Stage, result: PricingResult) -> bool:
        """Drop this FPTAS stage once the best reduced cost is within ε: it may miss such columns."""
        return stage is not self._stages[-1] and -result.reduced_cost < (stage.epsilon or 0.0)

    def _price(
        self, stage: Stage, problem: Problem, solution: MasterSolution, duals: Floats
    ) -> PricingResult:
        """Ask one oracle at these duals, and keep the patterns that improve the master."""
        walk = self._walk
        if walk is None and (problem.rules is not None or len(solution.held) or self._shares_table):
            if self._whole is None or self._whole.restrictions.problem is not problem:
                self._whole = WalkPricer(Restrictions.none(problem), self._run)
            walk = self._whole
        if not stage.is_exact:
            result = PricingResult(
                self._proposed(stage, problem, solution, duals), 0.0, stage.name, stage.epsilon
            )
            if walk is not None:
                found = result.patterns[solution.held.find(result.patterns) < 0]
                result = replace(result, patterns=found[walk.restrictions.allows(found)])
        elif walk is None:
            result = self._by_knapsack(stage, problem, solution, duals)
        else:
            result = replace(walk.price(solution, duals), oracle="exact" if self._walk is None else "search")
        if result.bound is not None and self._walk is None:
            self.smoothing.recentre(result.bound)
        if not len(result.patterns):
            return result
        reduced = solution.reduced_costs(problem, result.patterns)
        improving = np.flatnonzero(reduced < -solution.tolerance / 2)
        found = result.patterns if len(improving) == len(reduced) else result.patterns[improving]
        return replace(result, patterns=found, reduced_cost=float(reduced[improving].min(initial=0.0)))

    def _proposed(self, stage: Stage, problem: Problem, solution: MasterSolution, duals: Floats) -> Patterns:
        found, thresholds = [], solution.thresholds + solution.tolerance
        stocks = np.flatnonzero(problem.supply).tolist()
        if stage.scheduled and self._shares_table:  # that table will price the shorter ones for less
            stocks = stocks[-MASTER.shared_table_stocks :]
        for stock in stocks:
            self._run.check_clock()
            knapsack = knapsack_of(problem, stock, duals, thresholds[stock], self._run)
            rows = ask(stage, knapsack, self._run, self._part, problem, stock)
            found.append(self._best_rows(problem, stock, rows, rows @ solution.duals - thresholds[stock]))
        return Patterns.joined(found)

    def _by_knapsack(
        self, stage: Stage, problem: Problem, solution: MasterSolution, duals: Floats
    ) -> PricingResult:
        """With no rules, the exact DP bounds each stock's value. Integer profits keep its sums exact."""
        profits, scale = integer_duals(problem, duals)
        thresholds = solution.thresholds + solution.tolerance
        found, values = [], [0] * problem.stocks
        for stock in np.flatnonzero(problem.supply).tolist():
            self._run.check_clock()
            threshold = math.floor(thresholds[stock] * scale)
            selection = stage.oracle(knapsack_of(problem, stock, profits.astype(float), threshold, self._run))
            if selection.timed_out and selection.value <= threshold:
                self._run.check_clock()
                raise Stop("exhausted")
            rows = np.vstack([selection.counts, selection.alternatives])
            found.append(self._best_rows(problem, stock, rows, rows @ solution.duals - thresholds[stock]))
            values[stock] = math.floor(selection.upper_bound)
        bound = DualBound(problem, profits, problem.value_of_order(profits), values)
        return PricingResult(Patterns.joined(found), 0.0, stage.name, None, bound)

    def _best_rows(self, problem: Problem, stock: int, rows: Ints, gains: Floats) -> Patterns:
        wanted = min(np.count_nonzero(gains > 0), columns_wanted(self._run, problem))
        return Patterns.from_rows(stock, rows[np.argsort(-gains, kind="stable")[:wanted]])


def one_table_is_cheaper(problem: Problem) -> bool:
    """Whether there are several stocks, and the walk's table for all of them is small enough to be exact."""
    layers = int(problem.most_pieces.max()) + 1 if problem.limits.min() < UNLIMITED else 1
    cells = (problem.items + 1) * layers * (int(problem.capacities.max()) + 1)
    return problem.stocks >= MASTER.shared_table_stocks and cells <= MASTER.table_cells
