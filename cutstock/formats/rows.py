"""Telling the rows of pieces from titles, rules, totals and footers. No row is skipped without a word."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from cutstock.errors import InputError
from cutstock.formats.columns import Layout
from cutstock.formats.grid import Row, header_score
from cutstock.formats.measures import parse_count, parse_length, quote
from cutstock.formats.order import Hints
from cutstock.formats.vocabulary import starts_footer, total_word

_RULE = re.compile(r"[-=_*+|~.:#\s–—─━═]*")
_WORDS = re.compile(r"[^\w#]*[^\W\d]{3}|#(?![A-Z/0]+[!?]?$)|//")  # but not a spreadsheet's #REF!
_QUOTED_SKIPS = 10  # for each reason; the rest are listed by number


class Skips:
    """The rows left out, by reason."""

    def __init__(self) -> None:
        self._rows: dict[str, list[Row]] = defaultdict(list)

    def __len__(self) -> int:
        return sum(map(len, self._rows.values()))

    def add(self, row: Row, reason: str) -> None:
        self._rows[reason].append(row)

    def lines(self) -> list[str]:
        quoted = [(row, reason) for reason, rows in self._rows.items() for row in rows[:_QUOTED_SKIPS]]
        lines = [
            f"row {row.number} skipped ({why}): {quote(', '.join(row.filled))}" for row, why in sorted(quoted)
        ]
        for reason, rows in self._rows.items():
            if rest := rows[_QUOTED_SKIPS:]:
                lines.append(f"also skipped ({reason}): {row_numbers(rest)}")
        return lines


def row_numbers(rows: list[Row]) -> str:
    more = f" and {len(rows) - 50:,} more" if len(rows) > 50 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(str(row.number) for row in rows[:50])}{more}"


@dataclass
class _Sums:
    """What a total under the rows so far would show."""

    rows: int = 0
    quantity: int = 0
    lengths: Fraction = Fraction(0)
    extended: Fraction = Fraction(0)

    def add(self, length: Fraction, quantity: int) -> None:
        self.rows += 1
        self.quantity += quantity
        self.lengths += length
        self.extended += length * quantity

    def shown_by(self, length: Fraction | None, quantity: int | None) -> bool:
        return (
            self.rows > 1
            and (length, quantity) != (None, None)
            and quantity in (None, self.quantity)
            and length in (None, self.lengths, self.extended)
        )


def figures_of(row: Row, layout: Layout) -> tuple[Fraction | None, int | None]:
    """The row's length and quantity where they are such, before the decimal mark is settled."""
    length = quantity = None
    for decimal in ("point", "comma"):
        if length is None:
            with suppress(InputError):
                length = parse_length(layout.text(row, "length"), decimal).value
        if quantity is None and layout.text(row, "quantity"):
            with suppress(InputError):
                quantity = parse_count(layout.text(row, "quantity"), decimal)
    return length, quantity


def piece_rows(rows: list[Row], header: Row | None, layout: Layout, skips: Skips, hints: Hints) -> list[Row]:
    """The rows that are pieces or may be. Those that are faulty stay, so that reading them is an error."""
    kept: list[Row] = []
    group, everything = _Sums(), _Sums()
    texts = [column.position for role in ("label", "material") for column in layout.roles.get(role, ())]
    all_named = bool(texts)
    totals: dict[str, str | None] = {}  # by cell, since materials repeat
    for row in rows:
        length, quantity = figures_of(row, layout)
        for cell in row.cells:
            if cell not in totals:
                totals[cell] = total_word(cell) if len(cell) > 2 and not cell[0].isdecimal() else None
        words = {totals[cell] for cell in row.cells}
        complete = length is not None and (quantity is not None or layout["quantity"] is None)
        named = any(row.cell(position) for position in texts)
        adds_up = group.shown_by(length, quantity) or everything.shown_by(length, quantity)
        if "among others" in words:
            is_total = adds_up or (quantity == group.quantity and not named) or length is None or not complete
        else:
            is_total = adds_up and not named and (all_named or (length is None and len(row.filled) == 1))
        if "alone" in words or is_total:
            skips.add(row, "a total")
            group = _Sums()
        elif not complete and (reason := _why_no_piece(row, header, layout, length, hints)):
            skips.add(row, reason)
        else:
            if "among others" in words or (adds_up and not named and row is rows[-1]):
                hints.report(f"row {row.number} is read as a piece; if it is a total, use --skip-rows")
            kept.append(row)
            all_named = all_named and named
            for sums in (group, everything):
                sums.add(length or Fraction(0), 1 if quantity is None else quantity)
    return kept


def _why_no_piece(
    row: Row, header: Row | None, layout: Layout, value: Fraction | None, hints: Hints
) -> str | None:
    length, quantity = layout.text(row, "length"), layout.text(row, "quantity")
    if all(_RULE.fullmatch(cell) for cell in row.cells):
        return "a rule"
    if header and [cell.casefold() for cell in row.filled] == [cell.casefold() for cell in header.filled]:
        return "the header again"
    if (_RULE.fullmatch(length) or value == 0) and (_RULE.fullmatch(quantity) or quantity == "0"):
        return "no length or quantity"
    first = row.filled[0]
    if value is None and _WORDS.match(first) and len(row.filled) == 1:
        return "text"
    if starts_footer(first) and (value is None or first.endswith(":")):
        return "a note"
    # A line of prose falls apart at its commas or spaces. A new header may change what the rows mean.
    is_prose = first == length and _WORDS.match(first) and not re.search(r"\d", quantity)
    if is_prose and layout["quantity"] and not header_score(row, hints):
        return "text"
    return None
