"""Time the example orders as whole processes: the first run with an empty cache of kernels, and later ones.

python benchmarks/startup.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DATA = Path(__file__).parents[1] / "data"
ORDERS = (
    "winder.json",
    "classic.csv --stock 100",
    "paper-mill.csv --stock 5600 --trim 20 --max-pieces 6",
    "steel-frame.json",
    "joinery.csv --stock-file timber-stock.csv --kerf 3 --trim 10 --min-offcut 400",
)


def seconds(order: str, cache: Path) -> float:
    """One run, with this folder for its kernels."""
    command, start = [sys.executable, "-m", "cutstock", "solve", *order.split()], time.perf_counter()
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    subprocess.run(command, cwd=DATA, env=variables, capture_output=True, check=True)
    return time.perf_counter() - start


def main() -> None:
    """Print a row for each order."""
    print("| Order | First run | Compiled after | Later runs |\n|---|---|---|---|")
    for order in ORDERS:
        with tempfile.TemporaryDirectory() as folder:
            cache, start = Path(folder), time.perf_counter()
            first = seconds(order, cache)
            while any(cache.rglob("compiling")):
                time.sleep(0.2)
            compiled = time.perf_counter() - start
            later = min(seconds(order, cache) for _ in range(3))
        print(f"| `{order}` | {first:.1f} s | {compiled:.0f} s | {later:.2f} s |", flush=True)


if __name__ == "__main__":
    main()
