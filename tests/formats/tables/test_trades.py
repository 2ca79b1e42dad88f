"""Habits of particular trades: steel detailers, carpenters and mills."""

import pytest

from cutstock.formats.order import shell_word
from tests.formats.orders import account, assert_refused, file_of, order, pieces


@pytest.mark.parametrize(
    "header", ["Length (ft),Length (in),Qty", "Feet,Inches,Qty", "Length (ft),In,Qty", "Length,,Qty\nft,in,"]
)
def test_feet_and_inches_in_two_columns(header):
    text = f"{header}\n12,6 1/2,2\n8,,4\n,9.25,1\nTotal,,7"
    assert (pieces(text), order(text).unit) == ("150.5x2 96x4 9.25x1", "in")


def test_a_dash_parts_feet_from_inches_only_under_such_a_header():
    assert pieces("Length (ft-in),Qty\n12-6,2\n8-0 1/2,1") == "150x2 96.5x1"
    assert_refused("Length,Qty\n12-6,2", ["`12-6`"])


def test_a_length_in_feet_and_again_in_inches_is_not_added_up():
    assert pieces("Length (ft),Length (in),Qty\n2,24,2\n0.5,6,4") == "24x2 6x4"
    assert_refused("Length (ft),Length (in),Qty\n2,24,2\n0.5,18,4", ["--length-column"])


@pytest.mark.parametrize("text", ["Ft,In,16ths,Qty\n12,6,3,1", "Length (in),Fraction,Qty\n12,3/16,1"])
def test_a_column_of_fractions_is_not_dropped(text):
    assert_refused(text, ["part of the length"])


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Tolerance %", "10", (23, 27)),
        ("Tolerance", "±10 %", (23, 27)),
        ("Tolerance %", "+/-10", (23, 27)),
        ("Toleranz [%]", "+20/-4", (24, 30)),
        ("Tolerance %", "0/+10", (25, 27)),
        ("Tolerance", "+10%", (25, 27)),
        ("Tolerance %", "", (25, 25)),
        ("Under %;Over %", "4;20", (24, 30)),
        ("Overrun %", "8", (25, 27)),
        ("Tolerance", "10", (25, 25)),
        ("Width tolerance %", "10", (25, 25)),
    ],
)
def test_a_mills_tolerance_is_a_range(headers, cells, expected):
    (piece,) = order(f"Width;Rolls;{headers}\n1250;25;{cells}").pieces
    assert (piece.quantity, piece.most) == expected


def test_a_tolerance_that_may_be_another_is_no_range():
    assert order("Length;Qty;Tolerance %\n1250;25;10").pieces[0].most == 25
    assert order("Length;Qty;Qty tolerance %\n1250;25;10").pieces[0].most == 27
    assert order("Width;Rolls;Tolerance %\n1250;25;10", max_quantity_column="none").pieces[0].most == 25
    assert_refused("Width;Rolls;Tolerance %\n1250;25;5/10", ["row 2", "`5/10`"])


@pytest.mark.parametrize(
    "text",
    [
        "Slit width (mm),Roll length (m),Qty\n1200,5000,4\n950,5000,2",
        "Part pos,Profile,No.,Length\np1,HEA200,4,1200\np2,HEA100,2,950",
        "Length,Qty per set,Sets\n1200,2,2\n950,1,2",
        "Length,Qty per unit,Units\n1200,2,2\n950,1,2",
        "Dł. [mm];Il. szt.;Dł. całk. [m]\n1200;4;4,8\n950;2;1,9",
        "Q.tà;Lung.\nn. 4;1200\nn. 2;950",
        "Dimension (mm),Aant.\n1200,4\n950,2",
        "Pos;Anzahl;Länge\n1;4;L=1200\n2;2;L = 950",
        "Profil;Länge;Anzahl\nU80;1200;4\nU80 Ergebnis;;4\nU60;950;2\nGesamtergebnis;;6",
        "4 off 1200\n2 off 950",
        "4 Stk. à 1200\n2 Stück à 950",
        "1. 1200 x 4\n2) 950 x 2",
        "1200 (4)\n950 (2x)",
        "1200 x 4, 950 x 2",
        "Item,Unit QTY,QTY,Item QTY,G_L\n1,1200 mm,4800 mm,4,1200 mm\n2,950 mm,1900 mm,2,950 mm",
        "N;Bitola;Quant.;C. Unit. (cm);C. Total (cm)\nN1;10;4;1200;4800\nN2;8;2;950;1900",
        "Repère;HA;Nombre;Longueur\n1;12;4;1200\n2;16;2;950",
        "Formato (mm);N. bobine\n1200;4\n950;2",
        "Qty,Length,Units\n4,1200,mm\n2,950,mm",
        "Length,Qty,Unit\n1200,4,mm\n950,2,mm",
        "Type,Length,Count\n2x4,1200,4\n2x4: 4,4800,4\n2x6,950,2\n2x6: 2,1900,2\nGrand total: 6,6700,6",
        "Profile,Length,Qty\nU80,1200,4\nU80 Total,1200,4\nU60,950,2\nU60 Total,950,2",
        "Mark,Length,Qty\na,1200,4\nb,950,2\nTotal for beams,6.7 m,6",
    ],
)
def test_lengths_and_quantities(text):
    assert pieces(text) == "1200x4 950x2"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Width (mm),Quantity (t)\n1200,12", ["`Quantity (t)`", "weight"]),
        ("Width (mm),Order tons\n1200,12", ["`Order tons`", "number of rolls"]),
        ("Breite;Menge;ME\n1200;5000;kg", ["row 2", "`kg`"]),
        ("Länge;Menge;Einheit\n1500;6;m", ["row 2", "`m`"]),
        ("Length (mm),Qty,Unit\n50,6,m", ["row 2", "`m`"]),
        ("Length,Qty (m)\n1500,6", ["`Qty (m)`"]),
    ],
)
def test_a_weight_or_a_running_length_is_no_count(text, words):
    assert_refused(text, words)
    assert order(text, quantity_column=2).pieces[0].quantity in (6, 12, 5000)


def test_a_count_of_sets_may_multiply_the_quantity():
    text = "Length,Qty,Sets\n720,4,10"
    assert_refused(text, [f"--quantity-column Qty or --quantity-column {shell_word('Qty*Sets')}"])
    assert (pieces(text, quantity_column="Qty"), pieces(text, quantity_column="Qty*Sets")) == (
        "720x4",
        "720x40",
    )
    assert_refused(text, ["two columns at most"], quantity_column="2*3*3")


def test_a_width_beside_a_height_is_not_taken_for_a_rolls():
    text = "Width,Height,Qty\n1200,900,2\n600,1500,4"
    assert_refused(text, ["`Width` or `Height`", "--length-column"])
    assert order(text, length_column="Width").materials == (None,)


def test_a_mills_grades_are_materials():
    assert order("Sorte;Flächengewicht;Breite;Rollen\nTL;120;900;2\nTL;140;800;2").materials == (
        "TL 120",
        "TL 140",
    )
    assert order("Film,Micron,Width,Rolls\nPP,20,900,2\nPP,30,800,2").materials == ("PP 20", "PP 30")


def test_metres_and_centimetres():
    assert pieces("Longueur;Qté\n2m40;3\n1 m 05;2") == "2.4x3 1.05x2"


def test_numbered_rows_with_no_header():
    assert pieces("1,1200,4\n2,850,2\n3,600,7") == "1200x4 850x2 600x7"


def test_a_title_may_give_the_unit():
    instance = order("All dimensions in cm\nLength,Qty\n45,2", stock="6000mm")
    assert (instance.unit, instance.stock[0].length) == ("cm", 600)
    assert order("All dimensions in cm\nLength (mm),Qty\n45,2").unit == "mm"


def test_the_kerf_may_give_the_unit():
    assert "taken as mm" in account("length\n450", kerf="3mm")
    assert order("length\n45", stock=96, kerf='1/8"').unit == "in"
    assert_refused("length\n450", ["--unit"], stock=1200, kerf="3mm")


def test_an_offcut_of_no_material_is_never_counted_twice():
    offcuts = "length,quantity,material\n700,1,(none)\n800,1,Oak"
    mixed = order("length,material\n600,Oak\n600,Ash", stock_file=file_of(offcuts))
    assert [(s.length, s.material) for s in mixed.stock] == [(6000, None), (800, "Oak")]
    plain = order("length\n600", stock_file=file_of(offcuts))
    assert [s.length for s in plain.stock_for(None)] == [6000, 700]
