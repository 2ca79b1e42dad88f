"""The command line: arguments and printing only.

Commands import what they need when they run, so that `cutstock --help` loads no solver.
"""

from collections.abc import Sequence

from cutstock.cli.startup import loading, put_off_imports

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command in `arguments`, by default the process's own, and return its exit status."""
    if arguments is None:
        put_off_imports()
    with loading():
        from cutstock.cli.app import run

    return run(arguments)
