"""A script that turns the workbook on standard input into JSON, with a cap on its own memory.

Its argument is the most rows that a sheet may have. To start quickly, it imports nothing of cutstock.
"""

import io
import json
import re
import sys
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, TypeAlias
from xml.etree import ElementTree

Cell: TypeAlias = str | tuple[float, str]  # a text, or a number with its number format
Rows: TypeAlias = Iterable[tuple[int, list[Cell]]]  # each with its number from 1
Merge: TypeAlias = tuple[int, int, int]  # the numbers of its first and last row, and its column from 0
Sheet: TypeAlias = tuple[str, bool, Rows, list[Merge]]  # its name, and whether it is visible

UNCALCULATED = "#UNCALCULATED!"  # stands for a formula with no saved value

_MAX_MEMORY = 2**30
_MAX_REPEATS = 2**14  # of one cell in ODS; a sheet has no more columns


def _cap_memory() -> None:
    if sys.platform != "win32":
        import resource

        for limit, value in ((resource.RLIMIT_AS, _MAX_MEMORY), (resource.RLIMIT_CORE, 0)):
            with suppress(ValueError, OSError):
                resource.setrlimit(limit, (value, value))


def _cell(value: Any, number_format: str = "") -> Cell:
    if type(value) in (int, float):
        return value, "" if number_format == "General" else number_format
    return "" if value is None else str(value).removesuffix(" 00:00:00")


def _name(tag: str) -> str:
    """An XML name without its namespace."""
    return tag.rpartition("}")[2]


def _xlsx(content: bytes) -> Iterator[Sheet]:
    # openpyxl would load NumPy, whose threads reserve much of the memory allowed.
    sys.modules["numpy"] = None  # type: ignore[assignment]
    import openpyxl

    # XlsxWriter saves 0 for every formula, and asks the spreadsheet to calculate them on opening.
    settings = zipfile.ZipFile(io.BytesIO(content)).read("xl/workbook.xml")
    placeholders = (None, "", "0") if re.search(rb'fullCalcOnLoad="(?:1|true)"', settings) else (None, "")
    workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    if not workbook.worksheets:
        raise ValueError("no worksheet was found")
    for sheet in workbook.worksheets:
        merges, uncalculated = _merges_and_formulas(sheet, placeholders)
        yield sheet.title, sheet.sheet_state == "visible", _xlsx_rows(sheet, uncalculated), merges


def _merges_and_formulas(sheet: Any, placeholders: tuple[str | None, ...]) -> tuple[list[Merge], set[Any]]:
    """What openpyxl leaves out when it streams values: merges, and the places of formulas with no value."""
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    if not re.search(rb"[<:](?:f|mergeCell)[\s/>]", sheet._get_source().read()):
        return [], set()
    merges, uncalculated = [], set()
    row = column = 0
    for event, element in ElementTree.iterparse(sheet._get_source(), ("start", "end")):
        name = _name(element.tag)
        if event == "start":
            if name == "row":
                row, column = int(element.get("r", row + 1)), 0
        elif name == "c":
            column = coordinate_to_tuple(element.get("r"))[1] if element.get("r") else column + 1
            parts = {_name(part.tag): part.text for part in element}
            is_text = element.get("t") in ("str", "s", "inlineStr") and len(parts) > 1  # which may be empty
            if "f" in parts and not is_text and parts.get("v") in placeholders:
                uncalculated.add((row, column))
        elif name == "mergeCell":
            left, top, _, bottom = range_boundaries(element.get("ref"))
            merges.append((top or 1, bottom or 1, (left or 1) - 1))
        elif name == "row":
            element.clear()
    return merges, uncalculated


def _xlsx_rows(sheet: Any, uncalculated: set[Any]) -> Rows:
    sheet.reset_dimensions()  # Some programs state too small a size, which would hide rows.
    for row, cells in enumerate(sheet.iter_rows(), start=1):
        yield (
            row,
            [
                UNCALCULATED if (row, column) in uncalculated else _cell(cell.value, cell.number_format)
                for column, cell in enumerate(cells, start=1)
            ],
        )


def _xls(content: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def read(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _cell(cell.value, getattr(number_format, "format_str", None) or "")

    for sheet in book.sheets():
        rows = [(number, list(map(read, row))) for number, row in enumerate(sheet.get_rows(), start=1)]
        merges = [(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
        yield sheet.name, not sheet.visibility, rows, merges


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    # LibreOffice adds a second value-type, which is the one that tells an error.
    ordered = sorted(element.items(), key=lambda item: "calcext" in item[0])
    return {_name(key): value for key, value in ordered}


def _ods(content: bytes) -> Iterator[Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = [name for name in ("styles.xml", "content.xml") if name in archive.namelist()]
    parts = [ElementTree.fromstring(archive.read(name)) for name in names]
    elements = [element for part in parts for element in part.iterfind("./*/*")]
    styles = {_attributes(element).get("name"): element for element in elements}

    def number_format(style_name: str | None) -> str:
        """The style's number format in Excel's notation, as far as its texts go."""
        style = styles.get(style_name)
        # A cell's style names a number style or has a parent that does. That may name one for positives.
        for _ in range(10):
            if style is None or style_name is None:
                return ""
            own, positive = _attributes(style), style.find("{*}map")
            if _name(style.tag) == "style":
                style = styles.get(own.get("data-style-name") or own.get("parent-style-name", ""))
            elif positive is not None:
                style = styles.get(_attributes(positive).get("apply-style-name", ""))
            else:
                return "".join("".join(f"\\{letter}" for letter in part.text or "") or "0" for part in style)
        return ""

    for table in parts[-1].iterfind("./{*}body/{*}spreadsheet/{*}table"):
        own = _attributes(table)
        looks = styles.get(own.get("style-name", ""), ())
        merges: list[Merge] = []
        visible = all(_attributes(look).get("display") != "false" for look in looks)
        yield own.get("name", ""), visible, _ods_rows(table, number_format, merges), merges


def _ods_rows(table: ElementTree.Element, number_format: Any, merges: list[Merge]) -> Rows:
    """The table's rows. Their merges are added to `merges` on the way."""
    column_styles: list[str | None] = []
    for own in map(_attributes, table.iterfind(".//{*}table-column")):
        column_styles += [own.get("default-cell-style-name")] * _repeats(own)
    number = 1
    for row in table.iterfind(".//{*}table-row"):
        cells: list[Cell] = []
        for element in row:
            own = _attributes(element)
            if (span := int(own.get("number-rows-spanned", 1))) > 1:
                merges += [(number, number + span - 1, len(cells) + n) for n in range(_repeats(own))]
            default = column_styles[len(cells)] if len(cells) < len(column_styles) else None
            cells += [_ods_cell(element, own, number_format(own.get("style-name", default)))] * _repeats(own)
        times = int(_attributes(row).get("number-rows-repeated", 1))
        if any(cells):
            yield from ((number + n, cells) for n in range(times))
        number += times


def _repeats(attributes: dict[str, str]) -> int:
    return min(int(attributes.get("number-columns-repeated", 1)), _MAX_REPEATS)


def _ods_cell(element: ElementTree.Element, own: dict[str, str], number_format: str) -> Cell:
    kind, paragraphs = own.get("value-type"), element.findall("{*}p")
    for space in element.iterfind(".//{*}s"):
        space.text = " "
    text = "\n".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    if _name(element.tag) == "covered-table-cell":
        return ""
    if kind == "error" or text.startswith(("#", "Err:")):
        return text or "#VALUE!"
    if kind in ("float", "percentage", "currency") and "value" in own:
        return float(own["value"]), "0%" if kind == "percentage" else number_format
    if "formula" in own and not paragraphs and not any(key.endswith("-value") for key in own):
        return UNCALCULATED
    return own.get("boolean-value") or own.get("date-value") or text or own.get("string-value", "")


def _values_only(content: bytes) -> Iterator[Sheet]:
    """calamine also reads XLSB and files that the others refuse, but shows no errors or number formats."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for entry in workbook.sheets_metadata:
        if entry.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(entry.name)
            rows = enumerate(
                (list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)), start=1
            )
            merges = [
                (top + 1, bottom + 1, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()
            ]
            yield entry.name, entry.visible == SheetVisibleEnum.Visible, rows, merges


def _filled(rows: Rows) -> Rows:
    for number, cells in rows:
        if any(cells):
            while not cells[-1]:
                cells.pop()
            yield number, cells


def _as_json(sheets: Iterator[Sheet], most: int) -> dict[str, Any]:
    """A sheet's rows are None if they are too many."""
    found = {}
    for name, visible, rows, merges in sheets:
        filled = list(islice(_filled(rows), most + 1))
        found[name] = {"visible": visible, "rows": filled if len(filled) <= most else None, "merges": merges}
    return found


def main() -> None:
    _cap_memory()
    warnings.simplefilter("ignore")
    content, most = sys.stdin.buffer.read(), int(sys.argv[1])
    try:
        parse = _xls
        if content.startswith(b"PK"):
            parse = _ods if "content.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist() else _xlsx
        workbook = {"sheets": _as_json(parse(content), most), "values_only": False}
    except MemoryError:
        raise
    except Exception:  # The parsers raise errors of every kind. If calamine fails too, its error is reported.
        workbook = {"sheets": _as_json(_values_only(content), most), "values_only": True}
    sys.stdout.write(json.dumps(workbook))


if __name__ == "__main__":
    main()
