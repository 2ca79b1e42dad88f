"""A node of the exact search."""

import math
from dataclasses import field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cutstock.colgen.master_solution import MasterSolution
from cutstock.colgen.pattern_space import PatternSpace
from cutstock.colgen.restrictions import Restrictions
from cutstock.problem.patterns import Flags, Floats, Packing, Patterns
from cutstock.problem.problem import UNLIMITED, Problem
from cutstock.records import record
from cutstock.search.bundles import Bundles
from cutstock.search.record import Record


class Origin(NamedTuple):
    """The branch on a stock that made a node: to fewer bars (0) or more (1), and from which LP value."""

    stock: int
    side: int
    value: float


@record
class Node:
    """`fixed` is cut and `problem` is left. Its plans that beat the best so far cost `bound` or more.

    `caps` holds patterns with the most times that each is still cut. Where there is a `pool`, only its
    patterns and the capped ones are cut. No bar leaves more than `max_waste`, which follows from
    `waste_budget`. `pair` names the two bundles of the last branch, if it was on two.
    `record` collects this node's part of the proof. A `space` is handed down by branches on numbers of bars,
    and then the pool already lies within it.
    """

    problem: Problem
    bound: float
    record: Record
    fixed: Packing = field(default_factory=Packing.empty)
    bundles: Bundles = field(default_factory=Bundles)
    caps: Packing = field(default_factory=Packing.empty)
    pool: Patterns | None = None
    max_waste: int = UNLIMITED
    waste_budget: float = math.inf
    pair: tuple[int, int] | None = None
    origin: Origin | None = None
    depth: int = 0
    space: PatternSpace | None = None

    @property
    def restricts_only_bars(self) -> bool:
        """Whether the branches that led here were all on numbers of bars."""
        return not (len(self.fixed) or len(self.caps) or self.bundles)

    def lp_value(self, solution: MasterSolution) -> float:
        """The cost of the fixed patterns and of a solution for the rest."""
        return self.problem.cost_of(self.fixed) + solution.value * self.problem.cost_unit

    def allows(self, patterns: Patterns) -> Flags:
        """Which legal patterns keep to the node, if they are not capped. The pool is not asked."""
        return self._admits(patterns) & patterns.within(self.problem.most_per_bar)

    def restrictions(self) -> Restrictions:
        """The node, as pricing sees it."""
        problem, bundles, pool, space = self.problem, self.bundles, self.pool, self.space
        if space is None:
            members, copies = bundles.members(problem.items), bundles.copies(problem.most)
            space = PatternSpace(problem, members, copies, bundles.apart, self.max_waste)
            if pool is not None:
                kept = self.allows(pool) & (self.caps.patterns.find(pool) < 0)
                pool = pool if kept.all() else pool[kept]
        return Restrictions(problem, space, self._allows_proposed, self._live_caps, pool)

    def upper_bounds(self, columns: Patterns) -> Floats:
        """How often the node lets each of the master's columns be cut."""
        allowed = self.allows(columns)
        if self.pool is not None:
            allowed &= self.pool.find(columns) >= 0
        upper_bounds = np.where(allowed, math.inf, 0.0)
        if len(self.caps):
            cap = self.caps.patterns.find(columns)
            upper_bounds[cap >= 0] = 0.0
            caps, first_column = np.unique(cap, return_index=True)  # a pattern may have two columns
            upper_bounds[first_column[caps >= 0]] = self._live_caps.times[caps[caps >= 0]]
        return upper_bounds

    @cached_property
    def _live_caps(self) -> Packing:
        patterns = self.caps.patterns
        if not len(patterns):
            return self.caps
        live = self._admits(patterns) & patterns.within(self.problem.most)
        return Packing(patterns, self.caps.times * (live & (self.problem.supply[patterns.stock] > 0)))

    def _admits(self, patterns: Patterns) -> Flags:
        admitted = self.bundles.folded(patterns, self.problem.most)[1]
        if self.max_waste < UNLIMITED:
            admitted &= self.problem.waste(patterns) <= self.max_waste
        return admitted

    def _allows_proposed(self, patterns: Patterns) -> Flags:
        allowed = self.allows(patterns) & (self.caps.patterns.find(patterns) < 0)
        if self.pool is not None:
            allowed &= self.pool.find(patterns) >= 0
        allowed[allowed] = self.problem.allows(patterns[allowed])
        return allowed
