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
from cutstock.colgen.master import Master, MasterSolution, cut_limits
from cutstock.colgen.run import Run
from cutstock.colgen.standing import Standing
from cutstock.integer.branching import Brancher, on_stock
from cutstock.integer.bundles import Bundles
from cutstock.integer.cuts import violated_cuts
from cutstock.integer.node import Node
from cutstock.integer.node_pricing import NodePricer
from cutstock.integer.repair import Repairer
from cutstock.integer.tallies import with_tallies

_ROOT_CUT_ROUNDS = 10
_CUTS_A_ROUND = 20
_MOST_CUTS = 150
_MOST_VARIABLES = 40_000  # that the PuLP model has ever had, before it is built anew
_POOL_EVERY = 4  # levels of the tree
_REPAIR_EVERY = 4  # nodes
_REPAIR_WORK = 200_000
_NEW_MIX_WORK = 2_000_000
_DESCEND_EVERY, _DESCENT_WORK = 16, 1_000_000


class Search:
    """Takes the open node with the lowest bound, and of those the newest."""

    def __init__(self, master: Master, repairer: Repairer, standing: Standing, run: Run) -> None:
        self._master, self._repairer, self._standing, self._run = master, repairer, standing, run
        self._mixes_seen: set[bytes] = set()
        self._whole = with_tallies(standing)
        if len(self._whole.tallies):
            self._master = Master(self._whole, run, master.patterns)

    def steps(self) -> Iterator[None]:
        """Search to the end, yielding after each node."""
        standing, brancher, serial = self._standing, Brancher(), count()
        frontier = [(standing.bound, 0, Node(self._whole, standing.bound))]
        undecided = math.inf  # the lowest bound of a node that rounding errors kept from being closed
        for visited in count():
            if not frontier or frontier[0][0] >= standing.cost:
                return
            self._run.nodes += 1
            node, solution = self._bounded(heapq.heappop(frontier)[2])
            if solution is None:
                brancher.note_closed(node)
            else:
                self._round(node, solution, visited)
            if solution is not None and node.bound < standing.cost:
                children = brancher.split(node, solution)
                undecided = undecided if children else min(undecided, node.bound)
                for child in children:
                    heapq.heappush(frontier, (child.bound, -next(serial), child))
            standing.search_bound = min(frontier[0][0] if frontier else math.inf, undecided, standing.cost)
            yield

    def _round(self, node: Node, solution: MasterSolution, visited: int) -> None:
        """Try for a plan now and then, and harder when the LP first settles on a mix of whole bars."""
        if self._whole.stocks > 1 and (visited + 1) % _DESCEND_EVERY == 0:
            self._repairer.descend(_DESCENT_WORK)
        mix = solution.bars.round().tobytes()
        if solution.whole_bars and not len(node.fixed) and mix not in self._mixes_seen:
            self._mixes_seen.add(mix)
            self._repairer.from_lp(node.fixed, node.problem, solution, _NEW_MIX_WORK)
        elif solution.whole or visited % _REPAIR_EVERY == 0:
            self._repairer.from_lp(node.fixed, node.problem, solution, _REPAIR_WORK)

    def _bounded(self, node: Node) -> tuple[Node, MasterSolution | None]:
        """The node with its bound raised by pricing and cuts, and its LP's solution unless it is closed."""
        bundles = Bundles.of(node)
        if node.problem.pieces == 0:
            self._standing.offer(node.fixed.merged())
        if node.problem.pieces == 0 or (bundles.copies < 0).any():
            return node, None
        node, solution = self._priced(node, bundles)
        for _ in range(1 if node.depth else _ROOT_CUT_ROUNDS):
            if solution is None or on_stock(node, solution):
                break
            cuts = violated_cuts(node.problem, solution, bundles.copies > 0, _CUTS_A_ROUND)
            if not len(cuts):
                break
            self._renew_master(node, solution)
            self._master.add_cuts(cuts)
            node, solution = self._priced(node, bundles)
        return node, solution

    def _priced(self, node: Node, bundles: Bundles) -> tuple[Node, MasterSolution | None]:
        master, standing, problem = self._master, self._standing, node.problem
        spent = problem.cost_of(node.fixed)
        pooling = standing.cost < math.inf and (node.pool is not None or node.depth % _POOL_EVERY == 0)
        # An LP that is down to the node's bound cannot raise it, but only converged duals make a pool.
        enough = -math.inf if pooling else (node.bound - spent) / problem.cost_unit + 1e-9
        master.restrict(problem, bundles.ceilings(node, master.columns))
        pricer = NodePricer(node, bundles, master, self._run)
        for step in generate_columns(master, pricer, standing, self._run, "search", enough):
            if (duals := step.offer.bound) is not None:
                bound = duals.cheapest_mix()[0] if step.converged else duals.rounded()
                node = replace(node, bound=max(node.bound, spent + bound))
                if step.converged and node.restricts_only_bars:
                    self._teach_mixes(step.solution)
            if node.bound >= standing.cost:
                return node, None
            if len(node.caps):
                master.restrict(problem, bundles.ceilings(node, master.columns))
        if pooling and duals is not None:
            node = replace(node, pool=pricer.pool(step.solution, duals, int(standing.cost) - 1 - spent))
        return node, step.solution

    def _teach_mixes(self, solution: MasterSolution) -> None:
        """Duals that no pattern improves on hold for every mix of bars, not only for the node's."""
        demand = self._whole.demand
        need = solution.duals @ demand - solution.cut_duals @ cut_limits(demand, self._master.cuts)
        self._repairer.mixes.learn(solution.thresholds, float(need))

    def _renew_master(self, node: Node, solution: MasterSolution) -> None:
        """PuLP cannot forget rows or variables, so once many are idle the master starts anew."""
        master, patterns = self._master, self._master.patterns
        useless = np.zeros(len(patterns), np.bool_)
        if node.depth == 0 and node.pool is not None:
            useless = node.pool.find(patterns) < 0
        if len(master.cuts) >= _MOST_CUTS or master.model.created > _MOST_VARIABLES or useless.mean() > 0.4:
            strongest = np.argsort(-solution.cut_duals, kind="stable")[: _MOST_CUTS // 2]
            binding = master.cuts[strongest[solution.cut_duals[strongest] > 0]]
            self._master = Master(self._whole, self._run, patterns[~useless], binding)
