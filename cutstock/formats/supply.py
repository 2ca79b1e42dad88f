"""The stock that the options give. A stock table is read after the order, by the order's material columns."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from cutstock.errors import InputError
from cutstock.formats.cells.frames import frame_grid
from cutstock.formats.cells.grid import Grid
from cutstock.formats.cells.opening import grid_of
from cutstock.formats.order import WARNING, Hints, Order
from cutstock.formats.source import Source, load, name_of, naming
from cutstock.formats.stock import GivenStock, infer_unit, match_materials, parse_stock
from cutstock.formats.tables import keyed
from cutstock.formats.tables.faults import row_ranges
from cutstock.formats.tables.stock_table import read_stock_table
from cutstock.formats.words.measures import unit_named
from cutstock.model.instance import is_frame


def _rows_text(rows: list[int]) -> str:
    return f"row{'s' * (len(rows) > 1)} {row_ranges(rows)}"


class Supply:
    """It is false if the options give no stock."""

    def __init__(self, stock: Any, stock_file: Source | None, hints: Hints) -> None:
        self._hints = hints
        # Columns, sheet, rows and encoding are said of the order, not of a stock table.
        self._table_hints = Hints(self._report, decimal=hints.decimal, stock_list=True)
        self._entries = [] if is_frame(stock) else parse_stock(stock, hints.decimal)
        self._tables: list[tuple[str, Grid]] = []
        for source in (stock if is_frame(stock) else None, stock_file):
            if source is not None:
                name = "the stock" if is_frame(source) else name_of(source)
                with naming(name):
                    self.add_table(name, self._grid(source))

    def __bool__(self) -> bool:
        return bool(self._entries or self._tables)

    def add_table(self, name: str, grid: Grid) -> None:
        self._tables.append((name, grid))

    def _grid(self, source: Any) -> Grid:
        if is_frame(source):
            return frame_grid(source, self._table_hints)
        grid = grid_of(load(source), self._table_hints)
        return keyed.keyed_part(grid, keyed.STOCK, self._table_hints) if keyed.is_keyed(grid) else grid

    def _report(self, line: str) -> None:
        start = WARNING if line.startswith(WARNING) else ""
        self._hints.report(f"{start}stock file: {line.removeprefix(start)}")

    def longest(self) -> Fraction | None:
        """The longest stock in the order's unit or, while that is unknown, in mm or inches."""
        given = list(self._entries)
        for _, grid in self._tables:
            with suppress(InputError):  # `added_to` reads the table again, and reports.
                given += read_stock_table(grid, replace(self._table_hints, report=lambda _: None))
        units = (self._hints.unit or ("mm" if entry.unit in ("mm", "cm", "m") else "in") for entry in given)
        return max((entry.length.to(unit) for entry, unit in zip(given, units, strict=True)), default=None)

    def added_to(self, order: Order) -> Order:
        """The order with this stock, if there is any, in place of its own."""
        if not self:
            return order
        given, report = list(self._entries), self._hints.report
        for name, grid in self._tables:
            with naming(name):
                given += read_stock_table(grid, replace(self._table_hints, order_materials=order.materials))
        if not given:
            raise InputError(f"{self._tables[0][0]}: the stock file has no rows, and there is no --stock")
        unit = order.unit or infer_unit(max(piece.length for piece in order.pieces), given, report)
        given = match_materials(given, order, report)
        self._refuse_missing_prices(given)
        self._warn_of_stock_counted_twice(given, order)
        with naming("the stock"):
            stock = [entry.in_unit(unit and unit_named(unit)) for entry in given]
        settings = dict(order.settings)
        if order.stock and settings.get("stock_weight"):  # A job's weight is that of its own longest stock.
            settings["stock_weight"] *= max(s.length for s in stock) / max(s.length for s in order.stock)
        return replace(order, stock=stock, unit=unit, settings=settings)

    def _warn_of_stock_counted_twice(self, given: list[GivenStock], order: Order) -> None:
        rows = sorted({e.row for e in given if e.row and e.stock.quantity and e.stock.material is None})
        if rows and (count := len({piece.material for piece in order.pieces})) > 1:
            self._report(
                f"{WARNING}{_rows_text(rows)}: there is no material, so each of the order's {count} "
                "materials is taken to have that quantity: name it in a column like the order's"
            )

    def _refuse_missing_prices(self, given: list[GivenStock]) -> None:
        rows = sorted({e.row for e in given if e.row and e.stock.price is None and e.stock.quantity is None})
        if rows and any(entry.stock.price is not None for entry in given):
            raise InputError(
                f"{self._tables[-1][0]}: {_rows_text(rows)}: there is no price, "
                "but other stock has one: give a price, or a quantity if it is on hand and costs nothing"
            )
