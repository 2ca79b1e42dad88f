"""A stock list from a table: a length a row, with optional quantity, price, material and rules."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

from cutstock.errors import InputError
from cutstock.formats.cells.grid import Grid, Row
from cutstock.formats.order import Hints
from cutstock.formats.stock import GivenStock
from cutstock.formats.tables.headings import materials_in_headings
from cutstock.formats.tables.layout import Column
from cutstock.formats.tables.materials import material_cells, warn_of_mixing
from cutstock.formats.tables.table import Table, open_table
from cutstock.formats.words.lexicon import is_only, words_of
from cutstock.formats.words.measures import (
    Measure,
    parse_count,
    parse_length,
    parse_number,
    parse_price,
    unit_named,
)
from cutstock.model.instance import Stock
from cutstock.model.limits import MAX_STOCK
from cutstock.model.rules import MinUsed, Percent


def read_stock_table(grid: Grid, hints: Hints) -> list[GivenStock]:
    table = open_table(grid, hints)
    if len(table.rows) > MAX_STOCK:
        raise InputError(f"there are {len(table.rows):,} stock entries; the limit is {MAX_STOCK:,}")
    written = []
    for row in table.rows:
        with table.faults:
            written.append((row, table.length(row)))
    table = replace(table, rows=[row for row, _ in written])
    lengths, unit = table.in_one_unit([length for _, length in written])
    layout, headings = table.layout, materials_in_headings(table)
    aligned = _in_the_orders_sequence(layout.roles.get("material", []), hints)
    materials = material_cells(table, aligned or layout.roles.get("material", []))
    shared = material_cells(table, layout.like_the_order)
    warn_of_mixing(table, [heading + cells for heading, cells in zip(headings, materials, strict=True)])
    given = []
    for row, length, heading, cells, some in zip(
        table.rows, lengths, headings, materials, shared, strict=True
    ):
        with table.faults:
            stock = _stock(table, row, Measure(length, unit), " ".join(heading + cells))
            given.append(
                GivenStock(stock, unit, row.number, " ".join(heading + some), bool(aligned and not heading))
            )
    table.faults.raise_any()
    table.report(unit, f"{sum(entry.stock.quantity is None for entry in given):,} with no limit on quantity")
    return given


def _in_the_orders_sequence(columns: list[Column], hints: Hints) -> list[Column]:
    """The material columns, if they have the same headers as the order's."""
    by_header = {words_of(column.header): column for column in columns}
    headers = list(map(words_of, hints.order_materials.headers))
    is_same = len(by_header) == len(columns) and sorted(by_header) == sorted(headers)
    return [by_header[header] for header in headers] if is_same else []


def _stock(table: Table, row: Row, length: Measure, material: str) -> Stock:
    # packingsolver, whose lengths are headed X, writes -1 for no limit.
    unlimited = (
        table.layout.roles["length"][0].heading.role == "axis" and table.layout.text(row, "quantity") == "-1"
    )
    quantity = None if unlimited else table.optional(row, "quantity", _parse_supply)
    price = _price(table, row, length)
    pieces, lengths, labels = (
        table.optional(row, role, parse_count) for role in ("max_pieces", "max_lengths", "max_labels")
    )
    min_used = table.optional(row, "min_used", partial(_parse_min_used, table, length.unit))
    with table.blaming(row):
        return Stock(
            length.value,
            quantity,
            price,
            pieces,
            material,
            min_used=min_used,
            max_lengths=lengths,
            max_labels=labels,
        )


def _parse_supply(text: str, decimal: str | None) -> int | None:
    return None if text == "∞" or is_only("unlimited", words_of(text)) else parse_count(text, decimal)


def _parse_min_used(table: Table, unit: str | None, text: str, decimal: str | None) -> MinUsed:
    column = table.layout.roles["min_used"][0]
    if text.endswith("%") or "percent" in words_of(column.header):
        return Percent(parse_number(type(text)(text.removesuffix("%")), decimal, "a percentage"))
    value, own = parse_length(text, decimal)
    if (own := own or column.heading.unit) and not unit:
        raise InputError("it has a unit, so the length needs one too, as in `length (mm)`")
    return Measure(value, own).to(unit)


def _price(table: Table, row: Row, length: Measure) -> Fraction | None:
    """The price of one bar, also where the header or the cell gives it by the metre or the foot."""

    def parse(text: str, decimal: str | None) -> Fraction:
        figure, _, last = text.rpartition("/")
        per = unit_named(last.strip()) if figure else None
        price = parse_price(type(text)(figure) if per else text, decimal)
        if not (per := per or table.layout.roles["price"][0].heading.unit):
            return price
        if length.unit is None:
            raise InputError("a price by length needs the unit of the length, as in `length (mm)`")
        return price * length.to(per.removeprefix("ft-"))

    return table.optional(row, "price", parse)
