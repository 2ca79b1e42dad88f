"""Proving a plan's lower bound anew from its integer duals: no LP solver, no floating point.

The duals give each length a value. The order is worth their total, and a bar can hold only so much value.
So any plan has bars whose values cover the order's, and costs at least what the cheapest such bars do.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from cutstock.errors import of_material
from cutstock.model.exact import show
from cutstock.model.instance import Instance
from cutstock.model.plan import Certificate, Plan
from cutstock.verification.bar_value import Item, TooMuchWork, most_value, quick_bounds

_MOST_MIXES = 300_000


@dataclass(frozen=True)
class _Bar:
    """One kind of stock. `quantity` is never more than there are pieces."""

    cost: Fraction
    value: int
    quantity: int


def check_bound(instance: Instance, plan: Plan) -> tuple[Fraction, list[str], list[str]]:
    """The bound that was proved anew, the faults, and notes on what was and was not proved."""
    if not plan.certificates:
        return (
            Fraction(0),
            [],
            [f"the plan has no certificate, so its bound {show(plan.lower_bound)} is unchecked"],
        )
    faults = list(_sum_faults(instance, plan))
    demands: dict[str | None, Counter[Fraction]] = defaultdict(Counter)
    for piece in instance.pieces:
        demands[piece.material][piece.length] += piece.quantity
    proved, notes = Fraction(0), []
    for certificate in () if faults else plan.certificates:
        name, claimed = of_material(certificate.material), certificate.dual_bound
        try:
            holds = _holds(instance, certificate, demands[certificate.material])
        except TooMuchWork:
            notes.append(f"the bound {show(claimed)}{name} is unchecked: that would take too long")
            continue
        if not holds:
            faults.append(f"the duals{name} do not prove the bound {show(claimed)}")
            continue
        proved += claimed
        if certificate.lower_bound > claimed:
            notes.append(
                f"the duals{name} prove {show(claimed)}; the step from there to "
                f"{show(certificate.lower_bound)} rests on the solver's search, and was not proved anew"
            )
    if not faults:
        whole = "the" if proved == plan.lower_bound else f"{show(proved)} of the"
        notes.insert(0, f"{whole} lower bound {show(plan.lower_bound)} was proved anew from the certificate")
    return proved, faults, notes


def _sum_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    if Counter(certificate.material for certificate in plan.certificates) != Counter(instance.materials):
        yield "the plan must have one certificate for each material"
    total = sum((certificate.lower_bound for certificate in plan.certificates), Fraction(0))
    if total != plan.lower_bound:
        yield f"the lower bound is {show(plan.lower_bound)}, but the certificates add up to {show(total)}"
    for certificate in plan.certificates:
        if not 0 <= certificate.dual_bound <= certificate.lower_bound:
            yield f"the certificate{of_material(certificate.material)} has a dual bound out of range"
        if any(value < 0 for _, value in certificate.duals) or len(dict(certificate.duals)) < len(
            certificate.duals
        ):
            yield f"the certificate{of_material(certificate.material)} has a negative or a repeated dual"


def _holds(instance: Instance, certificate: Certificate, demand: Counter[Fraction]) -> bool:
    valued = [
        (length + instance.kerf, value, demand[length])
        for length, value in certificate.duals
        if demand[length]
    ]
    per = math.lcm(*(width.denominator for width, _, _ in valued))
    step = math.gcd(*(int(width * per) for width, _, _ in valued)) or 1
    items = [Item(int(width * per) // step, value, copies) for width, value, copies in valued if value]
    need, pieces = sum(item.value * item.copies for item in items), demand.total()
    shortest = min(length for length in demand if demand[length]) + 2 * instance.trim
    stocks = [stock for stock in instance.stock_for(certificate.material) if stock.length >= shortest]
    ends = 2 * instance.trim - instance.kerf
    shapes = [
        (math.floor((s.length - ends) * per) // step, instance.piece_limit(s) or pieces) for s in stocks
    ]

    def proves(values: list[int]) -> bool:
        bars = [
            _Bar(instance.cost_of(stock), value, min(stock.quantity or pieces, pieces))
            for stock, value in zip(stocks, values, strict=True)
            if value
        ]
        return not _covered_below(certificate.dual_bound, need, bars)

    with suppress(TooMuchWork):
        if proves(quick_bounds(items, shapes)):
            return True
    return proves([most_value(items, room, limit) for room, limit in shapes])


def _covered_below(bound: Fraction, need: int, bars: list[_Bar]) -> bool:
    """Whether some mix of whole bars is worth `need` and costs less than `bound`."""
    bars = sorted(bars, key=lambda bar: bar.cost / bar.value)
    per = math.lcm(*(bar.cost.denominator for bar in bars))
    step = Fraction(math.gcd(*(int(bar.cost * per) for bar in bars)) or 1, per)
    costs = [int(bar.cost / step) for bar in bars]

    def affordable(first: int, need: int, budget: int) -> bool:
        """Whether the budget would do if bars could be bought in parts."""
        for bar, cost in zip(bars[first:], costs[first:], strict=True):
            if need <= bar.value * bar.quantity:
                return cost * max(need, 0) <= budget * bar.value
            need, budget = need - bar.value * bar.quantity, budget - cost * bar.quantity
        return need <= 0 <= budget

    # Each entry: the next kind of bar, the most of it still to try, the value missing, the money left.
    stack = [(0, math.inf, need, math.ceil(bound / step) - 1)]
    for _ in range(_MOST_MIXES):
        if not stack:
            return False
        kind, most, need, budget = stack.pop()
        if need <= 0 <= budget:
            return True
        if kind < len(bars) and most >= 0 and affordable(kind, need, budget):
            taken = int(min(most, bars[kind].quantity, -(-need // bars[kind].value)))
            missing, left = need - taken * bars[kind].value, budget - taken * costs[kind]
            # If parts of the worse buys cannot make up the rest, still fewer of this bar will not help.
            if missing <= 0 or affordable(kind + 1, missing, left):
                stack += [(kind, taken - 1, need, budget), (kind + 1, math.inf, missing, left)]
    raise TooMuchWork
