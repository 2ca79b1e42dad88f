"""What every oracle promises."""

import math
import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from kkp_pricing import (
    FPTAS,
    PTAS,
    BranchAndBound,
    CapraraFPTAS,
    ExactDP,
    HalfApproximation,
    Knapsack,
    NoSelectionError,
)
from kkp_pricing.testing import check_oracle
from tests.kkp_pricing.reference import brute_force, medium_knapsacks, pricing_knapsack, worth

SCHEMES = [FPTAS, PTAS, CapraraFPTAS]
PROVED = [ExactDP(), BranchAndBound(), *(scheme(0.1, early_exit=False) for scheme in SCHEMES)]
ALL = [HalfApproximation(), *PROVED]
MEDIUM = list(medium_knapsacks(150, seed=1))
NOISE = Fraction(1, 10**11)


def each(oracles):
    return pytest.mark.parametrize("oracle", oracles, ids=lambda oracle: oracle.name)


def guarantee(oracle):
    return 0.5 if oracle.name == "half" else getattr(oracle, "epsilon", 0)


def assert_solves(oracle, knapsack, optimum):
    if optimum is None:
        with pytest.raises(NoSelectionError):
            oracle(knapsack)
        return
    selection, optimum = oracle(knapsack), Fraction(optimum)
    value = worth(knapsack, selection.counts)
    assert value >= optimum - (Fraction(guarantee(oracle)) + NOISE) * abs(optimum)
    assert selection.value == pytest.approx(float(value), rel=1e-12, abs=0)
    assert selection.upper_bound >= float(optimum - abs(optimum) / 10**15)
    assert not selection.timed_out


@each(ALL)
def test_contract(oracle):
    check_oracle(oracle, epsilon=guarantee(oracle), exact=True, trials=400)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("early_exit", [True, False])
@pytest.mark.parametrize("epsilon", [0.9, 0.3, 0.05])
def test_schemes_keep_their_guarantee_and_prove_it(scheme, epsilon, early_exit):
    for knapsack, optimum in MEDIUM:
        selection = scheme(epsilon, early_exit)(knapsack)
        assert worth(knapsack, selection.counts) == selection.value >= (1 - epsilon) * selection.upper_bound
        assert selection.upper_bound >= optimum


@each(ALL)
@pytest.mark.parametrize("scale", [2.0**-1070, 1e-300, 1e-30, 1e30, 1e300])
def test_profits_of_any_size(oracle, scale):
    for knapsack, optimum in MEDIUM[:12]:
        scaled = replace(knapsack, profits=knapsack.profits * scale)
        assert_solves(oracle, scaled, Fraction(scale) * Fraction(optimum))


@each(ALL)
def test_extreme_numbers_side_by_side(oracle):
    random = np.random.default_rng(2)
    for trial in range(150):
        top = [10**12, 2**60][trial % 2]
        weights = random.choice([0, 1, top // 3, top // 2, top], 6) + random.integers(0, 3, 6)
        profits = random.choice([0, 5e-324, 1e-200, 1, 3, 1e200, 1e306], 6) * random.integers(1, 4, 6)
        limit = int(random.integers(0, 5))
        knapsack = Knapsack(
            profits, weights, top + trial % 5, limit, random.integers(1, 3, 6), trial % 3 == 0
        )
        assert_solves(oracle, knapsack, brute_force(knapsack))


@each(ALL)
def test_a_value_beyond_the_largest_float_is_infinite(oracle):
    selection = oracle(Knapsack([1.7e308, 1.7e308], [1, 1], 2))
    assert selection.counts.tolist() == [1, 1]
    assert selection.value == selection.upper_bound == math.inf


@each(ALL)
@pytest.mark.parametrize("max_items", [None, 10**11])
def test_huge_numbers_of_copies(oracle, max_items):
    knapsack = Knapsack([3, 5, 1], [2, 3, 0], 3 * 10**11 + 1, max_items, [10**12, 10**12, 7])
    assert_solves(oracle, knapsack, 5 * 10**11 + (8 if max_items is None else 0))


@each(PROVED)
def test_exactly_k_with_negative_profits(oracle):
    for knapsack, optimum in MEDIUM:
        if knapsack.exact:
            # The first shift brings the optimum close to zero, and the second well below it.
            for shift in (optimum // knapsack.max_items, optimum + 5):
                lowered = replace(knapsack, profits=knapsack.profits - shift)
                assert_solves(oracle, lowered, optimum - shift * knapsack.max_items)


@each(ALL)
def test_no_selection_names_the_cause(oracle):
    with pytest.raises(NoSelectionError, match="there are only 2"):
        oracle(Knapsack([1, 1], [1, 1], 9, 3, exact=True))
    with pytest.raises(NoSelectionError, match="2 lightest items weigh 11, but the capacity is 9"):
        oracle(Knapsack([1, 1, 1], [5, 6, 7], 9, 2, exact=True))


@each(PROVED)
def test_a_passed_deadline_leaves_a_feasible_selection_and_a_valid_bound(oracle):
    weights = 2 * np.random.default_rng(3).integers(10**11, 2 * 10**11, 90)
    capacity = int(weights[:7].sum()) + 1  # odd, so that no selection meets the LP bound
    knapsack = Knapsack(weights, weights, capacity, deadline=time.monotonic())
    selection = oracle(knapsack)
    assert selection.timed_out
    assert worth(knapsack, selection.counts) == selection.value
    assert selection.upper_bound >= capacity - 1


@each(ALL)
def test_oracles_pickle_and_serve_several_threads(oracle):
    knapsacks = [pricing_knapsack(30, seed=seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        values = [selection.value for selection in pool.map(pickle.loads(pickle.dumps(oracle)), knapsacks)]
    assert values == [oracle(knapsack).value for knapsack in knapsacks]


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("epsilon", [0, 1, -0.1, math.nan, math.inf, "0.1", None])
def test_bad_epsilon(scheme, epsilon):
    with pytest.raises(ValueError, match="epsilon"):
        scheme(epsilon)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("epsilon", [2e-7, 1e-12, 5e-324])
def test_too_fine_an_epsilon_is_served_exactly(scheme, epsilon):
    for knapsack, optimum in MEDIUM[:6]:
        assert scheme(epsilon)(knapsack).value == optimum
