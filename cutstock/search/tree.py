"""The exact finish: branch, cut and price. Given time, it finds a best plan and proves it."""

import heapq
import math
from collections.abc import Iterator
from itertools import count

from cutstock.colgen.master import Master
from cutstock.colgen.master_solution import MasterSolution
from cutstock.colgen.run import Run
from cutstock.errors import SolverError
from cutstock.heuristics.repair import Repairer
from cutstock.problem.incumbent import Incumbent
from cutstock.search.bounding import Bounder
from cutstock.search.branching import Brancher
from cutstock.search.node import Node
from cutstock.search.record import Proof
from cutstock.search.tallies import with_tallies
from cutstock.tuning import HEURISTICS, SEARCH


class TreeSearch:
    """Takes the open node with the lowest bound, and of those the newest."""

    def __init__(self, master: Master, repairer: Repairer, incumbent: Incumbent, run: Run) -> None:
        self._repairer, self._incumbent, self._run = repairer, incumbent, run
        self._root_problem = with_tallies(incumbent)
        self._bounder = Bounder(master, self._root_problem, repairer.mixes, incumbent, run)
        self._mixes_seen: set[bytes] = set()

    def steps(self) -> Iterator[None]:
        """Search to the end, yielding after each node."""
        incumbent, brancher, serial = self._incumbent, Brancher(), count()
        incumbent.search_proof = proof = Proof(self._root_problem)
        frontier = [(incumbent.lower_bound, 0, Node(self._root_problem, incumbent.lower_bound, proof.root))]
        set_aside = math.inf  # the lowest bound of a node that could be neither closed nor split
        # The LP and the other heuristics know little of run rules, so under those the pools come first.
        rules, effort = self._root_problem.rules, 1
        pools_at = 0 if rules and (rules.shortest_run > 1 or not incumbent.packing) else SEARCH.first_pools_at
        for visited in count():
            if not frontier or frontier[0][0] >= incumbent.cost:
                return
            self._run.nodes += 1
            node = heapq.heappop(frontier)[2]
            try:
                node, solution = self._bounder.bounded(node)
            except SolverError as error:
                if self._run.solver is not None:  # a solver that the caller chose is theirs to mend
                    raise
                set_aside, solution, self._run.failure = min(set_aside, node.bound), None, str(error)
            if solution is None:
                brancher.note_closed(node)
            else:
                self._round(node, solution, visited)
            if solution is not None and node.bound < incumbent.cost:
                if not (children := brancher.split(node, solution)):
                    set_aside = min(set_aside, node.bound)
                    self._run.failure = "the search met a node that it could neither close nor split"
                for child in children:
                    heapq.heappush(frontier, (child.bound, -next(serial), child))
            lowest = min(frontier[0][0] if frontier else math.inf, set_aside, incumbent.cost)
            incumbent.search_bound = max(incumbent.search_bound, lowest)
            yield
            if visited == pools_at and (pools := self._bounder.pools) is not None:
                pools.exhaust(proof, effort * SEARCH.exhaustion_work)
                yield
                if rules is not None and not incumbent.settled:
                    pools.solve_mip(self._bounder.patterns, effort * HEURISTICS.mip_nodes)
                    yield
                pools_at, effort = (
                    pools_at + effort * SEARCH.nodes_between_pools,
                    effort * SEARCH.pool_effort_growth,
                )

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
