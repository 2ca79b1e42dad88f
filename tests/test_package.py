"""The two packages as a whole: their imports, their compilation, and what they leave alone."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cutstock

ROOT = Path(__file__).parents[1]
# A part of cutstock may import from the parts before it, and from no later one.
LAYERS = [
    "version", "errors", "model", "formats", "reports", "verification", "colgen", "integer", "finishing",
    "scaling", "assembly", "warmup", "preparation", "relaxing", "solving", "lab", "cli", "__main__",
]  # fmt: skip


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.split(".")


def python(code, **options):
    return subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )


def test_imports_run_one_way():
    for path in (ROOT / "cutstock").rglob("*.py"):
        own = path.relative_to(ROOT / "cutstock").parts[0].removesuffix(".py")
        used = {name[1] for name in imports(path) if name[0] == "cutstock" and len(name) > 1}
        assert own == "__init__" or used <= set(LAYERS[: LAYERS.index(own) + 1]), path


def test_the_knapsack_library_and_the_checker_stand_apart():
    for folder, foreign in (
        ("kkp_pricing", {"cutstock", "pulp"}),
        ("cutstock/verification", {"kkp_pricing", "numba"}),
    ):
        assert not {name[0] for path in (ROOT / folder).glob("*.py") for name in imports(path)} & foreign


def test_every_public_name_exists():
    assert all(hasattr(cutstock, name) for name in cutstock.__all__)


def test_warming_up_leaves_nothing_to_compile_and_a_solve_leaves_no_mark():
    code = """
import gc, logging, os, random, signal, sys, warnings
import numpy, cutstock
from numba.core import event
from cutstock import lab, relax, solve
cutstock.warm_up()
def state():
    return (random.getstate(), numpy.random.get_state()[1].tolist(), numpy.geterr(), list(warnings.filters),
            dict(os.environ), signal.getsignal(signal.SIGINT), gc.get_freeze_count(),
            list(logging.root.handlers))
before = state()
with event.install_recorder("numba:compile") as compiled:
    solve(cutstock.Instance([(15, 21), (10, 32), (6, 54, None, None, 60)], 30))
    solve(lab.triplets(120))
    relax(lab.cutgen(30, 10**9, low=0.001, high=0.3, max_pieces=9), time_limit=1)
assert not compiled.buffer, compiled.buffer[0][1].data
assert state() == before
"""
    process = python(code, cwd=ROOT)
    assert (process.communicate()[0], process.returncode) == ("", 0)


class TestCompilationCache:
    CODE = "from kkp_pricing import *; print(HalfApproximation()(Knapsack([6, 5], [4, 3], 7)).value)"

    @pytest.fixture
    def start(self, tmp_path):
        shutil.copytree(
            ROOT / "kkp_pricing", tmp_path / "kkp_pricing", ignore=shutil.ignore_patterns("__pycache__")
        )
        (tmp_path / "file").touch()
        nowhere = str(tmp_path / "file" / "below")
        homeless = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
        homeless |= {"HOME": nowhere, "XDG_CACHE_HOME": nowhere}
        return lambda prelude="": python(prelude + self.CODE, cwd=tmp_path, env=homeless)

    def test_with_no_place_for_it(self, start, tmp_path):
        (tmp_path / "kkp_pricing" / "__pycache__").touch()
        assert start().communicate()[0] == "11.0\n"

    @pytest.mark.skipif(os.name == "nt", reason="needs a limit on file sizes")
    def test_with_a_full_disk(self, start):
        prelude = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)); "
        assert start(prelude).communicate()[0] == "11.0\n"

    def test_with_two_first_runs_at_once_and_then_damaged(self, start, tmp_path):
        assert [process.communicate()[0] for process in (start(), start())] == ["11.0\n"] * 2
        cached = list(tmp_path.rglob("*.nb?"))
        assert cached
        for path in cached:
            path.write_bytes(path.read_bytes()[:40])
        assert start().communicate()[0] == "11.0\n"
