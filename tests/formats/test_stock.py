import pytest

from cutstock.model.instance import Stock
from tests.formats.orders import account, assert_refused, file_of, order

STEEL = "profile,grade,length (mm)\nIPE200,S355,900\nIPE200,S235,800\nL60×6,S235,700\n"


def stock_of(text, stock=None):
    return order(STEEL, stock=stock, stock_file=file_of(text)).stock


def test_the_stock_option():
    given = ["6950x8@41.50", "6m", "2,4 m × 2 @ 0", "20ft", 5000.5, Stock(10, 1)]
    assert order(STEEL, stock=[given[0], given[2]]).stock == (Stock(6950, 8, "41.5"), Stock(2400, 2, 0))
    assert [stock.length for stock in order(STEEL, stock=[given[1], *given[3:]]).stock] == [
        6000,
        6096,
        5000.5,
        10,
    ]


@pytest.mark.parametrize(
    "text", ["", "6000x", "6000x2.5", "6000@", "6000@-1", "0", "six", "6,000", "1e999999999"]
)
def test_faulty_stock_options(text):
    assert_refused(STEEL, ["--stock"], stock=text)


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"stock": None}, "--stock"),
        ({"kerf": -1}, "--kerf"),
        ({"trim": "wide"}, "--trim"),
        ({"max_pieces": 0}, "--max-pieces"),
        ({"decimal": "dot"}, "--decimal"),
        ({"format": "pdf"}, "--format"),
        ({"sheet": "Order"}, "--sheet"),
        ({"skip_rows": [0]}, "--skip-rows"),
    ],
)
def test_faulty_options(options, flag):
    assert_refused(STEEL, [flag], **options)


@pytest.mark.parametrize(
    "text",
    [
        "length,quantity,price,max_pieces\n6000,4,41.50,5",
        "Lagerlänge (m);Bestand;Preis;Max. Stück\n6;4;41,50 €;5",
        "Stock length,On hand,Unit cost,Total cost,Piece limit\n6m,4,$41.50,$166,5",
        "Longueur;Quantité;Prix;Pièces max\n600 cm;4;41,5;5",
    ],
)
def test_stock_files(text):
    assert stock_of(text) == (Stock(6000, 4, "41.5", 5),)


def test_blank_quantities_and_prices_by_length():
    assert stock_of("length (mm),qty,price per m\n6000,,2\n500,unlimited,3") == (
        Stock(6000, None, 12),
        Stock(500, None, "1.5"),
    )


def test_offcuts_join_the_stock_option():
    text = "length (mm),quantity,material\n100/3,2,IPE200 S355\n1.125,1,\n1200,1,\n"
    offcuts = (Stock("100/3", 2, material="IPE200 S355"), Stock("1.125", 1), Stock(1200, 1))
    assert stock_of(text, stock=6000) == (Stock(6000), *offcuts)
    assert stock_of("length,quantity,material\n", stock=6000) == (Stock(6000),)
    assert_refused(STEEL, ["no rows"], stock=None, stock_file=file_of("length,quantity,material\n"))


@pytest.mark.parametrize("material", ["=A1", "Page 1", "'=A1", "#4", "'quoted"])
def test_offcuts_of_any_material_are_read(material):
    guarded = f"'{material}" if "=" in material else material
    offcuts = file_of(f"length,quantity,material\n500,1,{guarded}\n")
    job = f'{{"format": "cutstock-job", "version": 1, "pieces": [{{"length": 9, "material": "{material}"}}]}}'
    assert order(job, stock=None, stock_file=offcuts).stock == (Stock(500, 1, material=material),)


@pytest.mark.parametrize(
    ("text", "materials"),
    [
        ("grade,profile,length\ns355,IPE 200,6000", ["IPE200 S355"]),
        ("material,length\nIPE200 / S355,6000", ["IPE200 S355"]),
        ("profile,length\nIPE200,6000", ["IPE200 S355", "IPE200 S235"]),
        ("profile,length,qty\nL60x6,6000,3", ["L60×6 S235"]),
    ],
)
def test_stock_matches_joined_materials(text, materials):
    assert [stock.material for stock in stock_of(text)] == materials


def test_stock_that_matches_nothing_or_too_much():
    other = "material,length\nHEA100,6000"
    assert "no piece has the material of this stock: `HEA100`" in account(STEEL, stock_file=file_of(other))
    assert_refused(STEEL, ["`HEA100`", "`IPE200 S355`"], stock=None, stock_file=file_of(other))
    assert_refused(STEEL, ["in full"], stock_file=file_of("profile,length,qty\nIPE200,6000,3"))
    assert_refused(STEEL, ["row 2", "`6OOO`"], stock_file=file_of("length,qty\n6OOO,3"))
