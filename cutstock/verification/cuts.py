"""Does a plan cut what was ordered, from stock that is there, at the cost that it states?"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction

from cutstock.errors import of_material
from cutstock.model.exact import show
from cutstock.model.instance import Instance
from cutstock.model.plan import Pattern, Plan

# Fractions are slow to hash and to add, so lengths are keyed and summed as pairs of integers.
Ratio = tuple[int, int]


class NoSuchStock(Exception):
    """The plan uses bars that the order does not have."""


def plan_faults(instance: Instance, plan: Plan) -> list[str]:
    """Everything that is wrong with the patterns and the cost."""
    faults = [*_pattern_faults(instance, plan), *_quantity_faults(instance, plan)]
    try:
        if (cost := sum(material_costs(instance, plan).values(), Fraction(0))) != plan.cost:
            faults.append(f"the cost is given as {show(plan.cost)}, but the stock used costs {show(cost)}")
    except NoSuchStock as fault:
        faults.append(str(fault))
    if plan.lower_bound > plan.cost:
        faults.append(f"the lower bound {show(plan.lower_bound)} is above the cost {show(plan.cost)}")
    return faults


def _pattern_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    kerf, ends = instance.kerf, 2 * instance.trim
    for number, pattern in enumerate(plan.patterns, start=1):
        counts = [pattern.count, *(cut.count for cut in pattern.pieces)]
        if not pattern.pieces or not all(type(count) is int and count > 0 for count in counts):
            yield f"pattern {number} has no pieces, or a count that is not a positive whole number"
            continue
        terms = [
            (ends, 1),
            (kerf, pattern.piece_count - 1),
            *((cut.length, cut.count) for cut in pattern.pieces),
        ]
        per = math.lcm(*(length.denominator for length, _ in terms))
        needed = sum(length.numerator * (per // length.denominator) * count for length, count in terms)
        if needed * pattern.stock_length.denominator > pattern.stock_length.numerator * per:
            yield (
                f"pattern {number} needs a length of {show(Fraction(needed, per))}, "
                f"but its stock is {show(pattern.stock_length)}"
            )


def _quantity_faults(instance: Instance, plan: Plan) -> Iterator[str]:
    least: Counter[tuple[str | None, Ratio, str | None]] = Counter()
    most, made = least.copy(), least.copy()
    for piece in instance.pieces:
        key = piece.material, piece.length.as_integer_ratio(), piece.label
        least[key] += piece.quantity
        most[key] += piece.most
    for pattern in plan.patterns:
        for cut in pattern.pieces:
            made[pattern.material, cut.length.as_integer_ratio(), cut.label] += cut.count * pattern.count
    for key in least | most | made:
        if not least[key] <= made[key] <= most[key]:
            material, length, label = key
            name = f"{label} ({show(Fraction(*length))})" if label else f"length {show(Fraction(*length))}"
            ordered = least[key] if least[key] == most[key] else f"{least[key]} to {most[key]}"
            yield f"{name}{of_material(material)}: {made[key]} cut, but {ordered} ordered"


def material_costs(instance: Instance, plan: Plan) -> dict[str | None, Fraction]:
    """What the bars of each material cost at the order's prices. Raises `NoSuchStock`."""
    by_kind: dict[tuple[str | None, Ratio], list[Pattern]] = defaultdict(list)
    for pattern in plan.patterns:
        by_kind[pattern.material, pattern.stock_length.as_integer_ratio()].append(pattern)
    on_hand: dict[tuple[str | None, Ratio], list[_Bars]] = defaultdict(list)
    for material in {material for material, _ in by_kind}:
        for stock in instance.stock_for(material):
            bars = _Bars(
                instance.cost_of(stock), instance.piece_limit(stock) or math.inf, stock.quantity or math.inf
            )
            on_hand[material, stock.length.as_integer_ratio()].append(bars)
    costs: dict[str | None, Fraction] = defaultdict(Fraction)
    for (material, length), patterns in by_kind.items():
        name = f"stock {show(Fraction(*length))}{of_material(material)}"
        kinds = sorted(on_hand[material, length], key=lambda bars: bars.cost)
        # The fullest patterns choose first: bars that suit them suit all the others.
        for pattern in sorted(patterns, key=lambda pattern: -pattern.piece_count):
            if fault := _take_bars(pattern, kinds):
                raise NoSuchStock(f"{name} {fault}")
        costs[material] += sum(bars.cost * bars.taken for bars in kinds)
    return costs


class _Bars:
    """One entry of the stock, and how much of it the plan has taken."""

    def __init__(self, cost: Fraction, limit: float, quantity: float) -> None:
        self.cost, self.limit, self.quantity, self.taken = cost, limit, quantity, 0


def _take_bars(pattern: Pattern, kinds: list[_Bars]) -> str | None:
    if not kinds:
        return "is not in the order"
    priced = [bars for bars in kinds if pattern.stock_cost is None or bars.cost == pattern.stock_cost]
    if not priced:
        return f"does not cost {show(pattern.stock_cost or Fraction(0))}"
    pieces, wanted = pattern.piece_count, pattern.count
    if pieces > (limit := max(bars.limit for bars in priced)):
        return f"is cut into {pieces} pieces, but the limit is {limit}"
    for bars in priced:
        if pieces <= bars.limit:
            taken = int(min(wanted, bars.quantity - bars.taken))
            bars.taken += taken
            wanted -= taken
    return "is used more often than it is on hand" if wanted else None
