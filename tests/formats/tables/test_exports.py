"""Lists laid out as CAD programs, schedules and mills lay them out."""

import pytest

import cutstock
from tests.formats.orders import order

WOODWORK = """\
N°;Désignation;Quantité;Longueur de débit;Largeur de débit;Épaisseur de débit;Longueur;Largeur;Ép.;Matière
A;Pied;4;~ 730 mm;50 mm;50 mm;720 mm;45 mm;45 mm;Chêne
B;Traverse;2;1 210,5 mm;50 mm;50 mm;1 200,5 mm;45 mm;45 mm;Hêtre
"""
STEEL_REPORT = """\
 ---------------------------------------------------------------------
 MATERIAL LIST FOR CONTRACT No: 1042                      Page: 1
 TITLE: Canopy                                            Date: 03.02.2025
 ---------------------------------------------------------------------
 Size          Grade       Qty.    Length(mm)    Area(m2)   Weight(kg)
 ---------------------------------------------------------------------
 HEA200        S355JR         2          5890        6.69        249.1
 HEA200        S355JR        12           410        0.47         17.3
                                      -------
                                        16700       19.02        705.8
 ---------------------------------------------------------------------
 RHS 80*40*4   S235JR         1          2200        0.50         14.8
                                      -------
                                         2200        0.50         14.8
 ---------------------------------------------------------------------
                                    Total:          19.52        720.6
"""
PART_LIST = "Part Pos,Profile,No.,Material,Length,Weight\nb1,IPE200,2,S355,5890,131\nb2,IPE200,2,S235,410,9\n"
WELDMENT = """\
ITEM NO.\tQTY.\tDESCRIPTION\tLENGTH\tANGLE1\tANGLE2
1\t4\tTUBE, SQUARE 2.00 X 2.00 X .25\t36.125\t45.00\t0.00
2\t2\tL ANGLE 2 X 2 X .125\t18.375\t0.00\t0.00
"""
REBAR = """\
Member,Bar mark,Type and size,No. of mbrs,No. of bars in each,Total no.,Length of each bar (mm),Shape code,A,B
Beam 1,01,H16,2,4,8,5200,00,5200,
,02,H10,2,25,50,1450,51,400,250
"""
STAHLLISTE = "Pos.;Stück;Ø [mm];Einzellänge [m];Gesamtlänge [m];Gewicht [kg]\n1;8;16;5,20;41,60;65,728\n"
MILL = """\
Order no,Customer,Grade,GSM,Width (mm),Reels,Weight (t)
4711,Acme,Kraft,80,"1,250",12,9.6
4712,Bolt,Kraft,90,860,7,3.85
"""


@pytest.mark.parametrize(
    ("text", "unit", "rows"),
    [
        (WOODWORK, "mm", [(730, 4, "Pied", "Chêne"), (1210.5, 2, "Traverse", "Hêtre")]),
        (
            STEEL_REPORT,
            "mm",
            [
                (5890, 2, None, "HEA200 S355JR"),
                (410, 12, None, "HEA200 S355JR"),
                (2200, 1, None, "RHS 80*40*4 S235JR"),
            ],
        ),
        (PART_LIST, None, [(5890, 2, "b1", "IPE200 S355"), (410, 2, "b2", "IPE200 S235")]),
        (
            WELDMENT,
            None,
            [(36.125, 4, "1", "TUBE, SQUARE 2.00 X 2.00 X .25"), (18.375, 2, "2", "L ANGLE 2 X 2 X .125")],
        ),
        (REBAR, "mm", [(5200, 8, "01", "H16"), (1450, 50, "02", "H10")]),
        (STAHLLISTE, "m", [(5.2, 8, "1", "16")]),
        (MILL, "mm", [(1250, 12, "Acme", "Kraft 80"), (860, 7, "Bolt", "Kraft 90")]),
    ],
    ids=["woodwork", "steel report", "part list", "weldment", "rebar", "German rebar", "mill"],
)
def test_export(text, unit, rows):
    instance = order(text)
    assert [(float(p.length), p.quantity, p.label, p.material) for p in instance.pieces] == rows
    assert instance.unit == unit


def test_a_guarded_label_loses_only_its_guard(tmp_path):
    (tmp_path / "order.csv").write_text('length,quantity,label\n5,1,"\'=""007"""\n')
    assert cutstock.read(tmp_path / "order.csv", stock=10).pieces[0].label == '="007"'
