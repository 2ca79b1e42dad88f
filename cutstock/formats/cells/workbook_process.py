"""A script that turns the workbook on standard input into JSON, with a cap on its own memory.

calamine allocates the whole rectangle around a sheet's cells, gigabytes for two that lie far apart, and
aborts the process if that fails. The script's argument is the most rows that a sheet may have.
"""

import io
import json
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MAX_MEMORY = 2**30


def _cap_memory() -> None:
    if sys.platform != "win32":
        import resource

        for limit, value in ((resource.RLIMIT_AS, _MAX_MEMORY), (resource.RLIMIT_CORE, 0)):
            with suppress(ValueError, OSError):
                resource.setrlimit(limit, (value, value))


def _rows(sheet: CalamineSheet, most: int) -> list[tuple[int, list[Any]]] | None:
    """The numbered rows that hold something, or None if they are too many."""
    cells = sheet.to_python(skip_empty_area=False)
    # A cell merged downwards, such as one profile beside its pieces, holds for each of its rows.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in cells[top + 1 : bottom + 1]:
            if left < len(row) and row.count("") < len(row):
                row[left] = cells[top][left]
    rows = []
    for number, row in enumerate(cells, start=1):
        if row.count("") < len(row):
            while row[-1] == "":
                row.pop()
            rows.append((number, [cell if type(cell) in (int, float) else str(cell) for cell in row]))
    return rows if len(rows) <= most else None


def main() -> None:
    _cap_memory()
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {
        sheet.name: {
            "visible": sheet.visible == SheetVisibleEnum.Visible,
            "rows": _rows(workbook.get_sheet_by_name(sheet.name), int(sys.argv[1])),
        }
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }
    sys.stdout.write(json.dumps(sheets))


if __name__ == "__main__":
    main()
