import json
import math
from dataclasses import asdict

import pytest

from cutstock.model.trace import Iteration
from cutstock.reports.trace import write_trace

TRACE = (
    Iteration(1, None, "root", math.inf, 0.0, None, -0.25, "fptas", 0.1, 10, 0.001, 1e-07, 0.1),
    Iteration(2, "=Tür, 1", "dive", 452.25, 1 / 3, 453.0, 0.0, "exact", None, 0, 0.002, 0.003, 0.2),
    Iteration(3, "'=x", "search", 1.0, 1.0, 0.0, 0.0, "'exact", None, 0, 0.0, 0.0, 0.3),
)


def test_the_csv_has_a_row_an_iteration(tmp_path):
    write_trace(TRACE, tmp_path / "trace.csv")
    header, *rows = (tmp_path / "trace.csv").read_text(encoding="utf-8-sig").splitlines()
    assert header.split(",") == list(asdict(TRACE[0]))
    assert rows[0] == "1,,root,inf,0.0,,-0.25,fptas,0.1,10,0.001,1e-07,0.1"
    assert rows[1].startswith("""2,"'=Tür, 1",dive,452.25,""")
    assert rows[2].startswith("3,''=x,search,")


def test_the_json_is_versioned_and_strict(tmp_path):
    write_trace(TRACE, tmp_path / "trace.json")
    document = json.loads((tmp_path / "trace.json").read_text(), parse_constant=pytest.fail)
    assert (document["format"], document["version"], len(document["iterations"])) == ("cutstock-trace", 1, 3)
    assert document["iterations"][1] == asdict(TRACE[1])
