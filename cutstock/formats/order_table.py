"""An order from a table: one piece a row."""

import re
from dataclasses import replace

from cutstock.errors import InputError
from cutstock.formats.grid import Row
from cutstock.formats.measures import parse_count, quote
from cutstock.formats.order import Hints, Order
from cutstock.formats.rows import row_numbers
from cutstock.formats.stock import material_key
from cutstock.formats.table import Table, open_table
from cutstock.model.instance import Piece
from cutstock.model.limits import MAX_ROWS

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
    return least * members, None if most is None else most * members


def read_order_table(content: bytes | str, hints: Hints) -> Order:
    table = open_table(content, hints)
    if len(table.rows) > MAX_ROWS:
        raise InputError(f"the order has {len(table.rows):,} rows; the limit is {MAX_ROWS:,}")
    wanted = []
    for row in table.rows:
        quantities = _quantities(table, row) if table.layout.text(row, "length") else (1, None)
        if any(quantities):
            wanted.append((row, quantities))
        else:
            table.skips.add(row, "quantity 0")
    table = replace(table, rows=[row for row, _ in wanted])
    lengths, unit = table.lengths()
    materials = _materials(table)
    pieces = []
    for (row, (least, most)), length in zip(wanted, lengths, strict=True):
        label = " ".join(table.layout.text(row, "label").split())
        material = " ".join(materials[table.material_parts(row)])
        try:
            pieces.append(Piece(length.to(unit), least, label, material, most))
        except InputError as error:
            raise table.fault(row, f"{error}, in {quote(', '.join(row.filled))}") from None
    parts = {" ".join(parts): parts for parts in materials.values()}
    each = "" if table.layout["quantity"] else ", one a row"
    kinds = f", {len(parts):,} materials" if len(parts) > 1 else ""
    table.report(unit, f"{sum(piece.quantity for piece in pieces):,} pieces{each}{kinds}")
    _report_doubtful_materials(table, pieces)
    return Order(pieces, unit=unit, material_parts=parts)


def _materials(table: Table) -> dict[tuple[str, ...], tuple[str, ...]]:
    """For each spelling of a material the first one, so that `S355` and `s 355` may share a bar."""
    first: dict[tuple[str, ...], tuple[str, ...]] = {}
    materials = {}
    for parts in dict.fromkeys(map(table.material_parts, table.rows)):
        materials[parts] = first.setdefault(tuple(map(material_key, parts)), parts)
        if materials[parts] != parts:
            table.hints.report(
                f"material {quote(' '.join(parts))} is taken as {quote(' '.join(materials[parts]))}"
            )
    return materials


def _report_doubtful_materials(table: Table, pieces: list[Piece]) -> None:
    report = table.hints.report
    for column in table.layout.roles.get("material", ()):
        blank = [row for row in table.rows if not row.cell(column.position)]
        if 0 < len(blank) < len(table.rows):
            report(f"column {column} is blank in {row_numbers(blank)}: blank counts as a material of its own")
    for column in table.layout.unused("width", "cross_section"):
        kinds = {
            (piece.material, row.cell(column.position)) for piece, row in zip(pieces, table.rows, strict=True)
        }
        if table.layout.roles["length"][0].heading.role != column.heading.role and len(kinds) > len(
            dict(kinds)
        ):
            report(
                f"pieces that differ in column {column} may share a bar: to keep them apart, "
                "name it in --material-column, joined to other columns by +"
            )
