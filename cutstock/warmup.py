"""Loading the compiled kernels, or compiling them if this is the first run, before any clock starts."""

import math
import threading
from collections.abc import Callable

import numpy as np
from numba.core import event

from cutstock.colgen.master_solution import MasterSolution
from cutstock.colgen.pulp_model import NewColumns, NewRows, Sparse
from cutstock.colgen.run import Run
from cutstock.colgen.settings import Settings
from cutstock.colgen.simplex.dense_lp import DenseLp
from cutstock.colgen.walk_pricing import WalkPricer
from cutstock.heuristics.greedy import first_fit
from cutstock.heuristics.local_search import repack
from cutstock.heuristics.recutting.budget import Budget
from cutstock.heuristics.recutting.recutter import Recutter
from cutstock.problem.counting import counting_bounds
from cutstock.problem.patterns import Packing, Patterns
from cutstock.problem.problem import Problem
from cutstock.search.bundles import Bundles
from cutstock.search.node import Node
from cutstock.search.record import Proof
from kkp_pricing import FPTAS, BranchAndBound, ExactDP, Knapsack
from kkp_pricing.jit import is_compiling_put_off

_lock = threading.Lock()
_done = threading.Event()


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], object] | None) -> None:
        self._announce = announce

    def on_start(self, _: object) -> None:
        announce, self._announce = self._announce, None
        if announce is not None:
            announce()

    def on_end(self, _: object) -> None:
        """Numba asks for this method, but only the start matters."""


def warm_up(on_compile: Callable[[], object] | None = None) -> None:
    """Make the kernels ready. If they must be compiled, which takes a while, call `on_compile` first."""
    with _lock:
        if not _done.is_set() and not is_compiling_put_off():
            with event.install_listener("numba:compile", _FirstCompilation(on_compile)):
                _call_every_kernel()
            _done.set()


def _call_every_kernel() -> None:
    knapsack = Knapsack([9.0, 7.0, 6.0, 0.01], [6, 5, 4, 1], 9, 3, [1, 2, 2, 1], max_alternatives=2)
    FPTAS(0.1, early_exit=False)(knapsack)
    ExactDP()(knapsack)
    for oracle in (ExactDP(), BranchAndBound()):  # an exact count takes the paths of hard pricing problems
        oracle(Knapsack([9.0, 7.0, 6.5, 2.0], [6, 5, 3, 2], 9, 2, exact=True))

    arrays = [np.array(values) for values in ([5, 3], [1, 3], [8], [3], [1], [9])]
    problem = Problem.plain(*arrays)
    two_stocks = Problem.plain(*arrays[:2], *(np.array(own) for own in ([8, 9], [3, 3], [5, 7], [9, 9])))
    counting_bounds(two_stocks)[0].cheapest_mix()
    run = Run([], Settings(), math.inf)
    lp, one = DenseLp(), np.ones(1)
    lp.apply(NewRows(one, Sparse(np.zeros(2, np.int64), arrays[0][:0], one[:0])))
    for cost in (2, 1):  # the dual method brings in the first column, and the primal method the second
        lp.apply(NewColumns(cost * one, Sparse(np.arange(2), np.arange(1), one)))
        lp.solve(math.inf)
    repack(problem, np.array([2]), Packing.empty(), 100, run, 0)
    Recutter(problem, first_fit(problem), Budget.of_cost(problem, 2), 0).warm_up()
    node = Node(problem, 0, Proof(problem).root, bundles=Bundles().joined(0, 1))
    duals, nothing = np.array([0.7, 0.4]), np.zeros(0)
    solution = MasterSolution(2.0, Patterns.blank(), nothing, False, duals, nothing, np.ones(1))
    node.allows(WalkPricer(node.restrictions(), run).price(solution, duals).patterns)
