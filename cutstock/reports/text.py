"""Labels and numbers as people read them."""

import re
from fractions import Fraction

from cutstock.model.exact import show

_BREAKS = re.compile("[\t\n\r\u2028\u2029]+")
# Terminal controls, text-direction overrides, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FINEST_INCH = 64


def plain(text: str | None) -> str:
    """The text on one line, with characters that would act instead of print shown as escapes."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], _BREAKS.sub(" ", text or ""))


def length_text(length: Fraction, unit: str | None) -> str:
    """The exact length without its unit. Inches read as on a tape measure: 70 3/16."""
    whole, part = divmod(length, 1)
    if part and unit == "in" and _FINEST_INCH % length.denominator == 0:
        return f"{whole} {part}" if whole else str(part)
    text = show(length)
    return f"{whole} {part}" if whole and "/" in text else text


def measure(length: Fraction, unit: str | None) -> str:
    """The exact length with its unit."""
    return f"{length_text(length, unit)} {plain(unit)}".rstrip()


def price_text(price: Fraction) -> str:
    """The exact price, with two decimals where it has one."""
    return show(price) + ("0" if price.denominator in (2, 5, 10) else "")


def rounded_weight(weight: Fraction, unit: str | None) -> Fraction:
    """The weight to the kilogram where it is in tonnes, and to four digits or more in any case."""
    places = next((places for places in range(9) if weight * 10**places >= 1000), 9)
    return round(weight, max(places, 3 if unit in ("t", "ton") else 0))


def weight_text(weight: Fraction, unit: str | None) -> str:
    return f"{show(rounded_weight(weight, unit))} {plain(unit)}".rstrip()


def percent(share: Fraction | float) -> str:
    """A share to two decimals, never rounded to nothing or to all."""
    if 0 < share < 0.0001:
        return "under 0.01%"
    return "over 99.99%" if 0.9999 < share < 1 else f"{float(share):.2%}"


def counted(count: int, noun: str) -> str:
    """`1 setup`, `2 setups`."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
