"""The pricing problem as an integer program in PuLP."""

import time
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import pulp

from cutstock.errors import SolverError
from cutstock.lab.selections import is_feasible, useful_copies
from kkp_pricing import HalfApproximation, Knapsack, Selection

# The solver's tolerances are absolute, so the largest profit is scaled to this.
_TOP_PROFIT = 1e6
# Coefficients stay below this, where a count that is whole to within 1e-6 cannot hide a unit of weight.
_BASE = 10**5
_BOUND_SLACK = 1e-9


@dataclass(frozen=True)
class MipOracle:
    """An optimal selection from HiGHS, to within its tolerances. The model is built anew in each call."""

    name: ClassVar[str] = "mip"

    def __call__(self, knapsack: Knapsack, /) -> Selection:
        start = HalfApproximation()(knapsack)  # raises if no selection exists
        copies = useful_copies(knapsack)
        if not knapsack.profits[copies > 0].any():
            return start
        problem, variables = _model(knapsack, copies.tolist())
        seconds = None if knapsack.deadline is None else max(knapsack.deadline - time.monotonic(), 0.001)
        problem.solve(pulp.HiGHS(msg=False, gapRel=0, gapAbs=0, timeLimit=seconds))
        if knapsack.overdue():  # PuLP may call what it has at the time limit optimal
            return replace(start, timed_out=True)
        counts = np.zeros_like(copies)
        counts[list(variables)] = [round(variable.varValue or 0) for variable in variables.values()]
        value = float(counts @ knapsack.profits)
        slack = _BOUND_SLACK * float(np.abs(knapsack.profits[copies > 0]).max())
        if not is_feasible(knapsack, counts) or value + slack < start.value:
            raise SolverError("HiGHS did not solve the pricing problem")
        return Selection(counts, value, value + slack)


def _model(knapsack: Knapsack, copies: list[int]) -> tuple[Any, dict[int, Any]]:
    problem = pulp.LpProblem("pricing", pulp.LpMaximize)
    taken = {j: problem.add_variable(f"x{j}", 0, most, "Integer") for j, most in enumerate(copies) if most}
    profits = knapsack.profits[list(taken)]
    scaled = (profits / np.abs(profits).max() * _TOP_PROFIT).tolist()
    problem += pulp.lpSum(profit * count for profit, count in zip(scaled, taken.values(), strict=True))
    if knapsack.max_items is not None:
        items = pulp.lpSum(taken.values())
        problem += items == knapsack.max_items if knapsack.exact else items <= knapsack.max_items
    _limit_weight(problem, list(taken.values()), knapsack.weights[list(taken)].tolist(), knapsack.capacity)
    return problem, taken


def _limit_weight(problem: Any, counts: list[Any], weights: list[int], capacity: int) -> None:
    """One row if the capacity is small; otherwise one for each digit, with carries as in long addition."""
    carried = 0
    while True:
        digits = pulp.lpSum(weight % _BASE * count for weight, count in zip(weights, counts, strict=True))
        if capacity < _BASE:
            problem += digits + carried <= capacity
            return
        carry = problem.add_variable(f"carry{capacity}", 0, None, "Integer")
        problem += digits + carried - _BASE * carry <= capacity % _BASE
        weights, capacity, carried = [weight // _BASE for weight in weights], capacity // _BASE, carry
