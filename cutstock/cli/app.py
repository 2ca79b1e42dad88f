"""The commands, and how their errors end the process."""

import atexit
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from cutstock.cli.examples import example
from cutstock.cli.exits import BAD_USAGE, status_of
from cutstock.cli.lab import generate, oracles
from cutstock.cli.lab_races import bench, compare, replay
from cutstock.cli.plain_values import read_plain_values
from cutstock.cli.printing import flush_or_drop_result, is_closed_pipe, note, print_result, redirect_in_utf8
from cutstock.cli.solving import relax, solve
from cutstock.cli.stray_output import divert_stdout, stray_output_diverted
from cutstock.cli.trading import trade_off
from cutstock.cli.verifying import verify
from cutstock.errors import CutstockError
from cutstock.version import __version__

app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["--help", "-h"]})
for _command in (solve, trade_off, relax, verify, example):
    app.command()(stray_output_diverted()(_command))
for _command in (oracles, compare, bench, replay, generate):
    app.command(rich_help_panel="Research")(stray_output_diverted()(_command))


def _print_version(asked: bool) -> None:
    if asked:
        print_result(f"cutstock {__version__}\n")
        raise typer.Exit


@app.callback()
def _cutstock(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version and exit.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Cut rolls or bars into the pieces ordered, at least cost and with a proved bound."""


def run(arguments: Sequence[str] | None) -> int:
    """Run one command. An error becomes one message and an exit status."""
    is_program = arguments is None
    if not (sys.argv[1:] if is_program else arguments):
        arguments = ["--help"]
    redirect_in_utf8()
    commands = typer.main.get_command(app)
    read_plain_values(commands)
    try:
        # On Windows, Typer would take order[1].csv for a pattern, and open order1.csv.
        status = commands.main(
            arguments, prog_name="cutstock", standalone_mode=False, windows_expand_args=False
        )
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        note(f"error: {error.format_message()}")
        note(f"See '{context.command_path if context else 'cutstock'} --help'.")
        return BAD_USAGE
    except CutstockError as error:
        note(f"error: {error}")
        return status_of(error)
    except OSError as error:  # such as a full disk beneath the help, which Typer prints itself
        flush_or_drop_result()
        if is_closed_pipe(error) and error.filename is None:
            return 0
        note(f"error: {error}")
        return BAD_USAGE
    except MemoryError:
        note("error: out of memory")
        return BAD_USAGE
    finally:
        if is_program:
            atexit.register(divert_stdout)  # A library may print as the process ends.
    return int(status or 0)
