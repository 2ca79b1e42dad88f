"""The material of each row: from its cells, from the row above, or from a heading over its group."""

from bisect import bisect
from itertools import pairwise

from cutstock.formats.grid import Row
from cutstock.formats.measures import quote
from cutstock.formats.rows import row_numbers
from cutstock.formats.stock import material_key
from cutstock.formats.table import Table
from cutstock.formats.vocabulary import classify, names_profile

Parts = tuple[str, ...]  # the cells that a material's name joins
_DITTO = ('"', "''", '-"-', "”", "〃", "ditto", "dito", "dto.", "do.", "idem", "jw.")


def materials_of(table: Table) -> list[Parts]:
    """Each row's material in its first spelling, so that `S355` and `s 355` may share a bar."""
    written = [heading + cells for heading, cells in zip(_headings(table), _cells(table), strict=True)]
    first: dict[Parts, Parts] = {}
    spellings = {parts: first.setdefault(tuple(map(material_key, parts)), parts) for parts in written}
    for parts, spelling in spellings.items():
        if parts != spelling:
            table.hints.report(f"material {quote(' '.join(parts))} is taken as {quote(' '.join(spelling))}")
    materials = [spellings[parts] for parts in written]
    _report_mixed_sections(table, materials)
    return materials


def _cells(table: Table) -> list[Parts]:
    materials = [table.material_parts(row) for row in table.rows]
    for index in range(1, len(materials)):
        above, own = materials[index - 1], materials[index]
        if len(above) == len(own):
            materials[index] = tuple(a if b.lower() in _DITTO else b for a, b in zip(above, own, strict=True))
    above_blanks = {above for above, below in pairwise(materials) if above and not below}
    ever_repeated = any(above and above == below for above, below in pairwise(materials))
    if len(above_blanks) > 1 and materials[0] and not ever_repeated:
        table.hints.report("a material is written once for each group: it holds for the blank rows under it")
        for index in range(1, len(materials)):
            materials[index] = materials[index] or materials[index - 1]
        return materials
    for column in table.layout.roles.get("material", ()):
        blank = [row for row in table.rows if not row.cell(column.position)]
        if 0 < len(blank) < len(table.rows):
            table.hints.report(
                f"column {column} is blank in {row_numbers(blank)}: blank counts as a material of its own"
            )
    return materials


def _heading(row: Row) -> tuple[str, str] | None:
    """The kind and the name in a row such as `Grade: S355` or `IPE200`."""
    if len(row.filled) > 2:
        return None
    kind, colon, name = " ".join(row.filled)[:200].partition(":")
    if colon and name.strip() and classify(kind).role == "material":
        return kind.casefold(), " ".join(name.split())
    return ("profile", kind) if len(row.filled) == 1 and not colon and names_profile(kind) else None


def _headings(table: Table) -> list[Parts]:
    """For each row, the headings in force. One material for the whole list is only a title."""
    numbers: list[int] = []
    in_force: list[Parts] = [()]
    current: dict[str, str] = {}
    # --material-column says where the material is, or that there is none.
    for row in () if "material" in table.hints.columns else table.skips.rows():
        if row.number not in table.hints.skip_rows and (heading := _heading(row)):
            current[heading[0]] = heading[1]
            numbers.append(row.number)
            in_force.append(tuple(current.values()))
    headings = [in_force[bisect(numbers, row.number)] for row in table.rows]
    if len(set(headings)) < 2:
        return [()] * len(headings)
    table.hints.report(f"headings such as {quote(in_force[1][0])} give the material of the rows under them")
    own = (table.material_parts(row) for row in table.rows)
    return [
        tuple(name for name in names if name not in cells) for names, cells in zip(headings, own, strict=True)
    ]


def _report_mixed_sections(table: Table, materials: list[Parts]) -> None:
    size_role = table.layout.roles["length"][0].heading.role
    for column in table.layout.unused("width", "cross_section"):
        kinds = set(zip(materials, (row.cell(column.position) for row in table.rows), strict=True))
        if column.heading.role != size_role and len(kinds) > len(set(materials)):
            table.hints.report(
                f"pieces that differ in column {column} may share a bar: to keep them apart, "
                "name it in --material-column, joined to other columns by +"
            )
