"""What a user hands to `ColumnGeneration`, checked and put in the solver's terms."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from cutstock.errors import InputError
from cutstock.heuristics.initial import trimmed
from cutstock.model.exact import Number, show, to_count, to_fraction, to_length
from cutstock.model.instance import Instance
from cutstock.model.plan import Cut, Pattern, Plan
from cutstock.model.user_rules import Rule
from cutstock.problem.compiling import UserRow
from cutstock.problem.part import Part
from cutstock.problem.patterns import Floats, Patterns

_Value = TypeVar("_Value")


class ByPattern(dict[Pattern, _Value]):
    """Looks a pattern up whatever its count, the order of its pieces, and whether it states its cost."""

    def __init__(self, part: Part, pairs: Iterable[tuple[Pattern, _Value]]) -> None:
        super().__init__(pairs)
        self._part = part

    def __missing__(self, pattern: Pattern) -> _Value:
        if isinstance(pattern, Pattern):
            for own in self._part.patterns(self._part.variants(*checked_patterns(self._part, [pattern]))):
                if own in self and pattern.stock_cost in (None, own.stock_cost):
                    return self[own]
        raise KeyError(pattern)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def one_material(instance: Instance, material: str | None) -> Instance:
    """The order's rows of one material, which need not be named if there is no other."""
    if material is None and len(instance.materials) == 1:
        return instance
    if material not in instance.materials:
        names = ", ".join(map(repr, instance.materials))
        raise InputError(f"material must be one of the order's ({names}), not {material!r}")
    return replace(instance, pieces=tuple(piece for piece in instance.pieces if piece.material == material))


def checked_patterns(part: Part, patterns: Iterable[Pattern] | Plan) -> list[Pattern]:
    """Those of the part's material or of none, with exact lengths."""
    patterns = patterns.patterns if isinstance(patterns, Plan) else patterns
    checked = []
    for pattern in patterns if isinstance(patterns, Iterable) else [patterns]:
        if not isinstance(pattern, Pattern) or not all(isinstance(cut, Cut) for cut in pattern.pieces):
            raise InputError(f"expected a cutstock.Pattern of Cuts, not {pattern!r:.60}")
        if pattern.material in (None, part.material):
            cuts = (
                Cut(to_length(c.length, "length"), to_count(c.count, "count"), c.label)
                for c in pattern.pieces
            )
            length, pieces = (
                to_length(pattern.stock_length, "stock_length"),
                tuple(c for c in cuts if c.count),
            )
            checked.append(Pattern(1, length, pieces, part.material, pattern.stock_cost))
    return checked


def checked_columns(part: Part, patterns: Iterable[Pattern]) -> Patterns:
    """Each pattern on the stock that it names. Raises if one may not be cut."""
    problem, checked = part.problem, checked_patterns(part, patterns)
    each = [part.variants(pattern) for pattern in checked]
    given, variants = np.repeat(np.arange(len(each)), [len(own) for own in each]), Patterns.joined(each)
    columns = trimmed(problem, variants)
    legal = variants.within(part.allowed) & problem.usable(columns)
    for number in np.flatnonzero(np.bincount(given[legal], minlength=len(each)) == 0).tolist():
        raise InputError(f"the pattern {checked[number].describe()} {_fault(part, each[number])}")
    pairs = zip(given.tolist(), variants.stock.tolist(), strict=True)
    named = legal & np.array(
        [checked[own].stock_cost == part.roll_costs[stock] for own, stock in pairs], np.bool_
    )
    return columns[named | (legal & (np.bincount(given[named], minlength=len(each)) == 0)[given])]


def _fault(part: Part, variants: Patterns) -> str:
    problem = part.problem
    if not len(variants):
        return "has no pieces, or a length, a label or a stock that the order lacks"
    if not replace(problem, rules=None).allows(variants).any():
        return "is too long for its stock, or has too many pieces"
    if not problem.allows(variants).any():
        return "breaks a rule"
    return "holds more of a length than the order allows"


def lp_duals(part: Part, duals: Mapping[Any, float]) -> Floats:
    """The duals in LP costs. A length stands for all its labels, and a row that is left out has none."""
    if not isinstance(duals, Mapping):
        raise InputError(f"duals must map each length to a number, not be a {type(duals).__name__}")
    items: dict[object, list[int]] = {}
    for item, (length, label) in enumerate(zip(part.lengths, part.labels, strict=True)):
        items.setdefault(length, []).append(item)
        items[length, label] = [item]
    values = np.zeros(part.problem.items)
    for key, dual in duals.items():
        length = to_length(key[0] if isinstance(key, tuple) else key, "a dual's length")
        if (row := (length, *key[1:]) if isinstance(key, tuple) else length) not in items:
            raise InputError(
                f"there is a dual for {key if isinstance(key, tuple) else show(length)}, but no such row"
            )
        if not isinstance(dual, Real) or not math.isfinite(dual):
            raise InputError(f"the dual of {show(length)} must be a finite number, not {dual!r:.40}")
        values[items[row]] = float(dual) / part.lp_cost
    return values


def user_rows(coefficient: Rule, at_most: Number | None, at_least: Number | None) -> list[UserRow]:
    """A row for each limit given."""
    if not callable(coefficient):
        raise InputError(
            f"a row's coefficient must be a function of a pattern, not {type(coefficient).__name__}"
        )
    limits: dict[int, Fraction] = {}
    for sign, name, limit in ((-1, "at_most", at_most), (1, "at_least", at_least)):
        if limit is not None:
            limits[sign] = to_fraction(limit, name)
    if not limits:
        raise InputError("a row needs at_most or at_least")
    return [UserRow(coefficient, sign, limit) for sign, limit in limits.items()]
