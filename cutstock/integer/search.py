"""The exact finish: branch, cut and price. Given time, it finds a best plan and proves it.

A node is closed only by a bound in integers, so no tolerance of the LP solver enters a proof.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from cutstock.colgen.loop import generate_columns
from cutstock.colgen.master import ZERO, Master, MasterSolution
from cutstock.colgen.run import Run
from cutstock.colgen.standing import Standing
from cutstock.integer.branching import Node, split
from cutstock.integer.bundles import Bundles
from cutstock.integer.cuts import violated_cuts
from cutstock.integer.node_pricing import NodePricer
from cutstock.integer.repair import Repairer

_ROOT_CUT_ROUNDS = 10
_NODE_ROUNDS = 1
_CUTS_A_ROUND = 20
_MOST_CUTS = 150
_MOST_VARIABLES = 40_000  # that the PuLP model has ever had, before it is built anew
_SW = 200000


class Search:
    """Takes the open node with the lowest bound, and of those the newest."""

    def __init__(self, master: Master, repairer: Repairer, standing: Standing, run: Run) -> None:
        self._master, self._repairer, self._standing, self._run = master, repairer, standing, run
        self._visited = 0

    def steps(self) -> Iterator[None]:
        """Search to the end, yielding after each node."""
        standing, serial = self._standing, count()
        frontier = [(standing.bound, 0, Node(standing.problem, standing.bound))]
        undecided = math.inf  # the lowest bound of a node that rounding errors kept from being closed
        while frontier and frontier[0][0] < standing.cost:
            node, solution = self._bounded(heapq.heappop(frontier)[2])
            if solution is not None:
                self._try_rounding(node, solution)
            if node.bound < standing.cost:
                children = [] if solution is None else split(node, solution)
                undecided = undecided if children else min(undecided, node.bound)
                for child in children:
                    heapq.heappush(frontier, (child.bound, -next(serial), child))
            standing.search_bound = min(frontier[0][0] if frontier else math.inf, undecided, standing.cost)
            yield

    def _bounded(self, node: Node) -> tuple[Node, MasterSolution | None]:
        """The node with its bound raised, and its LP's solution if a better plan may lie there."""
        self._run.nodes += 1
        self._visited += 1
        problem, bundles = node.problem, Bundles.of(node)
        spent = problem.cost_of(node.fixed)
        if problem.pieces == 0:
            self._standing.offer(node.fixed.merged())
        if problem.pieces == 0 or (bundles.copies < 0).any():
            return replace(node, bound=math.inf), None
        rounds = _NODE_ROUNDS if node.depth else _ROOT_CUT_ROUNDS
        while True:
            node, solution = self._relaxed(node, bundles, spent)
            if solution is None or rounds == 0 or self._splits_on_stock(solution):
                return node, solution
            rounds -= 1
            cuts = violated_cuts(problem, solution, bundles.copies > 0, _CUTS_A_ROUND)
            if not len(cuts):
                return node, solution
            self._renew_master(solution)
            self._master.add_cuts(cuts)

    def _splits_on_stock(self, solution):
        if self._standing.problem.stocks == 1:
            return False
        bars = np.bincount(solution.patterns.stock, solution.amounts)
        return np.abs(bars - bars.round()).max() > 1e-4

    def _relaxed(self, node: Node, bundles: Bundles, spent: int) -> tuple[Node, MasterSolution | None]:
        master, standing = self._master, self._standing
        master.restrict(node.problem, bundles.ceilings(node, master.columns))
        pricer = NodePricer(node, bundles, master, self._run)
        # An LP that is down to the node's bound cannot raise it.
        enough = (node.bound - spent) / node.problem.cost_unit + 1e-9
        for step in generate_columns(master, pricer, standing, self._run, "search", enough):
            if (duals := step.offer.bound) is not None:
                bound = duals.cheapest_mix()[0] if step.converged else duals.rounded()
                node = replace(node, bound=max(node.bound, spent + bound))
            if node.bound >= standing.cost:
                return node, None
            if len(node.caps):
                master.restrict(node.problem, bundles.ceilings(node, master.columns))
        return node, step.solution

    def _try_rounding(self, node: Node, solution: MasterSolution) -> None:
        whole = (np.abs(solution.amounts - solution.amounts.round()) <= ZERO).all()
        if whole or self._visited % 4 == 1:
            self._repairer.from_lp(node.fixed, node.problem, solution, _SW)

    def _renew_master(self, solution: MasterSolution) -> None:
        """PuLP cannot forget rows or variables, so once there are many the master starts again without them."""
        master = self._master
        if len(master.cuts) >= _MOST_CUTS or master.model.created > _MOST_VARIABLES:
            strongest = np.argsort(-solution.cut_duals, kind="stable")[: _MOST_CUTS // 2]
            binding = master.cuts[strongest[solution.cut_duals[strongest] > 0]]
            self._master = Master(self._standing.problem, self._run, master.patterns, binding)
