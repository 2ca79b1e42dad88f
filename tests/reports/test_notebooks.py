"""What a notebook shows: DataFrames, the picture of a plan, and reprs."""

import pickle
import sys
from dataclasses import replace
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import cutstock
from tests.reports.plans import AWKWARD_LABELS, doors, labelled, pattern, plan_of, scattered

CLASSIC = cutstock.Instance({45: 97, 36: 610, 31: 395, 14: 211}, 100)
SCREEN = 24 * 80


def test_a_plans_frame_is_its_cut_table_in_numbers():
    frame = doors().to_frame()
    assert frame.groupby("length")["quantity"].sum().to_dict() == {626: 3, 742.5: 6, 1981: 3, 2032: 6}
    assert (frame["length"].dtype, frame["bars"].dtype) == (float, int)
    assert frame.loc[1, ["label", "material", "start", "unit"]].tolist() == ["Muntin", "Oak", 1994, "mm"]


def test_a_relaxations_frame_covers_the_order_at_the_duals_value():
    frame = cutstock.relax(CLASSIC).to_frame()
    cut = (frame["amount"] * frame["per_bar"]).groupby(frame["length"]).sum()
    assert all(cut[float(piece.length)] >= piece.quantity - 1e-6 for piece in CLASSIC.pieces)
    assert frame.groupby("pattern")["amount"].first().sum() == pytest.approx(452.25)
    assert (frame["amount"] * frame["per_bar"] * frame["dual"]).sum() == pytest.approx(452.25)


def test_a_trace_is_a_tuple_with_a_frame():
    trace = cutstock.relax(CLASSIC, settings=cutstock.Settings(start="single")).trace
    assert trace == tuple(trace) == pickle.loads(pickle.dumps(trace))
    assert trace.to_frame()["master_value"].tolist() == [row.master_value for row in trace]
    assert list(doors().trace.to_frame().columns) == list(trace.to_frame().columns)


def test_without_pandas_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(cutstock.MissingExtraError, match="pip install pandas"):
        doors().to_frame()


def shown_text(plan):
    return " ".join(ElementTree.fromstring(plan._repr_html_()).itertext())


@pytest.mark.parametrize("label", AWKWARD_LABELS)
def test_a_plan_draws_itself_with_its_labels_as_text(label):
    assert label in shown_text(labelled(label))


def test_a_long_plan_draws_its_first_patterns_under_the_totals_of_all():
    plan = scattered(300)
    text = shown_text(plan)
    assert f"{plan.stock_used} rolls or bars" in text
    assert ("#20" in text, "#21" in text, "280 more patterns" in text) == (True, False, True)


def test_no_repr_is_longer_than_a_screen():
    lengths = [Fraction(n, 7) for n in range(1, 5000)]
    stock = [cutstock.Stock(length, min_used="90%") for length in lengths]
    order = cutstock.Instance([(length, 1, "long name " * 500) for length in lengths], stock, name="x" * 9999)
    wide = pattern(1, 10**9, *((length, 1) for length in lengths))
    pairs = tuple((length, 1) for length in lengths)
    row = cutstock.Iteration(1, None, "root", 1 / 3, 1 / 3, None, 1 / 3, "fptas", 0.1, 1, 0.1, 0.1, 0.1)
    plan = replace(scattered(500), rules=order.rules, trace=(row,) * 5000)
    large = [
        *(order, order.rules, plan, plan.trace, wide, plan_of(wide)),
        cutstock.Certificate(None, pairs, Fraction(1), Fraction(1), ("a",) * 5000),
        cutstock.FractionalPattern(0.5, Fraction(1), pairs),
        cutstock.Relaxation(1.0, Fraction(1), True, "converged", trace=plan.trace),
        cutstock.Verdict(("a fault",) * 5000, ("a note",) * 5000),
    ]
    assert [type(thing) for thing in large if len(repr(thing)) > SCREEN] == []
    assert "more>" in repr(order)


def test_a_short_repr_is_whole():
    order = cutstock.Instance({45: 97, 36: 610}, 100)
    assert eval(repr(order), {**vars(cutstock), "Fraction": Fraction}) == order
