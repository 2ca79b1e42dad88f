"""Tiny random orders under all kinds of rules, and their optimum by trying every plan."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import highspy

from cutstock import Cut, Instance, Pattern, Piece, Stock, hereditary


@hereditary
def no_two_even_lengths(pattern):
    return len({cut.length for cut in pattern.pieces if cut.length % 2 == 0}) < 2


def never_three_pieces(pattern):
    return pattern.piece_count != 3


def ruled_order(rng, lengths=5, most=4, runs=True):
    """An order, and a user's rules."""
    multiple, min_run = rng.choice([(1, 1)] * 5 + [(2, 1), (1, 2), (1, 3), (2, 3)] * runs)
    labels, ranged = rng.choice(["a", "ab", "abc"]), multiple + min_run > 2 or rng.random() < 0.3
    most = rng.choice([1, most])
    pieces = [
        Piece(length, wanted, rng.choice(labels), max_quantity=wanted + ranged * rng.randint(0, 3))
        for length in rng.choices(range(5, 19), k=rng.randint(3, lengths + 2 * (most == 1)))
        if (wanted := rng.randint(1, rng.choice([1, most])) * max(multiple, min_run - 1))
    ]
    stock = [
        Stock(
            rng.choice([30, 30, 24, 36]),
            quantity=rng.choice([None, None, 2, 4]) if number else None,
            price=Fraction(rng.randint(6, 12), 2),
            max_pieces=rng.choice([None, None, 2, 3]),
            max_labels=rng.choice([None, None, None, 1, 2]),
            max_lengths=rng.choice([None, None, None, 1, 2]),
        )
        for number in range(rng.choice([1, 1, 2, 3]))
    ]
    order = Instance(
        pieces,
        stock,
        kerf=rng.choice([0, 0, Fraction(1, 2)]),
        trim=rng.choice([0, 0, 1]),
        min_used=rng.choice([None, None, None, 15, "60%"]),
        min_run=min_run,
        run_multiple=multiple,
    )
    return order, rng.choice([[], [], [], [no_two_even_lengths], [never_three_pieces]])


def legal_rolls(order, stock, rules):
    """Every legal pattern of a stock, as a count for each row of the order."""
    least, lengths, labels = order.roll_rules(stock)
    for counts in itertools.product(
        *(range(min(row.most, stock.length // row.length) + 1) for row in order.pieces)
    ):
        cuts = Counter()
        for row, count in zip(order.pieces, counts, strict=True):
            cuts += Counter({(row.length, row.label): count})
        used, pieces = sum(length * count for (length, _), count in cuts.items()), cuts.total()
        if not pieces or used + (pieces - 1) * order.kerf + 2 * order.trim > stock.length:
            continue
        roll = Pattern(
            1, stock.length, tuple(Cut(own[0], n, own[1]) for own, n in cuts.items()), None, stock.price
        )
        if (
            least <= used
            and pieces <= (order.piece_limit(stock) or math.inf)
            and len({length for length, _ in cuts}) <= (lengths or math.inf)
            and len({label for _, label in cuts}) <= (labels or math.inf)
            and all(rule(roll) for rule in rules)
        ):
            yield counts, roll


def best_patterns(order, rules):
    """The patterns of a cheapest plan, by a MIP over all patterns; None if there is no plan."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    columns = [
        (stock, counts, roll, highs.addIntegral(obj=float(stock.price)))
        for stock in order.stock
        for counts, roll in legal_rolls(order, stock, rules)
    ]
    zero, setups = 0 * highs.addVariable(), {}
    for number, row in enumerate(order.pieces):
        highs.addConstr(row.quantity <= sum((c[number] * x for _, c, _, x in columns), zero) <= row.most)
    for stock in order.stock:
        highs.addConstr(sum((x for own, _, _, x in columns if own is stock), zero) <= (stock.quantity or 999))
    for _, _, roll, x in columns if order.min_run or order.run_multiple else ():
        lengths = sorted(cut.length for cut in roll.pieces for _ in range(cut.count))
        setups.setdefault((roll.stock_length, *lengths), []).append(x)
    for run in map(sum, setups.values()):
        used = highs.addBinary()
        highs.addConstr(run == (order.run_multiple or 1) * highs.addIntegral())
        highs.addConstr(run >= (order.min_run or 1) * used)
        highs.addConstr(run <= 60 * used)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    counts = [(round(highs.val(x)), roll) for _, _, roll, x in columns]
    return tuple(Pattern(n, roll.stock_length, roll.pieces, None, roll.stock_cost) for n, roll in counts if n)
