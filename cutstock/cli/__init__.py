"""The command line: arguments and printing only.

Commands import what they need when they run, so that `cutstock --help` loads no solver.
"""

from collections.abc import Sequence

from cutstock.cli.startup import loading

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command in `arguments`, by default the process's own, and return its exit status."""
    with loading():
        from cutstock.cli.app import run

    return run(arguments)
