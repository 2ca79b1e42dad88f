from fractions import Fraction

import pytest

from tests.formats.orders import account, assert_refused, order, pieces


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("length;qty\n1,200;4\n742,5;2", "1.2x4 742.5x2"),
        ("length;qty\n1.200;4\n742,5;2", "1200x4 742.5x2"),
        ('length,qty\n"1,200",4\n742.5,2', "1200x4 742.5x2"),
        ("length;qty;weight\n1.200;4;12,5", "1200x4"),
        ("length,qty\n2.375,4\n96,2", "2.375x4 96x2"),
        ("length (mm);qty\n1.200;4\n950;2", "1200x4 950x2"),
        ("length (m);qty\n1,200;4", "1.2x4"),
        ("length\tqty\n2.375 in\t4", "2.375x4"),
        ("length (in)\tqty\n1.125\t4", "1.125x4"),
        ('length,qty\n837,"26,640"', "837x26640"),
        ("length;qty\n837;26.640", "837x26640"),
        ("length,qty\n1200.000,4.000", "1200x4"),
    ],
)
def test_other_cells_settle_the_decimal_mark(text, expected):
    assert pieces(text) == expected


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ('length,qty\n"1,200",4\n950,2', "1,200"),
        ("length;qty\n1.200;4", "1.200"),
        ("length,qty\n1.200,4\n950,2", "1.200"),
        ("length;qty\n950;1.000", "1.000"),
        ("length,qty\n950,2.500", "2.500"),
        ("length;qty\n1,200;4\n742,5;1\n655.5;1", "1,200"),
        ("pos;length;qty\n1.1;1,200;4", "1,200"),
    ],
)
def test_a_mark_with_no_clue_is_refused(text, cell):
    assert_refused(text, ["row 2", f"`{cell}`", "--decimal"])


def test_the_option_settles_the_decimal_mark():
    assert pieces("length;qty\n1,200;4", decimal="point") == "1200x4"
    assert pieces("length;qty\n1,200;4", decimal="comma") == "1.2x4"
    assert pieces("742,5\n410,5", decimal="comma") == "742.5x1 410.5x1"
    assert pieces("length\n742,5", decimal="comma") == "742.5x1"


@pytest.mark.parametrize(
    ("text", "options", "unit", "expected"),
    [
        ("length\n1.2 m\n950 mm", {}, "mm", "1200x1 950x1"),
        ("length (cm)\n1.2 m\n95", {}, "cm", "120x1 95x1"),
        ("Länge in m\n1.5", {}, "m", "1.5x1"),
        ("length_in\n2 ft\n7", {}, "in", "24x1 7x1"),
        ('Length (")\n7', {}, "in", "7x1"),
        ("length (ft)\n8\n6.5", {}, "ft", "8x1 6.5x1"),
        ("length (ft-in)\n6'-3\"", {}, "in", "75x1"),
        ("length\n1200 mm\n950", {}, "mm", "1200x1 950x1"),
        ("length\n1.2 m\n950", {"unit": "mm"}, "mm", "1200x1 950x1"),
        ("length\n1 in\n10 mm", {}, "mm", "25.4x1 10x1"),
        ("length\n2400", {"stock": "6m"}, "mm", "2400x1"),
        ("length\n2.4", {"stock": "6m"}, "m", "2.4x1"),
        ("length\n72", {"stock": "20ft"}, "in", "72x1"),
    ],
)
def test_units(text, options, unit, expected):
    assert (order(text, **options).unit, pieces(text, **options)) == (unit, expected)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("length\n1.2 m\n950", {}),
        ("length\n6'\n24", {}),
        ("length (mm)\n950", {"unit": "cm"}),
        ("length\n240", {"stock": "6m"}),
        ("length\n8", {"stock": "20ft"}),
        ("length\n5.9", {"stock": ["6", "0.05m"]}),
        ("length\n2.4", {"stock": 6, "kerf": "3mm"}),
        ("length\n950", {"unit": "furlong"}),
    ],
)
def test_a_unit_in_doubt_is_refused(text, options):
    assert_refused(text, ["--unit"], **options)


def test_options_are_converted_to_the_unit_of_the_order():
    instance = order("length (in)\n30", stock="16ft", kerf="3mm", trim="1/8", min_offcut="1'")
    lengths = (instance.stock[0].length, instance.kerf, instance.trim, instance.min_offcut)
    assert lengths == (192, Fraction(15, 127), Fraction(1, 8), 12)


def test_what_was_inferred_is_said():
    assert "taken as mm" in account("length\n2400", stock="6m")
    assert "decimal comma" in account("length (mm);qty\n1.200;4")
