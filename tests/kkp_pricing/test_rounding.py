"""The paper's claims about its four roundings."""

import math

import numpy as np
import pytest

from kkp_pricing import (
    HalfApproximation,
    Knapsack,
    arithmetic_rounding,
    geometric_rounding,
    parallel_rounding,
    serial_rounding,
)
from tests.kkp_pricing.reference import brute_force, selections

ROUNDINGS = [arithmetic_rounding, geometric_rounding, parallel_rounding, serial_rounding]


def tight_knapsack(profits, gamma):
    """γ items of each profit up to 1. One fits at a time, so that P is 1, but the LP takes almost two."""
    profits = np.append(np.repeat(np.minimum(profits * (1 + 1e-9), 1), gamma), 1)
    profits = np.append(profits, np.full(gamma, 1e-12))  # these let γ items fit
    weights = np.where(profits > 1e-12, 10**6, 0)
    return Knapsack(profits, weights, 2 * 10**6 - 1, gamma)


def count(rounding, knapsack, epsilon):
    return rounding(knapsack, epsilon).copies.sum()


@pytest.mark.parametrize(("gamma", "epsilon"), [(20, 0.1), (50, 0.05), (100, 0.2)])
def test_the_hybrid_leaves_fewer_items_than_either_rounding_on_its_tight_instance(gamma, epsilon):
    unit, limit = epsilon / gamma, 3 * gamma / epsilon
    multiples = tight_knapsack(unit * np.arange(1, gamma / epsilon), gamma)
    assert (
        count(parallel_rounding, multiples, epsilon) <= limit < count(arithmetic_rounding, multiples, epsilon)
    )
    assert count(arithmetic_rounding, multiples, epsilon) <= 2 * gamma / epsilon * (1 + math.log(gamma))

    powers = tight_knapsack(unit / (1 - epsilon) ** np.arange(math.log(unit, 1 - epsilon)), gamma)
    assert count(parallel_rounding, powers, epsilon) < count(geometric_rounding, powers, epsilon)
    assert (
        count(geometric_rounding, powers, epsilon) <= gamma * (math.log(2 / epsilon) + 2 + epsilon) / epsilon
    )
    assert count(parallel_rounding, multiples, epsilon) >= 0.85 * limit


@pytest.mark.parametrize("epsilon", [0.2, 0.05])
def test_serial_rounding_leaves_few_large_items_on_a_common_unit(epsilon):
    knapsack = tight_knapsack(np.linspace(0.001, 1, 2000), 50)
    rounded = serial_rounding(knapsack, epsilon)
    assert (knapsack.profits[rounded.indices] > epsilon).all()
    assert rounded.copies.sum() <= 2 / epsilon**2
    units = [epsilon / most for most in range(1, int(2 / epsilon) + 1)]
    assert any(
        np.allclose(rounded.profits / unit, np.round(rounded.profits / unit), 0, 1e-6) for unit in units
    )


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("exact", [False, True])
def test_every_selection_has_a_stand_in_among_the_reduced_items(rounding, exact):
    """The corollary to the reduced-set lemma, in rounded profits, which is the stronger claim."""
    random, dropped = np.random.default_rng(11), 0
    for _ in range(25):
        gamma, epsilon = int(random.integers(1, 4)), random.uniform(0.1, 0.4)
        profits, weights = random.lognormal(0, random.choice([0.1, 1.5]), 8), random.integers(1, 12, 8)
        knapsack = Knapsack(profits, weights, 33, gamma, exact=exact)
        start, optimum = HalfApproximation()(knapsack).value, float(brute_force(knapsack))
        rounded = rounding(knapsack, epsilon)
        assert (rounded.profits <= profits[rounded.indices]).all()
        dropped += 8 - len(rounded.indices)
        reduced = Knapsack(rounded.profits, weights[rounded.indices], 33, gamma, rounded.copies, exact)
        stand_ins = np.array(selections(reduced))
        loss = epsilon * start if rounding is arithmetic_rounding else 2 * epsilon * optimum
        for counts in np.array(selections(knapsack)):
            if rounding is serial_rounding and counts[profits <= epsilon * start].any():
                continue
            fitting = (stand_ins @ reduced.weights <= counts @ weights) & (stand_ins.sum(1) <= counts.sum())
            assert (stand_ins[fitting] @ reduced.profits).max() >= counts @ profits - loss
    assert dropped > 25


def test_a_class_keeps_its_lightest_items():
    weights = np.random.default_rng(12).permutation(5000) + 1
    rounded = parallel_rounding(Knapsack(np.ones(5000), weights, 10**6, 9), 0.1, gamma=4)
    assert sorted(weights[rounded.indices]) == [1, 2, 3, 4]


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_edge_cases_and_bad_arguments(rounding):
    knapsack = Knapsack([3, 2], [1, 1], 2)
    assert len(rounding(Knapsack([], [], 5), 0.1).indices) == 0
    assert rounding(Knapsack([1e308], [1], 5), 0.1).profits[0] > 0.8e308
    for epsilon in (0, 1, 1e-12, 5e-324):
        with pytest.raises(ValueError, match="epsilon"):
            rounding(knapsack, epsilon)
    with pytest.raises(ValueError, match="gamma"):
        rounding(knapsack, 0.1, gamma=0)
    with pytest.raises(ValueError, match="profits"):
        rounding(Knapsack([3, -2], [1, 1], 2, 2, exact=True), 0.1)
