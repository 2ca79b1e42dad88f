"""From an order with units, kerf and labels to one integer problem for each material."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from cutstock.errors import InfeasibleError, InputError, of_material
from cutstock.model.exact import show
from cutstock.model.instance import Instance, Piece, Stock
from cutstock.model.limits import MAX_LENGTHS, MAX_SCALED_COST, MAX_SCALED_LENGTH
from cutstock.model.user_rules import Rule
from cutstock.problem.compiling import UserRow, with_rules
from cutstock.problem.part import Part
from cutstock.problem.problem import UNLIMITED, Problem

_MOST_NAMED = 5


def split(instance: Instance, rules: Sequence[Rule] = (), side_rows: Sequence[UserRow] = ()) -> list[Part]:
    """Scale each material of the order. Raises if a piece fits no stock or a limit is passed."""
    rows: dict[str | None, list[Piece]] = defaultdict(list)
    for piece in instance.pieces:
        if piece.most:
            rows[piece.material].append(piece)
    parts = [_scale(instance, material, rows[material]) for material in instance.materials]
    if instance.rules or rules or side_rows:
        return [with_rules(instance, part, rules, side_rows) for part in parts]
    return parts


def _scale(instance: Instance, material: str | None, pieces: list[Piece]) -> Part:
    # n pieces need n − 1 kerfs: give each piece one, and the bar one more.
    kerf = instance.kerf
    denominator = _common_denominator([kerf, *(piece.length for piece in pieces)], material)
    extra = int(kerf * denominator)
    by_width: dict[int, list[Piece]] = defaultdict(list)
    for piece in pieces:
        by_width[piece.length.numerator * (denominator // piece.length.denominator) + extra].append(piece)
    if len(by_width) > MAX_LENGTHS:
        raise InputError(
            f"there are {len(by_width):,} distinct lengths{of_material(material)}; "
            f"the limit is {MAX_LENGTHS:,}"
        )
    stock = sorted(instance.stock_for(material), key=lambda entry: entry.length)
    if not stock:
        raise InfeasibleError(f"there is no stock{of_material(material)}")
    rooms = [math.floor((entry.length - 2 * instance.trim + kerf) * denominator) for entry in stock]
    too_long = [
        piece for width in by_width if width > rooms[-1] for piece in by_width[width] if piece.quantity
    ]
    if too_long:
        raise InfeasibleError(_too_long(too_long, stock[-1], instance.trim))

    widths = sorted((width for width in by_width if width <= rooms[-1]), reverse=True)
    divisor = math.gcd(*widths)
    step = Fraction(divisor, denominator)
    if rooms[-1] // divisor > MAX_SCALED_LENGTH:
        raise InputError(_too_fine(material, f"stock {show(stock[-1].length)} is more than"))
    kinds = _distinct_stock(instance, stock, rooms, widths[-1])
    costs, cost_step = _whole_costs([instance.cost_of(entry) for entry, _, _ in kinds])
    problem = Problem.plain(
        widths=np.array([width // divisor for width in widths], np.int64),
        demand=np.array([sum(piece.quantity for piece in by_width[width]) for width in widths], np.int64),
        capacities=np.array([room // divisor for _, room, _ in kinds], np.int64),
        limits=np.array(
            [min(instance.piece_limit(s) or UNLIMITED, UNLIMITED) for s, _, _ in kinds], np.int64
        ),
        costs=np.array(costs, np.int64),
        supply=np.array([supply for _, _, supply in kinds], np.int64),
    )
    rows = tuple(tuple(by_width[width]) for width in widths)
    allowed = np.array([sum(row.most for row in own) for own in rows], np.int64)
    return Part(material, problem, rows, tuple(entry for entry, _, _ in kinds), step, cost_step, allowed)


def _common_denominator(lengths: list[Fraction], material: str | None) -> int:
    common = 1
    for denominator in {length.denominator for length in lengths}:
        common = math.lcm(common, denominator)
        if common.bit_length() > 512:  # no use going on: many coprime denominators take minutes
            raise InputError(_too_fine(material, "the stock would be more than"))
    return common


def _distinct_stock(
    instance: Instance, stock: list[Stock], rooms: list[int], narrowest: int
) -> list[tuple[Stock, int, int]]:
    """Each kind of stock that holds a piece, its room and its supply. Equal entries are added up."""
    kinds: dict[object, tuple[Stock, int, int]] = {}
    for entry, room in zip(stock, rooms, strict=True):
        if room >= narrowest:
            key = (
                entry.length,
                instance.cost_of(entry),
                instance.piece_limit(entry),
                instance.roll_rules(entry),
            )
            supply = (entry.quantity or UNLIMITED) + (kinds[key][2] if key in kinds else 0)
            kinds[key] = entry, room, min(supply, UNLIMITED)
    return list(kinds.values())


def _whole_costs(costs: list[Fraction]) -> tuple[list[int], Fraction]:
    denominator = math.lcm(*{cost.denominator for cost in costs})
    whole = [int(cost * denominator) for cost in costs]
    divisor = math.gcd(*whole) or 1
    if max(whole) // divisor > MAX_SCALED_COST:
        raise InputError("the stock's prices (or lengths) have more than 15 significant digits: round them")
    return [cost // divisor for cost in whole], Fraction(divisor, denominator)


def _too_fine(material: str | None, subject: str) -> str:
    return (
        f"the lengths{of_material(material)} are too fine: {subject} {MAX_SCALED_LENGTH:,} times "
        "the step that they need; round them"
    )


def _too_long(pieces: list[Piece], longest: Stock, trim: Fraction) -> str:
    names = [f"{p.label} ({show(p.length)})" if p.label else show(p.length) for p in pieces[:_MOST_NAMED]]
    more = f" and {len(pieces) - _MOST_NAMED} more" if len(pieces) > _MOST_NAMED else ""
    subject = f"piece {names[0]} is" if len(pieces) == 1 else f"pieces {', '.join(names)}{more} are"
    trimmed = f" less a trim of {show(trim)} at each end" if trim else ""
    named = of_material(pieces[0].material)
    return f"{subject} longer than the longest stock{named}, {show(longest.length)}{trimmed}"
