from fractions import Fraction

import pytest

from cutstock.errors import InputError
from cutstock.formats.words.measures import parse_count, parse_length, parse_price


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("2400", "2400", None),
        ("742,5", "742.5", None),
        (".125", "0.125", None),
        ("0,125", "0.125", None),
        ("1 200,5", "1200.5", None),
        ("1\u202f200", "1200", None),
        ("1'200.5", "1200.5", None),
        ("1.200,50", "1200.5", None),
        ("1,200.50", "1200.5", None),
        ("1,234,567", "1234567", None),
        ("1.2E+03", "1200", None),
        ("100/3", "100/3", None),
        ("23¾", "23.75", None),
        ("23 ¾ in", "23.75", "in"),
        ('31 1/2"', "31.5", "in"),
        ("31-1/2″", "31.5", "in"),
        ("12''", "12", "in"),
        ("~ 410 mm", "410", "mm"),
        ("2,4m", "2.4", "m"),
        ("240 CM", "240", "cm"),
        ("20ft", "20", "ft"),
        ("6'", "72", "ft-in"),
        ("6'-0\"", "72", "ft-in"),
        ("5'10 3/16", "70.1875", "ft-in"),
        ("8’ 4-1/2”", "100.5", "ft-in"),
        ("5' 1/2\"", "60.5", "ft-in"),
        ("5'-½\"", "60.5", "ft-in"),
        ("5 ft 3 in", "63", "ft-in"),
    ],
)
def test_lengths(text, value, unit):
    assert parse_length(text) == (Fraction(value), unit)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "",
            "95O",
            "12 34",
            "1,200",
            "1.200",
            "1,2,3",
            "10-12",
            "2024-01-02",
            "3 5/4",
            "5 kg",
            "10²",
            "1_0",
        ),
        *("nan", "inf", "1/0", "1e999999999", "1e-999999999", "1e" + "9" * 30, "9" * 400, "9" * 40),
    ],
)
def test_no_lengths(text):
    with pytest.raises(InputError):
        parse_length(text)


def test_the_decimal_mark_settles_three_digits_and_refuses_the_other_mark():
    assert parse_length("1,200", "point").value == 1200
    assert parse_length("1,200", "comma").value == Fraction("1.2")
    with pytest.raises(InputError, match="--decimal"):
        parse_length("742.5", "comma")


def test_counts():
    assert [parse_count(text) for text in ("4", "4.0", "4,00", "4 pcs", "4x", "4 Stk.")] == [4] * 6
    for text in ("2.5", "-1", "8/2", "many", "4 mm"):
        with pytest.raises(InputError):
            parse_count(text)


@pytest.mark.parametrize("text", ["41.50", "€ 41,50", "41,50 zł", "$41.5", "41.50 EUR", "R$ 41,50"])
def test_prices(text):
    assert parse_price(text) == Fraction("41.5")
