"""A user's functions of a `Pattern`, asked about patterns in integers. Their answers are remembered."""

import reprlib
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import combinations
from typing import Any, Generic, TypeVar

import numpy as np

from cutstock.errors import InputError
from cutstock.model.exact import to_fraction
from cutstock.model.plan import Pattern
from cutstock.model.user_rules import Rule, call, is_hereditary, name_of, verdict
from cutstock.problem.part import Part
from cutstock.problem.patterns import Flags, Patterns

_MOST_REMEMBERED = 500_000
_Answer = TypeVar("_Answer")


class _Remembered(Generic[_Answer]):
    def __init__(self, part: Part, ask: Callable[[Pattern], _Answer]) -> None:
        self._part, self._ask = part, ask
        self._answers: dict[tuple[int, ...], _Answer] = {}

    def __call__(self, keys: Iterable[tuple[int, ...]]) -> list[_Answer]:
        answers = self._answers
        if len(answers) > _MOST_REMEMBERED:
            answers.clear()
        return [
            answers[key] if key in answers else answers.setdefault(key, self._ask(self._part.pattern(key)))
            for key in keys
        ]


class UserRule:
    """One function of `rules=`."""

    def __init__(self, rule: Rule, part: Part) -> None:
        self.name, self.hereditary = name_of(rule), is_hereditary(rule)
        self.conflicts: list[tuple[int, int]] = []
        self._problem, self._tried = part.problem, set[tuple[int, int]]()
        self._verdicts = _Remembered(part, lambda pattern: verdict(rule, pattern))

    def __call__(self, patterns: Patterns, /) -> Flags:
        """Which of the patterns it allows."""
        keys = patterns.keys()
        allowed = np.array(self._verdicts(keys), np.bool_)
        for refused in np.flatnonzero(~allowed).tolist():
            self._learn_conflicts(keys[refused][1::2], keys[refused][2::2])
        return allowed

    def _learn_conflicts(self, items: tuple[int, ...], counts: tuple[int, ...]) -> None:
        """Find the pairs that are refused alone on every stock: a hereditary rule always refuses those."""
        problem = self._problem
        twice = [(item, item) for item, count in zip(items, counts, strict=True) if count > 1]
        for pair in [*combinations(items, 2), *twice]:
            if pair not in self._tried:
                self._tried.add(pair)
                entries = (pair[0], 2) if pair[0] == pair[1] else (pair[0], 1, pair[1], 1)
                holding = (problem.capacities >= problem.widths[list(pair)].sum()) & (problem.limits > 1)
                if not any(self._verdicts((stock, *entries) for stock in np.flatnonzero(holding).tolist())):
                    self.conflicts.append(pair)


def row_coefficients(function: Callable[[Pattern], Any], part: Part) -> Callable[[Patterns], list[Fraction]]:
    """A side row's coefficients, as exact numbers. A blank bar has none."""

    def coefficient(pattern: Pattern) -> Fraction:
        if not pattern.pieces:
            return Fraction(0)
        answer = call(function, pattern, "row")
        subject = f"a coefficient of the row {name_of(function)}"
        number = to_fraction(int(answer) if isinstance(answer, bool | np.bool_) else answer, subject)
        if number < 0:
            raise InputError(f"{subject} must be zero or more, not {reprlib.repr(answer)}")
        return number

    remembered = _Remembered(part, coefficient)
    return lambda patterns: remembered(patterns.keys())
