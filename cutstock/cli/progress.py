"""A live line on the terminal while the solver works."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from cutstock.model.trace import Iteration, Observer
from cutstock.reports.text import plain

_REFRESHES_A_SECOND = 5


class Progress:
    """An observer that only keeps the latest iteration; another thread draws it now and then."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._latest: Iteration | None = None

    def __call__(self, iteration: Iteration) -> None:
        self._latest = iteration

    def line(self) -> str:
        seconds = f"{time.monotonic() - self._started:.0f} s"
        if (latest := self._latest) is None:
            return f"{seconds}  starting"
        parts = [seconds, f"iteration {latest.iteration} ({latest.phase})", f"bound {latest.lower_bound:.8g}"]
        parts.append(
            f"LP {latest.master_value:.8g}"
            if latest.best_cost is None
            else f"best plan {latest.best_cost:.8g}"
        )
        return "  ".join([*parts, plain(latest.material)]).rstrip()


@contextmanager
def live_progress(quiet: bool) -> Iterator[tuple[Observer, ...]]:
    """The observers to solve with: none unless standard error is a terminal."""
    if quiet or sys.stderr is None or not sys.stderr.isatty():
        yield ()
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console, progress = Console(stderr=True), Progress()

    def render() -> Text:
        line = progress.line().encode(console.encoding, "replace").decode(console.encoding)
        return Text(line, no_wrap=True, overflow="crop")

    with Live(console=console, get_renderable=render, transient=True, refresh_per_second=_REFRESHES_A_SECOND):
        yield (progress,)
