"""What the search notes for its proof. `proof.py` writes it up, in the form that docs/proofs.md gives."""

import math
from dataclasses import dataclass, field
from typing import TypeAlias

from cutstock.colgen.prices import Prices
from cutstock.problem.patterns import Ints

Branch: TypeAlias = tuple[object, ...]
"""A word and its numbers, of which one may be a setup."""


@dataclass(frozen=True, eq=False, slots=True)
class Evidence:
    """Duals at which no uncapped bar is worth more than its stock's entry in `values`.

    With `spent` paid and `excess` allowed for the capped bars, they prove `bound`. They are `relied_on`
    if later steps need them, whatever their bound.
    """

    prices: Prices
    values: Ints
    excess: int
    capped_bars: int
    spent: int
    bound: float
    relied_on: bool = False


@dataclass(eq=False, slots=True)
class Record:
    """One node's steps, and its branch with a record for each child.

    The node's plans cost `bound` or more by the latest evidence above it, or by contradiction. The
    root's record has the `tallies`.
    """

    bound: float = -math.inf
    steps: list[Evidence | str] = field(default_factory=list)
    branch: Branch | None = None
    children: tuple["Record", ...] = ()
    tallies: Ints | None = None

    def split(self, branch: Branch) -> tuple["Record", "Record"]:
        """Note a branch, and give the records of its first and second child."""
        self.branch, self.children = branch, (children := (Record(), Record()))
        return children
