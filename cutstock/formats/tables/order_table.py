"""An order from a table: one piece a row."""

import math
import re
from dataclasses import replace
from fractions import Fraction

from cutstock.errors import InputError
from cutstock.formats.cells.grid import Row
from cutstock.formats.order import Hints, Order
from cutstock.formats.tables.materials import materials_of
from cutstock.formats.tables.table import Table, open_table
from cutstock.formats.words.measures import parse_count, parse_percentages, quote
from cutstock.formats.words.vocabulary import is_off, names_stock
from cutstock.model.instance import Piece
from cutstock.model.limits import MAX_ROWS

_RUN_ROLES = ("tolerance", "underrun", "overrun")
_RANGE = re.compile(r"(\d[\d.,' ]{0,30}?) ?(?:-|–|\.\.\.?|to|bis) ?(\d[^-–]*)")


def _parse_quantity(text: str, decimal: str | None) -> tuple[int, int | None]:
    """A quantity, or a range such as `10-12`."""
    if match := _RANGE.fullmatch(text):
        return parse_count(match[1], decimal), parse_count(match[2], decimal)
    return parse_count(text, decimal), None


def _quantities(table: Table, row: Row) -> tuple[int, int | None]:
    """The least and, where the row has a range, the most to cut."""
    least, most = table.value(row, "quantity", _parse_quantity) if table.layout["quantity"] else (1, None)
    if (minimum := table.optional(row, "min_quantity", parse_count)) is not None:
        least, most = minimum, most or least
    if (maximum := table.optional(row, "max_quantity", parse_count)) is not None:
        most = maximum
    members = table.value(row, "members", parse_count) if table.layout["members"] else 1
    under, over = (0, 0) if table.layout.roles.keys().isdisjoint(_RUN_ROLES) else _runs(table, row)
    if most is None and (under or over):
        return math.ceil(least * members * (1 - under)), math.floor(least * members * (1 + over))
    return least * members, None if most is None else most * members


def _runs(table: Table, row: Row) -> tuple[Fraction, Fraction]:
    """The shares of the quantity by which the row may fall short and run over."""
    either, under, over = (table.optional(row, role, parse_percentages) or {} for role in _RUN_ROLES)
    both = either.get("", Fraction(0))
    underrun = max(under.values(), default=either.get("-", both))
    overrun = max(over.values(), default=either.get("+", both))
    return underrun, overrun


def _refuse_stock_section(table: Table) -> None:
    last = table.rows[-1].number if table.rows else 0
    for row in table.skips.rows():
        is_heading = len(row.filled) == 1 and row.number < last and row.number not in table.hints.skip_rows
        if is_heading and names_stock(row.filled[0]):
            raise InputError(
                f"row {row.number}: the rows under {quote(row.filled[0])} may be stock, not pieces: "
                f"move them to a --stock-file, or use --skip-rows {row.number} if they are pieces"
            )


def read_order_table(content: bytes | str, hints: Hints) -> Order:
    table = open_table(content, hints)
    if len(table.rows) > MAX_ROWS:
        raise InputError(f"the order has {len(table.rows):,} rows; the limit is {MAX_ROWS:,}")
    wanted = []
    for row in table.rows:
        if is_off(table.layout.text(row, "enabled")):
            table.skips.add(row, f"off in column {table.layout['enabled']}")
        # A row with no length is an error for that, whatever its quantity.
        elif any(quantities := _quantities(table, row) if table.layout.text(row, "length") else (1, None)):
            wanted.append((row, quantities))
        else:
            table.skips.add(row, "quantity 0")
    table = replace(table, rows=[row for row, _ in wanted])
    _refuse_stock_section(table)
    lengths, unit = table.lengths()
    materials = materials_of(table)
    pieces = []
    for (row, (least, most)), length, material in zip(wanted, lengths, materials, strict=True):
        label = " ".join(table.layout.text(row, "label").split())
        try:
            pieces.append(Piece(length.to(unit), least, label, " ".join(material), most))
        except InputError as error:
            raise table.fault(row, f"{error}, in {quote(', '.join(row.filled))}") from None
    parts = {" ".join(material): material for material in materials}
    each = "" if table.layout["quantity"] else ", one a row"
    kinds = f", {len(parts):,} materials" if len(parts) > 1 else ""
    table.report(unit, f"{sum(piece.quantity for piece in pieces):,} pieces{each}{kinds}")
    return Order(pieces, unit=unit, material_parts=parts)
