import json
import random
from dataclasses import replace

import pytest

import cutstock
from cutstock import Cut, Instance, Piece, Plan, lab, solve, verify
from tests.finishing.exhaustive import checked, pieces_length, plans, tiny_order

ORDER = Instance(
    [Piece(7000, 1, "Ridge", "oak"), Piece(2500, 5, "Post", "oak"), Piece(900, 4, "Rail", "ash")],
    [(6000, 2)],
)


def test_the_most_is_cut_of_an_order_with_too_little_stock():
    for seed in range(50):
        rng = random.Random(seed)
        rules = rng.choice([{}, {}, {"min_used": "70%"}, {"min_run": 2}, {"run_multiple": 2}])
        order = tiny_order(rng, stock=[(28, rng.randint(1, 3)), (rng.randint(15, 27), 2)], **rules)

        def ordered_length(plan, order=order):
            cuts = [(cut.length, cut.count * p.count) for p in plan.patterns for cut in p.pieces]
            return sum(
                p.length * min(p.quantity, sum(n for w, n in cuts if w == p.length)) for p in order.pieces
            )

        plan = checked(order, solve(order, partial=True))
        if order.run_multiple and plan.stop_reason == "exhausted":
            assert order.pieces[0].max_quantity
            continue
        assert ordered_length(plan) == max(map(ordered_length, plans(order, complete=False))), seed
        left = sum(piece.length * piece.quantity for piece in order.pieces) - ordered_length(plan)
        assert sum(cut.length * cut.count for cut in plan.uncut) == left
        assert (plan.status, plan.stop_reason) == ("partial" if left else "optimal", "optimal")


def test_an_order_that_can_be_cut_is_cut_whole(above_the_lp):
    plan = solve(replace(above_the_lp, stock=[(30, 33)]), partial=True)
    assert (plan.status, plan.uncut, plan.to_dict()["version"]) == ("optimal", (), 1)
    assert solve(replace(above_the_lp, stock=[(30, 32)]), partial=True).uncut == (Cut(6, 1),)


def test_a_large_order_fills_its_stock():
    order = replace(lab.cutgen(60, 1000, low=0.15, high=0.45, seed=2), stock=[(1000, 100)])
    assert pieces_length(checked(order, solve(order, partial=True))) > 99_900


@pytest.mark.parametrize("order", [ORDER, Instance([Piece(7000, 1, "Ridge")], 6000)])
def test_every_output_shows_what_is_uncut(order, tmp_path):
    plan = checked(order, solve(order, partial=True))
    for extension in ("html", "svg", "csv", "json", "xlsx"):
        cutstock.write(plan, tmp_path / f"plan.{extension}")
    for extension in ("html", "svg", "csv", "json"):
        text = (tmp_path / f"plan.{extension}").read_text(encoding="utf-8")
        assert "Ridge" in text
        assert "uncut" in text
    assert cutstock.read(tmp_path / "plan.xlsx", sheet="Uncut", stock=9000).pieces[0].label == "Ridge"
    assert Plan.from_dict(json.loads((tmp_path / "plan.json").read_text())) == plan


def test_verify_checks_what_is_said_to_be_uncut():
    plan = solve(ORDER, partial=True)
    ridge, post = Cut(7000, 1, "Ridge", material="oak"), Cut(2500, 1, "Post", material="oak")
    assert plan.uncut == (ridge, post)
    assert not verify(ORDER, plan).proved_optimal
    for uncut in [(), (ridge,), (post,), (ridge, post, post), (ridge, ridge, post), (ridge, Cut(2500, 1))]:
        assert not verify(ORDER, replace(plan, uncut=uncut)).ok
    assert not verify(ORDER, plan.to_dict() | {"status": "optimal"}).ok
