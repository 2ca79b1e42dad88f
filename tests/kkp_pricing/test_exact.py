"""The exact oracles, on each of their paths."""

from dataclasses import replace

import numpy as np
import pytest

from kkp_pricing import BranchAndBound, ExactDP, Knapsack, exact, trail
from tests.kkp_pricing.reference import (
    brute_force,
    medium_knapsacks,
    pricing_knapsack,
    textbook_optimum,
    worth,
)

SPARSE = {"_QUICK_CELLS": 600, "_MOST_CELLS": 600, "_SEARCH_NODES": 5}
PATHS = {
    "as shipped": {},
    "second table": {"_QUICK_CELLS": 600, "_SEARCH_NODES": 50},
    "table, then core": SPARSE,
    "core": {"_MOST_TABLE_ITEMS": 0, "_MOST_PRICING_ITEMS": 0},
    "out of memory": SPARSE,
}


@pytest.fixture(params=PATHS)
def any_path(request, monkeypatch):
    for name, value in PATHS[request.param].items():
        monkeypatch.setattr(exact, name, value)
    if request.param == "out of memory":
        monkeypatch.setattr(trail, "MAX_STATES", 3)


def assert_optimal(oracle, knapsack, optimum):
    selection = oracle(knapsack)
    assert worth(knapsack, selection.counts) == selection.value == selection.upper_bound == optimum


@pytest.mark.usefixtures("any_path")
def test_whole_profits_give_the_optimum_as_value_and_bound():
    for knapsack, optimum in medium_knapsacks(150, seed=4, most_items=20):
        assert_optimal(ExactDP(), knapsack, optimum)


@pytest.mark.usefixtures("any_path")
def test_one_unit_in_two_to_the_fifty_is_not_lost():
    random = np.random.default_rng(5)
    for trial in range(120):
        weights = random.integers(1, 9, 7) * [1, 10**11][trial % 2] + random.integers(0, 2, 7)
        capacity = int(weights.sum()) // 2
        profits = weights * ((2**50 - 64) // capacity) + random.integers(0, 3, 7)
        limit = [None, 2, 3][trial % 3]
        knapsack = Knapsack(profits, weights, capacity, limit, random.integers(1, 3, 7), trial % 6 == 1)
        optimum = brute_force(knapsack)
        assert optimum < 2**50
        assert_optimal(ExactDP(), knapsack, optimum)
        assert ExactDP(lazy=True)(replace(knapsack, threshold=optimum - 1)).value == optimum
        assert ExactDP()(replace(knapsack, deadline=0.0)).upper_bound >= optimum


@pytest.mark.usefixtures("any_path")
@pytest.mark.parametrize("max_alternatives", [0, 5])
def test_lazy_finds_a_selection_above_the_threshold_or_proves_there_is_none(max_alternatives):
    for knapsack, optimum in medium_knapsacks(40, seed=6, most_items=20, max_alternatives=max_alternatives):
        for threshold in (optimum / 2 - 1, optimum - 0.5, optimum, optimum + 3.5):
            selection = ExactDP(lazy=True)(replace(knapsack, threshold=threshold))
            assert worth(knapsack, selection.counts) == selection.value
            assert selection.upper_bound >= optimum
            assert selection.value > threshold if optimum > threshold else selection.upper_bound <= threshold
            assert all(worth(knapsack, counts) > threshold for counts in selection.alternatives)


@pytest.mark.parametrize("oracle", [ExactDP(), BranchAndBound()])
@pytest.mark.parametrize(("max_items", "exactly"), [(None, False), (3, False), (12, True)])
@pytest.mark.parametrize("slope", [0, 3])
def test_many_items(oracle, max_items, exactly, slope):
    random = np.random.default_rng(7)
    weights = random.integers(20, 200, 4000)
    knapsack = Knapsack(
        slope * weights + random.integers(0, 500, 4000), weights, 470, max_items, exact=exactly
    )
    assert_optimal(oracle, knapsack, textbook_optimum(knapsack))


@pytest.mark.parametrize("oracle", [ExactDP(), BranchAndBound()])
def test_strongly_correlated_profits(oracle):
    weights = np.random.default_rng(8).integers(1, 1000, 1000)
    knapsack = Knapsack(weights + 100, weights, 5000)
    assert_optimal(oracle, knapsack, textbook_optimum(knapsack))


def test_a_capacity_too_large_for_a_table():
    knapsack = pricing_knapsack(500, max_items=6, capacity=1_500_000)
    assert ExactDP()(knapsack).value == pytest.approx(BranchAndBound()(knapsack).value, rel=1e-11)


def test_lazy_does_not_finish_a_hopeless_search():
    weights = 2 * np.random.default_rng(3).integers(10**11, 2 * 10**11, 90)
    knapsack = Knapsack(weights, weights, int(weights[:20].sum()) + 1, threshold=10**12)
    selection = ExactDP(lazy=True)(knapsack)
    assert 10**12 < worth(knapsack, selection.counts) <= knapsack.capacity - 1 <= selection.upper_bound
    assert not selection.timed_out


def test_the_trail_keeps_the_choices_that_states_lead_back_through():
    steps = trail.Trail()
    steps.size, steps.steps = 4096, np.zeros((4096, 2), np.int64)
    for step in range(1, steps.size):
        steps.steps[step] = step // 2, step
    states = np.array([[0, 0, 4000], [0, 0, 5]])
    assert steps.make_room(states)
    assert steps.size < 20
    assert steps.choices(states[0, trail.STEP]) == [4000 >> shift for shift in range(12)]
    assert steps.choices(states[1, trail.STEP]) == [5, 2, 1]
