"""Results to standard output, and everything else to standard error."""

import errno
import io
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, TextIO

from cutstock.cli.stray_output import result_stream
from cutstock.errors import OutputError
from cutstock.reports.text import plain

if TYPE_CHECKING:
    from rich.console import Console, RenderableType


def print_result(text: str) -> None:
    """Write to standard output. A reader that has gone, as `head` does, is no error."""
    try:
        _write(result_stream(), text)
    except OSError as error:
        if not is_closed_pipe(error):
            raise OutputError(f"cannot write to standard output: {error.strerror}") from None


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports a closed pipe as an invalid argument."""
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)


def redirect_in_utf8() -> None:
    """Windows would write to a file or a pipe in a legacy code page, which lacks most letters."""
    if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING"):
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
                stream.reconfigure(encoding="utf-8", errors=stream.errors)


def flush_or_drop_result() -> None:
    """Leave nothing waiting for standard output, whether or not it can be written."""
    with suppress(OSError):
        _write(sys.stdout, "")


def print_rendered(render: Callable[["Console"], "RenderableType"]) -> None:
    """Print what `render` makes for standard output's width, colours and encoding."""
    from rich.console import Console

    console = Console(file=result_stream(), markup=False, emoji=False, highlight=False)
    with console.capture() as capture:
        console.print(render(console), crop=False)
    print_result(capture.get())


def note(message: str) -> None:
    """Write a message to standard error. It may quote a file, so control characters are shown as text."""
    with suppress(OSError):
        _write(sys.stderr, "".join(f"{plain(line)}\n" for line in message.split("\n")))


def notes_unless(quiet: bool) -> Callable[[str], None]:
    """`note`, or a function that passes on only warnings: they say that the plan may be wrong."""

    def only_warnings(message: str) -> None:
        if message.startswith("warning: "):
            note(message)

    return only_warnings if quiet else note


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError:
        # Otherwise Python would try the buffered text again as it exits, and complain.
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
