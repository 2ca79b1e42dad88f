"""Collections whose repr fits a screen, however much they hold. A notebook prints whatever a cell returns."""

from collections.abc import Collection, Iterable
from itertools import islice
from typing import TypeVar

_Key = TypeVar("_Key")
_Row = TypeVar("_Row")

_MOST_ROWS = 8
_WIDEST_ROW = 150


def shortened(text: str, width: int) -> str:
    """The text on one line of at most this width."""
    line = " ".join(text.split())
    return line if len(line) <= width else line[: width - 3] + "..."


def _listing(whole: Collection[object], rows: Iterable[str], brackets: str) -> str:
    lines = [shortened(row, _WIDEST_ROW) for row in islice(rows, _MOST_ROWS)]
    if len(whole) > len(lines):
        lines.append(f"... and {len(whole) - len(lines):,} more")
    return brackets[0] + ",\n ".join(lines) + brackets[1]


class BriefList(list[_Row]):
    """A list that shows only its first rows."""

    def __repr__(self) -> str:
        return _listing(self, map(repr, self), "[]")


class BriefTuple(tuple[_Row, ...]):
    """A tuple that shows only its first rows."""

    def __repr__(self) -> str:
        return _listing(self, map(repr, self), "()")


class BriefDict(dict[_Key, _Row]):
    """A dict that shows only its first rows."""

    def __repr__(self) -> str:
        return _listing(self, (f"{key!r}: {row!r}" for key, row in self.items()), "{}")
