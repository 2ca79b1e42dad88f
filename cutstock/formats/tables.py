"""Orders and stock lists from comma-separated tables with English headers."""

import csv

from cutstock.errors import InputError
from cutstock.formats.measures import parse_count, parse_length
from cutstock.formats.order import Hints, Order
from cutstock.formats.source import decode, naming
from cutstock.formats.stock import GivenStock
from cutstock.model.instance import Piece, Stock


def read_order_table(content: bytes | str, hints: Hints) -> Order:
    pieces = []
    for number, row in enumerate(csv.DictReader(decode(content, None, hints.report).splitlines()), 2):
        with naming(f"row {number}"):
            if not row.get("length") or not row.get("quantity"):
                raise InputError("expected the columns length and quantity")
            length, quantity = parse_length(row["length"], "point"), parse_count(row["quantity"])
            pieces.append(Piece(length.to(hints.unit), quantity, row.get("label"), row.get("material")))
    return Order(pieces)


def read_stock_table(content: bytes | str, hints: Hints) -> list[GivenStock]:
    rows = read_order_table(content, hints).pieces
    return [GivenStock(Stock(row.length, row.quantity, material=row.material)) for row in rows]
