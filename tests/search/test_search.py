"""The search alone, with no heuristic to find its plans for it."""

import math
import random

import pytest

from cutstock import InfeasibleError, Instance, Stock, engine, optimise, solve, verify
from cutstock.heuristics.repair import Repairer
from cutstock.search import bounding, counts
from cutstock.tuning import HEURISTICS, SEARCH
from tests.reference import full_model_cost, near_proportional_order, random_order


@pytest.fixture(params=["everything", "no pool", "no pool or cuts"], autouse=True)
def bare_search(request, monkeypatch):
    from_lp = Repairer.from_lp

    def only_whole(self, fixed, problem, solution, work):
        if solution.is_integral:
            from_lp(self, fixed, problem, solution, work)

    monkeypatch.setattr(Repairer, "from_lp", only_whole)
    monkeypatch.setattr(Repairer, "_complete", lambda *_: False)
    monkeypatch.setattr(HEURISTICS, "starting_work", 0)
    monkeypatch.setattr(optimise, "fullest_first", lambda *_: None)
    monkeypatch.setattr(optimise, "dive", lambda *_: iter(()))
    monkeypatch.setattr(engine, "greedy_plan", lambda _: None)
    if "pool" in request.param:
        monkeypatch.setattr(SEARCH, "largest_pool", 1)
    if "cuts" in request.param:
        monkeypatch.setattr(bounding, "violated_cuts", lambda *_: [])


@pytest.mark.parametrize("most", [1, 3, 30])
def test_it_finds_and_proves_the_optimum(most):
    nodes = 0
    for seed in range(40):
        instance = random_order(random.Random(seed), lengths=12, most=most, stocks=1 + seed % 3)
        optimum = full_model_cost(instance, integer=True)
        if optimum == math.inf:
            with pytest.raises(InfeasibleError):
                solve(instance)
        else:
            plan = solve(instance)
            assert plan.lower_bound == plan.cost == pytest.approx(optimum), seed
            assert verify(instance, plan).proved_optimal, seed
            nodes += plan.statistics.nodes
    assert nodes > 25


def test_branching_on_tallies_loses_no_plan(monkeypatch):
    on_tally, splits = counts._on_tally, []

    def recorded(*arguments):
        splits.append(on_tally(*arguments))
        return splits[-1]

    monkeypatch.setattr(counts, "_on_tally", recorded)
    for seed in range(20):
        instance = near_proportional_order(random.Random(seed))
        if (optimum := full_model_cost(instance, integer=True)) < math.inf:
            plan = solve(instance)
            assert plan.lower_bound == plan.cost == round(optimum), seed
            assert verify(instance, plan).proved_optimal, seed
    assert sum(map(bool, splits)) > 5


def test_it_proves_an_optimum_above_the_lp():
    plan = solve(Instance([(15, 3), (10, 5), (6, 9)], 30))
    assert (plan.cost, plan.lower_bound, plan.certificates[0].dual_bound) == (6, 6, 5)


def test_it_does_not_branch_on_a_blank_pattern():
    stock = [Stock(41, 2, "36.25"), Stock(50, None, 40), Stock(49, 1, 42)]
    assert solve(Instance([(14, 2), (15, 1)], stock, max_pieces=2, kerf=1)).lower_bound == 72.5
