"""A stock list from a table: a length a row, with optional quantity, price, material and piece limit."""

from fractions import Fraction

from cutstock.errors import InputError
from cutstock.formats.cells.grid import Row
from cutstock.formats.order import Hints
from cutstock.formats.stock import GivenStock
from cutstock.formats.tables.headings import materials_in_headings
from cutstock.formats.tables.table import Table, open_table
from cutstock.formats.words.measures import Measure, parse_count, parse_price
from cutstock.formats.words.vocabulary import words_of
from cutstock.model.instance import Stock
from cutstock.model.limits import MAX_STOCK

_UNLIMITED = ("unlimited", "any", "inf", "unbegrenzt", "illimite", "ilimitado", "illimitato", "onbeperkt")


def _parse_supply(text: str, decimal: str | None) -> int | None:
    return None if text == "∞" or words_of(text) in _UNLIMITED else parse_count(text, decimal)


def _price(table: Table, row: Row, length: Measure) -> Fraction | None:
    """The price of one bar, also where the column gives it by the metre or the foot."""
    price, column = table.optional(row, "price", parse_price), table.layout["price"]
    if price is None or column is None or column.heading.unit is None:
        return price
    if length.unit is None:
        raise table.fault(row, "a price by length needs the unit of the length, as in `length (mm)`", column)
    return price * length.to(column.heading.unit.removeprefix("ft-"))


def read_stock_table(content: bytes | str, hints: Hints) -> list[GivenStock]:
    table = open_table(content, hints)
    if len(table.rows) > MAX_STOCK:
        raise InputError(f"there are {len(table.rows):,} stock entries; the limit is {MAX_STOCK:,}")
    lengths, unit = table.lengths()
    given = []
    for row, written, headings in zip(table.rows, lengths, materials_in_headings(table), strict=True):
        length = Measure(written.to(unit), unit)
        quantity = table.optional(row, "quantity", _parse_supply)
        price, max_pieces = _price(table, row, length), table.optional(row, "max_pieces", parse_count)
        material = " ".join(headings + table.material_parts(row))
        try:
            stock = Stock(length.value, quantity, price, max_pieces, material)
        except InputError as error:
            raise table.fault(row, error) from None
        given.append(GivenStock(stock, unit))
    table.report(unit, f"{sum(entry.stock.quantity is None for entry in given):,} with no limit on quantity")
    return given
