"""The best plan from a list of patterns, by HiGHS's MIP solver. It proposes a plan and proves nothing."""

import math
import time

import highspy
import numpy as np

from cutstock.colgen.formulation import Formulation
from cutstock.colgen.master_solution import no_cuts
from cutstock.colgen.run import Run
from cutstock.heuristics.rounding import without_surplus
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.patterns import Packing, Patterns
from cutstock.problem.rules import PatternRules, Setup

_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_allow_restart": False, "mip_pscost_minreliable": 0}


def plan_from_pool(incumbent: Incumbent, patterns: Patterns, nodes: int, run: Run) -> None:
    """Offer the incumbent the best plan of these patterns that so many nodes turn up."""
    problem, size = incumbent.problem, len(patterns)
    if not size:
        return
    highs = highspy.Highs()
    seconds = max(run.deadline - time.monotonic(), 0.0)
    for option, value in (_OPTIONS | {"mip_max_nodes": nodes, "time_limit": seconds}).items():
        highs.setOptionValue(option, value)
    rows, nothing = Formulation.of(problem, no_cuts()), np.zeros(0, np.int64)
    least = rows.rhs(problem)
    most = np.full(len(least), math.inf)
    if not problem.allows_surplus:
        most[: problem.items] = problem.most
    highs.addRows(len(least), least, most, 0, np.zeros(len(least), np.int64), nothing, nothing)
    entries = rows.entries(patterns, rows.in_added_rows(patterns))
    costs = problem.costs[patterns.stock] / problem.cost_step
    times = patterns.most_times(problem.most) + problem.allows_surplus
    matrix = len(entries.index), entries.start, entries.index, entries.value
    highs.addCols(size, costs, np.zeros(size), times, *matrix)
    # The MIP may stop as soon as it meets the bound, and need not look at dearer plans than the best.
    highs.setOptionValue("objective_target", incumbent.lower_bound / problem.cost_step + 0.5)
    highs.setOptionValue("objective_bound", incumbent.budget / problem.cost_step + 0.5)
    if problem.rules is not None and problem.rules.shortest_run > 1:
        _add_runs(highs, problem.rules, patterns, times.tolist())
    columns = highs.getNumCol()
    highs.changeColsIntegrality(columns, np.arange(columns), np.ones(columns, np.uint8))
    highs.run()
    if (solution := highs.getSolution()).value_valid:
        cut = np.array(solution.col_value[:size]).round().astype(np.int64)
        incumbent.update_plan(without_surplus(Packing(patterns, cut)[cut > 0], problem.most).merged())


def _add_runs(highs: highspy.Highs, rules: PatternRules, patterns: Patterns, times: list[int]) -> None:
    """A setup's bars are its shortest run if it is used at all, plus whole sets."""
    members: dict[Setup, list[int]] = {}
    for column, setup in enumerate(rules.setups(patterns)):
        members.setdefault(setup, []).append(column)
    for own in members.values():
        used, sets = (
            highs.getNumCol(),
            max(sum(times[c] for c in own) - rules.shortest_run, 0) // rules.run_multiple,
        )
        highs.addVars(2, [0, 0], [1, sets])
        weights = [1] * len(own) + [-rules.shortest_run, -rules.run_multiple]
        highs.addRow(0, 0, len(weights), [*own, used, used + 1], weights)
        if rules.min_run > rules.run_multiple:
            highs.addRow(0, math.inf, 2, [used, used + 1], [sets, -1])
