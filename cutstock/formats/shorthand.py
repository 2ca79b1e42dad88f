"""Lines such as `2400 x 5`, `rail: 31 1/2" x 4` and `5 @ 2400 rail`."""

import re
from itertools import islice

from cutstock.formats.grid import HEADER_SEARCH

_FIGURE = r"~? ?[\d.¼-¾⅐-⅞](?:[\d.,/⁄¼-¾⅐-⅞'\"’”′″ \u00a0\u202f-]|(?:[mc]?m|in|inch|inches|ft|feet|pcs?)\b)*"
_LINE = re.compile(
    rf"(?:(?P<before>[^\d\s].*?)(?:[:;,] ?| ))??(?P<first>{_FIGURE})(?P<sign>[x×*@]|off?\b) ?"
    rf"(?P<second>{_FIGURE})(?:(?:(?<=[ ,])|[:;] ?| )(?P<after>[^\d\s×*@;,|](?<!x(?=[ \d])).*))?",
    re.IGNORECASE,
)
_LONGEST = 200


def _match(line: str) -> re.Match[str] | None:
    if len(line) > _LONGEST or not re.search(r"[x×*@X]|of", line):
        return None
    match = _LINE.fullmatch(" ".join(line.split()).removeprefix("- ").rstrip(",;"))
    # In "shelf 2 180 x 3" the length may be 180 or 2 180.
    if match and match["before"] and re.search(r"\w \d+ \d{3}", match.string[: match.end("first")]):
        return None
    return match


def is_shorthand(lines: list[str]) -> bool:
    """Whether the first lines are of this kind. A table with `40x60` in one of its cells is not."""
    sample = list(islice((line for line in lines if re.search(r"\d", line[:_LONGEST])), HEADER_SEARCH))
    matches = [match for line in sample if (match := _match(line))]
    in_a_table = [match for match in matches if re.search(r"[\t;|]|,.*,", match.string)]
    others = [line for line in sample if not _match(line) and re.search(r"\d[,;\t|] ?\d+(?:[,;\t|]|$)", line)]
    return len(matches) > len(in_a_table) + len(others)


def split_shorthand(line: str) -> list[str]:
    """The two figures and the label. Any other line is one cell, for the table's reader to judge."""
    match = _match(line)
    if match is None:
        return [line.strip()]
    first, second = match["first"].strip(), match["second"].rstrip(" ,-")
    label = " ".join(filter(None, (match["before"], match["after"])))
    # "5 @ 2400" and "5 of 2400" always start with the quantity.
    return [second, first, label] if match["sign"].lower() in ("@", "of", "off") else [first, second, label]
