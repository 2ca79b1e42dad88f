"""The first run after installing, which answers a small order without waiting for the compiler.

Kernels that are not in the cache run as plain Python, while another process compiles them for later runs.
"""

import gc
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import cutstock
from cutstock.cli.startup import loading

Result = TypeVar("Result")

_PLAIN_SECONDS = 12.0  # work that is not done by then is better off waiting for the rest of the compiling
_LONGEST_COMPILING = 180.0  # seconds, after which a claim was left by a process that died
_COMPILE = """
import os, sys
sys.path.insert(0, sys.argv[1])
try:
    getattr(os, "nice", int)(10)
    import cutstock
    cutstock.warm_up()
finally:
    os.unlink(sys.argv[2])
"""


def with_kernels(work: Callable[[], Result], patience: float, note: Callable[[str], object]) -> Result:
    """Do the work. If that takes over `patience` seconds as plain Python, compile and do it again."""
    with loading():
        warm_up, _ = cutstock.warm_up, cutstock.solve  # these load their modules
        from kkp_pricing import jit

    def start_compiling() -> None:
        note("Compiling the solver in the background. Until that is done, runs are slower.")
        _compile_in_background(Path(jit.cache_folder() or "") / "compiling")

    def on_compile() -> None:
        gc.enable()  # unlike loading, compiling makes much garbage
        note("Compiling the solver. This happens once and takes about half a minute.")

    if patience and not os.environ.get("CUTSTOCK_COMPILE_FIRST") and jit.cache_folder():
        with (
            suppress(jit.NeedsCompilingError),
            jit.without_compiling(min(patience, _PLAIN_SECONDS), start_compiling),
        ):
            return work()
    with loading():
        warm_up(on_compile=on_compile)
    return work()


def _compile_in_background(claim: Path) -> None:
    """Start a process that outlives this one, unless the file `claim` shows that one is at work."""
    with suppress(OSError):
        if abs(time.time() - claim.stat().st_mtime) > _LONGEST_COMPILING:
            claim.unlink()
    with suppress(OSError):
        claim.touch(exist_ok=False)
        packages = Path(cutstock.__file__).parents[1]
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _COMPILE, str(packages), str(claim.absolute())],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=None
            if "NUMBA_CACHE_DIR" in os.environ
            else packages,  # Windows cannot delete a folder in use
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        process.returncode = 0  # nobody waits for it, which Python would warn of
