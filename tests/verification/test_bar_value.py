import random

import numpy as np
import pytest

from cutstock import Instance
from cutstock.verification.bounds import bar_value
from cutstock.verification.bounds.bar_value import Item, quick_bounds, value_ranges
from tests.reference import all_patterns, demand_of, random_order


def ranges(items, room, limit):
    return list(value_ranges(items, room, limit, quick_bounds(items, [(room, limit)])[0]))


@pytest.mark.parametrize("scale", [1, 10**9], ids=["dense", "rounded and sparse"])
def test_every_range_holds_the_best_of_all_patterns(scale, monkeypatch):
    monkeypatch.setattr(bar_value, "_LEVELS", [4, 32, 1024])
    for seed in range(150):
        rng = random.Random(seed)
        drawn = random_order(rng, lengths=7)
        pieces = [(piece.length * scale - rng.randrange(scale), piece.quantity) for piece in drawn.pieces]
        order = Instance(pieces, drawn.stock[0].length * scale, drawn.max_pieces)
        items = [Item(int(size), rng.randint(0, 5000), copies) for size, copies in demand_of(order).items()]
        best = max(np.dot(all_patterns(order, order.stock[0]), [item.value for item in items]))
        found = ranges(items, int(order.stock[0].length), order.max_pieces or 99)
        assert all(floor <= best <= ceiling for floor, ceiling in found), seed
        assert found[-1] == (best, best), seed


def test_a_close_range_is_found_where_the_exact_value_is_too_much_work(monkeypatch):
    monkeypatch.setattr(bar_value, "_MOST_STATES", 1000)
    monkeypatch.setattr(bar_value, "_LEVELS", [2**10, 2**16])
    rng = random.Random(0)
    items = [Item(width := rng.randint(10**7, 10**8), width + 10**6, 3) for _ in range(60)]
    floor, ceiling = ranges(items, 10**9, 12)[-1]
    assert 0.999 * ceiling < floor < ceiling


def test_a_check_with_very_many_piece_counts_gives_up(monkeypatch):
    monkeypatch.setattr(bar_value, "_MOST_WORK", 10**8)
    found = ranges([Item(264237214499, 10**12, 3), Item(1, 1, 10**9)], 572179736354, 10**6)
    assert all(floor < ceiling for floor, ceiling in found)
