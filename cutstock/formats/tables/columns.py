"""Which column holds what: from the options first, then from the headers."""

import re
import shlex
from itertools import pairwise

from cutstock.errors import InputError
from cutstock.formats.cells.grid import Row
from cutstock.formats.order import Hints
from cutstock.formats.tables.layout import NO_COLUMN, Column, Layout, layout_from_options, listed, sample_of
from cutstock.formats.tables.material_columns import choose_material
from cutstock.formats.words.measures import quote, unit_named
from cutstock.formats.words.vocabulary import (
    counts_rolls,
    counts_sets,
    ends_in_bulk_unit,
    names_height,
    names_quantity,
    names_wound_length,
    run_role,
    words_of,
)

_COUNT = re.compile(r"\D{0,3}\d[\d.,' ]*+(?![mc]?m\b|in\b|ft\b|\").*")
_LONG_IN_METRES = re.compile(r"\d{3}")
_NOT_WHOLE = re.compile(r"\d[.,]\d{0,9}[1-9]")
_FOOT_OR_MORE = re.compile(r"(?:1[2-9]|[2-9]\d|\d{3})(?!/)")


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


def _counting(columns: list[Column], rows: list[Row]) -> list[Column]:
    """The columns that hold counts, and not units or lengths as `Units` and `Unit QTY` may."""
    return [column for column in columns if any(map(_COUNT.fullmatch, sample_of(rows, column)))]


def _feet_and_inches(layout: Layout, rows: list[Row]) -> list[Column]:
    """Neighbouring columns that hold one length between them, and not the same length twice."""
    lengths = layout.unused("length")
    only_units = [column for column in layout.unused("size") if " " not in column.header]
    for feet, inches in pairwise(sorted(lengths + only_units)):
        if (feet.heading.unit, inches.heading.unit, inches.position) != ("ft", "in", feet.position + 1):
            continue
        rivals = [c for c in lengths if c not in (feet, inches) and c.heading.rank >= feet.heading.rank]
        cells = [(row.cell(feet.position), row.cell(inches.position)) for row in rows]
        twice = [
            bool(_NOT_WHOLE.search(ft) or _FOOT_OR_MORE.match(rest)) for ft, rest in cells if ft and rest
        ]
        if not rivals and 2 * sum(twice) <= len(twice):
            return [feet, inches]
    return []


def _choose_length(layout: Layout, rows: list[Row], hints: Hints) -> None:
    if "length" not in layout.roles and (pair := _feet_and_inches(layout, rows)):
        layout.roles["length"] = pair
    first = ("stock_length",) if hints.stock_list else ()
    for role in (*first, "length", "width", "size", *(("on_hand",) if hints.stock_list else ())):
        columns = [
            c for c in layout.unused(role) if not (layout.unused("width") and names_wound_length(c.header))
        ]
        _take(layout, "length", _with_values(columns, rows), hints)
    if layout["length"] is None:
        totals = layout.unused("total")
        aside = f" ({listed(totals)} is a total)" if totals else ""
        raise InputError(
            f"none of the columns {listed(layout.columns)} is known as the length of one piece{aside}: "
            f"{hints.how_to_choose('length')}"
        )
    for column in layout.unused():
        follows = column.position == layout.roles["length"][-1].position + 1
        if follows and re.fullmatch(r"frac\w*|(?:1 )?(?:8|16|32)(?:th|nd)?s?", words_of(column.header)):
            raise InputError(f"column {column} may be part of the length: join them, as in `6 3/16`")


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
    plain = _with_values(layout.unused("quantity"), rows)
    plain = _counting(plain, rows) or plain
    totals = layout.unused("total_quantity")
    sets = [column for column in layout.unused() if counts_sets(column.header)]
    members = layout.unused("members") or sets
    if totals and layout.unused("each", "members"):
        _take(layout, "quantity", totals, hints)
    elif totals:
        _take(layout, "quantity", plain + totals, hints, by_rank=False)
    elif members and layout.unused("each") and set(plain) <= set(sets):
        _take(layout, "members", members, hints)
        _take(layout, "quantity", layout.unused("each"), hints)
    elif len(plain) == 1 and (factors := [c for c in _counting(members, rows) if c not in plain]):
        product = "*".join(map(layout.option_name, (plain[0], factors[0])))
        raise InputError(
            f"the quantity may be that in column {plain[0]}, or that times {factors[0]}: say which with "
            f"--quantity-column {shlex.quote(layout.option_name(plain[0]))} "
            f"or --quantity-column {shlex.quote(product)}"
        )
    else:
        candidates = plain + layout.unused("members") or layout.unused("each")
        _take(layout, "quantity", candidates, hints, by_rank=False)


def _choose_runs(layout: Layout, rows: list[Row]) -> None:
    """Under- and overruns in per cent. Outside a mill, a bare `Tolerance` may be that of the length."""
    if layout["quantity"] is None or "max_quantity" in layout.roles or "min_quantity" in layout.roles:
        return
    slitting = layout.roles["length"][0].heading.role == "width"
    for column in layout.unused():
        role = run_role(column.header)
        if role is None or (role == "tolerance" and not slitting and not names_quantity(column.header)):
            continue
        if "percent" in words_of(column.header) or any("%" in row.cell(column.position) for row in rows):
            layout.roles.setdefault(role, [column])


def _guard_missing_quantity(layout: Layout, rows: list[Row], hints: Hints) -> None:
    """With no quantity column each row is one piece. Refuse that if an unknown column holds numbers."""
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
        # In a steel part list, `No.` after the mark and the profile is the number of parts.
        before = {other.heading.role for other in layout.columns[: column.position]}
        counts = len(set(values)) < len(values) or ({"label", "material"} <= before and not numbers_rows)
        if named_nombre or (column.heading.role == "number" and counts):
            layout.roles["quantity"] = [column]
            return
        if not numbers_rows:
            one_each = "" if hints.stock_list else f", or --quantity-column {NO_COLUMN} for one piece a row"
            raise InputError(
                f"column {column} may be the quantity: {hints.how_to_choose('quantity')}{one_each}"
            )


def _guard_width(layout: Layout, hints: Hints) -> None:
    """In an order of rolls the size to cut may be the width, even beside a length."""
    size, quantity = layout.roles["length"][0], layout["quantity"]
    slitting = quantity is not None and counts_rolls(quantity.header)
    if "length" not in hints.columns:
        if size.heading.role == "length" and slitting and (widths := layout.unused("width")):
            raise InputError(
                f"the order counts rolls, so the size to cut may be in column {widths[0]} or {size}: "
                f"{hints.how_to_choose('length')}"
            )
        heights = [column for column in layout.unused("cross_section") if names_height(column.header)]
        if size.heading.role == "width" and not slitting and heights:
            raise InputError(
                f"only one dimension is cut, and it may be in column {size} or {heights[0]}: "
                f"{hints.how_to_choose('length')}"
            )
    if size.heading.role == "width" and "quantity" not in layout.roles and layout.unused("figure"):
        raise InputError(
            f"the order has no number of rolls, and {listed(layout.unused('figure'))} does not give one: "
            f"add a quantity column, or give --quantity-column {NO_COLUMN} for one roll a row"
        )


def _unit_columns(layout: Layout) -> list[Column]:
    return [c for c in layout.unused() if c.heading.role == "unit" or words_of(c.header) == "units"]


def _guard_measured_quantity(layout: Layout, rows: list[Row], hints: Hints) -> None:
    """Order systems also give a quantity in metres or by weight, with its unit in the next column."""
    length, quantity = layout.roles["length"][0], layout["quantity"]
    if quantity is None or "quantity" in hints.columns:
        return
    advice = "give the number of pieces, or --quantity-column if this is that number"
    if quantity.heading.unit in ("m", "ft") or ends_in_bulk_unit(quantity.header):
        raise InputError(f"column {quantity} holds a length or a weight, not a count: {advice}")
    for column in _unit_columns(layout):
        for row in rows if column.position == quantity.position + 1 else ():
            cell = row.cell(column.position)
            unit = unit_named(cell)
            is_of_length = length.heading.unit == unit or not (
                length.heading.unit or _LONG_IN_METRES.match(row.cell(length.position))
            )
            if layout.text(row, "length") and (
                ends_in_bulk_unit(cell) or (unit in ("m", "ft") and not is_of_length)
            ):
                raise InputError(f"row {row.number}: the quantity may be in {quote(cell)}: {advice}")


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
    _guard_width(layout, hints)
    if not hints.stock_list:
        _guard_measured_quantity(layout, rows, hints)
    if not layout.roles["length"][0].heading.unit:
        for column in _unit_columns(layout):
            if any(unit_named(row.cell(column.position)) for row in rows):
                layout.roles.setdefault("unit", [column])
    choose_material(layout, rows)
    if not hints.stock_list:
        _choose_runs(layout, rows)
        _choose_label(layout)
        layout.roles["enabled"] = layout.unused("enabled")[:1]
    return layout
