"""Which column holds what: from the options first, then from the headers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from cutstock.errors import InputError
from cutstock.formats.grid import Row
from cutstock.formats.measures import quote, unit_named
from cutstock.formats.order import Hints
from cutstock.formats.vocabulary import Heading, classify, counts_rolls, names_profile, words_of

NO_COLUMN = "none"


class Column(NamedTuple):
    position: int
    header: str = ""
    heading: Heading = Heading(None)

    def __str__(self) -> str:
        return quote(self.header) if self.header else str(self.position + 1)


@dataclass
class Layout:
    """The columns that are read, by role. Only `material` may have several."""

    columns: list[Column]
    roles: dict[str, list[Column]] = field(default_factory=dict)

    def __getitem__(self, role: str) -> Column | None:
        return next(iter(self.roles.get(role, ())), None)

    def text(self, row: Row, role: str) -> str:
        """The row's cell in that role, which is blank if there is no such column."""
        columns = self.roles.get(role)
        return row.cell(columns[0].position) if columns else ""

    def unused(self, *roles: str | None) -> list[Column]:
        """The columns not read so far whose headers have one of these roles, or all of them."""
        used = {column.position for columns in self.roles.values() for column in columns}
        return [c for c in self.columns if c.position not in used and (not roles or c.heading.role in roles)]


def listed(columns: Iterable[Column], word: str = "and") -> str:
    names = [str(column) for column in columns][:30]
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else "".join(names)


def columns_of(header: Row, rows: list[Row]) -> list[Column]:
    names = [" ".join(header.cell(i).split()) for i in range(max(len(row.cells) for row in [header, *rows]))]
    return [Column(position, name, classify(name)) for position, name in enumerate(names)]


def layout_from_options(columns: list[Column], hints: Hints) -> Layout:
    layout = Layout(columns)
    for role, name in hints.columns.items():
        flag = f"--{role.replace('_', '-')}-column"
        found = _named(columns, name)
        if not found and name.lower() == NO_COLUMN and role != "length":
            layout.roles[role] = []
            continue
        joined = role == "material" and not found
        for part in re.split("[+,]", name) if joined else [name]:
            found = _named(columns, part)
            if not found:
                raise InputError(f"{flag}: there is no column {quote(part)}; there are {listed(columns)}")
            if len(found) > 1:
                numbers = " or ".join(str(column.position + 1) for column in found)
                raise InputError(f"{flag}: several columns are named {quote(part)}; give a number: {numbers}")
            layout.roles.setdefault(role, []).append(found[0])
    if layout["length"] is not None and layout["length"] == layout["quantity"]:
        raise InputError("--length-column and --quantity-column name the same column")
    return layout


def _named(columns: list[Column], name: str) -> list[Column]:
    """By the header as it stands, by number, by the header's words, or by those before its unit."""
    words = words_of(name)
    return (
        [column for column in columns if column.header == name != ""]
        or [column for column in columns if str(column.position + 1) == name.strip()]
        or [column for column in columns if words and words_of(column.header) == words]
        or [column for column in columns if words and words_of(re.split(r"[(\[]", column.header)[0]) == words]
    )


def _take(layout: Layout, role: str, candidates: list[Column], hints: Hints, *, by_rank: bool = True) -> None:
    """Give the role, if it is still open, to the best of the candidates. A tie is an error."""
    if role in layout.roles or not candidates:
        return
    top = max(column.heading.rank for column in candidates)
    best = [column for column in candidates if column.heading.rank == top or not by_rank]
    if len(best) > 1:
        what = role.replace("_", " ")
        raise InputError(f"the {what} may be in column {listed(best, 'or')}: {hints.how_to_choose(role)}")
    layout.roles[role] = best


def _with_values(columns: list[Column], rows: list[Row]) -> list[Column]:
    """Leave out empty columns, unless all are."""
    return [column for column in columns if any(row.cell(column.position) for row in rows)] or columns


def _choose_length(layout: Layout, rows: list[Row], hints: Hints) -> None:
    first = ("stock_length",) if hints.stock_list else ()
    for role in (*first, "length", "width", "size", *(("on_hand",) if hints.stock_list else ())):
        _take(layout, "length", _with_values(layout.unused(role), rows), hints)
    if layout["length"] is None:
        totals = layout.unused("total")
        aside = f" ({listed(totals)} is a total)" if totals else ""
        raise InputError(
            f"none of the columns {listed(layout.columns)} is known as the length of one piece{aside}: "
            f"{hints.how_to_choose('length')}"
        )


def _choose_order_quantity(layout: Layout, rows: list[Row], hints: Hints) -> None:
    if layout.unused("min_quantity"):
        _take(layout, "max_quantity", layout.unused("max_quantity", "max_pieces"), hints)
        if "quantity" not in layout.roles and layout.unused("quantity"):
            _take(layout, "min_quantity", layout.unused("min_quantity"), hints)
        elif "quantity" not in layout.roles:
            _take(layout, "quantity", layout.unused("min_quantity"), hints)
    _take(layout, "max_quantity", layout.unused("max_quantity"), hints)
    if "quantity" in layout.roles:
        return
    plain, totals = _with_values(layout.unused("quantity"), rows), layout.unused("total_quantity")
    if totals and layout.unused("each", "members"):
        _take(layout, "quantity", totals, hints)
    elif totals:
        _take(layout, "quantity", plain + totals, hints, by_rank=False)
    elif layout.unused("members") and layout.unused("each") and not plain:
        _take(layout, "members", layout.unused("members"), hints)
        _take(layout, "quantity", layout.unused("each"), hints)
    else:
        _take(
            layout,
            "quantity",
            plain + layout.unused("members") or layout.unused("each"),
            hints,
            by_rank=False,
        )


def _guard_missing_quantity(layout: Layout, rows: list[Row], hints: Hints) -> None:
    """Every row counts once only if no column that is not understood could be the quantity."""
    if "quantity" in layout.roles:
        return
    length = layout.roles["length"][0].position
    pieces = [row for row in rows if row.cell(length)[:1].isdecimal()]
    for column in layout.columns:
        named_nombre = words_of(column.header) == "nombre"  # a name in Spanish, a count in French
        if column not in layout.unused() or (
            column.heading.role not in (None, "number") and not named_nombre
        ):
            continue
        values = [cell for row in pieces if (cell := row.cell(column.position))]
        if not values or 2 * sum(value[0].isdecimal() for value in values) <= len(values):
            continue
        numbers_rows = len(values) > 2 and values == [str(n) for n in range(1, len(values) + 1)]
        if named_nombre or (column.heading.role == "number" and len(set(values)) < len(values)):
            layout.roles["quantity"] = [column]
            return
        if not numbers_rows:
            one_each = "" if hints.stock_list else f", or --quantity-column {NO_COLUMN} for one piece a row"
            raise InputError(
                f"column {column} may be the quantity: {hints.how_to_choose('quantity')}{one_each}"
            )


def _choose_material(layout: Layout, rows: list[Row], hints: Hints) -> None:
    if "material" in layout.roles:
        return
    length = layout.roles["length"][0]
    # A slit roll keeps its parent's thickness and colour.
    columns = layout.unused(
        "material", "size", *(["cross_section"] if length.heading.role == "width" else [])
    )
    columns = [c for c in columns if c.heading.role != "size" or not c.heading.unit or " " in c.header]
    if not any(column.heading.rank > 1 for column in columns):
        pieces = [row for row in rows if row.cell(length.position)[:1].isdecimal()]
        # A weldment cut list names each member's profile in its description.
        for column in layout.unused("description", None):
            if 2 * sum(names_profile(row.cell(column.position)) for row in pieces) > len(pieces):
                columns = sorted([*columns, column])
    layout.roles["material"] = columns


def _choose_label(layout: Layout) -> None:
    def merit(column: Column) -> float:
        return {"label": column.heading.rank, "description": 2.5}.get(column.heading.role or "", 0)

    candidates = layout.unused("label", "description", "number")
    layout.roles.setdefault("label", [max(candidates, key=merit)] if candidates else [])


def choose_columns(columns: list[Column], rows: list[Row], hints: Hints) -> Layout:
    """Settle each role, or raise an error that names the candidates and the option."""
    layout = layout_from_options(columns, hints)
    _choose_length(layout, rows, hints)
    if hints.stock_list:
        for role in ("on_hand", "quantity", "total_quantity", "max_quantity"):
            _take(layout, "quantity", layout.unused(role), hints)
        _take(layout, "price", layout.unused("price"), hints)
        _take(layout, "max_pieces", layout.unused("max_pieces"), hints)
    else:
        _choose_order_quantity(layout, rows, hints)
    _guard_missing_quantity(layout, rows, hints)
    length, quantity, widths = layout.roles["length"][0], layout["quantity"], layout.unused("width")
    slitting = quantity is not None and counts_rolls(quantity.header)
    if slitting and widths and length.heading.role == "length" and "length" not in hints.columns:
        raise InputError(
            f"the order counts rolls, so the size to cut may be in column {widths[0]} or {length}: "
            f"{hints.how_to_choose('length')}"
        )
    if length.heading.role == "width" and "quantity" not in layout.roles and layout.unused("figure"):
        raise InputError(
            f"the order has no number of rolls, and {listed(layout.unused('figure'))} does not give one: "
            f"add a quantity column, or give --quantity-column {NO_COLUMN} for one roll a row"
        )
    for column in () if length.heading.unit else layout.unused("unit"):
        if any(unit_named(row.cell(column.position)) for row in rows):
            layout.roles.setdefault("unit", [column])
    _choose_material(layout, rows, hints)
    if not hints.stock_list:
        _choose_label(layout)
        layout.roles["enabled"] = layout.unused("enabled")[:1]
    return layout
