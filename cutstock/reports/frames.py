"""Plans, relaxations and traces as pandas DataFrames. pandas is imported only when one is asked for."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from cutstock.errors import MissingExtraError
from cutstock.model.plan import Plan
from cutstock.model.relaxation import Relaxation
from cutstock.model.trace import Iteration
from cutstock.reports.tables import Row, cut_rows
from cutstock.reports.trace import trace_rows


def plan_frame(plan: Plan) -> Any:
    return _frame(cut_rows(plan))


def trace_frame(trace: Iterable[Iteration]) -> Any:
    return _frame(trace_rows(trace))


def relaxation_frame(relaxation: Relaxation) -> Any:
    rows: list[Row] = [("pattern", "material", "amount", "stock_length", "length", "per_bar", "dual")]
    for number, pattern in enumerate(relaxation.patterns, start=1):
        bar = (number, pattern.material, pattern.amount, pattern.stock_length)
        duals = relaxation.duals.get(pattern.material, {})
        rows += [(*bar, length, count, duals.get(length)) for length, count in pattern.pieces]
    return _frame(rows)


def _frame(rows: Iterable[Row]) -> Any:
    """The first row is the header. Fractions become floats, with which pandas can calculate."""
    try:
        import pandas
    except ImportError as error:
        raise MissingExtraError(
            f"to_frame needs pandas ({error}); install it with: pip install pandas"
        ) from error
    header, *records = rows
    cells = [[float(cell) if isinstance(cell, Fraction) else cell for cell in row] for row in records]
    return pandas.DataFrame(cells, columns=list(header))
