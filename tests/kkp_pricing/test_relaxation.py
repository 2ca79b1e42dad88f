"""The LP bound and H½."""

from dataclasses import replace

import highspy
import numpy as np
import pytest

from kkp_pricing import HalfApproximation, Knapsack, lp_bound
from kkp_pricing.items import lightest, usable_items
from tests.kkp_pricing.reference import medium_knapsacks, worth

MEDIUM = list(medium_knapsacks(120, seed=9))


def highs_bound(items):
    model, size = highspy.Highs(), len(items.profits)
    model.silent()
    columns = np.arange(size, dtype=np.int32)
    model.addVars(size, np.zeros(size), items.copies.astype(float))
    model.changeColsCost(size, columns, -items.profits)
    model.addRow(0, items.capacity, size, columns, items.weights.astype(float))
    model.addRow(items.limit * items.exact, items.limit, size, columns, np.ones(size))
    model.run()
    return -model.getObjectiveValue()


def test_the_bound_is_the_lp_optimum():
    for knapsack, optimum in MEDIUM:
        assert optimum <= lp_bound(knapsack) == pytest.approx(highs_bound(usable_items(knapsack)), rel=1e-9)


def test_half_is_within_one_item_of_the_bound():
    for knapsack, _ in MEDIUM:
        selection, largest = HalfApproximation()(knapsack), usable_items(knapsack).largest
        assert largest <= worth(knapsack, selection.counts) == selection.value
        assert selection.value + largest >= selection.upper_bound * (1 - 1e-9)


def test_half_with_negative_profits_gets_half_of_the_gain_over_the_lowest():
    for knapsack, optimum in MEDIUM:
        if knapsack.exact:
            selection = HalfApproximation()(replace(knapsack, profits=knapsack.profits - 5000))
            assert selection.upper_bound >= optimum - 5000 * knapsack.max_items
            assert worth(knapsack, selection.counts) >= optimum / 2


def test_a_huge_price_of_weight_costs_no_accuracy():
    knapsack = Knapsack([1, 2, 5, 9], 10**17 + np.arange(4), 2 * 10**17 + 2, 2, exact=True)
    assert lp_bound(knapsack) == pytest.approx(6)


@pytest.mark.parametrize("count", [1, 7, 200, 10**6])
@pytest.mark.parametrize("heaviest", [1, 5, 2**61])
def test_lightest_agrees_with_sorting(count, heaviest):
    random = np.random.default_rng(10)
    weights, copies = random.integers(0, heaviest, 300), random.integers(0, 4, 300)
    indices, counts = lightest(weights, copies, count)
    assert sorted(weights[indices].repeat(counts)) == sorted(weights.repeat(copies))[:count]
    assert weights[indices[-1]] == weights[indices].max()
