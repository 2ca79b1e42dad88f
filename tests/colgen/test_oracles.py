"""What an oracle is asked, and when."""

import random
from fractions import Fraction

import numpy as np
import pytest

from cutstock import ColumnGeneration, Instance, Piece, PricingKnapsack, Settings, Stock, lab, relax, solve
from cutstock.colgen.stabilisation import Smoothing
from kkp_pricing import BranchAndBound, ExactDP, Selection
from tests.reference_rules import apart, optimum, plain_order


def listener(asked):
    def listens(knapsack):
        asked.append(knapsack)
        return Selection(np.zeros(len(knapsack), int), 0.0)

    return listens


@pytest.mark.parametrize(
    ("oracle", "lazy"), [(ExactDP(lazy=False), False), (ExactDP(lazy=True), True), ("exact", True)]
)
def test_an_exact_dp_runs_as_it_was_given(classic, monkeypatch, oracle, lazy):
    call, ran = ExactDP.__call__, set()
    monkeypatch.setattr(ExactDP, "__call__", lambda self, given: ran.add(self.lazy) or call(self, given))
    assert relax(classic, oracle=oracle, settings=Settings(start="single")).converged
    assert ran == {lazy}


def test_an_oracle_can_tell_what_it_prices():
    pieces = [Piece("4.5", 7, "post", "oak"), Piece(3, 5, "rail", "oak"), Piece(3, 4, "stile", "oak")]
    stock, asked = [Stock(8, price="12.50"), Stock(10, price=15)], []
    order = Instance([*pieces, Piece(2, 1, material="ash")], stock, kerf="0.1")
    cg = ColumnGeneration(order, oracle=listener(asked), settings=Settings(smoothing=0), material="oak")
    duals = next(iter(cg)).duals
    assert [knapsack.stock for knapsack in asked] == stock and min(duals.values()) > 1
    for knapsack in asked:
        assert isinstance(knapsack, PricingKnapsack) and knapsack.material == "oak"
        assert (knapsack.lengths, knapsack.labels) == ((Fraction(9, 2), 3), ("post", None))
        assert knapsack.demands.tolist() == [7, 9]
        assert knapsack.profits * knapsack.profit_scale == pytest.approx([duals[4.5], duals[3]])
        assert knapsack.threshold * knapsack.profit_scale == pytest.approx(knapsack.stock.price)


def test_it_is_told_of_single_rolls_when_they_are_cut_in_sets():
    order, asked = Instance([(45, 8), (30, 12)], [(100, None, 7)], run_multiple=4), []
    solve(order, oracle=listener(asked), settings=Settings(start="single", smoothing=0))
    assert asked[0].demands.tolist() == [8, 12]
    assert asked[0].profits * asked[0].profit_scale == pytest.approx([7, 7])


def test_a_users_oracle_is_asked_first_in_the_search_too(above_the_lp):
    calls, rows = [], []

    def mine(knapsack):
        calls.append(len(rows))
        return BranchAndBound()(knapsack)

    assert solve(above_the_lp, oracle=mine, observers=rows.append).status == "optimal"
    priced = {number for number, row in enumerate(rows) if row.phase == "search" and row.oracle != "none"}
    assert priced and priced <= set(calls)


def test_an_oracle_only_proposes_and_a_rule_forbids(classic):
    def never_both(knapsack):
        knapsack.profits[knapsack.lengths.index(14)] = 0
        return BranchAndBound()(knapsack)

    order = Instance(classic.pieces, 100, max_pieces=4)
    assert relax(order, oracle=never_both).value == pytest.approx(452.25)
    assert relax(order, rules=apart([{36, 14}])).value == pytest.approx(487.417, abs=1e-3)


def test_automatic_smoothing_reaches_the_lp_optimum(monkeypatch):
    adjust, weights = Smoothing.adjust, set()
    monkeypatch.setattr(
        Smoothing, "adjust", lambda self, *rest: adjust(self, *rest) or weights.add(self.weight)
    )
    auto = Settings(smoothing="auto", start="single", columns=1)
    for seed in range(12):
        order = plain_order(random.Random(seed), stocks=1 + seed % 3)
        rules = [lambda pattern: pattern.piece_count != 3] * (seed % 2)
        assert relax(order, settings=auto, rules=rules).value == pytest.approx(
            optimum(order, rules, integer=False)
        ), seed
    order = lab.cutgen(25, max_pieces=5)
    assert relax(order, settings=auto).value == pytest.approx(relax(order).value)
    assert min(weights) < 0.5 < max(weights) < 1
