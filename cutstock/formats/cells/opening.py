"""From a file's content to its grid."""

from cutstock.formats.cells.decoding import decode
from cutstock.formats.cells.delimited import split_text
from cutstock.formats.cells.grid import Grid
from cutstock.formats.cells.workbooks.sheets import is_workbook, read_sheet
from cutstock.formats.order import Hints


def grid_of(content: bytes | str, hints: Hints) -> Grid:
    if isinstance(content, bytes) and is_workbook(content):
        return read_sheet(content, hints)
    return split_text(decode(content, hints.encoding, hints.report, has_option=not hints.stock_list), hints)
