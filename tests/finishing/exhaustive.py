"""Every plan of a tiny order, and the aims of each, with no code of the solver's."""

import itertools
from collections import Counter
from fractions import Fraction

from cutstock import Cut, Instance, Pattern, Piece, Plan, Stock, verify


def tiny_order(rng, **options):
    quantities = rng.choice([(4, 2), (3, 3), (2, 2, 2), (3, 2, 1), (1, 4, 1), (2, 4)])
    lengths = rng.sample(range(9, 31), len(quantities))
    pieces = [Piece(*row) for row in zip(lengths, quantities, strict=True)]
    if rng.random() < 0.4:
        pieces[0] = Piece(lengths[0], quantities[0] - 1 or 1, max_quantity=quantities[0] + 1)
    stock = rng.choice(
        [
            [Stock(50)],
            [Stock(30), Stock(60)],
            [Stock(50, None, 7), Stock(rng.randint(20, 49), 2), Stock(rng.randint(51, 70), 1)],
            [Stock(50, None, 5), Stock(40, None, 5)],
        ]
    )
    options = {"kerf": rng.choice([0, 1]), "min_offcut": rng.choice([None, 8]), "stock": stock} | options
    return Instance(pieces, max_pieces=rng.choice([None, 3]), **options)


def plans(order, rules=(), complete=True):
    """All legal plans or, unless they must be `complete`, all legal ways to cut a part of the order."""
    pieces, bars = order.pieces, []
    for stock in order.stock:
        least, lengths, _ = order.roll_rules(stock)
        for counts in itertools.product(*(range(piece.most + 1) for piece in pieces)):
            cuts = tuple(Cut(piece.length, n) for piece, n in zip(pieces, counts, strict=True) if n)
            bar = Pattern(1, stock.length, cuts, None, order.cost_of(stock))
            fits = bar.piece_length + order.kerf * (bar.piece_count - 1) <= stock.length
            legal = bar.piece_length >= least and len(cuts) <= (lengths or 99) and all(r(bar) for r in rules)
            if cuts and fits and legal and bar.piece_count <= (order.max_pieces or 99):
                bars.append((stock, counts, bar))

    def extended(first, left, used, chosen):
        if not complete or all(p.most - n >= p.quantity for p, n in zip(pieces, left, strict=True)):
            yield Plan(chosen, 0, 0, kerf=order.kerf, min_offcut=order.min_offcut)
        for place in range(first, len(bars)):
            stock, counts, bar = bars[place]
            most = min(own // n for own, n in zip(left, counts, strict=True) if n)
            for times in range(order.min_run or 1, min(most, (stock.quantity or 99) - used[stock]) + 1):
                if times % (order.run_multiple or 1) == 0:
                    rest = [own - n * times for own, n in zip(left, counts, strict=True)]
                    run = Pattern(times, bar.stock_length, bar.pieces, None, bar.stock_cost)
                    yield from extended(place + 1, rest, used + Counter({stock: times}), (*chosen, run))

    return extended(0, [piece.most for piece in pieces], Counter(), ())


def pieces_length(plan):
    return sum(pattern.piece_length * pattern.count for pattern in plan.patterns)


def stock_cost(plan):
    return sum(pattern.stock_cost * pattern.count for pattern in plan.patterns)


def aims(order, plan, fewer_setups=False):
    scrap = sum(p.count * plan.remainder(p) for p in plan.patterns if not plan.offcut(p))
    return (
        stock_cost(plan) + (order.setup_cost or Fraction(0)) * plan.setups,
        plan.setups * fewer_setups,
        sum(pattern.stock_length * pattern.count for pattern in plan.patterns),
        -pieces_length(plan),
        -max(map(plan.offcut, plan.patterns)),
        0 if order.min_offcut is None else scrap,
        plan.setups,
        plan.stock_used,
    )


def checked(order, plan, rules=()):
    assert verify(order, plan.to_dict(), rules).faults == ()
    return plan
