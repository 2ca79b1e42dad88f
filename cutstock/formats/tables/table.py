"""From a text file or a workbook to the rows that count, with their columns and notation settled."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from cutstock.errors import InputError
from cutstock.formats.cells.decoding import decode
from cutstock.formats.cells.delimited import ALIGNED, split_text
from cutstock.formats.cells.grid import Grid, Row
from cutstock.formats.cells.workbook import is_workbook, read_sheet
from cutstock.formats.order import Hints
from cutstock.formats.tables.columns import choose_columns
from cutstock.formats.tables.headerless import guess_layout
from cutstock.formats.tables.layout import Column, Layout, columns_of, listed
from cutstock.formats.tables.notation import settle_decimal, settle_unit
from cutstock.formats.tables.rows import Skips, figures_of, piece_rows
from cutstock.formats.words.measures import Measure, parse_length, quote, unit_named
from cutstock.formats.words.vocabulary import classify, unit_in, unit_in_note

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Table:
    """The rows that are pieces, or stock, and how to read their cells."""

    rows: list[Row]
    layout: Layout
    decimal: str | None
    skips: Skips
    hints: Hints
    header_number: int  # 0 if there is no header

    def fault(self, row: Row, problem: object, column: Column | None = None) -> InputError:
        place = f"row {row.number}" if column is None else f"row {row.number}, column {column}"
        settled = self.hints.stock_list or "--" in str(problem)
        advice = "" if settled else f" (if the row is no piece, use --skip-rows {row.number})"
        return InputError(f"{place}: {problem}{advice}")

    def value(self, row: Row, role: str, parse: Callable[[str, str | None], _Value]) -> _Value:
        """Read the row's cell in that role, which must not be blank."""
        text = self.layout.text(row, role)
        try:
            if not text:
                raise InputError(f"the {role} is missing in {quote(', '.join(row.filled))}")
            return parse(text, self.decimal)
        except InputError as error:
            raise self.fault(row, error, self.layout[role]) from None

    def optional(self, row: Row, role: str, parse: Callable[[str, str | None], _Value]) -> _Value | None:
        return self.value(row, role, parse) if self.layout.text(row, role) not in ("", "-") else None

    def lengths(self) -> tuple[list[Measure], str | None]:
        """Each row's length as written, and the unit of the whole."""
        lengths = []
        for row in self.rows:
            value, unit = self.value(row, "length", parse_length)
            lengths.append(Measure(value, unit or unit_named(self.layout.text(row, "unit"))))
        unit = settle_unit(lengths, self.rows, self.layout.roles["length"][0], self.hints)
        return lengths, unit or self._unit_in_notes()

    def _unit_in_notes(self) -> str | None:
        notes = (row for row in self.skips.rows() if row.number not in self.hints.skip_rows)
        units = {unit_in_note(text) for row in notes for text in (*row.filled, " ".join(row.filled))} - {None}
        return units.pop() if len(units) == 1 else None

    def material_parts(self, row: Row) -> tuple[str, ...]:
        cells = (row.cell(column.position) for column in self.layout.roles.get("material", ()))
        return tuple(" ".join(cell.split()) for cell in cells if cell)

    def report(self, unit: str | None, summary: str) -> None:
        """Say what was understood."""
        report, layout = self.hints.report, self.layout
        read = [f"{role.replace('_', ' ')} {listed(found)}" for role, found in layout.roles.items() if found]
        ignored = [c for c in layout.unused() if any(row.cell(c.position) for row in self.rows)]
        report(f"columns: {', '.join(read)}" + (f"; not used: {listed(ignored)}" if ignored else ""))
        report(f"unit: {unit or 'not named'}")
        report(f"rows: {len(self.rows):,} read ({summary}), {len(self.skips):,} skipped")
        for line in self.skips.lines():
            report(line)


def open_table(content: bytes | str, hints: Hints) -> Table:
    """Find the header, choose the columns, and set aside the rows that are no pieces."""
    if isinstance(content, bytes) and is_workbook(content):
        grid = read_sheet(content, hints)
    else:
        grid = split_text(decode(content, hints.encoding, hints.report), hints)
    skips = Skips()
    for row in grid.rows:
        if row.number in hints.skip_rows:
            skips.add(row, "--skip-rows")
    rows = [row for row in grid.rows if row.number not in hints.skip_rows]
    if not rows:
        raise InputError("there are no rows to read")
    header = None
    if grid.header is None:
        layout = guess_layout(grid, rows, hints)
    else:
        header = grid.rows[grid.header]
        above, rows = rows[: rows.index(header)], rows[rows.index(header) + 1 :]
        columns = columns_of(header, rows)
        if rows and (joined := _with_second_row(header, rows[0], columns)):
            columns = columns_of(joined, rows)
            skips.add(rows.pop(0), "part of the header")
        layout = choose_columns(columns, rows, hints)
        _skip_titles(above, header, layout, skips)
    rows = piece_rows(rows, header, layout, skips, hints)
    decimal = settle_decimal(rows, layout, grid.separator, hints)
    table = Table(rows, layout, decimal, skips, hints, header.number if header else 0)
    if header:
        _refuse_shifted_rows(table, header, grid)
    return table


def _with_second_row(header: Row, row: Row, columns: list[Column]) -> Row | None:
    """The header joined to the row under it, if that says more of the lengths, such as `mm` or `raw`."""
    sizes = [column for column in columns if column.heading.role in ("length", "width", "stock_length")]
    under = [(column, text) for column in sizes if (text := row.cell(column.position))]
    if any(cell[0].isdecimal() for cell in row.filled) or any(
        classify(text).role == "length" for _, text in under
    ):
        return None
    if not any(unit_in(text) or classify(f"{c.header} {text}").rank != c.heading.rank for c, text in under):
        return None
    cells, above = [], ""
    for column in columns:
        above, below = column.header or above, row.cell(column.position)
        cells.append(f"{above} {below}".strip() if below.strip("-") else column.header)
    return Row(header.number, cells)


def _skip_titles(above: list[Row], header: Row, layout: Layout, skips: Skips) -> None:
    for row in above:
        if None not in figures_of(row, layout) and len(row.filled) + 1 >= len(header.filled):
            raise InputError(
                f"row {row.number}: {quote(', '.join(row.filled))} may be a piece, but stands above the "
                f"header in row {header.number}: move it, or use --skip-rows {row.number}"
            )
        skips.add(row, "above the header")


def _refuse_shifted_rows(table: Table, header: Row, grid: Grid) -> None:
    """A separator inside a cell, as in `1,200`, moves every later cell to the wrong column."""
    if grid.separator not in (",", " ", ALIGNED):
        return
    width = len(header.cells)
    last_is_figure = width - 1 in (
        c.position for role in ("length", "quantity") for c in table.layout.roles.get(role, ())
    )
    for row in table.rows:
        extra = [cell for cell in row.cells[width:] if cell]
        if extra and (not last_is_figure or re.match(r"\d", extra[0])):
            advice = "a comma needs quotes around it" if grid.separator == "," else "a space needs a CSV file"
            cells = quote(str(grid.separator).join(row.cells))
            raise table.fault(row, f"{cells} has more cells than the header: a cell with {advice}")
