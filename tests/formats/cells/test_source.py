import io
import subprocess
import sys

import pytest

from cutstock.errors import InputError
from cutstock.formats import read
from cutstock.model.limits import MAX_FILE_BYTES, MAX_ROWS
from tests.formats.orders import account, assert_refused, order, pieces

GERMAN = "Name;Länge;Stück\nTräger;1200;4\n"
POLISH = "Nazwa;Długość;Ilość\nSłupek środkowy;1200;4\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (GERMAN, name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850")
    ]
    + [(GERMAN, "mac_roman"), (POLISH, "cp1250"), (POLISH, "iso8859_2"), (POLISH, "cp852")]
    + [
        (f"name;length;qty\n{name};1200;4\n", encoding)
        for name, encoding in [
            *(("Стойка левая передняя", "cp1251"), ("Стойка", "cp1251"), ("Κολόνα", "cp1253")),
            *(("立柱", "gbk"), ("横梁", "gbk"), ("기둥", "cp949"), ("梁（上）", "cp932")),
        ]
    ],
)
def test_encodings(text, encoding):
    (piece,) = order(text.encode(encoding)).pieces
    assert f"{piece.label};{piece.length};{piece.quantity}" == text.splitlines()[1]


def test_a_code_page_is_reported_and_can_be_given():
    content = "name,length\nSłupek,1200".encode("cp1250")
    assert "--encoding" in account(content)
    assert order(content, encoding="cp1250").pieces[0].label == "Słupek"
    assert_refused(content, ["--encoding", "klingon"], encoding="klingon")
    assert_refused(content, ["not valid utf-8"], encoding="utf-8")


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page():
    assert_refused(GERMAN.encode() + b"a\xff;950;2\n", ["row 3", "UTF-8"])


def test_paths_files_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "shed.csv"
    path.write_text(GERMAN, encoding="utf-16")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
    instances = [read(source, stock=6000) for source in (path, str(path), "-", io.StringIO(GERMAN))]
    assert {instance.pieces[0].label for instance in instances} == {"Träger"}
    assert [instance.name for instance in instances] == ["shed", "shed", None, None]


def test_sources_that_cannot_be_read(tmp_path):
    closed = io.BytesIO()
    closed.close()
    for source, words in [
        (tmp_path / "none.csv", r"none\.csv: no such file"),
        (tmp_path, "folder"),
        ("a\0b", "cannot be read"),
        (closed, "closed"),
        (7, "neither a path"),
        (io.BytesIO(b" \n"), "empty"),
        (io.BytesIO(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), "neither text"),
    ]:
        with pytest.raises(InputError, match=words):
            read(source, stock=6000)


def test_an_endless_source_is_refused_at_the_limit():
    class Endless:
        given = 0

        def read(self, size):
            self.given += size
            return b"1" * size

    source = Endless()
    with pytest.raises(InputError, match="50 MB"):
        read(source, stock=6000)
    assert source.given < 2 * MAX_FILE_BYTES


@pytest.mark.parametrize(
    ("start", "repeated", "times", "words"),
    [
        ("length,qty\n", "5,1\n", 2 * MAX_ROWS + 1, ["100,000"]),
        ("length,qty\n5,1", "\n", 2**21, ["100,000"]),
        ("5\n100\n", "5\n", MAX_ROWS + 9, ["100,000"]),
        ("length,qty\n5,1", ",", 10**6, ["row 2", "100,000 characters"]),
        ("length,qty\n5,1", ",1", 1000, ["row 2", "1,000"]),
        ("length,qty\n5,", "9", 10, ["row 2", "1,000,000,000"]),
        ("length,qty\n5,", "9", 400, ["row 2", "too long"]),
        ("length,qty\n1e", "9", 9, ["row 2"]),
    ],
)
def test_limits(start, repeated, times, words):
    assert_refused(start + repeated * times, words)


def test_the_largest_quantity():
    assert pieces("length,qty\n5,1000000000") == "5x1000000000"


def test_reading_imports_no_solver_and_no_optional_parser():
    code = (
        "import io, sys; from cutstock.formats import read; read(io.BytesIO(b'9 x 1'), stock=9);"
        "print({'numba', 'pulp', 'highspy', 'python_calamine', 'charset_normalizer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
