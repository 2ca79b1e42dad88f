import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from cutstock import Cut, Instance, Pattern, Plan, Stock, verify
from cutstock.errors import RuleError
from cutstock.verification.cuts import plan_faults
from cutstock.verification.supply import NoSuchStock, material_costs

PIECES = [(40, 3, "a"), (40, 1, "b"), (30, 4, "a"), (20, 2, "b")]


def roll(count, *cuts, cost=None):
    pieces = tuple(Cut(Fraction(length), times, label) for length, times, label in cuts)
    return Pattern(count, Fraction(100), pieces, stock_cost=cost)


# The first two are one setup.
PLAN = Plan(
    (
        roll(1, (40, 1, "a"), (20, 1, "b"), (40, 1, "a")),
        roll(1, (20, 1, "b"), (40, 1, "a"), (40, 1, "b")),
        roll(2, (30, 2, "a")),
    ),
    cost=Fraction(4),
    lower_bound=Fraction(0),
)


@pytest.mark.parametrize(
    ("kept", "broken", "fault"),
    [
        ({"min_used": 60}, {"min_used": "60.5%"}, "add up to 60, but min_used is 60.5"),
        ({"max_lengths": 2}, {"max_lengths": 1}, "has 2 lengths, but max_lengths is 1"),
        ({"max_labels": 2}, {"max_labels": 1}, "has 2 labels, but max_labels is 1"),
        ({"min_run": 2}, {"min_run": 3}, "pattern 1 has a run of 2, but min_run is 3"),
        ({"run_multiple": 2}, {"run_multiple": 4}, "pattern 1 has a run of 2, but run_multiple is 4"),
    ],
)
def test_each_rule_is_checked_at_its_edge(kept, broken, fault):
    assert verify(Instance(PIECES, 100, kerf=0, **kept), PLAN)
    assert fault in verify(Instance(PIECES, 100, **broken), PLAN).faults[0]
    if not any("run" in key for key in kept):
        assert verify(Instance(PIECES, Stock(100, **kept)), PLAN)
        assert fault in verify(Instance(PIECES, Stock(100, **broken)), PLAN).faults[0]


def test_a_rule_sees_one_priced_roll_with_the_longest_piece_first():
    seen = []
    assert plan_faults(Instance(PIECES, 100), PLAN, [lambda pattern: not seen.append(pattern)]) == []
    assert seen[0] == roll(1, (40, 2, "a"), (20, 1, "b"), cost=1)
    assert seen[2] == roll(1, (30, 2, "a"), cost=1)


def test_a_rule_that_is_broken_or_raises_is_named():
    def odd(pattern):
        return pattern.piece_count % 2

    assert verify(Instance(PIECES, 100), PLAN, odd).faults == ("in pattern 3, stock 100 breaks the rule odd",)
    with pytest.raises(RuleError, match="ZeroDivisionError"):
        verify(Instance(PIECES, 100), PLAN, rules=[lambda pattern: 1 / 0])


def test_a_plan_that_was_made_for_other_rules_is_wrong():
    order = Instance(PIECES, Stock(100, max_labels=2), min_used="55%")
    plan = replace(PLAN, rules=order.rules)
    assert verify(order, plan.to_dict())
    assert verify(Instance(PIECES, 100, min_run=2), plan.to_dict()).faults == (
        "the plan was made for a min_used of 55%, but the order has no min_used",
        "the plan was made for no min_run, but the order has a min_run of 2",
        "the plan was made for other rules on stock 100 than the order has",
    )


def test_patterns_get_the_cheapest_bars_whose_rules_they_keep():
    shapes = [roll(1, (40, 1, "a"), (50, 1, "a")), roll(1, (30, 1, "a"), (30, 1, "b")), roll(1, (20, 4, "a"))]
    suits = {"min_used": (85, {0}), "max_lengths": (1, {1, 2}), "max_labels": (1, {0, 2})}
    suits |= {"max_pieces": (2, {0, 1})}
    outcomes = set()
    for seed in range(200):
        rng = random.Random(seed)
        keys = rng.choices(list(suits), k=4)
        stock = [Stock(100, rng.randint(1, 2), rng.randint(1, 4), **{key: suits[key][0]}) for key in keys]
        rolls = rng.choices(range(3), k=rng.randint(2, 5))
        costs = [
            sum(stock[entry].price for entry in taken)
            for taken in itertools.product(range(4), repeat=len(rolls))
            if all(shape in suits[keys[entry]][1] for shape, entry in zip(rolls, taken, strict=True))
            and all(taken.count(entry) <= stock[entry].quantity for entry in taken)
        ]
        patterns = tuple(replace(shapes[shape], count=rolls.count(shape)) for shape in set(rolls))
        try:
            cost = material_costs(Instance(PIECES, stock), replace(PLAN, patterns=patterns))[None]
        except NoSuchStock:
            cost = None
        assert cost == min(costs, default=None), seed
        outcomes.add(cost is None)
    assert outcomes == {True, False}
