import pytest

import cutstock
from cutstock.lab.generators import cutgen, triplets, uniform


def rows(instance):
    return [(piece.length, piece.quantity) for piece in instance.pieces]


@pytest.mark.parametrize("generator", [uniform, triplets, cutgen])
def test_the_seed_decides_the_instance(generator):
    assert generator(30, seed=1) == generator(30, seed=1)
    assert rows(generator(30, seed=1)) != rows(generator(30, seed=2))
    assert generator(30, max_pieces=4).max_pieces == 4


def test_uniform_reaches_both_ends_of_its_range():
    instance = uniform(500, 100, low=0.07, high=0.14)
    assert [length for length, _ in rows(instance)] == list(range(14, 6, -1))
    assert sum(quantity for _, quantity in rows(instance)) == 500


@pytest.mark.parametrize("capacity", [*range(20, 60), 1000, 10**12])
def test_triplets_fill_their_rolls_and_no_two_pieces_do(capacity):
    pieces = rows(triplets(60, capacity))
    assert sum(length * quantity for length, quantity in pieces) == 20 * capacity
    assert all(capacity <= 4 * length < 2 * capacity for length, _ in pieces)


def test_triplets_have_the_promised_optimum():
    assert cutstock.solve(triplets(24, seed=3)).stock_used == 8


@pytest.mark.parametrize("mean", [1, 7, 10**6])
def test_cutgen_shares_out_the_whole_demand(mean):
    pieces = rows(cutgen(25, 1000, low=0.2, high=0.3, mean_quantity=mean))
    assert sum(quantity for _, quantity in pieces) == 25 * mean
    assert all(200 <= length <= 300 and quantity >= 1 for length, quantity in pieces)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: uniform(0), "pieces must be at least 1"),
        (lambda: uniform(10**12), "pieces must be at most"),
        (lambda: uniform(low=0.8, high=0.2), "shares of the capacity"),
        (lambda: uniform(low=float("nan")), "low must be a finite number"),
        (lambda: uniform(5, 10, low=0.11, high=0.12), "no whole length"),
        (lambda: uniform(30_000, 10**9), "distinct lengths; the limit"),
        (lambda: uniform(seed=-1), "seed must be at least 0"),
        (lambda: triplets(10), "multiple of 3"),
        (lambda: cutgen(mean_quantity=0), "mean_quantity"),
    ],
)
def test_nonsense_is_refused(make, message):
    with pytest.raises(cutstock.InputError, match=message):
        make()
