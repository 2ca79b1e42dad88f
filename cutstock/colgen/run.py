"""What all phases of one call to `solve` or `relax` share: the clock, the choices and the record."""

import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

import numpy as np

from cutstock.colgen.oracles import Stage
from cutstock.colgen.settings import Settings
from cutstock.model.trace import Audit, Iteration, Observer, Statistics
from cutstock.model.user_rules import Rule
from cutstock.problem.compiling import UserRow


class Stop(Exception):
    """Unwinds a run that must end now. The best plan and bound so far stay valid."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass
class Run:
    """One run. `solver` is a PuLP solver, or None for the default one. `rules` and `rows` are the user's own.

    `failure` is the latest reason why some work had to be set aside.
    """

    stages: Sequence[Stage]
    settings: Settings
    time_limit: float
    solver: Any = None
    seed: int = 0
    observers: Sequence[Observer] = ()
    started: float = field(default_factory=time.monotonic)
    trace: list[Iteration] = field(default_factory=list)
    columns: Counter[str] = field(default_factory=Counter)
    ratios: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    nodes: int = 0
    rules: Sequence[Rule] = ()
    rows: Sequence[UserRow] = ()
    failure: str | None = None

    @property
    def deadline(self) -> float:
        """When the run must end, on the clock of `time.monotonic`."""
        return self.started + self.time_limit

    def elapsed(self) -> float:
        """Seconds since the start."""
        return time.monotonic() - self.started

    def check_clock(self) -> None:
        """Stop the run if its time is up."""
        if time.monotonic() >= self.deadline:
            raise Stop("time_limit")

    def record(self, row: Iteration) -> None:
        """Add a row to the trace and tell the observers, any of which may stop the run."""
        self.trace.append(row)
        wishes = [observer(row) for observer in self.observers]
        if any(isinstance(wish, bool | np.bool_) and wish for wish in wishes):
            raise Stop("observer")

    def statistics(self) -> Statistics:
        """The totals so far."""
        named = [stage.name for stage in self.stages] + ["exact"] * self.settings.backstop
        return Statistics(
            iterations=len(self.trace),
            nodes=self.nodes,
            columns=dict.fromkeys(named, 0) | self.columns,
            seconds=self.elapsed(),
            master_seconds=sum(row.master_seconds for row in self.trace),
            pricing_seconds=sum(row.pricing_seconds for row in self.trace),
            audit={name: Audit(len(all_), min(all_), fmean(all_)) for name, all_ in self.ratios.items()},
        )
