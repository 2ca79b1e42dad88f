"""What Windows does differently, imitated on any system."""

import errno
import io
import json
import os
import runpy
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import typer.core

from cutstock.cli import main
from cutstock.errors import OutputError
from cutstock.reports.files import atomic_write

RUN = Path(__file__).parents[2] / "run.py"


class Like:
    """A module with some other values."""

    def __init__(self, module, **values):
        vars(self).update(vars(module), **values)


@pytest.fixture
def windows(monkeypatch):
    class Sys:
        platform = "win32"

        def __getattr__(self, name):
            return getattr(sys, name)

    for module in ("cli.printing", "reports.files", "formats.order"):
        monkeypatch.setattr(f"cutstock.{module}.sys", Sys())
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)


def test_a_suggested_option_has_double_quotes(windows, cutstock):
    Path("order.csv").write_text("length,qty,heat lot\n10,1,a\n20,1,a\n30,1,b\n")
    assert '--material-column "heat lot"' in cutstock("solve order.csv --stock 100 -q").err


def test_brackets_in_a_name_are_no_pattern(folder, monkeypatch, capsys):
    Path("order[1].csv").write_text("length,qty\n60,2\n")
    Path("order1.csv").write_text("length,qty\n60,7\n")
    monkeypatch.setattr(typer.core, "os", Like(os, name="nt"))
    monkeypatch.setattr(sys, "argv", ["cutstock", "solve", "order[1].csv", "--stock", "100", "--json"])
    monkeypatch.setattr("atexit.register", lambda *_: None)
    assert main() == 0
    assert json.loads(capsys.readouterr().out)["cost"] == 2


def deny(*_):
    raise PermissionError(errno.EACCES, "Permission denied")


def test_an_output_that_is_open_elsewhere_is_refused_before_solving(windows, cutstock, monkeypatch):
    Path("plan.xlsx").write_text("open in Excel")
    open_path = Path.open
    monkeypatch.setattr(
        Path, "open", lambda p, *a, **k: deny() if p.name == "plan.xlsx" else open_path(p, *a, **k)
    )
    run = cutstock("solve classic.csv --stock 100 -o plan.xlsx")
    assert (run.status, run.out) == (2, "")
    assert "plan.xlsx: it may be open in another program: close it" in run.err


def test_a_name_that_windows_forbids_is_refused_before_solving(windows, cutstock):
    run = cutstock("solve classic.csv --stock 100 -o 'plan 10:30.csv'")
    assert (run.status, run.out) == (2, "")
    assert "a name may hold none of" in run.err


def test_an_output_opened_while_solving_is_kept(windows, folder, monkeypatch):
    Path("plan.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", deny)
    with pytest.raises(OutputError, match="close it"):
        atomic_write("plan.csv", b"new")
    assert [path.read_text() for path in folder.glob("*plan.csv*")] == ["old"]


@pytest.mark.parametrize("arguments", [["example", "classic"], ["--help"]])
def test_a_closed_pipe_is_no_error(arguments, windows, tmp_path, monkeypatch, capsys):
    class ClosedPipe(io.TextIOWrapper):
        def write(self, text):
            if text:
                raise OSError(errno.EINVAL, "Invalid argument")

    with ClosedPipe((tmp_path / "pipe").open("wb")) as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert main(arguments) == 0
    assert "error" not in capsys.readouterr().err


def test_redirected_output_is_utf8(windows, folder, monkeypatch):
    Path("order.csv").write_text("length,label\n60,Дверь\n", encoding="utf-8")
    with Path("out.txt").open("w", encoding="cp1252") as file, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", file)
        assert main(["solve", "order.csv", "--stock", "100"]) == 0
    assert "1 × 60 (Дверь)" in Path("out.txt").read_text(encoding="utf-8")


def test_run_py_leaves_ctrl_c_to_the_solver():
    def solver(command, check):
        signal.raise_signal(signal.SIGINT)
        return subprocess.CompletedProcess(command, 4)

    run_main = runpy.run_path(str(RUN))["main"]
    run_main.__globals__.update(
        install=lambda _: None, os=Like(os, name="nt"), subprocess=Like(subprocess, run=solver)
    )
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        status = run_main(["solve", "order.csv"])
    except KeyboardInterrupt:
        status = "a traceback"
    finally:
        signal.signal(signal.SIGINT, handler)
    assert status == 4
