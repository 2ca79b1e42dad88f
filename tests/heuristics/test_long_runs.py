import math
from dataclasses import replace

from cutstock import Instance, Settings, lab, solve, verify
from cutstock.colgen.run import Run
from cutstock.heuristics.greedy import first_fit
from cutstock.heuristics.long_runs import lengthen_runs
from cutstock.problem.scaling import split

RUN = Run([], Settings(), math.inf)


def test_short_runs_are_recut_at_no_greater_cost():
    pieces = [(length, 10 + length % 13) for length in range(150, 400, 9)]
    problem = split(Instance(pieces, 1000, max_lengths=4, min_run=3))[0].problem
    packing = first_fit(problem)
    assert not problem.is_plan(packing)
    plan = lengthen_runs(problem, packing, 10**7, RUN)
    assert problem.is_plan(plan)
    assert problem.cost_of(plan) <= problem.cost_of(packing)


def test_there_is_no_result_where_long_runs_cost_more():
    problem = split(Instance([(50, 3)], 100, min_run=3))[0].problem
    packing = first_fit(problem)
    assert lengthen_runs(problem, packing, 10**5, RUN) is None
    assert lengthen_runs(problem, packing, 10**5, RUN, extra=1).times.tolist() == [3]


def test_a_large_order_keeps_its_optimum_in_long_runs():
    plain = lab.cutgen(30, 1000, low=0.12, high=0.35, seed=3)
    order = replace(plain, pieces=[(piece.length, piece.quantity + 6) for piece in plain.pieces], min_run=4)
    assert verify(order, solve(order)).proved_optimal
