"""A pandas DataFrame or Series, or a list of dicts, as a grid. pandas itself is never imported."""

import numbers
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from cutstock.errors import InputError
from cutstock.formats.cells.grid import SIZE_ROLES, Grid, Row, filled_rows
from cutstock.formats.order import Hints
from cutstock.formats.words.measures import StoredNumber, parse_length, quote, roughly
from cutstock.formats.words.vocabulary import classify


def frame_grid(frame: Any, hints: Hints) -> Grid:
    """Rows are numbered from 1, in their order and whatever their index."""
    if isinstance(frame, list | tuple):
        header, records = _of_dicts(frame)
    elif frame.ndim == 1:
        header, records = _of_series(frame, hints)
    else:
        # An index with a name was a column once, as after `groupby` or `set_index`.
        named = [name for name in frame.index.names if name is not None and name not in frame.columns]
        frame = frame.reset_index(named) if named else frame
        header, records = (
            list(frame.columns),
            list(zip(*(_values(column) for _, column in frame.items()), strict=True)),
        )
    rows = filled_rows(Row(number, list(map(_text, cells))) for number, cells in enumerate(records, start=1))
    if all(isinstance(name, numbers.Integral) for name in header):
        return Grid(rows, None)
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in header]
    return Grid([Row(0, [name.strip() for name in names]), *rows], 0)


def _values(series: Any) -> list[Any]:
    """A float32 stays one, since it has more digits as a Python float."""
    return [None if is_null else value for value, is_null in zip(series.array, series.isna(), strict=True)]


def _of_dicts(records: Any) -> tuple[list[Any], list[Any]]:
    for number, record in enumerate(records, start=1):
        if not isinstance(record, Mapping):
            raise InputError(f"row {number} is {quote(record)}, and not a dict as the first is")
    keys = list(dict.fromkeys(key for record in records for key in record))
    return keys, [[record.get(key) for key in keys] for record in records]


def _of_series(series: Any, hints: Hints) -> tuple[list[Any], list[Any]]:
    """A Series maps length to quantity, unless it is plainly a column of lengths."""

    def names_size(name: object) -> bool:
        return classify(str(name)).role in SIZE_ROLES

    index, values = series.index, _values(series)
    if index.nlevels > 1:
        return [*index.names, "quantity"], [(*keys, value) for keys, value in zip(index, values, strict=True)]
    has_lengths = all((length := roughly(parse_length, _text(key))) and length.value > 0 for key in index)
    if names_size(index.name) or (has_lengths and not names_size(series.name)):
        is_unnamed = index.name is None and classify(str(series.name)).role is None
        if is_unnamed and index.dtype.kind == "i" and index.min() < len(index):
            hints.warn(
                "the Series' index is taken as the lengths: if its values are, give it the name `length`"
            )
        header = [index.name if names_size(index.name) else "length", "quantity"]
        return header, list(zip(index, values, strict=True))
    labels = [key if isinstance(key, str) else None for key in index]
    header = [series.name if names_size(series.name) else "length", "label"]
    return header, list(zip(values, labels, strict=True))


def _text(value: object) -> str:
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return "" if value != value else StoredNumber(str(value).removesuffix(".0"))
    return "" if value is None else str(value).strip()
