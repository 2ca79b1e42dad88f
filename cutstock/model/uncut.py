"""What is left of an order once a partial plan's uncut pieces are taken out."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from cutstock.errors import InputError, of_material
from cutstock.model.exact import show
from cutstock.model.instance import Instance, Piece
from cutstock.model.plan import Cut


def without(instance: Instance, uncut: Iterable[Cut]) -> Instance | None:
    """The order less these pieces, or None if nothing is left. A row that is short has no overrun."""
    short: Counter[tuple[str | None, Fraction, str | None]] = Counter()
    for cut in uncut:
        short[cut.material, cut.length, cut.label] += cut.count
    pieces = []
    for piece in instance.pieces:
        if (key := (piece.material, piece.length, piece.label)) in short:
            taken = min(short[key], piece.quantity)
            short[key] -= taken
            piece = Piece(piece.length, piece.quantity - taken, piece.label, piece.material)
        pieces.append(piece)
    for (material, length, label), excess in short.items():
        if excess:
            name = f"{label} ({show(length)})" if label else f"length {show(length)}"
            raise InputError(f"{name}{of_material(material)}: {excess} more are uncut than were ordered")
    # With no piece of a material ordered, none of it is cut.
    return replace(instance, pieces=tuple(pieces)) if any(piece.quantity for piece in pieces) else None
