"""Turning quantities by weight or by running length into pieces."""

import math
from dataclasses import replace
from fractions import Fraction

from cutstock.errors import InputError
from cutstock.formats.order import Hints, Order
from cutstock.formats.source import naming
from cutstock.formats.stock import option_decimal
from cutstock.formats.words.amounts import KILOGRAMS, METRES, Amount, parse_amount
from cutstock.formats.words.measures import quote
from cutstock.model.exact import Number, show, to_length
from cutstock.model.instance import Piece

# The units of quantities under a header such as `Weight`, which names none.
SOME_WEIGHT, SOME_LENGTH = "weight", "running length"
STOCK_WEIGHT = "--stock-weight, what one roll of the longest stock weighs"
WEB_LENGTH = "--web-length, the running length of one roll"


def amount_option(value: Number | None, flag: str, decimal: str | None) -> Amount | None:
    """Read `--stock-weight` or `--web-length`."""
    if value is None:
        return None
    if not isinstance(value, str):
        return Amount(to_length(value, flag))
    with naming(flag):
        amount = parse_amount(value.strip(), option_decimal(value, decimal))
    units = KILOGRAMS if flag == "--stock-weight" else METRES
    if amount.unit not in (None, *units):
        raise InputError(f"{flag} must be in one of {', '.join(units)}, not {quote(value)}")
    return Amount(to_length(amount.value, flag), amount.unit)


def is_weight(unit: str) -> bool:
    return unit == SOME_WEIGHT or unit in KILOGRAMS


def whole_roll(unit: str, hints: Hints) -> Amount | None:
    """The option that quantities in this unit need, if it was given."""
    return hints.stock_weight if is_weight(unit) else hints.web_length


def weight_of_stock(order: Order, hints: Hints) -> Amount | None:
    """`--stock-weight`. A bare number is in the unit of the order's weights."""
    if hints.stock_weight is None or hints.stock_weight.unit:
        return hints.stock_weight
    units = (demand.unit for demand in order.bulk.values() if demand.unit in KILOGRAMS)
    return Amount(hints.stock_weight.value, next(units, None))


def in_pieces(order: Order, hints: Hints) -> list[Piece]:
    """The order's pieces, with each weight and running length turned into a count."""
    pieces, longest = list(order.pieces), max(stock.length for stock in order.stock)
    units = {demand.unit for demand in order.bulk.values() if demand.unit}
    for position, demand in order.bulk.items():
        piece = pieces[position]
        with naming(f"the quantity of {show(piece.length)}"):
            each = _one_roll(demand.unit or "", units, hints)
            if is_weight(demand.unit or ""):
                each *= piece.length / longest
            least = max(math.ceil(demand.least / each), 1 if demand.quantity else 0)
            most = None if demand.most is None else math.floor(demand.most / each)
            if most is not None and most < least:
                least, most = math.ceil(demand.quantity / each), None
                hints.warn(
                    f"no whole number of {show(piece.length)} is within its tolerance: {least} are cut"
                )
            pieces[position] = replace(piece, quantity=least, max_quantity=None if most == least else most)
    if order.bulk:
        count = sum(pieces[position].quantity for position in order.bulk)
        hints.report(f"the quantities by weight or running length come to {count:,} pieces")
    return pieces


def _one_roll(unit: str, all_units: set[str], hints: Hints) -> Fraction:
    """The weight or running length of a whole roll, in this unit."""
    roll, flag = whole_roll(unit, hints), "--stock-weight" if is_weight(unit) else "--web-length"
    assert roll is not None  # The table's reader refuses such a row without its option.
    if unit in (SOME_WEIGHT, SOME_LENGTH):
        if roll.unit:
            raise InputError(
                f"its column names no unit: add one to the header, or give {flag} as a bare number "
                "in the column's unit"
            )
        return roll.value
    if roll.unit is None and any(
        other != unit and is_weight(other) == is_weight(unit) for other in all_units
    ):
        raise InputError(f"the order uses several units, so {flag} needs its own")
    return roll.to(unit)
