"""The hard classes, against what a Python user would otherwise pick. `knapsack.py` runs this."""

import itertools
import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from statistics import geometric_mean, median
from typing import NamedTuple

import numpy as np
from hard_knapsacks import CLASSES, correlated, grouped
from knapsack_timing import ORACLE_SECONDS, Row, duration, timed

from kkp_pricing import FPTAS, ExactDP, HalfApproximation, Knapsack

SIZES = ((100, 10**7), (1000, 10**3), (1000, 10**7))  # items, and the range of their weights
FINE_SECONDS = 10.0


class Answer(NamedTuple):
    """A rival's time, building its model aside, whether it proved what was asked, and its selection."""

    seconds: float
    solved: bool
    counts: np.ndarray


def highs(
    knapsack: Knapsack, epsilon: float = 0, seconds: float = ORACLE_SECONDS, presolve: str = "on"
) -> Answer:
    """The solver behind `scipy.optimize.milp`."""
    import highspy

    model, size = highspy.Highs(), len(knapsack)
    model.silent()
    gap = epsilon / (1 - epsilon)  # HiGHS divides by the value, not by the bound
    for option, value in {"mip_rel_gap": gap, "time_limit": seconds, "presolve": presolve}.items():
        model.setOptionValue(option, value)
    columns = np.arange(size, dtype=np.int32)
    model.addVars(size, np.zeros(size), np.ones(size))
    model.changeColsCost(size, columns, -knapsack.profits)
    model.changeColsIntegrality(size, columns, np.ones(size, np.uint8))
    model.addRow(0, knapsack.capacity, size, columns, knapsack.weights.astype(float))
    if knapsack.max_items is not None:
        model.addRow(0, knapsack.max_items, size, columns, np.ones(size))
    start = time.perf_counter()
    model.run()
    spent, solved = time.perf_counter() - start, model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Answer(spent, solved, np.rint(model.getSolution().col_value))


def cp_sat(knapsack: Knapsack) -> Answer:
    """OR-Tools' CP-SAT, with its default of all the processors."""
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    taken = [model.new_bool_var("") for _ in range(len(knapsack))]
    model.add(cp_model.LinearExpr.weighted_sum(taken, knapsack.weights.tolist()) <= knapsack.capacity)
    model.maximize(cp_model.LinearExpr.weighted_sum(taken, knapsack.profits.astype(int).tolist()))
    solver.parameters.max_time_in_seconds = ORACLE_SECONDS
    start = time.perf_counter()
    solved = solver.solve(model) == cp_model.OPTIMAL
    return Answer(time.perf_counter() - start, solved, np.array([solved and solver.value(x) for x in taken]))


def or_tools_knapsack(knapsack: Knapsack) -> Answer:
    """The branch and bound that OR-Tools' knapsack tutorial uses."""
    from ortools.algorithms.python.knapsack_solver import KnapsackSolver, SolverType

    solver = KnapsackSolver(SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER, "")
    solver.set_time_limit(ORACLE_SECONDS)
    start = time.perf_counter()  # `init` already reduces the problem
    solver.init(knapsack.profits.astype(int).tolist(), [knapsack.weights.tolist()], [knapsack.capacity])
    solver.solve()
    spent = time.perf_counter() - start
    counts = np.array([solver.best_solution_contains(item) for item in range(len(knapsack))])
    return Answer(spent, solver.is_solution_optimal(), counts)


RIVALS = {"CP-SAT": cp_sat, "OR-Tools knapsack": or_tools_knapsack, "HiGHS": highs}


def hard_classes() -> Iterator[Row]:
    """`ExactDP` and the rivals on each class, at a capacity of half the weight."""
    yield "Class", "Items", "Range", "ExactDP", *RIVALS
    ratios: dict[str, list[float]] = {name: [] for name in RIVALS}
    with ExitStack() as stack:
        # OR-Tools brings a HiGHS of its own, which cannot share a process with highspy's.
        spawn = multiprocessing.get_context("spawn")
        processes = {name: stack.enter_context(ProcessPoolExecutor(1, spawn)) for name in RIVALS}
        for seed, (kind, (size, heaviest)) in enumerate(itertools.product(CLASSES, SIZES)):
            knapsack = correlated(kind, size, heaviest, 0.5, seed)
            ours, cells = timed(ExactDP(), knapsack), []
            for name, rival in RIVALS.items():
                answer = processes[name].submit(rival, knapsack).result()
                fits = answer.counts @ knapsack.weights <= knapsack.capacity
                value = answer.counts @ knapsack.profits
                if fits and value > ours.selection.upper_bound:
                    raise SystemExit(f"{name} beats our bound on {kind}, {size} items")
                if not answer.solved:
                    cells.append(f"over {ORACLE_SECONDS:g} s")
                elif not fits or value < ours.selection.value:
                    cells.append("wrong")
                else:
                    cells.append(duration(answer.seconds))
                    ratios[name] += [] if ours.selection.timed_out else [answer.seconds / ours.seconds]
            yield kind, f"{size:,}", f"{heaviest:.0e}", str(ours), *cells
    means = (f"{geometric_mean(each):.3g} on {len(each)}" if each else "none" for each in ratios.values())
    yield "time against ExactDP, where both finish", "", "", "", *means


def fine_epsilons(count: int = 100) -> Iterator[Row]:
    """Grouped items with parameters drawn at random, and limits from none to half of what H½ takes."""
    random, knapsacks = np.random.default_rng(0), []
    choices = (
        [400, 600, 800, 1000, 1200], [10**6, 10**8, 10**10], [2, 6, 10, 14], [0.1, 0.2, 0.3],
        [0, 1e-5, 1e-4, 1e-3, 1e-2, 0.1], [100, 200, 300],
    )  # fmt: skip
    for seed in range(count):
        knapsack = grouped(*(random.choice(each).item() for each in choices), seed=seed)
        taken = int(HalfApproximation()(knapsack).counts.sum())
        limit = [None, taken // 2 + 2, taken * 4 // 5 + 2, int(random.integers(50, 400))][seed % 4]
        knapsacks.append(replace(knapsack, max_items=limit))
    yield "ε", "Early exit", "Scheme", "Hand-over", f"Over {FINE_SECONDS:g} s", "Median", "Longest"
    for epsilon in (1e-2, 1e-3, 1e-4):
        runs = [timed(FPTAS(epsilon), knapsack, FINE_SECONDS, calls=1) for knapsack in knapsacks]
        ends = ["late" if run.selection.timed_out else run.selection.method for run in runs]
        counts = (str(ends.count(end)) for end in ("early-exit", "scheme", "hand-over", "late"))
        seconds = [run.seconds for run in runs]
        yield f"{epsilon:g}", *counts, duration(median(seconds)), duration(max(seconds))
