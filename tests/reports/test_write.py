import csv
import io
import json
import re
import zipfile
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from cutstock.errors import OutputError
from cutstock.model.plan import Plan
from cutstock.reports import PLAN_FORMATS, write, write_offcuts
from cutstock.reports.pages import plan_svg
from cutstock.reports.text import length_text, percent, plain, price_text
from tests.reports.plans import (
    AWKWARD_LABELS,
    CONTROL_LABEL,
    doors,
    enormous,
    labelled,
    pattern,
    plan_of,
    scattered,
)

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def written(tmp_path):
    def write_and_read(plan, extension, writer=write):
        writer(plan, tmp_path / f"plan{extension}")
        return (tmp_path / f"plan{extension}").read_bytes()

    return write_and_read


def csv_rows(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def sheet(data, name):
    return CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(name).to_python()


class Page(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(data.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, text):
        self.texts.append(text.strip())


def test_json_reads_back(written):
    assert Plan.from_dict(json.loads(written(doors(), ".json"))) == doors()


def test_csv_gives_positions_with_kerf_and_trim(written):
    assert written(doors(), ".csv").decode().splitlines()[:4] == [
        "pattern,setup,material,bars,stock_length,length,per_bar,quantity,label,start,end,"
        "remainder,remainder_kind,unit",
        "1,1,Oak,2,4200,1981,1,2,Stile,10,1991,76,scrap,mm",
        "1,1,Oak,2,4200,742.5,2,4,Muntin,1994,3482,76,scrap,mm",
        "1,1,Oak,2,4200,626,1,2,Top rail,3485,4111,76,scrap,mm",
    ]


def test_patterns_that_differ_only_in_labels_share_a_setup_number(written):
    rows = csv_rows(written(doors(), ".csv"))
    assert {row["pattern"]: row["setup"] for row in rows} == {"1": "1", "2": "1", "3": "2"}


def test_the_workbook_has_numbers_as_numbers(written):
    data = written(doors(), ".xlsx")
    assert sheet(data, "Stock")[1:] == [["Oak", 4200, 3, 79.8, 239.4], ["Pine", 5100, 3, 20.4, 61.2]]
    assert sheet(data, "Offcuts") == [["material", "length (mm)", "quantity"], ["Pine", 1010, 3]]
    assert sheet(data, "Pieces")[1] == ["Oak", 1981, 3, "Stile"]
    assert ["Gap", "3.53%"] in sheet(data, "Summary")


def test_csv_and_workbook_hold_every_piece(written):
    plan = scattered(100)
    ordered, in_csv, in_workbook = Counter(), Counter(), Counter()
    for bars in plan.patterns:
        for cut in bars.pieces:
            ordered[bars.material, cut.length] += bars.count * cut.count
    for row in csv_rows(written(plan, ".csv")):
        in_csv[row["material"], int(row["length"])] += int(row["quantity"])
    for material, length, quantity, _ in sheet(written(plan, ".xlsx"), "Pieces")[1:]:
        in_workbook[material, length] += quantity
    assert in_csv == in_workbook == ordered


def test_the_page_says_what_to_buy_cut_and_keep(written):
    texts = Page(written(doors(), ".html")).texts
    for text in [
        "239.40",
        "1010 mm",
        "cut at 2736.5, 3482",
        "same setup as #1, no knife change",
        "Lock rail",
    ]:
        assert text in texts


def test_the_page_needs_no_other_file(written):
    page = written(scattered(100), ".html")
    assert Page(page).tags.count("svg") == 100
    assert not re.search(rb"src=|href=|url\(|@import|<script", page)


def test_the_picture_is_to_scale(written):
    plan = plan_of(
        pattern(1, 900, (300, 2), (50, 1)), pattern(1, 450, (400, 1)), kerf=Fraction(5), trim=Fraction(10)
    )
    picture = ElementTree.fromstring(written(plan, ".svg"))
    boxes = [(box.get("x"), box.get("width")) for box in picture.iter(f"{SVG}rect") if len(box)]
    assert boxes == [("10", "300"), ("315", "300"), ("620", "50"), ("10", "400")]


@pytest.mark.parametrize("extension", PLAN_FORMATS)
def test_nothing_grows_with_a_count(written, extension):
    assert len(written(enormous(), extension)) < 20_000


def test_a_long_run_gives_its_positions_as_a_rule(written):
    assert "cut at 900, then every 901 to 900999999999" in Page(written(enormous(), ".html")).texts


@pytest.mark.parametrize("label", AWKWARD_LABELS)
def test_labels_stay_text(written, label):
    plan = labelled(label)
    page = Page(written(plan, ".html"))
    assert label in page.texts
    assert page.tags == Page(written(labelled("x"), ".html")).tags
    assert label in [text.text for text in ElementTree.fromstring(written(plan, ".svg")).iter(f"{SVG}text")]

    workbook = written(plan, ".xlsx")
    assert sheet(workbook, "Pieces")[1] == [label, 60, 1, label]
    parts = zipfile.ZipFile(io.BytesIO(workbook))
    assert not any(re.search(rb"<f[ >]|<hyperlink", parts.read(name)) for name in parts.namelist())

    guarded = f"'{label}" if label[0] in "=+-@" else label
    assert csv_rows(written(plan, ".csv"))[0]["label"] == guarded
    assert csv_rows(written(plan, ".csv", write_offcuts))[0]["material"] == guarded


@pytest.mark.parametrize("extension", [".csv", ".html", ".svg"])
def test_control_characters_are_shown_as_escapes(written, extension):
    text = written(labelled(CONTROL_LABEL), extension).decode()
    assert r"a\x1b[31m\x00\x07\x9b b\u202e\ud800\uffff" in text
    assert "\x1b" not in text


def test_json_and_workbook_take_control_characters(written):
    plan = labelled(CONTROL_LABEL)
    assert Plan.from_dict(json.loads(written(plan, ".json"))) == plan
    assert sheet(written(plan, ".xlsx"), "Pieces")[1][3] == plain(CONTROL_LABEL)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.text(st.characters(exclude_categories=()), min_size=1))
def test_any_label_gives_well_formed_svg(label):
    title = ElementTree.fromstring(plan_svg(labelled(label))).find(f"{SVG}title")
    assert title.text == plain(label)


def test_offcuts_are_grouped_and_exact(written):
    plan = plan_of(
        pattern(2, 100, (40, 1, "a")),
        pattern(3, 100, (40, 1, "b")),
        pattern(1, 100, ("100/3", 1)),
        pattern(1, 100, (99, 1)),
        min_offcut=Fraction(10),
    )
    content = written(plan, ".csv", write_offcuts)
    assert content == b"length,quantity,material\n200/3,1,(none)\n60,5,(none)\n"
    assert written(doors(), ".csv", write_offcuts) == b"length (mm),quantity,material\n1010,3,Pine\n"


def test_an_offcut_that_trimming_again_would_use_up_is_no_stock(written):
    plan = plan_of(
        pattern(1, 100, (60, 1)), pattern(1, 100, (59, 1)), trim=Fraction(10), min_offcut=Fraction(5)
    )
    assert written(plan, ".csv", write_offcuts) == b"length,quantity,material\n21,1,(none)\n"


def test_what_cannot_be_written_is_refused(tmp_path):
    with pytest.raises(OutputError, match="min_offcut"):
        write_offcuts(replace(doors(), min_offcut=None), tmp_path / "offcuts.csv")
    with pytest.raises(OutputError, match=r"\.html or \.svg"):
        write(doors(), tmp_path / "plan.pdf")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("length", "unit", "text"),
    [
        ("70.1875", "in", "70 3/16"),
        ("0.125", "in", "1/8"),
        ("70.1", "in", "70.1"),
        ("70.1875", "mm", "70.1875"),
        ("100/3", None, "33 1/3"),
    ],
)
def test_lengths_are_exact(length, unit, text):
    assert length_text(Fraction(length), unit) == text


def test_prices_and_shares_are_not_rounded_away():
    assert [price_text(Fraction(price)) for price in ("41.5", "3", "0.125", "0.25")] == [
        "41.50",
        "3",
        "0.125",
        "0.25",
    ]
    assert [percent(share) for share in (0, 1e-9, 1 - 1e-9, 1)] == [
        "0.00%",
        "under 0.01%",
        "over 99.99%",
        "100.00%",
    ]
