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
from cutstock.heuristics.repair import Repairer
from cutstock.problem.incumbent import Incumbent
from cutstock.search.branching import Brancher, on_stock
from cutstock.search.bundles import Bundles
from cutstock.search.cuts import violated_cuts
from cutstock.search.node import Node
from cutstock.search.node_pricing import NodePricer
from cutstock.search.tallies import with_tallies
from cutstock.tuning import HEURISTICS, SEARCH


class TreeSearch:
    """Takes the open node with the lowest bound, and of those the newest."""

    def __init__(self, master: Master, repairer: Repairer, incumbent: Incumbent, run: Run) -> None:
        self._master, self._repairer, self._incumbent, self._run = master, repairer, incumbent, run
        self._mixes_seen: set[bytes] = set()
        self._root_problem = with_tallies(incumbent)
        if len(self._root_problem.tallies):
            self._master = Master(self._root_problem, run, master.patterns)

    def steps(self) -> Iterator[None]:
        """TreeSearch to the end, yielding after each node."""
        incumbent, brancher, serial = self._incumbent, Brancher(), count()
        frontier = [(incumbent.lower_bound, 0, Node(self._root_problem, incumbent.lower_bound))]
        undecided = math.inf  # the lowest bound of a node that rounding errors kept from being closed
        for visited in count():
            if not frontier or frontier[0][0] >= incumbent.cost:
                return
            self._run.nodes += 1
            node, solution = self._bounded(heapq.heappop(frontier)[2])
            if solution is None:
                brancher.note_closed(node)
            else:
                self._round(node, solution, visited)
            if solution is not None and node.bound < incumbent.cost:
                children = brancher.split(node, solution)
                undecided = undecided if children else min(undecided, node.bound)
                for child in children:
                    heapq.heappush(frontier, (child.bound, -next(serial), child))
            incumbent.search_bound = min(frontier[0][0] if frontier else math.inf, undecided, incumbent.cost)
            yield

    def _round(self, node: Node, solution: MasterSolution, visited: int) -> None:
        """Try for a plan now and then, and harder when the LP first settles on a mix of whole bars."""
        if self._root_problem.stocks > 1 and (visited + 1) % HEURISTICS.descent_every == 0:
            self._repairer.descend(HEURISTICS.descent_work)
        mix = solution.bars.round().tobytes()
        if solution.has_integral_bars and not len(node.fixed) and mix not in self._mixes_seen:
            self._mixes_seen.add(mix)
            self._repairer.from_lp(node.fixed, node.problem, solution, HEURISTICS.new_mix_work)
        elif solution.is_integral or visited % HEURISTICS.node_rounding_every == 0:
            self._repairer.from_lp(node.fixed, node.problem, solution, HEURISTICS.node_work)

    def _bounded(self, node: Node) -> tuple[Node, MasterSolution | None]:
        """The node with its bound raised by pricing and cuts, and its LP's solution unless it is closed."""
        bundles = Bundles.of(node)
        if node.problem.pieces == 0:
            self._incumbent.update_plan(node.fixed.merged())
        if node.problem.pieces == 0 or (bundles.copies < 0).any():
            return node, None
        node, solution = self._priced(node, bundles)
        for _ in range(1 if node.depth else SEARCH.root_cut_rounds):
            if solution is None or on_stock(node, solution):
                break
            cuts = violated_cuts(node.problem, solution, bundles.copies > 0, SEARCH.cuts_a_round)
            if not len(cuts):
                break
            self._renew_master(node, solution)
            self._master.add_cuts(cuts)
            node, solution = self._priced(node, bundles)
        return node, solution

    def _priced(self, node: Node, bundles: Bundles) -> tuple[Node, MasterSolution | None]:
        master, incumbent, problem = self._master, self._incumbent, node.problem
        spent = problem.cost_of(node.fixed)
        pooling = incumbent.cost < math.inf and (node.pool is not None or node.depth % SEARCH.pool_every == 0)
        # An LP that is down to the node's bound cannot raise it, but only converged duals make a pool.
        cutoff = -math.inf if pooling else (node.bound - spent) / problem.cost_unit + 1e-9
        master.restrict(problem, bundles.upper_bounds(node, master.columns))
        pricer = NodePricer(node, bundles, master, self._run)
        for step in generate_columns(master, pricer, incumbent, self._run, "search", cutoff):
            if (duals := step.pricing.bound) is not None:
                bound = duals.cheapest_mix()[0] if step.converged else duals.rounded()
                node = replace(node, bound=max(node.bound, spent + bound))
                if step.converged and node.restricts_only_bars:
                    self._teach_mixes(step.solution)
            if node.bound >= incumbent.cost:
                return node, None
            if len(node.caps):
                master.restrict(problem, bundles.upper_bounds(node, master.columns))
        if pooling and duals is not None:
            node = replace(node, pool=pricer.pool(step.solution, duals, int(incumbent.cost) - 1 - spent))
        return node, step.solution

    def _teach_mixes(self, solution: MasterSolution) -> None:
        """Duals that no pattern improves on hold for every mix of bars, not only for the node's."""
        demand = self._root_problem.demand
        need = solution.duals @ demand - solution.cut_duals @ cut_limits(demand, self._master.cuts)
        self._repairer.mixes.learn(solution.thresholds, float(need))

    def _renew_master(self, node: Node, solution: MasterSolution) -> None:
        """PuLP cannot forget rows or variables, so once many are idle the master starts anew."""
        master, patterns = self._master, self._master.patterns
        useless = np.zeros(len(patterns), np.bool_)
        if node.depth == 0 and node.pool is not None:
            useless = node.pool.find(patterns) < 0
        if (
            len(master.cuts) >= SEARCH.most_cuts
            or master.model.created > SEARCH.most_variables
            or useless.mean() > 0.4
        ):
            strongest = np.argsort(-solution.cut_duals, kind="stable")[: SEARCH.most_cuts // 2]
            binding = master.cuts[strongest[solution.cut_duals[strongest] > 0]]
            self._master = Master(self._root_problem, self._run, patterns[~useless], binding)
