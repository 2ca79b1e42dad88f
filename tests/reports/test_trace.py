import json
import math

import pytest

from cutstock.errors import InputError
from cutstock.model.trace import Iteration
from cutstock.reports.trace import read_trace, write_trace

TRACE = (
    Iteration(1, None, "root", math.inf, 0.0, None, -0.25, "fptas", 0.1, 10, 0.001, 1e-07, 0.1),
    Iteration(2, "=Tür, 1", "dive", 452.25, 1 / 3, 453.0, 0.0, "exact", None, 0, 0.002, 0.003, 0.2),
    Iteration(3, "'=x", "search", 1.0, 1.0, 0.0, 0.0, "'exact", None, 0, 0.0, 0.0, 0.3),
)


@pytest.mark.parametrize("name", ["trace.csv", "trace.json"])
@pytest.mark.parametrize("trace", [TRACE, ()])
def test_a_trace_reads_back(tmp_path, name, trace):
    write_trace(trace, tmp_path / name)
    assert read_trace(tmp_path / name) == trace


def test_the_json_is_versioned_and_strict(tmp_path):
    write_trace(TRACE, tmp_path / "trace.json")
    document = json.loads((tmp_path / "trace.json").read_text(), parse_constant=pytest.fail)
    assert (document["format"], document["version"], len(document["iterations"])) == ("cutstock-trace", 1, 3)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", "{"),
        ("a.json", "[]"),
        ("a.json", "[" * 100_000),
        ("a.json", '{"format": "cutstock-trace", "version": 2, "iterations": []}'),
        ("a.json", '{"format": "cutstock-trace", "version": 1, "iterations": [{}]}'),
        ("a.csv", "length,quantity\n1,2\n"),
        ("a.csv", ""),
    ],
    ids=lambda value: value[:20],
)
def test_other_files_are_refused(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match="is not a trace"):
        read_trace(tmp_path / name)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*absent"):
        read_trace(tmp_path / "absent.csv")
