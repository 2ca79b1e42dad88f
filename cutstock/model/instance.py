"""An order: the pieces wanted, the stock to cut them from, and the machine's rules."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol, TypeAlias, TypeVar

from cutstock.errors import InputError
from cutstock.model.exact import Number, show, to_count, to_length
from cutstock.model.limits import MAX_QUANTITY, MAX_ROWS, MAX_STOCK
from cutstock.model.reprs import short_repr
from cutstock.model.rules import MinUsed, Percent, Rules, StockRules, to_min_used


def _optional_text(value: object, name: str) -> str | None:
    if value is not None and not isinstance(value, str):
        raise InputError(f"{name} must be text, not {reprlib.repr(value)}")
    return value or None


def _optional_count(value: object, name: str, least: int) -> int | None:
    return None if value is None else to_count(value, name, least)


def _optional_run(value: object, name: str) -> int | None:
    """A run of one is no rule."""
    return None if value is None or (rolls := to_count(value, name, 1, MAX_QUANTITY)) == 1 else rolls


def _lowest(*limits: int | None) -> int | None:
    return min((limit for limit in limits if limit), default=None)


@dataclass(frozen=True, init=False)
class Piece:
    """One row of an order: `quantity` pieces, or up to `max_quantity` where waste allows."""

    length: Fraction
    quantity: int
    label: str | None
    material: str | None
    max_quantity: int | None

    def __init__(
        self,
        length: Number,
        quantity: int = 1,
        label: str | None = None,
        material: str | None = None,
        max_quantity: int | None = None,
    ) -> None:
        quantity = to_count(quantity, "quantity", 0, MAX_QUANTITY)
        if max_quantity is not None:
            max_quantity = to_count(max_quantity, "max_quantity", quantity, MAX_QUANTITY)
        vars(self).update(
            length=to_length(length, "length"),
            quantity=quantity,
            label=_optional_text(label, "label"),
            material=_optional_text(material, "material"),
            max_quantity=max_quantity,
        )

    @property
    def most(self) -> int:
        """The most that may be cut."""
        return self.quantity if self.max_quantity is None else self.max_quantity


@dataclass(frozen=True, init=False)
class Stock:
    """Rolls or bars of one length.

    No `quantity` means as many as needed. With no `material`, each material has this stock, and
    this quantity of it. Where the order has the same rule as a stock, the stricter one holds.
    """

    length: Fraction
    quantity: int | None
    price: Fraction | None
    max_pieces: int | None
    material: str | None
    min_used: MinUsed | None
    max_lengths: int | None
    max_labels: int | None

    def __init__(
        self,
        length: Number,
        quantity: int | None = None,
        price: Number | None = None,
        max_pieces: int | None = None,
        material: str | None = None,
        *,
        min_used: Number | Percent | None = None,
        max_lengths: int | None = None,
        max_labels: int | None = None,
    ) -> None:
        vars(self).update(
            length=to_length(length, "stock length"),
            quantity=_optional_count(quantity, "stock quantity", 0),
            price=None if price is None else to_length(price, "stock price", allow_zero=True),
            max_pieces=_optional_count(max_pieces, "max_pieces", 1),
            material=_optional_text(material, "material"),
            min_used=to_min_used(min_used),
            max_lengths=_optional_count(max_lengths, "max_lengths", 1),
            max_labels=_optional_count(max_labels, "max_labels", 1),
        )


PieceLike: TypeAlias = Piece | Number | Sequence[Any]
StockLike: TypeAlias = Stock | Number | Sequence[Any]
_Row = TypeVar("_Row", Piece, Stock)


class _Pandas(Protocol):
    @property
    def iloc(self) -> Any: ...


Frame: TypeAlias = _Pandas | Sequence[Mapping[Any, Any]]


def is_frame(value: object) -> bool:
    """Whether this is a table: a pandas DataFrame or Series, or a list of dicts."""
    if isinstance(value, list | tuple):
        return bool(value) and isinstance(value[0], Mapping)
    return hasattr(value, "iloc")


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _rows(kind: type[_Row], given: Any, name: str) -> tuple[_Row, ...]:
    if isinstance(given, Mapping):
        given = given.items()
    rows = []
    for number, row in enumerate(given if _is_collection(given) else [given], start=1):
        try:
            if not isinstance(row, kind):
                row = kind(*row) if _is_collection(row) else kind(row)
        except (InputError, TypeError) as error:
            raise InputError(f"{name} {number}: {error}") from None
        rows.append(row)
    return tuple(rows)


@dataclass(frozen=True, init=False)
class Instance:
    """An order to solve.

    `pieces` holds `Piece` objects, `(length, quantity, ...)` rows or bare lengths, or maps length to
    quantity. `stock` is one length, or a list of the same three kinds. Either may also be a pandas
    DataFrame or Series, or a list of dicts, which is read as `read` would. All lengths share one `unit`.
    A `kerf` is lost between neighbouring pieces and a `trim` at each end of a bar. What remains of a
    bar is a reusable offcut if it is at least `min_offcut` long.

    The pieces on a roll add up to `min_used` or more (a length, or a share such as "97%"), and have at
    most `max_lengths` lengths and `max_labels` labels. Each setup is cut at least `min_run` times, and a
    multiple of `run_multiple` times, and adds `setup_cost` to the cost. One roll of the longest stock
    weighs `stock_weight`, in `weight_unit`.
    """

    pieces: tuple[Piece, ...]
    stock: tuple[Stock, ...]
    max_pieces: int | None
    kerf: Fraction
    trim: Fraction
    min_offcut: Fraction | None
    unit: str | None
    name: str | None
    min_used: MinUsed | None
    max_lengths: int | None
    max_labels: int | None
    min_run: int | None
    run_multiple: int | None
    setup_cost: Fraction | None
    stock_weight: Fraction | None
    weight_unit: str | None

    __repr__ = short_repr

    def __init__(
        self,
        pieces: Iterable[PieceLike] | Mapping[Any, int] | Frame,
        stock: Stock | Number | Iterable[StockLike] | Frame,
        max_pieces: int | None = None,
        kerf: Number = 0,
        trim: Number = 0,
        min_offcut: Number | None = None,
        unit: str | None = None,
        name: str | None = None,
        *,
        min_used: Number | Percent | None = None,
        max_lengths: int | None = None,
        max_labels: int | None = None,
        min_run: int | None = None,
        run_multiple: int | None = None,
        setup_cost: Number | None = None,
        stock_weight: Number | None = None,
        weight_unit: str | None = None,
    ) -> None:
        if is_frame(pieces) or is_frame(stock):
            # A table is read by the rules for tables in files.
            from cutstock.formats.reading import read_frames

            read = read_frames(
                pieces if is_frame(pieces) else _rows(Piece, pieces, "piece"),
                stock if is_frame(stock) else _rows(Stock, stock, "stock"),
                unit,
                stock_weight,
                weight_unit,
            )
            pieces, stock = read.pieces, read.stock
            unit, weight_unit = unit or read.unit, weight_unit or read.weight_unit
        vars(self).update(
            pieces=_rows(Piece, pieces, "piece"),
            stock=_rows(Stock, stock, "stock"),
            max_pieces=_optional_count(max_pieces, "max_pieces", 1),
            kerf=to_length(kerf, "kerf", allow_zero=True),
            trim=to_length(trim, "trim", allow_zero=True),
            min_offcut=None if min_offcut is None else to_length(min_offcut, "min_offcut", allow_zero=True),
            unit=_optional_text(unit, "unit"),
            name=_optional_text(name, "name"),
            min_used=to_min_used(min_used),
            max_lengths=_optional_count(max_lengths, "max_lengths", 1),
            max_labels=_optional_count(max_labels, "max_labels", 1),
            min_run=_optional_run(min_run, "min_run"),
            run_multiple=_optional_run(run_multiple, "run_multiple"),
            setup_cost=to_length(setup_cost or 0, "setup_cost", allow_zero=True) or None,
            stock_weight=None if stock_weight is None else to_length(stock_weight, "stock_weight"),
            weight_unit=_optional_text(weight_unit, "weight_unit"),
        )
        self._check()

    def _check(self) -> None:
        if not any(piece.quantity for piece in self.pieces):
            raise InputError("the order has no pieces")
        if len(self.pieces) > MAX_ROWS:
            raise InputError(f"the order has {len(self.pieces):,} rows; the limit is {MAX_ROWS:,}")
        if not self.stock:
            raise InputError("the order has no stock")
        if len(self.stock) > MAX_STOCK:
            raise InputError(f"there are {len(self.stock):,} stock entries; the limit is {MAX_STOCK:,}")
        for stock in self.stock:
            if self.cost_basis == "price" and stock.price is None and stock.quantity is None:
                raise InputError(
                    f"stock {show(stock.length)} has no price, but other stock has: "
                    "give it a price, or a quantity if it is on hand and costs nothing"
                )

    @cached_property
    def materials(self) -> tuple[str | None, ...]:
        """The materials ordered, in order of first appearance."""
        return tuple(dict.fromkeys(piece.material for piece in self.pieces if piece.quantity))

    @cached_property
    def cost_basis(self) -> str:
        """What a plan's cost counts: `price`, `count` (of bars) or `length` (of stock)."""
        if any(stock.price is not None for stock in self.stock):
            return "price"
        return "count" if len({stock.length for stock in self.stock}) == 1 else "length"

    def cost_of(self, stock: Stock) -> Fraction:
        """What one bar adds to a plan's cost. Among priced stock, stock with no price is free."""
        if self.cost_basis == "price":
            return stock.price or Fraction(0)
        return Fraction(1) if self.cost_basis == "count" else stock.length

    def stock_for(self, material: str | None) -> tuple[Stock, ...]:
        """The stock that pieces of this material may be cut from."""
        return tuple(s for s in self.stock if s.material in (None, material) and s.quantity != 0)

    def piece_limit(self, stock: Stock) -> int | None:
        """The most pieces that one bar of this stock may give."""
        return _lowest(self.max_pieces, stock.max_pieces)

    def roll_rules(self, stock: Stock) -> tuple[Fraction, int | None, int | None]:
        """`min_used` as a length, `max_lengths` and `max_labels`, as they hold for a roll of this stock."""
        least = Fraction(0)
        for given in filter(None, (self.min_used, stock.min_used)):
            least = max(least, stock.length * given.value / 100 if isinstance(given, Percent) else given)
        return least, _lowest(self.max_lengths, stock.max_lengths), _lowest(self.max_labels, stock.max_labels)

    @cached_property
    def rules(self) -> Rules:
        """The order's rules, as a plan states them."""
        by_stock = dict.fromkeys(
            StockRules(stock.length, stock.material, *own)
            for stock in self.stock
            if any(own := (stock.min_used, stock.max_lengths, stock.max_labels))
        )
        return Rules(
            self.min_used, self.max_lengths, self.max_labels, self.min_run, self.run_multiple, tuple(by_stock)
        )

    @property
    def weight_per_length(self) -> Fraction | None:
        """What one unit of length weighs, if `stock_weight` is known."""
        return self.stock_weight and self.stock_weight / max(stock.length for stock in self.stock)
