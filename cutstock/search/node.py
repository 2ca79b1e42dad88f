"""A node of the exact search."""

from dataclasses import dataclass, field

import numpy as np

from cutstock.problem.patterns import Ints, Packing, Patterns
from cutstock.problem.problem import Problem


def _no_rules() -> Ints:
    return np.zeros((0, 3), np.int64)


@dataclass(frozen=True)
class Node:
    """`fixed` is cut and `problem` is left. Its plans that beat the best so far cost `bound` or more.

    A row of `at_least` or `at_most` holds an anchor, another item, and a number of that item's pieces on the
    anchor's bar. `caps` holds patterns with the most times that each is cut. Where there is a `pool`, only
    its patterns and the capped ones are cut. `pair` names the two items of the last rule.

    Anchors that are tied to pieces of the same length share a bundle, or cannot share a bar.
    """

    problem: Problem
    bound: float
    fixed: Packing = field(default_factory=Packing.empty)
    at_least: Ints = field(default_factory=_no_rules)
    at_most: Ints = field(default_factory=_no_rules)
    caps: Packing = field(default_factory=Packing.empty)
    pool: Patterns | None = None
    pair: tuple[int, int] | None = None
    depth: int = 0

    @property
    def restricts_only_bars(self) -> bool:
        """Whether the branches that led here were all on numbers of bars."""
        return not (len(self.fixed) or len(self.caps) or len(self.at_most) or len(self.at_least))
