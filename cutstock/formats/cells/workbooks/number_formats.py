"""A stored number as text, with what its number format adds to its meaning: per cent, or a unit."""

import re
from functools import cache

from cutstock.formats.words.amounts import bulk_unit_named
from cutstock.formats.words.measures import StoredNumber, unit_named

# Quoted text, an escaped letter, padding or a [colour], or one sign.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|((?i:general)|.)')
_DIGITS = ("0", "#", "?", "general")


def number_text(number: float, number_format: str = "") -> StoredNumber:
    """0.1 shown as 10% gives `10%`, and 2.4 shown as 2.40 m gives `2.4 m`."""
    scale, suffix = _meaning(number_format)
    # A spreadsheet shows 15 digits. What lies beyond is rounding noise from its formulas.
    return StoredNumber(f"{number * scale:.15g}{suffix}")


@cache
def _meaning(number_format: str) -> tuple[float, str]:
    """The factor by which the format scales a number, and the unit that it writes after it."""
    signs = after = ""
    for quoted, escaped, sign in _TOKEN.findall(number_format):
        if sign == ";":  # The sections after it are for negative numbers, zero and text.
            break
        signs += sign
        after = "" if sign.lower() in _DIGITS else after + quoted + escaped + sign.strip(",%")
    if "%" in signs:
        return 100, "%"
    after = after.strip(" .").replace("''", '"')
    if after == "%" or unit_named(after.rpartition("/")[2].strip()) or bulk_unit_named(after):
        thousands = re.search(r"[0#?](,*)[^0#?]*$", signs)  # A comma after the digits shows thousands.
        return 1000.0 ** -len(thousands[1] if thousands else ""), f" {after}"
    return 1, ""
