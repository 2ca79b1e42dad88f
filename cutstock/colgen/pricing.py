"""Pricing: from the master's duals to new patterns, through the chain of oracles and the exact DP."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cutstock.colgen.master import MasterSolution
from cutstock.colgen.oracle_calls import ask
from cutstock.colgen.oracles import Stage
from cutstock.colgen.run import Run, Stop
from cutstock.problem.bounds import DualBound, integer_duals
from cutstock.problem.patterns import Floats, Ints, Patterns
from cutstock.problem.problem import UNLIMITED, Problem, exact_dot
from kkp_pricing import FPTAS, ExactDP, Knapsack

_BACKSTOP = Stage("exact", ExactDP(lazy=True))


@dataclass(frozen=True)
class PricingResult:
    """Improving patterns, and the best reduced cost among them in LP costs.

    No patterns and a `bound` certify that the master is optimal.
    """

    patterns: Patterns
    reduced_cost: float
    oracle: str
    epsilon: float | None = None
    bound: DualBound | None = None


class Pricer(Protocol):
    """Anything that finds improving patterns."""

    def __call__(self, problem: Problem, solution: MasterSolution, /) -> PricingResult:
        """Price one solution of the master."""


def tolerance(solution: MasterSolution) -> float:
    """The least gain worth a column. It shrinks with the LP's value, so that the bound loses no bar."""
    return min(1e-9, max(1e-3 / max(solution.value, 1.0), 2e-14))


def columns_wanted(run: Run, problem: Problem) -> int:
    """How many columns one call for one stock may add."""
    return run.settings.columns or max(10, min(problem.items, 2_000_000 // problem.items) // problem.stocks)


class ChainPricer:
    """Asks each oracle in turn until one finds a pattern, and the exact DP last.

    Duals are first smoothed towards those of the best bound so far, which damps their swings.
    """

    def __init__(self, run: Run, bound: DualBound) -> None:
        self._run = run
        self._stages = [stage for stage in run.stages if type(stage.oracle) is not ExactDP]
        if run.settings.backstop or len(self._stages) < len(run.stages):
            self._stages.append(_BACKSTOP)
        self._centre: Floats | None = None
        self.best_bound = -math.inf
        self.recentre(bound)

    def recentre(self, bound: DualBound) -> None:
        """Smooth towards these duals, if they give a better bound than the present centre."""
        value = bound.fractional()
        if self.best_bound < value < math.inf and bound.objective > 0:
            self.best_bound = value
            self._centre = bound.duals.astype(float) * (value / bound.problem.cost_unit / bound.objective)

    def __call__(self, problem: Problem, solution: MasterSolution, /) -> PricingResult:
        """Price one solution of the master."""
        weight = self._run.settings.smoothing
        trials = [solution.duals]
        if weight and self._centre is not None:
            trials.insert(0, weight * self._centre + (1 - weight) * solution.duals)
        for stage in list(self._stages):
            if stage.scheduled and self._costs_more_than_exact(stage, problem):
                self._stages.remove(stage)
                continue
            for duals in trials:
                offer = self._price(stage, problem, solution, duals)
                if len(offer.patterns):
                    break
            if stage.scheduled and self._has_stalled(stage, offer):
                self._stages.remove(stage)
            if len(offer.patterns):
                break
        if solution.uses_artificials and offer.bound is not None and not len(offer.patterns):
            return self._shortage_proof(problem, solution) or offer
        return offer

    def _shortage_proof(self, problem: Problem, solution: MasterSolution) -> PricingResult | None:
        """Pieces that fit plentiful stock are never short. Without them the duals may rule out any plan."""
        plentiful = problem.capacities[problem.supply >= problem.pieces].max(initial=0)
        scarce = np.where(problem.widths > plentiful, solution.duals, 0.0)
        offer = self._price(_BACKSTOP, problem, solution, scarce)
        return offer if offer.bound is not None and offer.bound.rounded() == math.inf else None

    def _costs_more_than_exact(self, stage: Stage, problem: Problem) -> bool:
        """The schedule goes past its first ε only while the FPTAS is cheaper than the exact DP."""
        first = next(stage for stage in self._run.stages if stage.scheduled)
        if stage is first or stage is self._stages[-1] or not isinstance(stage.oracle, FPTAS):
            return False
        knapsack = self._knapsack(problem, problem.stocks - 1, problem.widths.astype(float), 0.0)
        return stage.oracle.work(knapsack) > ExactDP().work(knapsack)

    def _has_stalled(self, stage: Stage, offer: PricingResult) -> bool:
        """Once the gains are small beside its ε, a scheme sees too few of them."""
        return stage is not self._stages[-1] and -offer.reduced_cost < (stage.epsilon or 0.0)

    def _price(
        self, stage: Stage, problem: Problem, solution: MasterSolution, duals: Floats
    ) -> PricingResult:
        """Ask one oracle for each stock, and keep the patterns that improve the master."""
        proving = stage is _BACKSTOP
        whole, scale = integer_duals(problem, duals) if proving else (None, 1.0)
        profits = duals if whole is None else whole.astype(float)
        thresholds = solution.thresholds + tolerance(solution)
        wanted = columns_wanted(self._run, problem)
        found, values = Patterns.blank(), [0] * problem.stocks
        for stock in np.flatnonzero(problem.supply).tolist():
            self._run.check_clock()
            threshold = thresholds[stock] * scale
            knapsack = self._knapsack(
                problem, stock, profits, math.floor(threshold) if proving else threshold
            )
            rows, upper_bound = self._selections(stage, knapsack)
            gains = rows @ solution.duals - thresholds[stock]
            best_first = np.argsort(-gains, kind="stable")[: min(np.count_nonzero(gains > 0), wanted)]
            found += Patterns.from_rows(stock, rows[best_first])
            values[stock] = math.floor(upper_bound) if proving else 0
        bound = None if whole is None else DualBound(problem, whole, exact_dot(whole, problem.demand), values)
        if bound is not None:
            self.recentre(bound)
        reduced_costs = solution.thresholds[found.stock] - found.values(solution.duals)
        return PricingResult(found, float(reduced_costs.min(initial=0.0)), stage.name, stage.epsilon, bound)

    def _knapsack(self, problem: Problem, stock: int, profits: Floats, threshold: float) -> Knapsack:
        limit = int(problem.limits[stock])
        return Knapsack(
            profits,
            problem.widths,
            int(problem.capacities[stock]),
            None if limit == UNLIMITED else limit,
            problem.copies(stock),
            threshold=threshold,
            max_alternatives=columns_wanted(self._run, problem) - 1,
            deadline=self._run.deadline,
        )

    def _selections(self, stage: Stage, knapsack: Knapsack) -> tuple[Ints, float]:
        if stage is not _BACKSTOP:
            return ask(stage, knapsack, self._run), math.inf
        selection = stage.oracle(knapsack)
        if selection.timed_out and selection.value <= knapsack.threshold:
            self._run.check_clock()
            raise Stop("exhausted")
        return np.vstack([selection.counts, selection.alternatives]), selection.upper_bound
