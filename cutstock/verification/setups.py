"""The part of a bound that a setup cost adds: by counting, and on a small order by trying every plan."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from operator import mul

from cutstock.model.exact import show
from cutstock.model.instance import Instance
from cutstock.model.plan import Certificate, Plan
from cutstock.model.user_rules import Rule
from cutstock.verification.certificate import check_bound
from cutstock.verification.supply import material_costs

_STEPS = 4_000_000  # a few seconds, which the materials share
_MOST_PATTERNS = 3_000


class _TooMuchWork(Exception):
    """The search gives up."""


def check_bound_with_setups(
    instance: Instance, plan: Plan, rules: Sequence[Rule]
) -> tuple[Fraction, list[str], list[str]]:
    """As `check_bound`, for a cost that includes the setups. The certificates bound the stock alone."""
    price = instance.setup_cost or Fraction(0)
    stock_bound = sum((certificate.lower_bound for certificate in plan.certificates), Fraction(0))
    stock_only = replace(plan, cost=plan.cost - price * plan.setups, lower_bound=stock_bound)
    proved, faults, notes = check_bound(instance, stock_only, rules)
    if faults:
        return proved, faults, notes
    orders = [_Order(instance, material) for material in instance.materials]
    proved += price * sum(order.fewest_setups() for order in orders)
    if proved < plan.lower_bound and plan.certificates:
        least, costs = Fraction(0), material_costs(instance, plan, rules)
        for order in orders:
            own = [pattern for pattern in plan.patterns if pattern.material == order.material]
            cost = costs[order.material] + price * len({pattern.setup for pattern in own})
            certificate = next(each for each in plan.certificates if each.material == order.material)
            least += order.least_cost(cost, certificate, _STEPS // len(orders))
        proved = max(proved, least)
        if 0 < least < plan.lower_bound and not rules and not plan.rules and all(o.is_exact for o in orders):
            return (
                least,
                [f"the lower bound {show(plan.lower_bound)} is false: a plan costs {show(least)}"],
                [],
            )
    proved = min(proved, plan.lower_bound)
    share = "" if proved == plan.lower_bound else f"only {show(proved)} of "
    return (
        proved,
        [],
        [f"with the setups, {share}the lower bound {show(plan.lower_bound)} was proved anew", *notes[1:]],
    )


class _Order:
    """One material, with endless stock and with no rule that reads labels. That can only lower a bound."""

    def __init__(self, instance: Instance, material: str | None) -> None:
        self.material, self._instance, self._stock = material, instance, instance.stock_for(material)
        least: Counter[Fraction] = Counter()
        most = least.copy()
        for piece in instance.pieces:
            if piece.material == material:
                least[piece.length] += piece.quantity
                most[piece.length] += piece.most
        self._lengths = sorted(+most, reverse=True)
        self._least, self._most = ([counts[length] for length in self._lengths] for counts in (least, most))
        self._widths = [length + instance.kerf for length in self._lengths]
        self._rooms = [stock.length - 2 * instance.trim + instance.kerf for stock in self._stock]
        self._knives = [instance.piece_limit(stock) or sum(self._most) for stock in self._stock]
        self._min_run, self._multiple = instance.min_run or 1, instance.run_multiple or 1
        self.is_exact = not any(stock.quantity for stock in self._stock)

    def fewest_setups(self) -> int:
        """Each length is in some setup: count them by width, by knives, and by the wide ones."""
        room = max(self._rooms)
        widths = [width for width, least in zip(self._widths, self._least, strict=True) if least]
        lengths = max(
            min(knives, self._instance.roll_rules(s)[1] or knives)
            for s, knives in zip(self._stock, self._knives, strict=True)
        )
        wide = (-(-sum(width * (parts + 1) > room for width in widths) // parts) for parts in range(1, 12))
        return max(math.ceil(sum(widths) / room), -(-len(widths) // lengths), *wide)

    def least_cost(self, known: Fraction, certificate: Certificate, steps: int) -> Fraction:
        """The least cost of stock and setups, if that is `known` or less. Zero if the steps run out."""
        price = self._instance.setup_cost or Fraction(0)
        costs = [self._instance.cost_of(stock) for stock in self._stock]
        per = math.lcm(price.denominator, known.denominator, *(cost.denominator for cost in costs))
        self._price, self._best, self._steps = int(price * per), int(known * per), steps
        self._seen: dict[tuple[int, ...], int] = {}
        try:
            patterns = [
                (counts, int(cost * per)) for s, cost in enumerate(costs) for counts in self._patterns(s)
            ]
            duals, unit = dict(certificate.duals), math.lcm(*(width.denominator for width in self._widths))
            by_duals = [max(duals.get(length, 0), 0) for length in self._lengths]
            self._units = [int(width * unit) for width in self._widths]
            self._room = math.floor(max(self._rooms) * unit)
            # For each way to value the pieces: the least that any bar pays for a unit of value.
            self._rates = [
                (
                    values,
                    min(
                        (Fraction(c, v) for p, c in patterns if (v := sum(map(mul, p, values)))),
                        default=Fraction(0),
                    ).as_integer_ratio(),
                )
                for values in (self._units, by_duals)
            ]
            self._holding = [[each for each in patterns if each[0][item]] for item in range(len(self._least))]
            self._search(tuple(self._most), 0)
        except (_TooMuchWork, RecursionError):
            self.is_exact = False
            return Fraction(0)
        return Fraction(self._best, per)

    def _patterns(self, stock: int) -> list[tuple[int, ...]]:
        found: list[tuple[tuple[int, ...], Fraction]] = [((), self._rooms[stock])]
        for width, most in zip(self._widths, self._most, strict=True):
            found = [
                ((*counts, count), room - count * width)
                for counts, room in found
                for count in range(
                    min(most, room // width, self._knives[stock] - sum(counts), _MOST_PATTERNS) + 1
                )
            ]
            if len(found) > _MOST_PATTERNS:
                raise _TooMuchWork
        least, lengths, _ = self._instance.roll_rules(self._stock[stock])
        return [
            counts
            for counts, _ in found
            if sum(map(mul, counts, self._lengths)) >= least
            and sum(map(bool, counts)) <= (lengths or math.inf)
        ]

    def _search(self, left: tuple[int, ...], spent: int) -> None:
        """Go on from a plan that may still cut `left`, with a run of the first length still wanted."""
        self._steps -= 4
        if self._steps < 0:
            raise _TooMuchWork
        wanted = [
            max(own - most + least, 0) for own, most, least in zip(left, self._most, self._least, strict=True)
        ]
        once = sum(width for width, count in zip(self._units, wanted, strict=True) if count)
        stock = max(
            -(-sum(map(mul, wanted, values)) * cost // value) for values, (cost, value) in self._rates
        )
        if (
            spent + stock + self._price * -(-once // self._room) >= self._best
            or self._seen.get(left, math.inf) <= spent
        ):
            return
        self._seen[left] = spent
        if not once:
            self._best = spent
            return
        is_last = spent + stock + 2 * self._price >= self._best
        for counts, cost in self._holding[next(item for item, count in enumerate(wanted) if count)]:
            self._steps -= 1
            if is_last and not all(count or not own for count, own in zip(counts, wanted, strict=True)):
                continue
            most = min(own // count for own, count in zip(left, counts, strict=True) if count)
            for times in range(most - most % self._multiple, self._min_run - 1, -self._multiple):
                rest = tuple(own - count * times for own, count in zip(left, counts, strict=True))
                self._search(rest, spent + self._price + cost * times)
