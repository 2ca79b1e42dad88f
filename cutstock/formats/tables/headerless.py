"""Lists with no header, where the figures themselves must show which column is which."""

import re

from cutstock.errors import InputError
from cutstock.formats.cells.delimited import SHORTHAND
from cutstock.formats.cells.grid import Grid, Row
from cutstock.formats.order import Hints
from cutstock.formats.tables.layout import Column, Layout, layout_from_options, listed
from cutstock.formats.tables.material_columns import choose_material, columns_like_the_order
from cutstock.formats.words.measures import parse_count, parse_length, quote, roughly

_FIGURE = re.compile(r"[~≈ +-]*[.,]?[\d¼-¾⅐-⅞](?!\d*[x×]\d)|\(\d+\)$")


def guess_layout(grid: Grid, rows: list[Row], hints: Hints) -> Layout:
    """Figures are a length and a quantity, and the first column of text is the label."""
    data = [row for row in rows if any(map(_FIGURE.match, row.cells))]
    if not data:
        raise InputError(f"no lengths were found; the first row is {quote(', '.join(grid.rows[0].filled))}")
    columns = [Column(position) for position in range(max(len(row.cells) for row in data))]
    layout = layout_from_options(columns, hints)
    figures, texts = [], []
    for column in layout.unused():
        cells = [cell for row in data if (cell := row.cell(column.position))]
        is_figure = 2 * sum(bool(_FIGURE.match(cell)) for cell in cells) >= len(cells)
        if cells and is_figure and not (grid.separator == SHORTHAND and column.position == 2):
            figures.append(column)
        elif set(cells) - {"x", "×", "@", "-"}:
            texts.append(column)
    open_roles = [role for role in ("length", "quantity") if role not in layout.roles]
    if "length" in open_roles:
        _refuse_unknown_header(grid, rows[: rows.index(data[0])], hints)
    if len(figures) > len(open_roles) and _numbers_rows(figures[0], data):
        texts.append(figures.pop(0))
    if len(data) == 1 and len(figures) > 2 and len(open_roles) == 2:
        raise InputError(
            f"row {data[0].number} has {len(figures)} figures, of which some may be quantities: "
            "write one length a line, with its quantity as in `1200 x 4`"
        )
    if open_roles and (len(figures) > len(open_roles) or (not figures and "length" in open_roles)):
        where = f"figures in columns {listed(figures)}" if figures else "no column of lengths"
        raise InputError(f"the rows have no header and {where}: {hints.how_to_choose(*open_roles)}")
    if len(figures) == len(open_roles) == 2 and not hints.stock_list:
        figures = _length_first(figures[0], figures[1], data, grid, hints)
    layout.roles |= {role: [column] for role, column in zip(open_roles, figures, strict=False)}
    layout.like_the_order = columns_like_the_order(layout, data, hints) if hints.stock_list else []
    choose_material(layout, data)
    layout.roles.setdefault("label", [column for column in texts if column in layout.unused()][:1])
    return layout


def _numbers_rows(column: Column, rows: list[Row]) -> bool:
    return len(rows) > 2 and all(row.cell(column.position) == str(n) for n, row in enumerate(rows, start=1))


def _refuse_unknown_header(grid: Grid, above: list[Row], hints: Hints) -> None:
    if above and grid.separator not in (SHORTHAND, " "):
        row = above[-1]
        if len(row.filled) > 1 or re.search(r"\w[,;]\w", row.filled[0]):
            raise InputError(
                f"row {row.number}: none of the headers {', '.join(map(quote, row.filled[:30]))} is known as "
                f"a length: {hints.how_to_choose('length', 'quantity')}"
            )


def _length_first(first: Column, second: Column, data: list[Row], grid: Grid, hints: Hints) -> list[Column]:
    """`2400 x 5` is the rule. `5 x 2400` is taken where the other reading is absurd. Doubt is an error."""
    counts = []  # each row read the other way round: its quantity and length
    usual, marked = True, False
    for row in data:
        left, right = row.cell(first.position), row.cell(second.position)
        if left and right:
            quantity, length = roughly(parse_count, left), roughly(parse_length, right)
            if quantity is None or length is None:
                return [first, second]
            counts.append((row, quantity, length.value))
            usual = usual and roughly(parse_count, right) is not None
            marked = marked or length.unit is not None or roughly(parse_length, left) is None
    # One odd quantity, as in `950,2.5`, is a mistake, and no sign that the columns are the other way round.
    if marked or (not usual and all(left < right for _, left, right in counts)):
        return [second, first]
    stock = hints.longest_stock
    if not counts or (stock is not None and any(right > stock for _, _, right in counts)):
        return [first, second]
    rising_rows = [row for row, left, right in counts if left < right]
    absurd = [row for row, left, right in counts if left < right and 100 * left < (stock or 5 * right)]
    far_apart = max(right for _, _, right in counts) >= 50 * max(left for _, left, _ in counts)
    # With spaces between the cells, `2 400` may be one number.
    if len(absurd) == len(counts) and far_apart and grid.separator != " ":
        hints.report("the first figure is taken as the quantity (if it is the length, use --length-column 1)")
        return [second, first]
    if absurd or len(rising_rows) == len(counts):
        row = (absurd or rising_rows)[0]
        raise InputError(
            f"row {row.number}: {quote(row.cell(first.position))} and {quote(row.cell(second.position))} "
            "may be length and quantity or the other way round: add a header, or give "
            f"--length-column {first} or --length-column {second}"
        )
    return [first, second]
