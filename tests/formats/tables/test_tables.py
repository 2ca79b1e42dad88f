import pytest

from tests.formats.orders import account, assert_refused, order, pieces

TWO = "1200x4 950x2"


@pytest.mark.parametrize(
    "header",
    [
        *("length,quantity", "LENGTH_MM,QTY.", "CutLength,Pcs", "Länge,Stückzahl", "Laenge in mm,Menge"),
        *("Zuschnittlänge,Anz.", "Longueur,Qté", "Long. (mm),Nombre", "Longitud,Cantidad", "Largo,Uds."),
        *("Lunghezza,Q.tà", "Lengte,Aantal", "Zaaglengte,Stuks", "Comprimento,Qtd", "Długość [mm],Ilość"),
        *("Width,Rolls", "Breite,Rollen", "Laize,Nb bobines", "Szerokość,Liczba sztuk", "Size,Demand"),
        *("L (mm),No. off", "Length,Number of pieces", "Piece length,No. of cuts", "Length,Total qty"),
        *("Bar length,No. req'd", "Length,Order quantity", "Cut length,# of pieces"),
    ],
)
def test_headers(header):
    assert pieces(f"{header}\n1200,4\n950,2\n") == TWO


@pytest.mark.parametrize(
    "text",
    [
        "qty;length\n4;1200\n2;950",
        "Length, mm;Qty\n1200,0;4\n950;2",
        "Length （mm）\tQty\n1200\t4\n950\t2",
        "sep=;\nlength;qty\n1200;4\n950;2",
        "| length | qty |\n|---|---|\n| 1200 | 4 |\n| 950 | 2 |",
        "length qty\n1200 4\n950 2",
        'length , qty ,\r\n="1200" , "4" ,\r\n\r\n950 , 2 ,\r\n',
        "length,qty\r1200,4\r950,2\r\x1a",
        "Stock length: 6000\nMaterial:,Oak\n\nlength,qty\n1200,4\n950,2\nPrinted by Ann, on Monday\nPage,1",
        "Total length,Length,Qty\n4800,1200,4\n1900,950,2",
        "Gesamtlänge;Einzellänge;Stück\n4800;1200;4\n1900;950;2\n6700;;6",
        "Width,Length,Qty\n40,1200,4\n40,950,2",
        "Finished length,Rough length,Qty\n1190,1200,4\n940,950,2",
        "Stock length,Length,Qty\n6000,1200,4\n6000,950,2",
        "length,qty\n1200,4\nlength,qty\n950,2\n,6",
        "length,qty\nmm,pcs\n1200,4\n950,2\nTotal,6",
        "name,length,qty\na,1200,4\nb,950,2\n,6700,6",
        "name,length,qty\na,1200,4\nb,950,2\nTotal for 2 parts:,2150,6",
        "name,length,qty\nTotal station post,1200,4\nEnd rail,950,2\nspare,800,0\n,0,0",
        "name,length,qty\n#4,1200,4\n# a remark\nNote holder,950,2",
        "Mark,Qty per assembly,Total qty,Length\nA,2,4,1200\nB,1,2,950",
        "Bar mark,No. of mbrs,No. in each,Length of each bar\n01,2,2,1200\n02,1,2,950",
        "Part,Length,,Qty\n,Finished,Raw,\na,1190,1200,4\nb,940,950,2",
        "Part,Length (mm),Qty\n-,mm,-\na,1200,4\nb,950,2",
        "Length,Qty,Enabled\n1200,4,true\n800,1,false\n950,2,true",
        "Length,Unit,Qty\n1.2,m,4\n950,mm,2",
        "Qty,Length\n4,1200\nSecond floor\n2,950",
        "length,qty\n1200,4,urgent\n950,2",
        *("1200,4\n950,2", "1200;4\n950;2", "1200 4\n950 2", "a\t1200\t4\nb\t950\t2", "4,1200\n2,950"),
        *(
            "Shed\n1200 x 4\n\n950×2",
            "4 x 1200\n2x950",
            "4 @ 1200\n2 of 950",
            "length x qty\n1200*4\n950 X 2",
        ),
        *("1200 mm x 4 pcs\n950mm x 2", "Cut lengths\n- 1200 x 4\n- 950 x 2", "40x60,1200,4\n40x60,950,2"),
    ],
)
def test_layouts(text):
    assert pieces(text) == TWO


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("length,qty\n1200,4\n95O,2", ["row 3", "`95O`", "`length`"]),
        ("length,qty\n1200,4\nO95,2", ["row 3", "`O95`"]),
        ("length\n1200\n95O", ["row 3", "`95O`"]),
        ("length\n1200\n#REF!", ["row 3", "#REF!"]),
        ("length,qty\n1200,4\n950,", ["row 3", "quantity is missing", "--skip-rows 3"]),
        ("name,length,qty\na,1200,4\nb,,2", ["row 3", "length is missing"]),
        ("name,length,qty\na,1200,4\nb,TBD,", ["row 3"]),
        ("name,length,qty\na,1200,4\nEnd rail,95O,2", ["row 3", "`95O`"]),
        ("name,length,qty\na,1200,4\nTotal station post,95O,2", ["row 3", "`95O`"]),
        ("length,qty\n-1200,4", ["row 2", "more than zero"]),
        ("length,qty\n0,4", ["row 2", "more than zero"]),
        ("length,qty\n1200,-4", ["row 2", "`-4`"]),
        ("length,qty\n1,200,4", ["row 2", "more cells"]),
        ("length,qty,name\n742,5,4,rail", ["row 2", "more cells"]),
        ('name,length,qty\n"a,1200,4\nb,950,2\n', ["row 2", "quotation mark"]),
        ("800,1\nlength,qty\n1200,4", ["row 1", "above the header"]),
        ("length (mm),qty\n1200,4\nlength (m),qty\n2,1", ["row 3"]),
        ("length,qty,price\n6000,9,20\nlength,qty\n1200,4", ["row 3", "other columns", "all its rows"]),
        ("Length,Qty,,Length,Qty\n1200,4,,950,2", ["`Length` (1) or `Length` (4)"]),
        ("1200, 4, 600, 2", ["one length a line"]),
        ("Length A,Length B,Qty\n1,2,3", ["`Length A` or `Length B`", "--length-column"]),
        ("Length,Qty,Total qty\n1200,2,4", ["`Qty` or `Total qty`", "--quantity-column"]),
        ("Total length,Qty\n4800,4", ["is a total", "--length-column"]),
        ("Width,Length,Rolls\n450,3000,4", ["`Width` or `Length`", "--length-column"]),
        ("length,darab\n1200,4\n950,2", ["`darab`", "--quantity-column none"]),
        ("hossz,db\n1200,4", ["row 1", "`hossz`", "--length-column"]),
        ("1,1200,4\n2,950,2", ["no header", "--length-column"]),
        ("2400 x 5\n3 x 1800", ["row 2", "--length-column 2"]),
        ("80 x 120\n90 x 400", ["row 1", "--length-column 1"]),
        ("2400 x 5\n950 x 2.5", ["row 2", "`2.5`"]),
        ("2400 x 5\n40 x 60 x 2400", ["row 2"]),
        ("2400 x 5\nrail 95O x 2", ["row 2"]),
        ("2400 x 5\nrail 950", ["row 2"]),
        ("20 x 300\n25 x 180", ["row 1", "--length-column 1"]),
        ("2400 x 5\nshelf 2 180 x 3", ["row 2"]),
        ("length,qty\n", ["no pieces"]),
        ("length,qty\n1200,4\n\nStock\nlength,qty\n6000,9", ["row 4", "--stock-file"]),
        ("Width,Weight (kg)\n450,1000", ["number of rolls"]),
        ("hello", ["no lengths"]),
        ("<html><table>", ["HTML"]),
    ],
)
def test_refusals(text, words):
    assert_refused(text, words)


def test_options_choose_columns_and_rows():
    text = "hossz;db;osa;laatu;koko;yläraja\n1200;4;a;S355;40;5\n?;?\n950;2;b;S235;40;2"
    instance = order(
        text,
        length_column="Hossz",
        quantity_column=2,
        label_column="osa",
        material_column="laatu+koko",
        max_quantity_column="yläraja",
        skip_rows=[3],
    )
    assert [(p.length, p.quantity, p.label, p.material, p.max_quantity) for p in instance.pieces] == [
        (1200, 4, "a", "S355 40", 5),
        (950, 2, "b", "S235 40", 2),
    ]
    assert pieces("length,code2\n1200,4", quantity_column="none") == "1200x1"
    assert pieces("80 x 120\n90 x 400", length_column=2) == "120x80 400x90"
    assert pieces("hossz,db\n1200,4", length_column=1, quantity_column=2) == "1200x4"
    assert_refused("length,qty\n1200,4", ["--label-column", "`length` and `qty`"], label_column="name")


def test_every_skipped_row_is_reported():
    lines = account("Shed\nname,length (cm),qty,kg\nrail,120,4,1\ndoor,,,\nspare,80,0,1\nTotal,480,4,2")
    assert lines.splitlines() == [
        "columns: length `length (cm)`, quantity `qty`, label `name`; not used: `kg`",
        "unit: cm",
        "rows: 1 read (4 pieces), 4 skipped",
        "row 1 skipped (above the header): `Shed`",
        "row 4 skipped (no length or quantity): `door`",
        "row 5 skipped (quantity 0): `spare, 80, 0, 1`",
        "row 6 skipped (a total): `Total, 480, 4, 2`",
    ]


def test_a_row_that_only_happens_to_add_up_is_a_piece():
    text = "length,qty\n100,1\n200,1\n300,2"
    assert pieces(text) == "100x1 200x1 300x2"
    assert "may be a total (see --skip-rows): row 4" in account(text)


@pytest.mark.parametrize(
    "text",
    [
        "length,qty,max qty\n500,10,12",
        "length,min,max\n500,10,12",
        "length,qty\n500,10-12",
        "Breite;Menge;Mindestmenge;Höchstmenge\n500;11;10;12",
        "length,quantity,max_quantity\n500,10,12",
    ],
)
def test_quantity_ranges(text):
    (piece,) = order(text).pieces
    assert (piece.quantity, piece.max_quantity) == (10, 12)


def test_labels_in_shorthand():
    instance = order('top rail: 31 1/2" x 4\n2\' x 2 post\nshelf 2: 18" x 3\n40" x 1, door 2')
    assert [(p.length, p.quantity, p.label) for p in instance.pieces] == [
        (31.5, 4, "top rail"),
        (24, 2, "post"),
        (18, 3, "shelf 2"),
        (40, 1, "door 2"),
    ]
