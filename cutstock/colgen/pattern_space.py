"""The patterns that the rules and the branches on pairs allow, and the walks through them."""

from dataclasses import field
from functools import cached_property
from itertools import product

import numpy as np

from cutstock.colgen.pattern_walk import Bars, Charges, Conflicts, Members, Walk
from cutstock.colgen.walk_table import Candidates, TableShape, bounding_table
from cutstock.problem.patterns import Floats, Ints, Patterns, starts_of
from cutstock.problem.problem import UNLIMITED, Problem
from cutstock.records import record
from cutstock.tuning import MASTER


@record
class PatternSpace:
    """A pattern of `problem` is made of up to `copies[b]` of each bundle b, which holds item b and others.

    A row of `apart` holds two bundles that share no bar. No bar leaves more than `max_waste`.
    The problem's supply is not read, so nodes that differ only in their numbers of bars share one space.
    """

    problem: Problem
    bundles: Patterns
    copies: Ints
    apart: Ints = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    max_waste: int = UNLIMITED

    @classmethod
    def whole(cls, problem: Problem) -> "PatternSpace":
        """Before any branch."""
        items = np.arange(problem.items)
        return cls(problem, Patterns.single(items, items, np.ones_like(items)), problem.most)

    def walk(
        self, supply: Ints, profits: Ints | Floats, floors: Floats, charges: Charges, every_item: bool
    ) -> Walk:
        """The walk over the patterns of the stocks in supply that are worth more than their stock's floor.

        Unless `every_item` is set, it leaves out the bundles of no value.
        """
        bars, candidates = self._bars._replace(floor=floors), self._candidates
        if len(stocks := (supply > 0).nonzero()[0]) < len(supply):
            bars = Bars._make(own[stocks] for own in bars)
        worth = self.bundles.values(profits)[candidates.bundle]
        candidates = candidates._replace(profits=worth)
        if not (every_item or self._needs_filling or (valued := worth > 0).all()):
            candidates = candidates.chosen(valued)
        capacity, pieces = int(bars.capacity.max(initial=0)), int(bars.max_pieces.max(initial=0))
        binding = (bars.max_pieces == self.problem.limits[bars.stock]).any()
        groups = (self._has_groups and int(bars.max_groups.max(initial=0))) or None
        size, waste = len(candidates.bundle), int(bars.max_waste.max(initial=0))
        shape = TableShape.fitting(MASTER.table_cells, size, capacity, groups, pieces if binding else None)
        if shape.shift and waste < pieces << shape.shift:  # rounding would hide which bars can be filled
            shape = TableShape.fitting(MASTER.fine_table_cells, size, capacity, groups, None)
        if self._has_groups and shape.group_layers == 1:
            by_width = np.argsort(candidates.widths, kind="stable")
            candidates = candidates.chosen(by_width)
            bars = bars._replace(max_groups=np.zeros_like(bars.stock))
        table = bounding_table(candidates, shape, capacity, waste, pieces)
        return Walk(table, shape.shift, candidates, bars, self._members, self.conflicts(), charges)

    @cached_property
    def _needs_filling(self) -> bool:
        return bool((self._bars.max_waste < self._bars.capacity).any())

    @cached_property
    def _has_groups(self) -> bool:
        return bool(self._bars.max_groups.any())

    @cached_property
    def _bars(self) -> Bars:
        problem, rules = self.problem, self.problem.rules
        stock, capacity, pieces = np.arange(problem.stocks), problem.capacities, problem.most_pieces
        waste, nothing = np.minimum(capacity, self.max_waste), np.zeros_like(stock)
        if rules is None:
            return Bars(stock, capacity, pieces, waste, nothing, pieces, pieces, nothing, np.zeros(0))
        # The kerf is the smallest share of the longest piece, so that piece gives the least width.
        least = [used * int(problem.widths[0]) // int(rules.net[0]) for used in rules.min_used.tolist()]
        waste = np.minimum(
            waste, [max(room - own, 0) for room, own in zip(capacity.tolist(), least, strict=True)]
        )
        lengths, labels = (np.minimum(own, pieces) for own in (rules.max_lengths, rules.max_labels))
        groups = labels if rules.limits_labels else lengths
        groups = groups if (groups < pieces).any() else nothing
        return Bars(
            stock,
            capacity,
            pieces,
            waste.astype(np.int64),
            rules.min_used,
            lengths,
            labels,
            groups,
            np.zeros(0),
        )

    @cached_property
    def _candidates(self) -> Candidates:
        problem, rules, bars = self.problem, self.problem.rules, self._bars
        ones = np.ones_like(problem.widths)
        widths, sizes, net = (
            np.maximum(self.bundles.values(own).astype(np.int64), 1)
            for own in (problem.widths, ones, rules.net if rules else problem.widths)
        )
        fitting = np.minimum(bars.capacity.max(initial=0) // widths, bars.max_pieces.max(initial=0) // sizes)
        copies = np.minimum(np.minimum(self.copies, problem.most_per_bar), fitting)
        group = ones
        if rules is not None and self._has_groups:
            group = rules.label_of if rules.limits_labels else -rules.length_of
        order = np.lexsort((widths, group))
        order = order[copies[order] > 0]
        return Candidates(
            order, group[order], widths[order], sizes[order], net[order], copies[order], np.zeros(0)
        )

    @cached_property
    def _members(self) -> Members:
        bundles, rules, nothing = self.bundles, self.problem.rules, np.zeros_like(self.problem.widths)
        groups = (rules.length_of, rules.label_of) if rules else (nothing, nothing)
        return Members(bundles.start, bundles.item, bundles.count, *groups)

    def conflicts(self, suspected: bool = False) -> Conflicts:
        """The branches, and the pairs that a user's rules are known, or only `suspected`, to part."""
        if not (learnt := self.problem.rules and self.problem.rules.conflicts(suspected)):
            return self._branches
        holders: list[list[int]] = [[] for _ in range(self.problem.items)]
        for item, bundle in zip(self.bundles.item.tolist(), self.bundles.owner.tolist(), strict=True):
            holders[item].append(bundle)
        refused = [pair for one, other in learnt for pair in product(holders[one], holders[other])]
        return self._as_conflicts(np.concatenate([self.apart, np.array(refused, np.int64)]))

    @cached_property
    def _branches(self) -> Conflicts:
        return self._as_conflicts(self.apart)

    def _as_conflicts(self, pairs: Ints) -> Conflicts:
        one, other = np.concatenate([pairs, pairs[:, ::-1]]).T
        start = starts_of(np.bincount(one, minlength=self.problem.items))
        return Conflicts(start, other[np.argsort(one, kind="stable")])
