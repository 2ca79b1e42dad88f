"""`check_oracle` catches each breach of the contract."""

import math
from dataclasses import replace

import numpy as np
import pytest

from kkp_pricing import ExactDP, HalfApproximation, Selection
from kkp_pricing.testing import check_oracle


def idle(knapsack):
    return Selection(np.zeros(len(knapsack)), 0.0)


def ignoring(**fields):
    return lambda knapsack: ExactDP()(replace(knapsack, **fields))


def vandal(knapsack):
    knapsack.weights[:] = 0
    return idle(knapsack)


def test_an_oracle_that_promises_nothing_passes():
    check_oracle(idle)


@pytest.mark.parametrize(
    ("oracle", "options", "fault"),
    [
        (ignoring(capacity=10**6), {}, "heavier than the capacity"),
        (ignoring(max_items=None), {}, "more than max_items"),
        (ignoring(copies=None), {}, "more copies"),
        (lambda knapsack: Selection([0] * 20, 0), {}, "20 counts"),
        (lambda knapsack: Selection(idle(knapsack).counts, math.nan), {}, "value is given as nan"),
        (lambda knapsack: Selection(idle(knapsack).counts, 0, 0), {}, "upper bound"),
        (
            lambda knapsack: Selection(idle(knapsack).counts, 0, math.inf, [knapsack.copies]),
            {},
            "alternative",
        ),
        (lambda knapsack: None, {}, "not a Selection"),
        (lambda knapsack: 1 / 0, {}, "raised ZeroDivisionError"),
        (vandal, {}, "changed"),
        (HalfApproximation(), {"epsilon": 0.05}, "not within epsilon"),
        (idle, {"exact": True}, "fewer than exactly|no NoSelectionError"),
    ],
)
def test_faults_are_named_with_their_knapsack(oracle, options, fault):
    with pytest.raises(AssertionError, match=rf"({fault}).*Knapsack\(profits="):
        check_oracle(oracle, **options)


@pytest.mark.parametrize(("name", "value"), [("epsilon", 1), ("trials", 0)])
def test_a_check_that_could_not_fail_is_refused(name, value):
    with pytest.raises(ValueError, match=name):
        check_oracle(idle, **{name: value})
