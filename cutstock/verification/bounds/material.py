"""One material's pieces, stock and rules in whole numbers: the root of every proof."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from cutstock.model.instance import Instance, Piece
from cutstock.model.plan import Cut, Pattern
from cutstock.model.user_rules import Rule, is_hereditary
from cutstock.verification.bounds.bar_value import piece_counter
from cutstock.verification.bounds.patterns import Key
from cutstock.verification.rules import stock_kinds

ItemName: TypeAlias = tuple[Fraction, str | None]


class Material:
    """From `least[i]` to `most[i]` pieces of `widths[i]` are cut, the longest item first.

    A bar of stock s holds `rooms[s]` in at most `limits[s]` pieces and costs `costs[s]`, and there are
    `supply[s]` of them. Widths and rooms allow for kerf and trim.

    An item is all rows of one length or, if `by_label`, of one length and label. Where an item mixes labels,
    the rules that read them are left out. That only adds plans, so a bound without them is still a bound.
    """

    def __init__(
        self, instance: Instance, rows: Sequence[Piece], rules: Sequence[Rule] = (), by_label: bool = False
    ) -> None:
        self.name, self.by_label = rows[0].material, by_label
        on_hand = stock_kinds(instance, self.name)
        ends = 2 * instance.trim
        longest = max(kind.length for kind in on_hand) - ends
        self._add_up([row for row in rows if row.most and row.length <= longest])
        self.stocks = [kind for kind in on_hand if kind.length - ends >= self.items[-1][0]]
        self.supply = [on_hand[kind] or sum(self.most) for kind in self.stocks]
        self.rules = tuple(rules) if self.labels is not None else ()

        # n pieces need n − 1 kerfs: give each piece one, and the bar one more.
        self.kerf = instance.kerf
        self.widths, self.width_step = in_whole_steps([length + self.kerf for length, _ in self.items])
        self.rooms = [(kind.length - ends + self.kerf) // self.width_step for kind in self.stocks]
        self.costs, self._cost_step = in_whole_steps([kind.cost for kind in self.stocks])
        self._reduce(instance.min_run or 1, instance.run_multiple or 1)
        fitting = piece_counter(zip(self.widths, self.most, strict=True))
        self.limits = [
            min(fitting(room), kind.max_pieces or room)
            for room, kind in zip(self.rooms, self.stocks, strict=True)
        ]

    def _add_up(self, rows: list[Piece]) -> None:
        totals: dict[ItemName, tuple[int, int, set[str | None]]] = {}
        for row in rows:
            name = row.length, row.label if self.by_label else None
            least, most, labels = totals.get(name) or (0, 0, set())
            labels.add(row.label)
            totals[name] = least + row.quantity, most + row.most, labels
        ordered = sorted(totals.items(), key=lambda entry: entry[0][0], reverse=True)
        self.items = [name for name, _ in ordered]
        self.least, self.most = [total[0] for _, total in ordered], [total[1] for _, total in ordered]
        mixed = any(len(total[2]) > 1 for _, total in ordered)
        self.labels = None if mixed else [total[2].pop() for _, total in ordered]

    def _reduce(self, min_run: int, multiple: int) -> None:
        """The three reductions of docs/proofs.md."""
        stocks_differ = len({kind.length for kind in self.stocks}) == len(self.stocks)
        pattern_is_setup = stocks_differ and len({length for length, _ in self.items}) == len(self.items)
        self._cost_multiple = multiple if stocks_differ and not pattern_is_setup else 1
        if pattern_is_setup:
            self.least = [-(-least // multiple) for least in self.least]
            self.most = [most // multiple for most in self.most]
            self.supply = [bars // multiple for bars in self.supply]
            self._cost_step *= multiple
            min_run, multiple = -(-min_run // multiple), 1
        self._min_run, self._run_multiple = min_run, multiple
        self.pattern_run = min_run if pattern_is_setup else 1  # the fewest uses of a pattern that is used
        hereditary = all(map(is_hereditary, self.rules)) and not any(kind.min_used for kind in self.stocks)
        if hereditary and min_run == multiple == 1:
            self.most = self.least

    @property
    def restricts_patterns(self) -> bool:
        """Whether a rule may forbid a pattern that fits."""
        return bool(self.rules) or any(k.min_used or k.max_lengths or k.max_labels for k in self.stocks)

    @cached_property
    def length_of(self) -> list[int]:
        """For each item, the first item of its length."""
        first: dict[Fraction, int] = {}
        return [first.setdefault(length, item) for item, (length, _) in enumerate(self.items)]

    @cached_property
    def stock_length_of(self) -> list[int]:
        """For each stock, the first stock of its length."""
        first: dict[Fraction, int] = {}
        return [first.setdefault(kind.length, stock) for stock, kind in enumerate(self.stocks)]

    def budget(self, bound: Fraction) -> int:
        """The highest cost below the bound that a plan can have."""
        return (math.ceil(bound / self._cost_step) - 1) // self._cost_multiple * self._cost_multiple

    def price(self, cost: int) -> Fraction:
        """A cost in the order's unit."""
        return cost * self._cost_step

    def run_up_to(self, bars: int) -> int:
        """The longest legal run of at most so many bars."""
        bars -= bars % self._run_multiple
        return bars if bars >= self._min_run else 0

    def run_above(self, bars: int) -> int:
        """The shortest legal run of more bars."""
        bars = max(bars + 1, self._min_run)
        return bars + -bars % self._run_multiple

    def setup_of(self, key: Key) -> Key:
        """A pattern's setup, as the pattern of the first stock and the first items of those lengths."""
        counts: Counter[int] = Counter()
        for item, count in key[1]:
            counts[self.length_of[item]] += count
        return self.stock_length_of[key[0]], tuple(sorted(counts.items()))

    def fits(self, key: Key) -> bool:
        """Whether a bar has the room and the knives for a pattern."""
        stock, counts = key
        width = sum(self.widths[item] * count for item, count in counts)
        return width <= self.rooms[stock] and sum(count for _, count in counts) <= self.limits[stock]

    def pattern(self, key: Key) -> Pattern:
        """One roll as a user's rule sees it."""
        kind, labels = self.stocks[key[0]], self.labels
        cuts = (Cut(self.items[item][0], count, labels[item] if labels else None) for item, count in key[1])
        return Pattern(1, kind.length, tuple(cuts), self.name, kind.cost)


def in_whole_steps(numbers: list[Fraction]) -> tuple[list[int], Fraction]:
    """The numbers as multiples of their greatest common divisor, and that divisor."""
    per = math.lcm(*{number.denominator for number in numbers})
    whole = [number.numerator * (per // number.denominator) for number in numbers]
    divisor = math.gcd(*whole) or 1
    return [number // divisor for number in whole], Fraction(divisor, per)
