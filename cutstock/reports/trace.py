"""A run's trace, one row an iteration, as CSV or JSON."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, get_args

from cutstock.errors import InputError
from cutstock.model.trace import Iteration
from cutstock.reports.files import PathLike, atomic_write, extension_of
from cutstock.reports.tables import csv_bytes, json_text, unguarded

TRACE_FORMAT = "cutstock-trace"
TRACE_VERSION = 1
TRACE_EXTENSIONS = (".csv", ".json")

# Each column's type, followed by NoneType where it may be empty.
_COLUMNS: dict[str, tuple[Any, ...]] = {f.name: get_args(f.type) or (f.type,) for f in fields(Iteration)}


def write_trace(trace: Iterable[Iteration], path: PathLike) -> None:
    """Write the trace as `.csv` or `.json`, as the path's extension says."""
    rows = [[getattr(iteration, name) for name in _COLUMNS] for iteration in trace]
    if extension_of(path, TRACE_EXTENSIONS) == ".csv":
        atomic_write(path, csv_bytes([list(_COLUMNS), *rows]))
    else:
        records = [dict(zip(_COLUMNS, map(_json_value, row), strict=True)) for row in rows]
        document = {"format": TRACE_FORMAT, "version": TRACE_VERSION, "iterations": records}
        atomic_write(path, json_text(document).encode())


def read_trace(path: PathLike) -> tuple[Iteration, ...]:
    """The inverse of `write_trace`."""
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
        records = _json_records(text) if Path(path).suffix.lower() == ".json" else _csv_records(text)
        return tuple(_iteration(record) for record in records)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except KeyError as error:
        raise InputError(f"{path} is not a trace: it lacks {error}") from None
    except (ValueError, TypeError, OverflowError, RecursionError, csv.Error) as error:
        raise InputError(f"{path} is not a trace: {error}") from None


def _json_value(value: object) -> object:
    # JSON has no infinity, which is the master's value until it is feasible.
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _json_records(text: str) -> list[Mapping[str, Any]]:
    document = json.loads(text)
    if (document["format"], document["version"]) != (TRACE_FORMAT, TRACE_VERSION):
        raise ValueError(f'"format" must be "{TRACE_FORMAT}" and "version" {TRACE_VERSION}')
    return list(document["iterations"])


def _csv_records(text: str) -> list[Mapping[str, Any]]:
    reader = csv.DictReader(io.StringIO(text), restval="")
    for name in _COLUMNS:
        if name not in (reader.fieldnames or ()):
            raise KeyError(name)
    return [{name: unguarded(record[name]) for name in _COLUMNS} for record in reader]


def _iteration(record: Mapping[str, Any]) -> Iteration:
    values: dict[str, Any] = {
        name: None if may_be_empty and record[name] in (None, "") else kind(record[name])
        for name, (kind, *may_be_empty) in _COLUMNS.items()
    }
    return Iteration(**values)
