"""The material of each row: from its cells, from the row above, or from a heading over its group."""

import shlex
from itertools import pairwise

from cutstock.formats.stock import material_key
from cutstock.formats.tables.headings import Parts, materials_in_headings
from cutstock.formats.tables.layout import Column, listed, sample_of
from cutstock.formats.tables.rows import row_numbers
from cutstock.formats.tables.table import Table
from cutstock.formats.words.material_names import mentions_section, names_profile
from cutstock.formats.words.measures import quote
from cutstock.formats.words.vocabulary import names_article

_DITTO = ('"', "''", '-"-', "”", "〃", "ditto", "dito", "dto.", "do.", "idem", "jw.")


def materials_of(table: Table) -> list[Parts]:
    """Each row's material in its first spelling, so that `S355` and `s 355` may share a bar."""
    headings = materials_in_headings(table)
    written = [heading + cells for heading, cells in zip(headings, _cells(table), strict=True)]
    first: dict[Parts, Parts] = {}
    spellings = {
        parts: first.setdefault(tuple(map(material_key, parts)), parts) for parts in dict.fromkeys(written)
    }
    for parts, spelling in spellings.items():
        if parts != spelling:
            table.hints.report(f"material {quote(' '.join(parts))} is taken as {quote(' '.join(spelling))}")
    materials = [spellings[parts] for parts in written]
    _warn_of_mixing(table, materials)
    return materials


def _cells(table: Table) -> list[Parts]:
    columns = [_filled_down(table, column) for column in table.layout.roles.get("material", ())]
    return [tuple(filter(None, cells)) for cells in zip(*columns, strict=True)] or [()] * len(table.rows)


def _filled_down(table: Table, column: Column) -> list[str]:
    """The column's cells. Ditto marks repeat the cell above, and so do blanks in a grouped list."""
    cells = [" ".join(row.cell(column.position).split()) for row in table.rows]
    cells = _repeating(cells, _DITTO)
    blank = [row for row, cell in zip(table.rows, cells, strict=True) if not cell]
    if len(blank) in (0, len(cells)):
        return cells
    above_blanks = {above for above, below in pairwise(cells) if above and not below}
    ever_repeated = any(above and above == below for above, below in pairwise(cells))
    if len(above_blanks) > 1 and cells[0] and not ever_repeated:
        table.hints.report(
            f"column {column} is written once for each group: it holds for the blanks under it"
        )
        return _repeating(cells, ("",))
    table.hints.report(
        f"column {column} is blank in {row_numbers(blank)}: blank counts as a material of its own"
    )
    return cells


def _repeating(cells: list[str], marks: tuple[str, ...]) -> list[str]:
    """The cells, with the one above in place of each mark."""
    repeated = cells[:1]
    for cell in cells[1:]:
        repeated.append(repeated[-1] if cell.lower() in marks else cell)
    return repeated


def _warn_of_mixing(table: Table, materials: list[Parts]) -> None:
    """Name the columns that may tell materials apart, and the option that makes them do so."""
    if "material" in table.hints.columns:
        return
    layout, count = table.layout, len(set(materials))
    size_role = layout.roles["length"][0].heading.role
    sections = [c for c in layout.unused("width", "cross_section") if c.heading.role != size_role]
    others = [c for c in (*layout.unused(), *layout.roles["label"]) if _may_be_material(table, c)]
    mixed: list[Column] = []
    for column in sorted({*sections, *others}):
        kinds = set(zip(materials, (row.cell(column.position) for row in table.rows), strict=True))
        if len(kinds) > count:
            mixed.append(column)
    if mixed:
        joined = "+".join(map(layout.option_name, sorted([*layout.roles.get("material", ()), *mixed])))
        table.hints.report(
            f"warning: pieces that differ in column {listed(mixed, 'or')} may share a bar: "
            f"to keep them apart, give --material-column {shlex.quote(joined)}"
        )


def _may_be_material(table: Table, column: Column) -> bool:
    """An article's number, or a name such as `Angle 50` or `Leg 40x40`, may be a profile's or a piece's."""
    cells = sample_of(table.rows, column)
    telling = sum(names_profile(cell) or mentions_section(cell) for cell in cells)
    return names_article(column.header) or 2 * telling > len(cells)
