from dataclasses import replace

from cutstock import Cut, Instance, Pattern, Piece, Plan, lab, solve


def test_knife_moves_and_open_orders_are_counted():
    bars = [[(30, 2, "a"), (20, 1, "b")], [(30, 1, "c"), (50, 1, "c")], [(30, 1, "a"), (50, 1, "d")]]
    plan = Plan(tuple(Pattern(1, 100, tuple(Cut(*cut) for cut in bar)) for bar in bars), 3, 3)
    # The cuts at 30 and 80 stay, but with a kerf the second is at 82 and then at 81.
    assert (plan.knife_moves, replace(plan, kerf=1).knife_moves, plan.open_orders) == (0, 1, 2)


def test_a_chain_of_orders_is_cut_from_one_end_to_the_other():
    names = "gcaehbfd"
    pieces = [
        Piece(length, 1, names[n + side]) for n in range(7) for side, length in enumerate([60 + n, 40 - n])
    ]
    assert solve(Instance(pieces, 100)).open_orders == 2


def test_the_cutting_order_beats_sorting_by_length():
    plans = [solve(lab.cutgen(40, 1000, low=0.15, high=0.4, seed=seed)) for seed in range(6)]
    by_length = list(map(sorted_by_length, plans))
    assert sum(plan.knife_moves for plan in plans) < sum(plan.knife_moves for plan in by_length)
    assert sum(plan.open_orders for plan in plans) < 0.7 * sum(plan.open_orders for plan in by_length)


def sorted_by_length(plan):
    bars = [replace(p, pieces=tuple(sorted(p.pieces, key=lambda cut: -cut.length))) for p in plan.patterns]
    return replace(plan, patterns=tuple(sorted(bars, key=lambda pattern: pattern.setup)))
