"""What a machine or a user forbids, beyond the stock's length and the piece limit."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from cutstock.errors import InputError
from cutstock.model.exact import Number, from_json_fields, json_fields, show, to_count, to_length
from cutstock.model.reprs import short_repr


@dataclass(frozen=True)
class Percent:
    """So many hundredths of a stock's length."""

    value: Fraction

    def __str__(self) -> str:
        return f"{show(self.value)}%"


MinUsed: TypeAlias = Fraction | Percent


def to_min_used(given: Number | Percent | None) -> MinUsed | None:
    """Read a length, or a share of the stock such as "97%". Zero is no rule."""
    if isinstance(given, Percent):
        given = f"{given.value}%"
    if isinstance(given, str) and given.strip().endswith("%"):
        value = to_length(given.strip()[:-1].strip(), "min_used", allow_zero=True)
        if value > 100:
            raise InputError(f"min_used must be at most 100%, not {show(value)}%")
        return Percent(value) if value else None
    return None if given is None else to_length(given, "min_used", allow_zero=True) or None


@dataclass(frozen=True)
class StockRules:
    """The rules for one roll of the stock of this length and material."""

    length: Fraction
    material: str | None = None
    min_used: MinUsed | None = None
    max_lengths: int | None = None
    max_labels: int | None = None


@dataclass(frozen=True)
class Rules:
    """The rules that a plan was made under. It is false if there are none.

    `by_stock` holds those that were set for one stock. `custom` names a user's own rules and side rows,
    which only their program can check.
    """

    min_used: MinUsed | None = None
    max_lengths: int | None = None
    max_labels: int | None = None
    min_run: int | None = None
    run_multiple: int | None = None
    by_stock: tuple[StockRules, ...] = ()
    custom: tuple[str, ...] = ()

    __repr__ = short_repr

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def to_dict(self) -> dict[str, Any]:
        """The `rules` of the plan JSON."""
        return {
            **_roll_fields(self),
            "min_run": self.min_run,
            "run_multiple": self.run_multiple,
            "by_stock": [
                {**json_fields("length", stock.length), "material": stock.material, **_roll_fields(stock)}
                for stock in self.by_stock
            ],
            "custom": list(self.custom),
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Rules":
        """The inverse of `to_dict`."""
        by_stock = tuple(
            StockRules(from_json_fields(stock, "length"), stock.get("material"), *_roll_rules(stock))
            for stock in fields.get("by_stock", ())
        )
        runs = _count(fields, "min_run"), _count(fields, "run_multiple")
        return cls(*_roll_rules(fields), *runs, by_stock, tuple(map(str, fields.get("custom", ()))))


def _roll_fields(rules: Rules | StockRules) -> dict[str, Any]:
    least = rules.min_used
    used = {"min_used": str(least)} if isinstance(least, Percent) else json_fields("min_used", least)
    return {**used, "max_lengths": rules.max_lengths, "max_labels": rules.max_labels}


def _roll_rules(fields: Mapping[str, Any]) -> tuple[MinUsed | None, int | None, int | None]:
    least = fields.get("min_used_exact", fields.get("min_used"))
    return to_min_used(least), _count(fields, "max_lengths"), _count(fields, "max_labels")


def _count(fields: Mapping[str, Any], key: str) -> int | None:
    return None if fields.get(key) is None else to_count(fields[key], key, 1)
