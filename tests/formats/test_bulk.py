"""Orders by weight and by running length."""

import pytest

from tests.formats.orders import account, assert_refused, order, pieces

BOTH = "Width (mm),Length (m),Weight (kg)\n250,8000,1200\n400,4001,800"


@pytest.mark.parametrize(
    "text",
    [
        BOTH,
        "Width,Tonnes\n250,1.2\n400,0.8",
        "Width,Qty\n250,1.2 t\n400,1",
        "Width,Qty,Unit\n250,1200,kg\n400,1763,lb",
        "Ширина;Вес, т\n250;1,2\n400;0,8",
        "宽度(mm),重量(吨)\n250,1.2\n400,0.8",
        "250 x 1.2t\n400 x 0.8t",
    ],
)
def test_a_weight_is_rounded_up_to_pieces_and_refused_without_the_option(text):
    assert pieces(text, stock=[1000, 800], stock_weight="2t") == "250x3 400x1"
    assert_refused(text, ["--stock-weight"], stock=1000)


@pytest.mark.parametrize(
    "text", [BOTH, "Width,Metres\n250,8000\n400,4001", "Width,Qty\n250,8 km\n400,13124 ft"]
)
def test_a_running_length_likewise(text):
    assert pieces(text, stock=1000, web_length="4000m") == "250x2 400x2"
    assert_refused(text, ["--web-length"], stock=1000)


def test_a_tolerance_gives_the_whole_numbers_within_it():
    text = "Width,Tonnes,Tolerance\n250,12,10%\n400,1,1%"
    instance = order(text, stock=1000, stock_weight="2t")
    assert [(piece.quantity, piece.most) for piece in instance.pieces] == [(22, 26), (2, 2)]
    assert "warning: no whole number of 400" in account(text, stock=1000, stock_weight="2t")
    assert (instance.stock_weight, instance.weight_unit) == (2, "t")


def test_a_tolerance_that_may_be_a_share_is_warned_of():
    assert "warning: column `Over %` is read as per cent" in account("Width,Rolls,Over %\n250,100,0.1")
    assert "warning" not in account("Width,Rolls,Over %\n250,100,0.1%")


def test_a_count_is_preferred_to_a_weight():
    assert pieces("Width,Rolls,Weight (kg)\n250,7,1200", stock=1000, stock_weight="2t") == "250x7"


def test_a_weight_with_no_unit_needs_an_option_with_none():
    assert pieces("Width,Weight\n250,1200", stock=1000, stock_weight=2000) == "250x3"
    assert_refused("Width,Weight\n250,1200", ["names no unit"], stock=1000, stock_weight="2t")


@pytest.mark.parametrize(
    ("option", "value"), [("stock_weight", "4000m"), ("stock_weight", 0), ("web_length", "2t")]
)
def test_a_bad_option_is_named(option, value):
    assert_refused(BOTH, [f"--{option.replace('_', '-')}"], **{option: value})
