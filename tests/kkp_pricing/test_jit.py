"""The cache of compiled kernels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def python(code, **options):
    return subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )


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
