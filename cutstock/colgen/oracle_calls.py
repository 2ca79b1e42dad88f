"""Calling an oracle that may be anybody's: its patterns are checked, and its bound is not used."""

from fractions import Fraction

import numpy as np

from cutstock.colgen.oracles import Stage
from cutstock.colgen.pricing_result import columns_wanted
from cutstock.colgen.run import Run
from cutstock.errors import OracleError
from cutstock.model.instance import Stock
from cutstock.problem.part import Part
from cutstock.problem.patterns import Floats, Ints
from cutstock.problem.problem import UNLIMITED, Problem
from kkp_pricing import ExactDP, Knapsack, Selection

_AUDIT_SLACK = 1e-9


class PricingKnapsack(Knapsack):
    """The knapsack that an oracle gets from cutstock, which also says what it stands for.

    Item j is the length `lengths[j]` with `labels[j]`, of which `demands[j]` pieces are still to be cut. The
    bar is one of `stock`, for `material`. A profit times `profit_scale` is a dual in the order's cost.
    """

    lengths: tuple[Fraction, ...]
    labels: tuple[str | None, ...]
    demands: Ints
    stock: Stock
    material: str | None
    profit_scale: float


def knapsack_of(problem: Problem, stock: int, profits: Floats, threshold: float, run: Run) -> Knapsack:
    """The pricing problem of one stock, without the rules."""
    limit = int(problem.limits[stock])
    return Knapsack(
        profits,
        problem.widths,
        int(problem.capacities[stock]),
        None if limit == UNLIMITED else limit,
        problem.copies(stock),
        threshold=threshold,
        max_alternatives=columns_wanted(run, problem) - 1,
        deadline=run.deadline,
    )


def ask(stage: Stage, knapsack: Knapsack, run: Run, part: Part, problem: Problem, stock: int) -> Ints:
    """The distinct selections that the oracle finds, one in each row."""
    given = object.__new__(PricingKnapsack)
    # It gets arrays of its own, since it may write to them.
    arrays = {name: getattr(knapsack, name).copy() for name in ("profits", "weights", "copies")}
    vars(given).update(
        vars(knapsack) | arrays,
        lengths=tuple(part.lengths),
        labels=tuple(part.labels),
        demands=problem.demand * part.batch,
        stock=part.stock[stock],
        material=part.material,
        profit_scale=part.lp_cost / part.batch,
    )
    try:
        selection = stage.oracle(given)
    except Exception as error:
        raise OracleError(f"the oracle {stage.name} raised {type(error).__name__}: {error}") from error
    if not isinstance(selection, Selection):
        raise OracleError(f"the oracle {stage.name} returned {type(selection).__name__}, not a Selection")
    rows = np.vstack([selection.counts, selection.alternatives])
    if fault := _fault(rows, knapsack):
        raise OracleError(f"the oracle {stage.name} returned an infeasible pattern: {fault}")
    if run.settings.audit and not selection.timed_out:
        _audit(stage, knapsack, selection, run)
    return rows[list({row.tobytes(): index for index, row in enumerate(rows)}.values())]


def _fault(rows: Ints, knapsack: Knapsack) -> str | None:
    if rows.shape[1] != len(knapsack):
        return f"it has {rows.shape[1]} counts for {len(knapsack)} items"
    if rows.min() < 0 or (rows > knapsack.copies).any():
        return "it takes more copies of an item than there are"
    if (weight := (rows @ knapsack.weights).max()) > knapsack.capacity:
        return f"it weighs {weight}, and the capacity is {knapsack.capacity}"
    if knapsack.max_items is not None and (pieces := rows.sum(axis=1).max()) > knapsack.max_items:
        return f"it has {pieces} items, and the limit is {knapsack.max_items}"
    return None


def _audit(stage: Stage, knapsack: Knapsack, selection: Selection, run: Run) -> None:
    exact = ExactDP()(knapsack)
    if exact.timed_out:
        return
    if selection.upper_bound < exact.value * (1 - _AUDIT_SLACK):
        raise OracleError(
            f"the oracle {stage.name} claims an upper bound of {selection.upper_bound}, "
            f"but a selection is worth {exact.value}"
        )
    value = float(selection.counts @ knapsack.profits)
    if abs(selection.value - value) > _AUDIT_SLACK * max(abs(value), 1.0):
        raise OracleError(f"the oracle {stage.name} claims {selection.value} for a selection worth {value}")
    run.ratios[stage.name].append(min(value / exact.value, 1.0) if exact.value > 0 else 1.0)
