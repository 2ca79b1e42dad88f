"""Small orders as users write them, from the file to the plan, against their known answers."""

import json
from collections import Counter
from contextlib import chdir
from fractions import Fraction
from pathlib import Path

import pytest

from cutstock.cli import main

FOLDER = Path(__file__).with_name("cutlists")
CASES = json.loads((FOLDER / "cases.json").read_bytes(), parse_float=Fraction)


def cases_with(key):
    cases = [case for case in CASES if key in case]
    return pytest.mark.parametrize("case", cases, ids=[f"{case['file']} {case['options']}" for case in cases])


def solve(case):
    with chdir(FOLDER):
        return main(["solve", case["file"], *case["options"].split(), "--json", "--quiet"])


@cases_with("cost")
def test_the_plan_is_optimal_and_can_be_cut(case, capsys):
    assert solve(case) == 0
    output = capsys.readouterr()
    if "or_warns_of" in case:
        option = output.err.partition("--material-column")[2].strip()
        assert option == case["or_warns_of"]
        assert solve({**case, "options": f"{case['options']} --material-column {option}"}) == 0
        output = capsys.readouterr()
    plan = json.loads(output.out, parse_float=Fraction)
    assert (plan["cost"], plan["status"]) == (case["cost"], "optimal")
    cut, used = Counter(), Counter()
    for pattern in plan["patterns"]:
        lengths = [piece["length"] for piece in pattern["pieces"] for _ in range(piece["count"])]
        losses = (len(lengths) - 1) * case.get("kerf", 0) + 2 * case.get("trim", 0)
        assert sum(lengths) + losses <= pattern["stock_length"]
        assert len(lengths) <= case.get("max_pieces", len(lengths))
        used[pattern["stock_length"]] += pattern["count"]
        for length in lengths:
            cut[length] += pattern["count"]
    assert cut == dict(case["pieces"])
    on_hand = dict(case["stock"])
    assert all(on_hand[length] is None or count <= on_hand[length] for length, count in used.items())


@cases_with("exit")
def test_the_refusal_names_its_cause(case, capsys):
    assert solve(case) == case["exit"]
    output = capsys.readouterr()
    assert output.out == ""
    message = output.err.replace(case["file"], "")
    assert all(word in message for word in case["names"])
