"""Plans built in code, so that the reports are tested without a solver."""

import random
from fractions import Fraction

from cutstock.model.plan import Cut, Pattern, Plan
from cutstock.model.trace import Statistics

AWKWARD_LABELS = [
    "[bold red]x[/]",
    "[/oops] :smile:",
    "<script>alert(1)</script>",
    "a & b \"c\" 'd' ]]>",
    "{{ 7 * 7 }}",
    "=1+1",
    "+SUM(A1)",
    "@home",
    "-2",
    "{=A1}",
    "<r>a & b</r>",
    "mailto:nobody",
    "007",
    "Tür 門",
]
CONTROL_LABEL = "a\x1b[31m\x00\x07\x9b\r\nb\u202e\ud800\uffff"


def pattern(count, stock, *cuts, material=None, price=None):
    pieces = tuple(Cut(Fraction(length), *rest) for length, *rest in cuts)
    return Pattern(count, Fraction(stock), pieces, material, None if price is None else Fraction(price))


def plan_of(*patterns, **fields):
    bars = Fraction(sum(pattern.count for pattern in patterns))
    return Plan(patterns, **{"cost": bars, "lower_bound": bars, **fields})


def doors():
    return plan_of(
        pattern(
            2,
            4200,
            (1981, 1, "Stile"),
            ("742.5", 2, "Muntin"),
            (626, 1, "Top rail"),
            material="Oak",
            price="79.8",
        ),
        pattern(
            1,
            4200,
            (1981, 1, "Stile"),
            ("742.5", 2, "Muntin"),
            (626, 1, "Lock rail"),
            material="Oak",
            price="79.8",
        ),
        pattern(3, 5100, (2032, 2, "Jamb"), material="Pine", price="20.4"),
        cost=Fraction("300.6"),
        lower_bound=Fraction("290"),
        stop_reason="time_limit",
        cost_basis="price",
        kerf=Fraction(3),
        trim=Fraction(10),
        min_offcut=Fraction(400),
        unit="mm",
        name="Doors",
        statistics=Statistics(iterations=9, columns={"fptas": 12, "exact": 3}),
    )


def labelled(label):
    """The text in every place where a user's text can be."""
    return plan_of(pattern(1, 100, (60, 1, label), material=label), name=label, min_offcut=Fraction(1))


def enormous():
    return plan_of(pattern(10**9, 10**12, (900, 10**9, "shim"), (7, 10**6)), kerf=Fraction(1))


def scattered(patterns, seed=0):
    rng = random.Random(seed)
    lengths = [rng.choice([rng.randint(15, 400), rng.randint(400, 3000)]) for _ in range(60)]
    made = []
    for number in range(patterns):
        stock = room = rng.choice([6000, 6000, 6000, 4500])
        cuts = []
        for length in sorted(set(rng.sample(lengths, 6)), reverse=True):
            if count := min(room // (length + 3), rng.choice([1, 2, 3, 20])):
                cuts.append((length, count, f"Frame part {length % 97}"))
                room -= count * (length + 3)
        made.append(pattern(rng.randint(1, 120), stock, *cuts, material=f"Profile {number // 40}"))
    return plan_of(*made, kerf=Fraction(3), min_offcut=Fraction(500), unit="mm")
