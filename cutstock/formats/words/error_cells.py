"""What a spreadsheet shows in place of a value that it lacks, in a workbook or saved as text."""

import re

from cutstock.errors import InputError
from cutstock.formats.words.measures import quote

UNCALCULATED = "#UNCALCULATED!"  # as cells/workbooks/process.py writes a formula with no saved value

# #REF!, #DIV/0!, #N/A and their translations, the ### of a narrow column, and LibreOffice's Err:502.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/. ]*[!?]|#[^\W\d]/[^\W\d]|#(?:NV|YOK|SAKNAS|GETTING_DATA)|#{3,}|Err:\d{3}"
)


def is_error_cell(text: str) -> bool:
    return text[:1] in ("#", "E") and bool(_ERROR.fullmatch(text))


def refuse_error_cell(text: str) -> None:
    if text == UNCALCULATED:
        raise InputError(
            "its formula has no saved value: recalculate the workbook in a spreadsheet, and save it"
        )
    if is_error_cell(text):
        raise InputError(f"the cell shows the error {quote(text)}")
