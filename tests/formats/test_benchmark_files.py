import pytest

from cutstock.errors import InputError
from cutstock.formats import to_bpplib
from cutstock.model.instance import Instance
from tests.formats.orders import assert_refused, order, pieces


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("2\r\n100\r\n45\t2\r\n36\t1\r\n", None),
        ("3\n100\n45\n36\n45\n\n", None),
        ("1\n100\n2\n45 2\n36 1\n", None),
        ("2\n100 3\n2\n45 1 2\n36 1 1\n", 3),
    ],
)
def test_bpplib_and_vbp(text, limit):
    assert order(text, stock=None) == Instance({45: 2, 36: 1}, 100, max_pieces=limit)


def test_options_override_the_file():
    instance = order("2\n100 3\n1\n45 1 2\n", stock=120, max_pieces=2)
    assert instance == Instance({45: 2}, 120, max_pieces=2)


def test_a_plain_list_is_told_from_bpplib():
    assert pieces("900\n800\n700\n") == "900x1 800x1 700x1"
    assert pieces("900 2\n800 1\n700 4\n") == "900x2 800x1 700x4"
    either = "2\n100\n45\n36\n"
    assert_refused(either, ["--format table", "--format bpplib"])
    assert pieces(either, format="table") == "2x1 100x1 45x1 36x1"
    assert pieces(either, format="bpplib") == "45x1 36x1"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3\n100\n45 2\n36 1\n", ["announces 3", "2 follow"]),
        ("900\n800\n700\n", ["--stock"]),
        ("2\n100\n45 2\n\n3b 1\n", ["row 5", "3b"]),
        ("2\n100\n45 2\n36\n", ["row 4"]),
        ("2\n100\n45 2\n0 1\n", ["row 4", "more than zero"]),
        ("1\n100\n" + "9" * 5000 + " 1\n", ["row 3"]),
        ("2\n100\n45 2\n36 1" + " " * 1000 + "7\n", ["row 4"]),
        ("2\n100 3\n1\n45 2 1\n", ["row 4", "must be 1"]),
        ("3\n9 9 9\n1\n1 1 1 1\n", ["3 dimensions"]),
        ("1\n100\n3\n45 2\n", ["announces 3"]),
    ],
    ids=range(10),
)
def test_refusals(text, words):
    assert_refused(text, words, stock=None)


def test_writing():
    assert to_bpplib(Instance({45: 2, 36: 1}, 100)) == "2\n100\n45 2\n36 1\n"
    for instance in (Instance([4.5], 100), Instance([45], 100, kerf=1), Instance([45], [100, 90])):
        with pytest.raises(InputError, match="cannot hold"):
            to_bpplib(instance)
