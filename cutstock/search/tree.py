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


class _Frontier:
    """The open nodes. It gives the one with the lowest bound and of those the newest, unless it plunges."""

    def __init__(self, root: Node) -> None:
        self._heap: list[tuple[float, int, Node]] = []
        self._plunge, self._serial = [root], count()
        self._set_aside = math.inf

    @property
    def lowest_open(self) -> float:
        return min(self._heap[0][0] if self._heap else math.inf, *(n.bound for n in self._plunge), math.inf)

    @property
    def lower_bound(self) -> float:
        return min(self.lowest_open, self._set_aside)

    def pop(self) -> Node:
        return self._plunge.pop() if self._plunge else heapq.heappop(self._heap)[2]

    def restart(self) -> None:
        """Go on from the shallowest of the best nodes, since an early branch may have ruled out all plans."""
        self.push(self._plunge, plunge=False)
        if self._heap:
            entry = min(self._heap, key=lambda entry: (entry[0], entry[2].depth))
            self._heap.remove(entry)
            heapq.heapify(self._heap)
            self._plunge = [entry[2]]

    def push(self, children: list[Node], plunge: bool) -> None:
        self._plunge = children[-1:] if plunge else []
        for child in children[: len(children) - plunge]:
            heapq.heappush(self._heap, (child.bound, -next(self._serial), child))

    def set_aside(self, node: Node) -> None:
        """The search goes on without the node, but can prove no more than its bound."""
        self._set_aside = min(self._set_aside, node.bound)


class TreeSearch:
    """The search of one material, on the root's master."""

    def __init__(self, master: Master, repairer: Repairer, incumbent: Incumbent, run: Run) -> None:
        self._repairer, self._incumbent, self._run = repairer, incumbent, run
        self._root = root = with_tallies(incumbent)
        self._bounder, self._brancher = Bounder(master, root, repairer.mixes, incumbent, run), Brancher(root)
        incumbent.search_proof = self._proof = Proof(root)
        self._frontier = _Frontier(Node(root, incumbent.lower_bound, self._proof.root))
        self._mixes_seen: set[bytes] = set()

    def steps(self) -> Iterator[None]:
        """Search to the end, yielding after each node."""
        incumbent, frontier, rules, effort = self._incumbent, self._frontier, self._root.rules, 1
        # The LP and the other heuristics know little of run rules, so under those the pools come first.
        pools_at = 0 if rules and (rules.shortest_run > 1 or not incumbent.packing) else SEARCH.first_pools_at
        restart_at = SEARCH.restart_every
        for visited in count():
            if frontier.lowest_open >= incumbent.cost:
                return
            self._run.nodes += 1
            if visited == restart_at:
                frontier.restart()
                restart_at += SEARCH.restart_every
            self._visit(frontier.pop(), visited)
            incumbent.search_bound = max(incumbent.search_bound, min(frontier.lower_bound, incumbent.cost))
            yield
            if visited == pools_at and (pools := self._bounder.pools) is not None:
                pools.exhaust(self._proof, effort)
                yield
                if rules is not None and not incumbent.settled:
                    pools.solve_mip(self._bounder.patterns, effort)
                    yield
                pools_at += effort * SEARCH.nodes_between_pools
                effort *= SEARCH.pool_effort_growth

    def _visit(self, node: Node, visited: int) -> None:
        incumbent, run = self._incumbent, self._run
        try:
            node, solution = self._bounder.bounded(node)
        except SolverError as error:
            if run.solver is not None:  # a solver that the caller chose is theirs to mend
                raise
            self._frontier.set_aside(node)
            run.failure = str(error)
            return
        self._brancher.learn(
            node, incumbent.cost if solution is None else node.lp_value(solution), not solution
        )
        if solution is not None:
            self._round(node, solution, visited)
        if solution is None or node.bound >= incumbent.cost:
            return
        if children := self._brancher.split(node, solution):
            lead, gap = node.bound - incumbent.lower_bound, incumbent.cost - incumbent.lower_bound
            self._frontier.push(children, plunge=lead <= SEARCH.plunge * gap)
        else:
            self._frontier.set_aside(node)
            run.failure = "the search met a node that it could neither close nor split"

    def _round(self, node: Node, solution: MasterSolution, visited: int) -> None:
        """Try for a plan now and then, and harder when the LP first settles on a mix of whole bars."""
        if self._root.stocks > 1 and visited >= HEURISTICS.first_descent and visited.bit_count() == 1:
            self._repairer.descend(HEURISTICS.descent_work)
        mix = solution.bars.round().tobytes()
        if solution.has_integral_bars and not len(node.fixed) and mix not in self._mixes_seen:
            self._mixes_seen.add(mix)
            self._repairer.from_lp(node.fixed, node.problem, solution, HEURISTICS.new_mix_work)
        elif solution.is_integral or visited % HEURISTICS.node_rounding_every == 0:
            self._repairer.from_lp(node.fixed, node.problem, solution, HEURISTICS.node_work)
