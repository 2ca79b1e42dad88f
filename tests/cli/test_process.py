"""What only a real process shows: imports, pipes, encodings and signals."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")

CUTSTOCK = [sys.executable, "-m", "cutstock"]


@pytest.mark.parametrize(
    "arguments", [["--help"], ["solve", "--help"], ["--version"], ["example", "classic"]]
)
def test_help_imports_no_solver(arguments):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *CUTSTOCK[1:], *arguments], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert run.returncode == 0
    assert "typer" in imported
    assert not imported & {"numba", "numpy", "pulp", "highspy", "kkp_pricing", "jinja2", "xlsxwriter"}


def test_a_closed_pipe_is_quiet_and_files_are_still_written(folder):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*CUTSTOCK, "solve", "classic.csv", "--stock", "100", "-q", "--json", "-o", "plan.json"]
    run = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (0, b"")
    assert json.loads(Path("plan.json").read_text())["cost"] == 453


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [["example", "classic"], ["--help"]])
def test_a_full_standard_output_is_one_error(arguments):
    with Path("/dev/full").open("w") as full:
        run = subprocess.run([*CUTSTOCK, *arguments], stdout=full, stderr=subprocess.PIPE, text=True)
    assert run.returncode == 2
    assert re.fullmatch("error: .*No space left on device\n", run.stderr)


def test_the_file_behind_standard_input_is_not_overwritten(folder):
    with Path("classic.csv").open() as order:
        command = [*CUTSTOCK, "solve", "-", "--stock", "100", "-o", "classic.csv"]
        run = subprocess.run(command, stdin=order, capture_output=True, text=True)
    assert run.returncode == 2
    assert "overwrite an input" in run.stderr


def test_standard_input_on_an_ascii_terminal():
    run = subprocess.run(
        [*CUTSTOCK, "solve", "-", "--stock", "100"],
        input="length,quantity,label\n40,2,Tür\n".encode(),
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
    )
    assert r"2 x 40 (T\xfcr)" in run.stdout.decode("ascii")


def test_ctrl_c_before_any_plan(folder):
    os.mkfifo("order.csv")
    with (
        subprocess.Popen(
            [*CUTSTOCK, "solve", "order.csv", "--stock", "100"],
            stderr=subprocess.PIPE,
            # A shell's background jobs inherit an ignored Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process,
        Path("order.csv").open("w"),  # returns once the process is reading the order
    ):
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1] == b"error: interrupted before any plan was found\n"
    assert process.returncode == 4


NOISY = """
import atexit, ctypes, os, subprocess, sys
from kkp_pricing import ExactDP
print("from Python")
print("past sys.stdout", file=sys.__stdout__)
os.write(1, b"from a descriptor\\n")
ctypes.CDLL(None).puts(b"from C")
subprocess.run(["echo", "from a child"])
atexit.register(print, "at exit")
"""


@pytest.mark.parametrize("command", ["solve", "relax"])
def test_nothing_that_a_library_prints_gets_into_the_json(command, folder):
    Path("noisy.py").write_text(NOISY)
    arguments = [command, "classic.csv", "--stock", "100", "--oracle", "noisy:ExactDP", "--json", "-q"]
    run = subprocess.run([*CUTSTOCK, *arguments], capture_output=True, text=True)
    assert json.loads(run.stdout)["lower_bound"] == 453
    for words in ("from Python", "past sys.stdout", "from a descriptor", "from C", "from a child", "at exit"):
        assert words in run.stderr


def test_a_program_that_calls_main_gets_its_standard_output_back():
    code = "from cutstock.cli import main; print('before'); main(['example', 'classic']); print('after')"
    lines = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.splitlines()
    assert (lines[0], len(lines), lines[-1]) == ("before", 7, "after")
