"""What every format's reader is told, and what it hands back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from cutstock.formats.source import Report
from cutstock.model.instance import Piece, Stock


@dataclass(frozen=True)
class Hints:
    """What the user said about how to read a file."""

    report: Report
    columns: Mapping[str, str] = field(default_factory=dict)  # by role, such as "length"
    unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    skip_rows: frozenset[int] = frozenset()
    longest_stock: Fraction | None = None  # tells `2400 x 5` from `5 x 2400`
    stock_list: bool = False  # The options for columns and rows do not reach a stock file.

    def how_to_choose(self, *roles: str) -> str:
        """The end of a message about columns in doubt."""
        if self.stock_list:
            return f"give {' and '.join(f'one column the header `{role}`' for role in roles)}"
        return f"say which with {' and '.join(f'--{role}-column'.replace('_', '-') for role in roles)}"


@dataclass(frozen=True)
class Order:
    """What a file says, before the options are applied. Unlike an instance, it may lack stock."""

    pieces: list[Piece]
    stock: list[Stock] = field(default_factory=list)
    max_pieces: int | None = None
    kerf: Fraction = Fraction(0)
    trim: Fraction = Fraction(0)
    min_offcut: Fraction | None = None
    unit: str | None = None
    name: str | None = None
    material_parts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the cells joined in each
