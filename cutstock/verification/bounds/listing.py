"""The patterns of a node that are worth more than some floor: from its pool, or else by a walk."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TypeVar

from cutstock.verification.bounds.duals import Duals
from cutstock.verification.bounds.effort import Effort, TooMuchWork
from cutstock.verification.bounds.node import Node
from cutstock.verification.bounds.patterns import Ints, Patterns
from cutstock.verification.bounds.table import Knapsack
from cutstock.verification.bounds.walk import Walk

_Result = TypeVar("_Result")
_COARSER_EVERY = 8  # walks


class Lister:
    """A finer table takes longer to fill and shortens the walk. This keeps to the size that last did well."""

    def __init__(self, effort: Effort) -> None:
        self._effort, self._level, self._walks = effort, 0, 0

    def with_walk(self, node: Node, duals: Duals, job: Callable[[Walk], _Result]) -> _Result:
        """Do a job with a walk. Once that has taken as long as a finer table would, start again with one."""
        knapsack = Knapsack(node, duals)
        shapes = list(knapsack.shapes())
        self._walks += 1
        self._level = max(min(self._level, len(shapes) - 1) - (self._walks % _COARSER_EVERY == 0), 0)
        while True:
            shape, finer = shapes[self._level], shapes[self._level + 1 :]
            self._effort.spend(knapsack.steps(shape) + 10 * knapsack.loads.size)
            if not finer:
                return job(Walk(knapsack, shape, self._effort))
            with suppress(TooMuchWork):
                return job(Walk(knapsack, shape, Effort(knapsack.steps(finer[0]), self._effort)))
            self._level += 1

    def with_patterns(
        self, node: Node, duals: Duals, floors: Ints, job: Callable[[Iterator[Patterns]], _Result]
    ) -> _Result:
        """Do a job with the node's patterns that beat their stock's floor, as they are found.

        A pattern may come twice, and caps are not applied.
        """

        def batches(walk: Walk | None) -> Iterator[Patterns]:
            for batch in self._unfixed(node, duals, floors, walk):
                self._effort.spend(len(batch.item) * (20 + len(duals.cuts) // 4 + 50 * len(duals.setups)))
                yield node.possible(duals.above(node, batch, floors), node.most_per_bar)
            if node.fixed and node.legality.material.pattern_run > 1:
                # These have had their shortest run, and so may hold more than `most_per_bar`.
                yield node.possible(duals.above(node, Patterns.of(list(node.fixed)), floors), node.most)

        if node.pool is not None:
            return job(batches(None))
        return self.with_walk(node, duals, lambda walk: job(batches(walk)))

    @staticmethod
    def _unfixed(node: Node, duals: Duals, floors: Ints, walk: Walk | None) -> Iterator[Patterns]:
        if node.pool is not None:
            yield node.pool
        if walk is not None:
            yield from walk.above(floors)
            # The walk does not know what a setup's dual adds.
            yield from (node.legality.of_setup(setup) for setup, dual in duals.setups.items() if dual > 0)
