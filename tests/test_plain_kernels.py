"""Kernels as plain Python give what their machine code gives, and a first run relies on that."""

import copy
import importlib
import itertools
import json
import os
import pkgutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numba
import numpy as np
import pytest

import cutstock
from cutstock import lab
from cutstock.cli import first_run
from kkp_pricing import BranchAndBound, ExactDP, Knapsack, jit
from kkp_pricing.plain import PlainKernels

ROOT = Path(__file__).parents[1]
CALLS_EACH, CHECKS_A_CALL = 12, 30


class TooLongError(Exception):
    pass


def contents(value):
    if isinstance(value, tuple):
        return [contents(part) for part in value]
    if isinstance(value, np.void):
        return [contents(value[name]) for name in value.dtype.names]
    return value.tobytes() if isinstance(value, np.ndarray) else value


class BothWays:
    """Stands in for a kernel, and repeats its first calls as plain Python on copies of the arguments."""

    def __init__(self, kernel, compared, faults):
        self.kernel, self.compared, self.faults, self.calls = kernel, compared, faults, 0
        self.py_func, self._numba_type_ = kernel.py_func, numba.typeof(kernel)
        self.plain = PlainKernels(self.check)

    def check(self):
        if next(self.checks) > CHECKS_A_CALL:
            raise TooLongError

    def __call__(self, *arguments):
        self.calls, self.checks = self.calls + 1, itertools.count()
        if self.calls > CALLS_EACH:
            return self.kernel(*arguments)
        copies, result = copy.deepcopy(arguments), self.kernel(*arguments)
        name = f"{self.py_func.__module__}.{self.py_func.__name__}"
        try:
            if contents((self.plain.call(self.py_func, *copies), copies)) != contents((result, arguments)):
                self.faults.append(f"{name} gives other results")
            self.compared[name] += 1
        except TooLongError:
            self.calls += 3
        except Exception as error:
            self.faults.append(f"{name} raises {error!r}")
        return result


def test_every_kernel_that_a_solve_calls_agrees_with_its_plain_version(monkeypatch, above_the_lp):
    cutstock.warm_up()
    for module in pkgutil.walk_packages(cutstock.__path__, "cutstock."):
        if not module.name.startswith(("cutstock.lab", "cutstock.__main__")):
            importlib.import_module(module.name)
    compared, faults, stand_ins = Counter(), [], []
    for name, module in list(sys.modules.items()):
        if name.startswith(("cutstock.", "kkp_pricing.")):
            for key, value in list(vars(module).items()):
                if isinstance(value, numba.core.dispatcher.Dispatcher):
                    stand_ins.append(BothWays(value, compared, faults))
                    monkeypatch.setattr(module, key, stand_ins[-1])

    orders = [cutstock.read(ROOT / "data" / name) for name in ("winder.json", "steel-frame.json")]
    orders += [cutstock.read(ROOT / "data" / "paper-mill.csv", stock=5600, max_pieces=6)]
    for order in (*orders, above_the_lp, lab.triplets(30)):
        cutstock.solve(order)
        for each in stand_ins:
            each.calls = CALLS_EACH - 4
    for oracle in (ExactDP(), BranchAndBound()):
        oracle(Knapsack([9, 7, 6.5, 2, 4], [6, 5, 3, 2, 3], 10, 3, exact=True))
    assert not faults
    assert len(compared) >= 18


def wrapping(numbers, narrow, record):
    numbers[1] = numbers[1] * 6364136223846793005 + 1
    record.total += record.small[0] * 100
    record.small[0] += 1
    return (
        narrow[0] * narrow[0],
        (numbers[0] < 5) + (numbers[0] < 6),
        numbers[0] << 62,
        1.0 / (numbers[0] - 3),
    )


def test_integers_wrap_and_widen_as_in_machine_code():
    record = np.array([(2**40, [7])], [("total", np.int64), ("small", np.int8, 1)])[0]
    arguments = np.array([3, 2**40]), np.array([100], np.int8), record
    copies = copy.deepcopy(arguments)
    result = PlainKernels(lambda: None).call(wrapping, *copies)
    assert result == numba.njit(error_model="numpy")(wrapping)(*arguments) == (10_000, 2, -(2**62), np.inf)
    assert contents(copies) == contents(arguments)


def count_down(turns):
    while turns:
        turns -= 1
    return turns


@pytest.fixture
def uncached(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.delenv("CUTSTOCK_COMPILE_FIRST")
    return jit.kernel(count_down)


@pytest.mark.parametrize(("turns", "attempts"), [(10, 1), (10**9, 2)])
def test_only_long_work_waits_for_the_compiler(uncached, monkeypatch, turns, attempts):
    claims, notes, started = [], [], []
    monkeypatch.setattr(first_run, "_compile_in_background", claims.append)
    assert first_run.with_kernels(lambda: started.append(1) or uncached(turns), 1.5, notes.append) == 0
    assert (len(started), len(uncached.signatures), len(claims)) == (attempts, attempts - 1, 1)
    assert "background" in notes[0]


def test_one_process_compiles_at_a_time_unless_it_has_died(monkeypatch, tmp_path):
    claim, commands = tmp_path / "compiling", []
    monkeypatch.setattr(subprocess, "Popen", lambda command, **_: commands.append(command) or TooLongError())
    for _ in range(2):
        first_run._compile_in_background(claim)
    assert len(commands) == 1
    os.utime(claim, (0, 0))
    first_run._compile_in_background(claim)
    assert len(commands) == 2
    monkeypatch.undo()
    subprocess.run(commands[0], check=True)
    assert not claim.exists()


def test_a_first_run_compiles_nothing_and_gives_the_usual_plan(tmp_path):
    code = """
import sys
from cutstock.cli import first_run, main
first_run._compile_in_background, first_run._PLAIN_SECONDS = lambda claim: None, 300
sys.exit(main(["solve", "data/classic.csv", "--stock", "100", "--time-limit", "600", "--json"]))
"""
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "CUTSTOCK_COMPILE_FIRST": ""}
    plan = json.loads(subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=variables))
    assert not list(tmp_path.rglob("*.nbc"))
    usual = cutstock.solve(cutstock.read(ROOT / "data" / "classic.csv", stock=100)).to_dict()
    assert plan["patterns"] == usual["patterns"]
