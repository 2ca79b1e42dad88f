"""Lists that are not one table with a piece in each row, and headers in other languages."""

import pytest

from tests.formats.orders import account, assert_refused, order, pieces


@pytest.mark.parametrize(
    "text",
    [
        "Длина, мм;Кол-во, шт;Наименование\n430;2;Стойка",
        "Довжина (мм),Кількість\n430,2",
        "序号,名称,长度(mm),数量(根)\n1,立柱,430,2",
        "名稱,長度,數量\n柱,430,2",
        "品名,長さ(mm),本数\n柱,430,2",
        "Boy (mm);Adet\n430;2",
        "Délka [mm];Počet ks\n430;2",
        "Längd;Antal\n430;2",
        "Kapmål;Antal\n430;2",
        "Lengde;Stk\n430;2",
        "Pituus (mm);Kpl\n430;2",
        "Длина;Количество\n430;2".encode("cp1251"),
        "长度,数量\n430,2".encode("gb18030"),
        "長さ,本数\n430,2".encode("cp932"),
    ],
)
def test_languages(text):
    assert pieces(text) == "430x2"


@pytest.mark.parametrize(
    "text", ["1200 850 600", "1200; 850; 600", "Lengths: 1200, 850, 600", "1200mm\t850mm\t600mm"]
)
def test_lengths_on_one_line(text):
    assert pieces(text) == "1200x1 850x1 600x1"


@pytest.mark.parametrize(
    "text",
    [
        "Length,810,1060\nQty,6,12",
        "Part,a,b\nLength (mm),810,1060\nQty,6,12",
        '"L"\t"810"\t"1060"\n"N"\t"6"\t"12"',
        "Shed\n@,Length,Quantity\nS,6000,\nP,810,6\nP,1060,12\nTotal,,18",
        "Длина;810;1060\nКоличество;6;12",
        "6 pcs 810\n12 pcs 1060",
        "6 шт 810 мм\n12 шт. по 1060 мм",
        "810mm - 6 pcs\n1060mm - 12pcs",
        "6 Stk. à 810 mm\n12 Stk. à 1060 mm",
        "6 pieces of 810\n12 lengths of 1060",
        "810mm 6根\n1060mm 12根",
        "Qty,Description\n6,2020 extrusion 810mm\n12,2020 extrusion 1060 mm",
        "Qty,Item\n6,Tube 40x40x3 L=810\n12,Tube 40x40x3 L=1060",
        "Qty,Item\n6,Tube 40x40x3 - 810 lg\n12,Tube 40x40x3 - 1060 LG.",
        "Qty,Item\n6,2020x810\n12,2020x1060mm",
        "Qty,Item\n6,Beam 100x100x150 810mm\n12,8mm rod 1060mm",
        "# Cuts\n\nSome text\n\nLength | Qty\n--- | ---\n**810** | 6\n1060 | 12\n\nThanks",
        "| Bolt | Qty |\n|--|--|\n| M5 | 40 |\n\n| Length | Qty |\n|:--|--:|\n|810|6|\n|1060|12|",
        "Length  Qty\n======  ===\n810     6\n1060    12",
        "Length,Qty\n810,6\n\nLength,Qty,Note\n1060,12,tap",
        "Length,Qty\n810,6\n\nPart,Qty,Length\nx,12,1060",
        "Length (in),Length (mm),Qty\n31.89,810,6\n41.73,1060,12",
        "Length (mm),Length (m),Qty\n810,0.81,6\n1060,1.06,12",
        "ID,X,COPIES,NESTING_LENGTH\n0,810,6,0\n1,1060,12,0",
        "@,Length,Quantity\nS,6000,\nP,810,6\nP,1060,12",
    ],
)
def test_one_order_in_many_shapes(text):
    assert pieces(text) == "810x6 1060x12"


def test_a_bare_number_in_a_description_is_read_once_the_option_names_the_column():
    text = "Qty,Description\n6,Rail 810\n12,Tube 40x40x3 1060\n1,Post - 90 1/2"
    assert_refused(text, ["--length-column"])
    assert pieces(text, length_column="Description") == "810x6 1060x12 90.5x1"
    assert_refused(f"{text}\n2,Rail 1 200", ["row 5"], length_column="Description")


@pytest.mark.parametrize("item", ["M5x100mm screw", "Tube 40x40x3mm", "Panel 600mm x 400mm"])
def test_a_size_is_not_taken_for_a_length(item):
    assert_refused(f"Qty,Item\n6,Rail 810mm\n2,Post 900mm\n20,{item}", ["row 4"])


def test_a_bad_cell_in_a_table_that_runs_across_is_named():
    assert_refused("Length,81O,1060\nQty,6,12", ["`81O` is not a length"])


def test_two_length_columns_that_disagree_are_refused():
    assert_refused("Length (mm),Length (cm),Qty\n2540,254,2\n305,40,1", ["--length-column"])


def test_a_keyed_table_has_its_own_stock_and_kerf():
    instance = order("@,Length,Quantity\nK,3\nS,6000,4\nP,810,6", stock=None)
    assert (instance.kerf, instance.stock[0].length, instance.stock[0].quantity) == (3, 6000, 4)


@pytest.mark.parametrize(
    "text", ["@,Quantity,Length\nS,4,6000\nP,6,810", "@,Label,Length,Quantity\nS,,6000,4\nP,Rail,810,6"]
)
def test_a_keyed_table_with_its_columns_in_another_order_is_refused(text):
    assert_refused(text, ["row 1", "the length must come first"])


def test_packingsolvers_bins_are_a_stock_file():
    bins = [{"ID": 0, "X": 6000, "COST": 10, "COPIES": 5}, {"ID": 1, "X": 5000, "COST": 9, "COPIES": -1}]
    items = "ID,X,COPIES,NESTING_LENGTH\n0,1240,8,20"
    stock = order(items, stock=bins).stock
    assert [(entry.length, entry.quantity, entry.price) for entry in stock] == [
        (6000, 5, 10),
        (5000, None, 9),
    ]
    assert "warning: the plan does not take column `NESTING_LENGTH`" in account(items)


@pytest.mark.parametrize(
    ("on", "off"), [("WAAR", "ONWAAR"), ("PRAWDA", "FAŁSZ"), ("ИСТИНА", "ЛОЖЬ"), ("VERDADERO", "FALSO")]
)
def test_a_spreadsheets_false_switches_a_row_off(on, off):
    rows = f"\n430;2;{on}\n310;4;{off}"
    assert pieces(f"Length;Qty;Enabled{rows}") == "430x2"
    assert "warning: column `Flag` switches no row off" in account(f"Length;Qty;Flag{rows}")


def test_an_unknown_switch_is_refused():
    assert_refused("Length;Qty;Enabled\n430;2;1\n310;4;HAMIS", ["row 3", "`HAMIS`"])


def test_all_bad_rows_are_named_with_an_option_that_works():
    text = "Length,Qty\n95O,1\n300,2.5\n400,1\n,3\n-5,1"
    assert_refused(text, ["`95O`", "`2.5`", "row 5", "row 6", "--skip-rows 2-3,5-6"])
    assert pieces(text, skip_rows=[2, 3, 5, 6]) == "400x1"


def test_the_options_that_end_a_vbp_file():
    text = "1\n100\n2\n45 3\n30 2\nBINARY{0};\nVTYPE{I};"
    assert pieces(text, stock=None) == "45x3 30x2"
    assert_refused(text.replace("{0}", "{1}"), ["BINARY"], stock=None)
