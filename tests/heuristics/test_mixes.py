"""Choosing and counting bars where there are several stocks."""

import random
import tracemalloc

import numpy as np

from cutstock import Instance, Stock, solve
from cutstock.heuristics.greedy import greedy_plan
from cutstock.heuristics.mixes import Mixes
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.scaling import split
from cutstock.search.tallies import with_tallies

FEET_IN_MM = [3658, 4877, 6096]


def incumbent_of(instance):
    incumbent = Incumbent(split(instance)[0])
    incumbent.update_plan(greedy_plan(incumbent.problem))
    return incumbent


def timber(seed, scale=1):
    rng = random.Random(seed)
    return [(rng.randint(200, 3000), rng.randint(scale, 5 * scale)) for _ in range(20)]


def test_one_stock_gets_the_bars_that_the_cost_buys_and_that_are_on_hand():
    incumbent = incumbent_of(Instance([(3, 30)], [Stock(10, 14)]))
    mixes, unit = Mixes(incumbent, 0), incumbent.problem.cost_unit
    assert [mixes.near(np.array([13]), bars * unit).tolist() for bars in (11, 20)] == [[11], [14]]


def test_a_mix_passes_every_test_that_was_learnt():
    incumbent = Incumbent(split(Instance([(5, 12)], [Stock(10, None, 10), Stock(20, 2, 19)]))[0])
    mixes, bars = Mixes(incumbent, 0), np.array([3, 1])
    assert mixes.near(bars, 0).tolist() == [2, 2]
    mixes.learn(np.array([1.0, 0.0]), 4)
    assert mixes.near(bars, 0).tolist() == [4, 1]
    mixes.learn(np.array([0.0, 1.0]), 3)
    assert mixes.near(bars, 0) is None


def test_a_mix_that_cannot_beat_the_plan_is_passed_over():
    incumbent = incumbent_of(Instance([(5, 12)], [Stock(10, None, 10), Stock(20, 2, 19)]))
    mixes = Mixes(incumbent, 0)
    mixes.learn(np.array([1.0, 0.0]), 4)
    assert (incumbent.cost, mixes.near(np.array([3, 1]), 100)) == (58, None)


def test_a_little_more_room_is_not_worth_a_far_mix():
    incumbent = Incumbent(split(Instance([(90, 100), (7, 100)], [1000, 2000], kerf=1))[0])
    assert Mixes(incumbent, 0).near(np.array([2, 5]), 12 * incumbent.problem.costs[0]).tolist() == [2, 5]


def test_thousands_of_offcuts_need_no_table_of_mixes_by_stocks():
    incumbent = incumbent_of(Instance(timber(0), [Stock(3000 + extra, 1) for extra in range(3000)]))
    tracemalloc.start()
    mix = Mixes(incumbent, 0).near(incumbent.packing.bars(3000), incumbent.cost)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0 < mix @ incumbent.problem.costs <= incumbent.cost
    assert peak < 10_000_000


def test_feet_in_millimetres_are_tallied_as_three_four_and_five():
    problem = with_tallies(incumbent_of(Instance(timber(0, scale=30), FEET_IN_MM)))
    assert problem.tallies[-2:].tolist() == [[3, 4, 5], [-3, -4, -5]]
    assert problem.tally_rhs[-2:].tolist() == [0, -5 * problem.pieces]


def test_one_stock_has_no_tally():
    assert not len(with_tallies(incumbent_of(Instance(timber(0), 6000))).tallies)


def test_feet_in_millimetres_are_proved_in_few_nodes():
    plans = [solve(Instance(timber(seed, scale=30), FEET_IN_MM, kerf=3)) for seed in range(6)]
    assert {plan.status for plan in plans} == {"optimal"}
    assert sum(plan.statistics.nodes for plan in plans) < 300
