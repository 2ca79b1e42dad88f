import random
from dataclasses import replace
from itertools import accumulate, pairwise

from cutstock import Instance, Piece, lab, solve, verify
from cutstock.finishing import finisher
from cutstock.finishing.knives import in_cutting_order
from cutstock.problem.patterns import Group
from tests.reference import random_order


def test_one_pattern_is_found_where_one_will_do():
    assert solve(Instance([(50, 4), (25, 8)], 100)).setups == 1


def test_the_long_effort_needs_fewer_setups_at_the_same_cost(monkeypatch):
    monkeypatch.setattr(finisher, "_PATIENCE", 50_000)
    order = lab.cutgen(20, 3000, low=0.1, high=0.4, max_pieces=6, seed=1)
    short, long = solve(order), solve(order, fewer_setups=True)
    assert verify(order, long).proved_optimal
    assert long.setups < short.setups


def test_waste_is_gathered_into_one_long_offcut():
    # First fit gives 50 + 40 and 30 + 20 + 15, which leaves 10 and 35.
    plan = solve(Instance([50, 40, 30, 20, 15], 100, min_offcut=40))
    assert sorted(map(plan.offcut, plan.patterns)) == [0, 45]


def test_patterns_of_very_many_lengths_are_left_as_they_are():
    order = Instance([(length, 2) for length in range(100, 400)], 50_000)
    assert solve(order).stock_used == 3


def test_the_cutting_order_moves_few_knives():
    def moves(groups):
        knives = [
            set(accumulate(2**i for i, n in group.counts.items() for _ in range(n))) for group in groups
        ]
        return sum(len(after - before) for before, after in pairwise(knives))

    given = [Group(0, counts, 1) for counts in ({0: 1, 5: 2}, {1: 1, 7: 1}, {2: 1, 5: 2}, {3: 1, 7: 1})]
    assert (moves(given), moves(in_cutting_order(given))) == (7, 4)


def test_overruns_use_waste_and_cost_nothing():
    order = Instance(
        [Piece(60, 10), Piece(15, 1, "strip", max_quantity=14), Piece(99, 0, max_quantity=5)], 100
    )
    plan = solve(order)
    assert verify(order, plan).proved_optimal
    assert sum(cut.count * p.count for p in plan.patterns for cut in p.pieces if cut.label == "strip") == 14
    assert plan.stock_used == 10


def test_no_bar_keeps_room_for_an_overrun_that_is_still_allowed():
    for seed in range(60):
        rng = random.Random(seed)
        plain = random_order(rng, lengths=6, most=20)
        pieces = [
            replace(piece, label=str(row), max_quantity=piece.quantity + rng.randint(0, 9))
            for row, piece in enumerate(plain.pieces)
        ]
        order = Instance(pieces, plain.stock, plain.max_pieces, plain.kerf, plain.trim)
        plan = solve(order)
        assert verify(order, plan).ok
        assert plan.cost == solve(plain).cost
        for piece in pieces:
            made = sum(
                cut.count * p.count for p in plan.patterns for cut in p.pieces if cut.label == piece.label
            )
            with_a_knife = [p for p in plan.patterns if p.piece_count != order.piece_limit(order.stock[0])]
            assert made == piece.most or all(plan.remainder(p) < piece.length for p in with_a_knife), seed


def test_overruns_of_twelve_digits_are_no_endless_subset_sum():
    rng = random.Random(0)
    optional = [Piece(2 * rng.randint(10**9, 10**10), 0, max_quantity=1) for _ in range(150)]
    plan = solve(Instance([(6 * 10**11 + 1, 3), *optional], 10**12), time_limit=None)
    assert max(map(plan.remainder, plan.patterns)) < 10**10
