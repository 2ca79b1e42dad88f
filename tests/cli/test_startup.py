"""The shortcuts that make the command start sooner change nothing else."""

import subprocess
import sys

import pytest
import typer

from cutstock.cli.app import command_group
from cutstock.cli.plain_values import read_plain_values

TYPED = ["0", "3", "007", "2.5", "3.0", "-1", "1e3", "nan", "1_0", "٣", " 4", "", "auto", "9" * 20]


def outcome(command, parameter, given):
    try:
        return repr(parameter.process_value(command.context_class(command), given))
    except typer.TyperException as error:
        return type(error), str(error)


@pytest.mark.parametrize("name", command_group().commands)
def test_every_option_is_read_as_typer_reads_it(name):
    by_typer, with_shortcut = command_group(), command_group()
    read_plain_values(with_shortcut)
    theirs, ours = by_typer.commands[name], with_shortcut.commands[name]
    for their_parameter, our_parameter in zip(theirs.params, ours.params, strict=True):
        if getattr(our_parameter, "is_flag", False):
            values = [True, False]
        elif our_parameter.multiple or our_parameter.nargs != 1:
            values = [[], ["3"], TYPED]
        else:
            values = TYPED
        for given in [*values, our_parameter.default]:
            expected = outcome(theirs, their_parameter, given)
            assert outcome(ours, our_parameter, given) == expected, (our_parameter.name, given)


def printed_by(script, *arguments):
    done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


def test_a_plain_solve_leaves_the_slow_imports_out(tmp_path):
    order = tmp_path / "order.csv"
    order.write_text("length,quantity\n50,4\n")
    script = (
        "import sys; from cutstock.cli import main; status = main();"
        "print(status, [name for name in ('pydantic', 'orloge.base', 'yaml.loader') if name in sys.modules])"
    )
    assert printed_by(script, "solve", str(order), "--stock", "100", "--time-limit", "50.5") == "0 []"


@pytest.mark.parametrize("name", command_group().commands)
def test_a_command_is_built_alone_when_it_is_named(name):
    assert list(command_group(name).commands) == [name]


def test_a_module_that_was_put_off_works_when_it_is_used():
    script = (
        "from cutstock.cli import startup; startup._SELDOM_USED = ('colorsys', 'not_installed');"
        "startup.put_off_imports(); import colorsys; print(colorsys.rgb_to_hsv(0, 0, 0))"
    )
    assert printed_by(script) == "(0.0, 0.0, 0)"
