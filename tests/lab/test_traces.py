from pathlib import Path

import pytest

from cutstock import InputError, Instance, lab, solve
from tests.reports.test_trace import TRACE

EXTENSIONS = ["csv", "json"]
HERE = Path(__file__).parent


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_trace_is_read_as_it_was_written(tmp_path, extension):
    solved = solve(Instance([(45, 97), (36, 610), (31, 395), (14, 211)], 100)).trace
    assert solved
    for trace in (TRACE, tuple(solved), ()):
        lab.write_trace(trace, tmp_path / f"trace.{extension}")
        assert lab.read_trace(tmp_path / f"trace.{extension}") == trace


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_version_1_loads(extension):
    assert lab.read_trace(HERE / f"trace-version-1.{extension}") == TRACE


@pytest.mark.parametrize(
    ("extension", "old", "new", "message"),
    [
        ("csv", "phase", "stage", "lacks 'phase'"),
        ("csv", ",root,", ",", "row 2 has 12 cells for 13 columns"),
        ("csv", ",root,", ",,", "no phase"),
        ("csv", "452.25", "many", "'many'"),
        ("json", '"version": 1', '"version": 2', "version 2"),
        ("json", '"phase"', '"stage"', "lacks 'phase'"),
        ("json", "cutstock-trace", "cutstock-plan", "cutstock-trace"),
    ],
)
def test_a_damaged_trace_is_refused_with_the_cause(tmp_path, extension, old, new, message):
    path = tmp_path / f"bad.{extension}"
    path.write_bytes((HERE / f"trace-version-1.{extension}").read_bytes().replace(old.encode(), new.encode()))
    with pytest.raises(InputError, match=f"bad.{extension}.*{message}"):
        lab.read_trace(path)
