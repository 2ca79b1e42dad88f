import shlex
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from cutstock.cli import main

DATA = Path(__file__).parents[2] / "data"


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, holding the example orders."""
    shutil.copytree(DATA, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    return tmp_path


@pytest.fixture
def cutstock(folder, capsys):
    """Run a command line in this process."""
    return lambda line: Run(main(shlex.split(line)), *capsys.readouterr())
