import random
from dataclasses import replace
from fractions import Fraction

import pytest

from cutstock import InfeasibleError, Instance, solve, trade_off, verify
from tests.finishing.exhaustive import aims, checked, plans, stock_cost, tiny_order

RULES = [{}, {}, {"min_used": "50%"}, {"max_lengths": 1}, {"min_run": 2}, {"run_multiple": 2}]


def never_two_pieces(pattern):
    return pattern.piece_count != 2


@pytest.mark.parametrize("mode", ["default", "fewer_setups", "setup_cost"])
def test_the_plan_is_the_best_of_all_by_the_aims_in_their_order(mode):
    fewer = mode == "fewer_setups"
    for seed in range(24):
        rng = random.Random(f"{mode}{seed}")
        price = rng.choice([Fraction(1, 2), 3, 40]) if mode == "setup_cost" else None
        order = tiny_order(rng, setup_cost=price, **rng.choice(RULES))
        rules = [never_two_pieces] * (seed % 7 == 0)
        best = min((aims(order, plan, fewer) for plan in plans(order, rules)), default=None)
        if best is None:
            with pytest.raises(InfeasibleError):
                solve(order, rules=rules)
            continue
        plan = checked(order, solve(order, fewer_setups=fewer, rules=rules), rules)
        assert (aims(order, plan, fewer), plan.status) == (best, "optimal"), seed
        assert plan.setups_bound == plan.setups or price


def test_free_stock_is_not_wasted(classic):
    assert solve(replace(classic, stock=[(100, None, 30), (100, 600)])).stock_used == 453
    plan = solve(Instance([(650, 2), 1890], [(6000, None, 30), (4200, 1), (2400, 1), (1100, 1)]))
    assert [(pattern.count, pattern.stock_length) for pattern in plan.patterns] == [(1, 4200)]


def test_waste_is_gathered_into_one_long_offcut():
    plan = solve(Instance([(1290, 2), (2480, 3), 1250], 6000, min_offcut=500))
    assert max(map(plan.offcut, plan.patterns)) == 4750


def test_a_setup_cost_buys_setups_with_rolls_and_verify_proves_the_sum():
    order = Instance([(45, 9), (36, 6), (31, 4), (14, 7)], 100, setup_cost=5)
    plan, cheapest = solve(order), solve(replace(order, setup_cost=None))
    assert plan.stock_used > cheapest.stock_used
    assert plan.cost == plan.stock_used + 5 * plan.setups < cheapest.cost + 5 * cheapest.setups
    assert plan.to_dict()["version"] == 2
    assert verify(order, plan.to_dict()).proved_optimal


def test_verify_refuses_a_false_cost_or_bound_with_setups():
    order = Instance([(45, 9), (36, 6), (31, 4), (14, 7)], 100, setup_cost=5)
    best, plain = solve(order), solve(replace(order, setup_cost=None))
    cost = plain.cost + 5 * plain.setups
    assert best.cost < cost
    forged = replace(plain, cost=cost, lower_bound=cost, setup_cost=order.setup_cost)
    assert f"a plan costs {best.cost}" in verify(order, forged).faults[0]
    assert "the stock and the setups cost" in verify(order, replace(best, cost=best.cost + 1)).faults[0]


def test_the_trade_off_has_the_least_cost_for_each_number_of_setups():
    for seed in range(12):
        order = tiny_order(random.Random(seed))
        points = {(plan.setups, stock_cost(plan)) for plan in plans(order)}
        front = [p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)]
        found = [(plan.setups, checked(order, plan).cost) for plan in trade_off(order)]
        assert found == sorted(front, reverse=True), seed


def test_the_trade_off_of_several_materials_adds_theirs_up():
    classic = Instance([(45, 9), (36, 6), (31, 4), (14, 7)], 100)
    pieces = [replace(piece, material=name) for name in ("oak", "ash") for piece in classic.pieces]
    order, alone = Instance(pieces, 100), trade_off(classic)
    both = [checked(order, plan) for plan in trade_off(order)]
    assert (both[0].cost, both[1].cost) == (2 * alone[0].cost, alone[0].cost + alone[1].cost)
    assert both[-1].setups == 2 * alone[-1].setups < both[0].setups
