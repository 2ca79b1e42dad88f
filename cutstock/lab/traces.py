"""Reading a stored trace back, to plot it again or set it beside another."""

import csv
import io
import json
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, get_args

from cutstock.errors import InputError
from cutstock.formats.cells.delimited import unguarded
from cutstock.lab.stored import check_header, reading
from cutstock.model.trace import Iteration, Trace
from cutstock.reports.files import PathLike
from cutstock.reports.trace import TRACE_FORMAT, TRACE_VERSION, write_trace

__all__ = ["read_trace", "write_trace"]


def read_trace(path: PathLike) -> Trace:
    """The inverse of `write_trace`."""
    with reading(path, "a trace"):
        text = Path(path).read_text(encoding="utf-8-sig")
        records = _csv_records(text) if Path(path).suffix.lower() == ".csv" else _json_records(text)
        return Trace(map(_iteration, records))


def _csv_records(text: str) -> list[dict[str, str | None]]:
    try:
        names, *rows = filter(None, csv.reader(io.StringIO(text)))
    except (csv.Error, ValueError):
        raise InputError("it is no table") from None
    if missing := [field.name for field in fields(Iteration) if field.name not in names]:
        raise KeyError(missing[0])
    for number, row in enumerate(rows, start=2):
        if len(row) != len(names):
            raise InputError(f"row {number} has {len(row)} cells for {len(names)} columns")
    return [{name: unguarded(cell) or None for name, cell in zip(names, row, strict=True)} for row in rows]


def _json_records(text: str) -> list[dict[str, Any]]:
    document = json.loads(text)
    check_header(document, TRACE_FORMAT, TRACE_VERSION)
    if not isinstance(records := document["iterations"], list):
        raise InputError('"iterations" must be a list')
    return records


def _iteration(record: Mapping[str, Any]) -> Iteration:
    values: dict[str, Any] = {}
    for field in fields(Iteration):
        value = record[field.name]
        kind, *or_none = get_args(field.type) or (field.type,)
        if value is None and not or_none:
            raise InputError(f"a row has no {field.name}")
        values[field.name] = None if value is None else kind(value)
    return Iteration(**values)
