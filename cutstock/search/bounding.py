"""Raising a node's bound by pricing and cuts.

A node is closed only by a bound in integers, so no tolerance of the LP solver enters a proof.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cutstock.colgen.loop import generate_columns
from cutstock.colgen.master import Master
from cutstock.colgen.master_solution import MasterSolution, cut_limits
from cutstock.colgen.pricing import ChainPricer
from cutstock.colgen.run import Run
from cutstock.colgen.stabilisation import Smoothing
from cutstock.colgen.walk_pricing import WalkPricer
from cutstock.errors import SolverError
from cutstock.heuristics.mixes import Mixes
from cutstock.problem.bounds import DualBound
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.patterns import Ints, Patterns
from cutstock.problem.problem import Problem
from cutstock.search.counts import splits_a_bar
from cutstock.search.cuts import violated_cuts
from cutstock.search.node import Node
from cutstock.search.pools import RootPools
from cutstock.search.record import Note
from cutstock.tuning import SEARCH


class Bounder:
    """Solves the nodes' LPs on one master, which it builds anew when it must.

    It has `pools` once the root's LP has converged.
    """

    def __init__(self, master: Master, root: Problem, mixes: Mixes, incumbent: Incumbent, run: Run) -> None:
        self._master, self._root, self._mixes, self._incumbent, self._run = (
            master,
            root,
            mixes,
            incumbent,
            run,
        )
        self.pools: RootPools | None = None
        self._rest = self._rested = 0
        self._bounded_for: object = None
        self._upper_bounds = np.zeros(0)
        if len(root.tallies) and root.side_rows:
            self._rebuild(root, master.patterns, master.cuts)
        elif len(root.tallies):
            master.add_rows(root)

    def bounded(self, node: Node) -> tuple[Node, MasterSolution | None]:
        """The node with its bound raised, and its LP's solution unless it is closed."""
        incumbent = self._incumbent
        if node.problem.pieces == 0:
            incumbent.update_plan(node.fixed.merged())
        if (spent := node.problem.cost_of(node.fixed)) >= incumbent.cost:
            node.record.bound = spent
            return node, None
        node = self._without_waste(node, spent)
        if node.problem.side_rows != self._master.problem.side_rows:
            self._rebuild(node.problem, self._master.patterns, self._master.cuts)
        with suppress(SolverError):
            return self._with_cuts(node)
        # Cuts and old columns are what makes an LP hard, so the second try has no cuts and no history.
        self._rebuild(node.problem, self._master.patterns, self._master.cuts[:0])
        return self._priced(node)

    @property
    def patterns(self) -> Patterns:
        """The patterns in the master."""
        return self._master.patterns

    def _without_waste(self, node: Node, spent: int) -> Node:
        """Where a better plan has little room to spare, no bar of it can leave more than that."""
        problem, budget = node.problem, self._incumbent.budget
        if node.pool is not None or budget == math.inf or budget == node.waste_budget:
            return node
        length = DualBound(
            problem, problem.widths, problem.value_of_order(problem.widths), problem.capacities.tolist()
        )
        waste = max(length.spare(int(budget) - spent), 0)
        if waste < min(node.max_waste, SEARCH.little_waste * problem.capacities.max()):
            node.record.notes.append(Note("waste"))
            node = replace(node, max_waste=waste, space=None)
        return replace(node, waste_budget=budget)

    def _with_cuts(self, node: Node) -> tuple[Node, MasterSolution | None]:
        node, solution = self._priced(node)
        for _ in range(node.depth % SEARCH.cuts_every == 0 if node.depth else SEARCH.root_cut_rounds):
            if solution is None or (node.depth and splits_a_bar(node, solution)):
                break
            eligible = node.bundles.copies(node.problem.most) > 0
            if not len(cuts := violated_cuts(node.problem, solution, eligible, SEARCH.cuts_a_round)):
                break
            self._tidy(node, solution)
            self._master.add_cuts(cuts)
            node, solution = self._priced(node)
        return node, solution

    def _priced(self, node: Node) -> tuple[Node, MasterSolution | None]:
        master, incumbent, problem = self._master, self._incumbent, node.problem
        spent = problem.cost_of(node.fixed)
        pooling = incumbent.cost < math.inf and (node.pool is not None or self._is_pool_due(node))
        # An LP that is down to the node's bound cannot raise it, but only converged duals make a pool.
        cutoff = -math.inf if pooling or node.depth == 0 else (node.bound - spent) / problem.cost_unit + 1e-9
        self._restrict_master(node)
        walk = WalkPricer(node.restrictions(), self._run)
        pricer, bound, best = ChainPricer(incumbent.part, self._run, Smoothing(0), walk), node.bound, None
        try:
            for step in generate_columns(master, pricer, incumbent, self._run, "search", cutoff):
                if (duals := step.pricing.bound) is not None:
                    proved = spent + (
                        duals.in_whole_bars(incumbent.cost - spent) if step.converged else duals.rounded()
                    )
                    if (proved := incumbent.problem.next_plan_cost(proved)) > bound:
                        bound, best = proved, step.pricing
                    if step.converged and node.restricts_only_bars:
                        self._teach_mixes(step.solution)
                if bound >= incumbent.cost:
                    return replace(node, bound=bound), None
                if len(node.caps):
                    self._restrict_master(node)
        finally:
            if best is not None:
                proved = min(bound, incumbent.cost, spent + problem.most_bars * problem.cost_unit + 1)
                node.record.note_duals(best, bound, int(proved) - 1 - spent)
        pool = walk.restrictions.pool
        if node.depth == 0 and step.converged and self.pools is None:
            self.pools = RootPools(walk, step.pricing, incumbent, self._run)
        if pooling and duals is not None:
            most = SEARCH.largest_pool if pool is None else math.ceil(SEARCH.pool_shrinks * len(pool))
            smaller = walk.pool(step.pricing, int(incumbent.budget) - spent, most)
            if pool is None:
                self._rest = 0 if smaller is not None else min(2 * self._rest + 1, SEARCH.longest_pool_rest)
                self._rested = 0
            if smaller is not None:
                pool = smaller
                node.record.note_duals(step.pricing)
                node.record.notes.append(Note("pool"))
        return replace(node, bound=bound, pool=pool, space=walk.restrictions.space), step.solution

    def _restrict_master(self, node: Node) -> None:
        """After a branch on a number of bars, the columns mostly keep the upper bounds of the node before."""
        key = self._master.patterns, node.space, node.pool
        if node.space is None or len(node.caps) or key != self._bounded_for:
            self._bounded_for, self._upper_bounds = key, node.upper_bounds(self._master.patterns)
        self._master.restrict(node.problem, self._upper_bounds)

    def _is_pool_due(self, node: Node) -> bool:
        """Listing patterns is dear, so it rests for longer each time that there were too many."""
        if node.depth % SEARCH.pool_every:
            return False
        self._rested += 1
        return self._rested > self._rest or node.depth == 0

    def _teach_mixes(self, solution: MasterSolution) -> None:
        """Duals that no pattern improves on hold for every mix of bars, not only for the node's."""
        root = self._root
        need = solution.duals @ np.where(solution.duals < 0, root.most, root.demand)
        need -= solution.cut_duals @ cut_limits(root.most, solution.cuts)
        self._mixes.learn(solution.thresholds, float(need))

    def _tidy(self, node: Node, solution: MasterSolution) -> None:
        """PuLP cannot forget rows or variables, so once many are idle the master starts anew."""
        master, patterns = self._master, self._master.patterns
        useless = np.zeros(len(patterns), np.bool_)
        if node.depth == 0 and node.pool is not None:
            useless = node.pool.find(patterns) < 0
        if (
            len(master.cuts) >= SEARCH.most_cuts
            or master.model.created > SEARCH.most_variables
            or useless.sum() > 0.4 * len(useless)
        ):
            strongest = np.argsort(-solution.cut_duals, kind="stable")[: SEARCH.most_cuts // 2]
            self._rebuild(
                node.problem, patterns[~useless], master.cuts[strongest[solution.cut_duals[strongest] > 0]]
            )

    def _rebuild(self, rows: Problem, patterns: Patterns, cuts: Ints) -> None:
        """A master of the whole order, with the side rows of a node."""
        problem = replace(self._root, rules=rows.rules, side_rhs=rows.side_rhs)
        self._master = Master(problem, self._run, patterns, cuts)
