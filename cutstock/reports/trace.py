"""A run's trace, one row an iteration, as CSV or JSON."""

import math
from collections.abc import Iterable
from dataclasses import fields

from cutstock.model.trace import Iteration
from cutstock.reports.files import PathLike, atomic_write, extension_of
from cutstock.reports.tables import Row, csv_bytes, json_text

TRACE_FORMAT = "cutstock-trace"
TRACE_VERSION = 1
TRACE_EXTENSIONS = (".csv", ".json")

_COLUMNS = [field.name for field in fields(Iteration)]


def trace_rows(trace: Iterable[Iteration]) -> list[Row]:
    """A header, then one row for each iteration."""
    return [_COLUMNS, *([getattr(iteration, name) for name in _COLUMNS] for iteration in trace)]


def write_trace(trace: Iterable[Iteration], path: PathLike) -> None:
    """Write the trace as `.csv` or `.json`, as the path's extension says."""
    rows = trace_rows(trace)
    if extension_of(path, TRACE_EXTENSIONS) == ".csv":
        atomic_write(path, csv_bytes(rows))
    else:
        records = [dict(zip(_COLUMNS, map(_json_value, row), strict=True)) for row in rows[1:]]
        document = {"format": TRACE_FORMAT, "version": TRACE_VERSION, "iterations": records}
        atomic_write(path, json_text(document).encode())


def _json_value(value: object) -> object:
    # JSON has no infinity, which is the master's value until it is feasible.
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
