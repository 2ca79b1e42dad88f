"""A user's own rules: functions that say whether a pattern may be cut."""

import functools
import importlib
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from cutstock.errors import InputError, RuleError
from cutstock.model.plan import Pattern

Rule: TypeAlias = Callable[[Pattern], Any]
RulesLike: TypeAlias = Rule | str | Iterable[Rule | str] | None


def hereditary(rule: Rule) -> Rule:
    """Declare that a rule holds for every part of a pattern that it holds for, as a conflict does.

    Pricing then skips all patterns that hold a forbidden pair. The proof rests on this promise.
    """

    @functools.wraps(rule)
    def declared(pattern: Pattern) -> Any:
        return rule(pattern)

    vars(declared).update(hereditary=True, __name__=name_of(rule))
    return declared


def is_hereditary(rule: Rule) -> bool:
    """Whether the rule was declared hereditary."""
    return getattr(rule, "hereditary", False) is True


def name_of(function: object) -> str:
    """What messages and plans call a function."""
    function = function.func if isinstance(function, functools.partial) else function
    own = getattr(function, "__dict__", {}).get("__name__")
    return str(own or getattr(function, "__name__", None) or type(function).__name__)


def to_rules(given: RulesLike) -> tuple[Rule, ...]:
    """One rule or several, each a function or the text `module:object`."""
    if given is None:
        return ()
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    rules = tuple(_load(rule) if isinstance(rule, str) else rule for rule in several)
    for rule in rules:
        if not callable(rule):
            raise InputError(f"a rule must be a function of a pattern, not {type(rule).__name__}")
    return rules


def _load(path: str) -> Any:
    module, colon, attributes = path.partition(":")
    if not colon:
        raise InputError(f"a rule is named as module:object, not {path!r}")
    try:
        found = functools.reduce(getattr, attributes.split("."), importlib.import_module(module))
        return found() if isinstance(found, type) else found
    except Exception as error:
        raise RuleError(f"the rule {path} cannot be loaded: {type(error).__name__}: {error}") from error


def call(function: Rule, pattern: Pattern, kind: str) -> Any:
    """The answer of a user's rule or row. If it raises, the error names it and the pattern."""
    try:
        return function(pattern)
    except Exception as error:
        raise RuleError(
            f"the {kind} {name_of(function)} raised {type(error).__name__} on {pattern.describe()}: {error}"
        ) from error


def verdict(rule: Rule, pattern: Pattern) -> bool:
    """Whether the rule allows one roll cut like this."""
    answer = call(rule, pattern, "rule")
    try:
        if answer is not None:  # most often a forgotten `return`
            return bool(answer)
    except (TypeError, ValueError):
        pass
    raise RuleError(f"the rule {name_of(rule)} returned {answer!r:.40} on {pattern.describe()}, not a bool")
