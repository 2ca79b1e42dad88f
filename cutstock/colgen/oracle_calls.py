"""Calling an oracle that may be anybody's: its patterns are checked, and its bound is not used."""

import copy

import numpy as np

from cutstock.colgen.oracles import Stage
from cutstock.colgen.run import Run
from cutstock.errors import OracleError
from cutstock.problem.patterns import Ints
from kkp_pricing import ExactDP, Knapsack, Selection

_AUDIT_SLACK = 1e-9


def ask(stage: Stage, knapsack: Knapsack, run: Run) -> Ints:
    """The distinct selections that the oracle finds, one in each row."""
    given = copy.copy(knapsack)  # with arrays of its own, since the oracle may write to them
    vars(given).update({name: getattr(knapsack, name).copy() for name in ("profits", "weights", "copies")})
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
