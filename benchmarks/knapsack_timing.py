"""Timing an oracle, and printing the tables of the knapsack benchmarks."""

import dataclasses
import time
from collections.abc import Iterable
from typing import NamedTuple

from kkp_pricing import Knapsack, Oracle, Selection

ORACLE_SECONDS = 3.0

Row = tuple[str, ...]


class Run(NamedTuple):
    """The quickest of some calls of an oracle."""

    seconds: float
    selection: Selection

    def __str__(self) -> str:
        return f"over {ORACLE_SECONDS:g} s" if self.selection.timed_out else duration(self.seconds)


def timed(oracle: Oracle, knapsack: Knapsack, seconds: float | None = ORACLE_SECONDS, calls: int = 7) -> Run:
    """The best of up to so many calls, stopping after two seconds."""
    runs: list[Run] = []
    while len(runs) < calls and sum(run.seconds for run in runs) < 2:
        deadline = None if seconds is None else time.monotonic() + seconds
        limited = dataclasses.replace(knapsack, deadline=deadline)
        start = time.perf_counter()
        selection = oracle(limited)
        runs.append(Run(time.perf_counter() - start, selection))
    return min(runs, key=lambda run: run.seconds)


def duration(seconds: float) -> str:
    """Three digits and a unit."""
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def show(title: str, rows: Iterable[Row]) -> None:
    """Print a Markdown table as its rows arrive."""
    print(f"\n{title}\n")
    for number, row in enumerate(rows):
        print(f"| {' | '.join(row)} |", flush=True)
        if number == 0:
            print("|---" * len(row) + "|")
