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


class TestUpgradeInPlace:
    """A package of kernels beside kkp_pricing, whose files are replaced as pip does it: the caches stay."""

    FILES = (
        ("__init__", ""),
        ("unrelated", "WORD = 1"),
        ("constants", "STEP = 1"),
        ("inner", "from kkp_pricing.jit import kernel\nfrom .constants import STEP\n"
                  "@kernel\ndef step(x): return x + STEP"),
        ("outer", "from kkp_pricing.jit import kernel\nfrom kkp_pricing.extra import base\n"
                  "from shop import (\n    inner,\n)\n@kernel\ndef total(): return inner.step(base())"),
    )  # fmt: skip
    CODE = """
from shop.outer import base, inner, total
kernels = {"base": base, "step": inner.step, "total": total}
print(total(), *(name for name, kernel in kernels.items() if kernel.stats.cache_misses))
"""

    @pytest.fixture
    def run(self, tmp_path):
        package = tmp_path / "kkp_pricing"
        package.mkdir()
        for name in ("jit.py", "sources.py"):
            shutil.copy(ROOT / "kkp_pricing" / name, package)
        (package / "__init__.py").touch()
        (package / "extra.py").write_text(
            "from kkp_pricing.jit import kernel\n@kernel\ndef base(): return abs(10)"
        )
        (tmp_path / "shop").mkdir()
        for name, text in self.FILES:
            (tmp_path / "shop" / f"{name}.py").write_text(text)

        def run(file="shop/unrelated.py", old="1", new="2"):
            (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
            variables = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
            process = python(self.CODE, cwd=tmp_path, env=variables | {"PYTHONDONTWRITEBYTECODE": "1"})
            return process.communicate()[0].strip()

        return run

    def test_just_the_kernels_that_can_depend_on_a_changed_file_are_compiled_again(self, run, tmp_path):
        assert run() == "11 base step total"
        old_code = {path: path.read_bytes() for path in tmp_path.rglob("outer*.nbc")}
        assert run("shop/unrelated.py", "2", "3") == "11"
        assert run("shop/constants.py", "1", "2") == "12 step total"
        assert run("kkp_pricing/extra.py", "10", "20") == "22 base total"

        # As if a run had ended between writing the new index and the new code.
        assert old_code
        for path, content in old_code.items():
            path.write_bytes(content)
        assert run() == "22 total"
