"""Which of the order's bars does each pattern take, and what do they cost?

Stock entries of one length may differ in price, quantity and rules, so this is a transport problem.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from cutstock.errors import of_material
from cutstock.model.exact import show
from cutstock.model.instance import Instance
from cutstock.model.plan import Pattern, Plan
from cutstock.model.user_rules import Rule
from cutstock.verification.rules import StockKind, broken_rule, stock_kinds

# Fractions are slow to hash and to add, so lengths are keyed and summed as pairs of integers.
Ratio: TypeAlias = tuple[int, int]
_Choice: TypeAlias = tuple[int, ...]  # the numbers of the kinds that suit a pattern


class NoSuchStock(Exception):
    """The plan uses bars that the order does not have."""


def material_costs(instance: Instance, plan: Plan, rules: Sequence[Rule] = ()) -> dict[str | None, Fraction]:
    """What the bars of each material cost at the order's prices. Raises `NoSuchStock`."""
    by_length: dict[tuple[str | None, Ratio], list[tuple[int, Pattern]]] = defaultdict(list)
    for number, pattern in enumerate(plan.patterns, start=1):
        by_length[pattern.material, pattern.stock_length.as_integer_ratio()].append((number, pattern))
    on_hand: dict[tuple[str | None, Ratio], list[tuple[StockKind, int | None]]] = defaultdict(list)
    for material in {material for material, _ in by_length}:
        for kind, quantity in stock_kinds(instance, material).items():
            on_hand[material, kind.length.as_integer_ratio()].append((kind, quantity))
    costs: dict[str | None, Fraction] = defaultdict(Fraction)
    for (material, length), patterns in by_length.items():
        name = f"stock {show(Fraction(*length))}{of_material(material)}"
        entries = sorted(on_hand[material, length], key=lambda entry: entry[0].cost)
        kinds = [kind for kind, _ in entries]
        wanted: Counter[_Choice] = Counter()
        for number, pattern in patterns:
            wanted[_choice(pattern, number, kinds, rules, name)] += pattern.count
        transport = _Transport(wanted)
        # The cheapest kind gives all that it can, and no later one takes any of that away.
        for index, (kind, quantity) in enumerate(entries):
            costs[material] += kind.cost * transport.deliver(index, quantity)
        if transport.missing:
            raise NoSuchStock(f"{name} is used more often than it is on hand")
    return costs


def _choice(
    pattern: Pattern, number: int, kinds: list[StockKind], rules: Sequence[Rule], name: str
) -> _Choice:
    if not kinds:
        raise NoSuchStock(f"{name} is not in the order")
    broken = {
        index: broken_rule(pattern, kind, rules)
        for index, kind in enumerate(kinds)
        if pattern.stock_cost is None or kind.cost == pattern.stock_cost
    }
    if not broken:
        raise NoSuchStock(f"{name} does not cost {show(pattern.stock_cost or Fraction(0))}")
    if all(broken.values()):
        roomiest = min(broken, key=lambda index: -kinds[index].max_pieces)
        raise NoSuchStock(f"in pattern {number}, {name} {broken[roomiest]}")
    return tuple(index for index, fault in broken.items() if fault is None)


class _Transport:
    """A flow of bars from the kinds of stock to the patterns, which are grouped by their choice of kinds."""

    def __init__(self, wanted: Counter[_Choice]) -> None:
        self._wanted = list(wanted.values())
        self.missing = sum(self._wanted)
        self._given: list[Counter[int]] = [Counter() for _ in wanted]
        self._suited: dict[int, list[int]] = defaultdict(list)
        for group, choice in enumerate(wanted):
            for kind in choice:
                self._suited[kind].append(group)

    def deliver(self, kind: int, quantity: int | None) -> int:
        """Place as many bars of this kind as can be, and say how many."""
        delivered, quantity = 0, self.missing if quantity is None else quantity
        while delivered < quantity and self.missing > 0 and (path := self._augmenting_path(kind)):
            # Each kind on the path gives to its group, and so frees bars of the next kind.
            freed = [(group, giver) for (_, group), (giver, _) in pairwise(path)]
            last = path[-1][1]
            bars = min(quantity - delivered, self._wanted[last], *(self._given[g][k] for g, k in freed))
            for giver, group in path:
                self._given[group][giver] += bars
            for group, giver in freed:
                self._given[group][giver] -= bars
            self._wanted[last] -= bars
            self.missing -= bars
            delivered += bars
        return delivered

    def _augmenting_path(self, start: int) -> list[tuple[int, int]] | None:
        """The shortest chain of kinds and groups that ends in a group that still wants bars."""
        paths: deque[tuple[int, list[tuple[int, int]]]] = deque([(start, [])])
        seen = {start}
        while paths:
            kind, path = paths.popleft()
            for group in self._suited[kind]:
                if self._wanted[group] > 0:
                    return [*path, (kind, group)]
                for other, bars in self._given[group].items():
                    if bars and other not in seen:
                        seen.add(other)
                        paths.append((other, [*path, (kind, group)]))
        return None
