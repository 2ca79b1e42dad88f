import copy
import random
from fractions import Fraction

import numpy as np
import pytest

from cutstock import InputError, Instance, Piece, Stock, solve, verify
from cutstock.verification import bar_value
from cutstock.verification.bar_value import Item, most_value, quick_bounds
from tests.reference import all_patterns, demand_of, random_order

ORDER = Instance(
    [Piece(45, 2, "a", "oak"), Piece(20, 3, "b", "oak")], [Stock(100, 1, 5), Stock(70, None, 4)], 3, 1, 2
)
PLAN = {
    "format": "cutstock-plan", "version": 1, "status": "optimal", "stock_used": 2, "cost": 9,
    "lower_bound": 9, "kerf": 1, "setups": 2,
    "patterns": [
        {"count": 1, "stock_length": 100, "stock_cost": 5, "material": "oak",
         "pieces": [{"length": 45, "count": 2, "label": "a"}]},
        {"count": 1, "stock_length": 70, "stock_cost": 4, "material": "oak",
         "pieces": [{"length": 20, "count": 3, "label": "b"}]},
    ],
    "certificates": [
        {"material": "oak", "dual_bound": 9, "lower_bound": 9,
         "duals": [{"length": 45, "value": 46}, {"length": 20, "value": 21}]},
    ],
}  # fmt: skip


def tampered(changes):
    plan = copy.deepcopy(PLAN)
    for path, value in changes.items():
        *parents, last = [int(key) if key.isdigit() else key for key in path.split(".")]
        target = plan
        for key in parents:
            target = target[key]
        target[last] = value
    return plan


def test_a_right_plan_is_proved_optimal():
    verdict = verify(ORDER, PLAN)
    assert (verdict.faults, verdict.proved_bound, verdict.proved_optimal) == ((), 9, True)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"patterns.0.pieces.0.count": 1}, "1 cut, but 2 ordered"),
        ({"patterns.1.count": 2}, "6 cut, but 3 ordered"),
        ({"patterns.1.count": 0}, "at least 1"),
        ({"patterns.1.count": 0.5}, "whole number"),
        ({"patterns.1.count": True}, "must be a number"),
        ({"patterns.1.pieces": []}, "no pieces"),
        ({"patterns.1.pieces.0.count": -3}, "at least 1"),
        ({"patterns.1.pieces.0.length": 19.999}, "0 ordered"),
        ({"patterns.1.pieces.0.length_exact": "19"}, "disagree"),
        ({"patterns.1.pieces.0.label": "a"}, "b (20) of oak: 0 cut"),
        ({"patterns.1.material": "ash"}, "of ash"),
        ({"patterns.0.stock_length": 70}, "needs a length of 95"),
        ({"patterns.0.stock_length": 101}, "stock 101 of oak is not in the order"),
        ({"patterns.1.stock_length": 100, "patterns.1.stock_cost": 5}, "more often than it is on hand"),
        ({"patterns.0.stock_cost": 4}, "does not cost 4"),
        ({"patterns": "none"}, "wrong kind"),
        ({"cost": 8, "lower_bound": 8}, "the stock used costs 9"),
        ({"stock_used": 3}, "stock_used"),
        ({"setups": 1}, "setups"),
        ({"kerf": 0}, "kerf"),
        ({"status": "feasible"}, "status"),
        ({"lower_bound": 8}, "status"),
        ({"lower_bound": 10}, "above the cost"),
        ({"certificates.0.lower_bound": 8}, "add up to 8"),
        ({"certificates.0.dual_bound": 10}, "out of range"),
        ({"certificates.0.material": "ash"}, "one certificate for each material"),
        ({"certificates.0.duals": []}, "do not prove"),
        ({"certificates.0.duals.1.value": 0}, "do not prove"),
        ({"certificates.0.duals.1.value": -1}, "at least 0"),
        ({"certificates.0.duals.1.value": 0.5}, "whole number"),
        ({"certificates.0.duals.1.length": 45}, "repeated"),
        ({"certificates.0.duals.1.length": 21}, "do not prove"),
    ],
)
def test_every_kind_of_tampering_is_a_fault(changes, fault):
    verdict = verify(ORDER, tampered(changes))
    assert not verdict
    assert not verdict.proved_optimal
    assert fault in "\n".join(verdict.faults)


def test_the_piece_limit_is_checked():
    stricter = Instance(ORDER.pieces, ORDER.stock, 2, ORDER.kerf, ORDER.trim)
    assert "3 pieces, but the limit is 2" in verify(stricter, PLAN).faults[0]


def test_what_search_added_to_the_bound_is_not_called_proved(above_the_lp):
    verdict = verify(above_the_lp, solve(above_the_lp))
    assert (verdict.ok, verdict.proved_bound, verdict.proved_optimal) == (True, 32, False)
    assert "from there to 33 rests on the solver's search" in verdict.notes[1]


def test_a_plan_with_no_certificate_has_an_unchecked_bound():
    verdict = verify(ORDER, tampered({"certificates": []}))
    assert (verdict.ok, verdict.proved_optimal) == (True, False)
    assert "unchecked" in verdict.notes[0]


def test_no_duals_prove_more_than_the_optimum():
    for seed in range(60):
        rng = random.Random(seed)
        order = random_order(rng, lengths=6, most=5)
        plan = solve(order).to_dict()
        # A wasteful plan of one piece a bar, which claims a bound just above the optimum.
        pieces = sum(piece.quantity for piece in order.pieces)
        plan["patterns"] = [
            {
                "count": count,
                "stock_length": int(order.stock[0].length),
                "pieces": [{"length": int(length), "count": 1}],
            }
            for length, count in demand_of(order).items()
        ]
        (certificate,) = plan["certificates"]
        certificate["dual_bound"] = certificate["lower_bound"] = plan["lower_bound"] = plan["cost"] + 1
        plan["cost"] = plan["stock_used"] = pieces
        for dual in certificate["duals"]:
            dual["value"] = int(dual["value"] * rng.choice([1, 1, 0.9, 1.1]))
        assert any("do not prove" in fault for fault in verify(order, plan).faults), seed


def test_something_that_is_no_plan_is_an_input_error():
    with pytest.raises(InputError, match="not a plan"):
        verify(ORDER, {"format": "cutstock-job"})


@pytest.mark.parametrize("cells", [0, 10**6], ids=["sparse", "dense"])
def test_a_bars_value_is_the_best_of_all_patterns(cells, monkeypatch):
    monkeypatch.setattr(bar_value, "_MOST_CELLS", cells)
    for seed in range(150):
        rng = random.Random(seed)
        drawn = random_order(rng, lengths=7)
        order = Instance(drawn.pieces, drawn.stock[0].length, drawn.max_pieces)
        items = [Item(int(length), rng.randint(1, 50), copies) for length, copies in demand_of(order).items()]
        shape = int(order.stock[0].length), order.max_pieces or 99
        best = max(np.dot(all_patterns(order, order.stock[0]), [item.value for item in items]))
        assert most_value(items, *shape) == best <= quick_bounds(items, [shape])[0], seed


def test_lengths_with_no_finite_decimal_verify():
    order = Instance([(Fraction(100, 3), 6)], 100)
    assert verify(order, solve(order).to_dict()).proved_bound == 2


def test_a_check_with_very_many_piece_counts_gives_up(monkeypatch):
    monkeypatch.setattr(bar_value, "_MOST_STATE_UPDATES", 10**7)
    with pytest.raises(bar_value.TooMuchWork):
        most_value([Item(264237214499, 10**12, 3), Item(1, 1, 10**9)], 572179736354, 10**6)
