"""Does a plan cut what was ordered, from stock that is there, at the cost that it states?"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from cutstock.errors import of_material
from cutstock.model.exact import show
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.user_rules import Rule
from cutstock.verification.rules import run_faults
from cutstock.verification.supply import NoSuchStock, Ratio, material_costs


def plan_faults(instance: Instance, plan: Plan, rules: Sequence[Rule] = ()) -> list[str]:
    """Everything that is wrong with the patterns and the cost, under the order's rules and a user's."""
    faults = [*_pattern_faults(instance, plan), *_quantity_faults(instance, plan)]
    faults += run_faults(instance, plan)
    try:
        cost, what = sum(material_costs(instance, plan, rules).values(), Fraction(0)), "stock used costs"
        if instance.setup_cost:
            cost, what = cost + instance.setup_cost * plan.setups, "stock and the setups cost"
        if cost != plan.cost:
            faults.append(f"the cost is given as {show(plan.cost)}, but the {what} {show(cost)}")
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
