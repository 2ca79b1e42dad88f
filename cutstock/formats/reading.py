"""The front door: tell a file's format, read it, and apply the options."""

import re
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from pathlib import PurePath

from cutstock.errors import InputError
from cutstock.formats import benchmark_files
from cutstock.formats.cells.decoding import decode
from cutstock.formats.cells.workbook import is_workbook
from cutstock.formats.job import read_job
from cutstock.formats.order import Hints, Order
from cutstock.formats.source import Report, Source, load, name_of, naming
from cutstock.formats.stock import (
    GivenStock,
    StockOption,
    infer_unit,
    match_materials,
    option_decimal,
    parse_stock,
    unit_of_settings,
)
from cutstock.formats.tables.order_table import read_order_table
from cutstock.formats.tables.stock_table import read_stock_table
from cutstock.formats.words.measures import MILLIMETRES, Measure, parse_length, quote, unit_named
from cutstock.model.exact import Number, to_count, to_length
from cutstock.model.instance import Instance

_FORMATS = ("table", "json", "bpplib", "vbp")
_KINDS_OF_TABLE = ("csv", "tsv", "xlsx", "xls", "ods")
_JSON_START = re.compile(r'\s*(?:\{|\[\s*[\[\]{"\d])')


def read(
    source: Source,
    *,
    stock: StockOption | None = None,
    stock_file: Source | None = None,
    max_pieces: int | None = None,
    kerf: Number | None = None,
    trim: Number | None = None,
    min_offcut: Number | None = None,
    length_column: str | int | None = None,
    quantity_column: str | int | None = None,
    label_column: str | int | None = None,
    material_column: str | int | None = None,
    max_quantity_column: str | int | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    format: str | None = None,
    skip_rows: Iterable[int] = (),
    report: Report | None = None,
) -> Instance:
    """Read an order from a path, an open file, or `-` for standard input.

    `stock` is a number, a text such as `6950x8@41.50` or `20ft`, a `Stock`, or a list of those. `kerf`,
    `trim` and `min_offcut` are numbers, or texts such as `3mm`. Options override what the file says.
    A column is given by its header or its number from 1. `unit` is that of the order's bare numbers,
    `decimal` is `point` or `comma`, and `format` is `table`, `json`, `bpplib` or `vbp`. `report` is
    called with each line of an account of what was understood and what was skipped.

    Raises `InputError` for whatever is unreadable or ambiguous.
    """
    if decimal not in (None, "point", "comma"):
        raise InputError(f"--decimal must be point or comma, not {quote(decimal)}")
    if unit is not None and not unit_named(str(unit)):
        raise InputError(f"--unit must be one of {', '.join(MILLIMETRES)}, not {quote(unit)}")
    if format not in (None, *_FORMATS, *_KINDS_OF_TABLE):
        raise InputError(f"--format must be one of {', '.join(_FORMATS)}, not {quote(format)}")
    if isinstance(skip_rows, str) or not isinstance(skip_rows, Iterable):
        raise InputError(f"skip_rows must be a list of row numbers, not {quote(skip_rows)}")
    columns = {
        "length": length_column,
        "quantity": quantity_column,
        "label": label_column,
        "material": material_column,
        "max_quantity": max_quantity_column,
    }
    hints = Hints(
        report=report or (lambda _: None),
        columns={role: str(column) for role, column in columns.items() if column is not None},
        unit=unit and unit_named(unit),
        decimal=decimal,
        encoding=encoding,
        sheet=None if sheet is None else str(sheet),
        skip_rows=frozenset(to_count(row, "a row in --skip-rows", 1) for row in skip_rows),
    )
    given = parse_stock(stock, decimal)
    if stock_file is not None:
        given += _read_stock_file(stock_file, hints)
        if not given:
            raise InputError(f"{name_of(stock_file)}: the stock file has no rows, and there is no --stock")
    with naming(name_of(source)):
        order = _read_order(source, format, replace(hints, longest_stock=_longest(given, hints.unit)))
        if not any(piece.quantity for piece in order.pieces):
            raise InputError("the order has no pieces")
        if not given and not order.stock:
            raise InputError("there is no stock to cut from: give its length, as in --stock 6000")
    order = _with_stock(order, given, hints)
    options = {"--kerf": kerf, "--trim": trim, "--min-offcut": min_offcut}
    written = {flag: _measure(value, flag, decimal) for flag, value in options.items() if value is not None}
    if order.unit is None:
        longest = max(entry.length for entry in order.stock)
        order = replace(order, unit=unit_of_settings(written.values(), longest, hints.report))
    lengths = {flag: _length_option(measure, flag, order) for flag, measure in written.items()}
    return Instance(
        order.pieces,
        order.stock,
        order.max_pieces if max_pieces is None else to_count(max_pieces, "--max-pieces", 1),
        lengths.get("--kerf", order.kerf),
        lengths.get("--trim", order.trim),
        lengths.get("--min-offcut", order.min_offcut),
        order.unit,
        order.name,
    )


def _read_stock_file(source: Source, hints: Hints) -> list[GivenStock]:
    # Columns, sheet, rows and encoding are said of the order, not of this file.
    own = Hints(lambda line: hints.report(f"stock file: {line}"), decimal=hints.decimal, stock_list=True)
    with naming(name_of(source)):
        return read_stock_table(load(source), own)


def _longest(given: list[GivenStock], unit: str | None) -> Fraction | None:
    """The longest stock in the order's unit or, while that is unknown, in mm or inches."""
    lengths = (
        entry.length.to(unit or ("mm" if entry.unit in ("mm", "cm", "m") else "in")) for entry in given
    )
    return max(lengths, default=None)


def _read_order(source: Source, kind: str | None, hints: Hints) -> Order:
    content = load(source)
    path = PurePath(name_of(source))
    if is_workbook(content):
        if kind in ("json", "bpplib", "vbp"):
            raise InputError(f"this is a workbook, which --format {kind} does not fit")
        order = read_order_table(content, hints)
    else:
        if hints.sheet is not None:
            raise InputError("--sheet is for workbooks, and this is a text file")
        text = decode(content, hints.encoding, hints.report)
        kind = kind or _recognise(text, path.suffix.lower(), hints)
        readers = {"json": read_job, "bpplib": benchmark_files.read_bpplib, "vbp": benchmark_files.read_vbp}
        if kind in readers and (hints.columns or hints.skip_rows):
            raise InputError(f"columns and --skip-rows are for tables, and this is a {kind} file")
        order = readers[kind](text, hints.report) if kind in readers else read_order_table(text, hints)
        if kind == "json":
            if order.unit and hints.unit not in (None, unit_named(order.unit)):
                raise InputError(f"--unit is {hints.unit}, but the job's lengths are in {quote(order.unit)}")
            return replace(order, unit=order.unit or hints.unit)
    has_name = source != "-" and path.suffix
    return replace(order, unit=order.unit or hints.unit, name=path.stem if has_name else None)


def _recognise(text: str, suffix: str, hints: Hints) -> str:
    if suffix == ".json" or _JSON_START.match(text):
        return "json"
    if suffix == ".vbp":
        return "vbp"
    return benchmark_files.recognise(text, stock_given=hints.longest_stock is not None) or "table"


def _with_stock(order: Order, given: list[GivenStock], hints: Hints) -> Order:
    """The order with the stock of the options in place of its own."""
    if not given:
        return order
    unit = order.unit or infer_unit(max(piece.length for piece in order.pieces), given, hints.report)
    with naming("the stock"):
        stock = [replace(entry.stock, length=entry.length.to(unit and unit_named(unit))) for entry in given]
    return replace(order, stock=match_materials(stock, order, hints.report), unit=unit)


def _measure(value: Number, flag: str, decimal: str | None) -> Measure:
    if not isinstance(value, str):
        return Measure(to_length(value, flag, allow_zero=True))
    with naming(flag):
        return parse_length(value, option_decimal(value, decimal))


def _length_option(measure: Measure, flag: str, order: Order) -> Fraction:
    with naming(flag):
        length = measure.to(order.unit and unit_named(order.unit))
    return to_length(length, flag, allow_zero=True)
