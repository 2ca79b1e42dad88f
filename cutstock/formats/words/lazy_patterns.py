"""Regular expressions that are compiled at their first use. Most files need few of the large ones."""

import re
from typing import Any, cast


class _LazyPattern:
    def __init__(self, source: str, flags: int) -> None:
        self._source, self._flags = source, flags

    def __getattr__(self, name: str) -> Any:
        vars(self)[name] = getattr(re.compile(self._source, self._flags), name)
        return vars(self)[name]


def lazy_pattern(source: str, flags: int = 0) -> re.Pattern[str]:
    """Like `re.compile`."""
    return cast(re.Pattern[str], _LazyPattern(source, flags))
