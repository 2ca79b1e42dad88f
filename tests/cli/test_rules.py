"""Rules, weights and starting points, from the options to a plan."""

import json
from pathlib import Path

import pytest

CLASSIC = "classic.csv --stock 100 --max-pieces 4"
RULES = """
def apart(pattern):
    return not {36, 14} <= {cut.length for cut in pattern.pieces}

def anything(pattern):
    return True

def broken(pattern):
    return 1 / 0
"""


@pytest.fixture
def rules(folder):
    (folder / "shop_rules.py").write_text(RULES)


def result(run):
    assert run.status == 0, run.err
    return json.loads(run.out)


def test_own_rules_reach_solve_relax_and_verify(cutstock, rules):
    options = "--rule shop_rules:anything --rule shop_rules:apart --json"
    assert result(cutstock(f"relax {CLASSIC} {options}"))["lp_value"] == pytest.approx(487.417, abs=1e-3)
    plan = result(cutstock(f"solve {CLASSIC} {options} -o ruled.json"))
    assert (plan["cost"], plan["rules"]["custom"]) == (488, ["anything", "apart"])
    assert result(cutstock(f"verify {CLASSIC} ruled.json {options}"))["ok"]
    cutstock(f"solve {CLASSIC} -o free.json")
    run = cutstock(f"verify {CLASSIC} free.json {options}")
    assert (run.status, "apart" in run.out) == (1, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--rule shop_rules:broken", "broken raised ZeroDivisionError"),
        ("--rule shop_rules:absent", "shop_rules:absent cannot be loaded"),
        ("--rule apart", "module:object"),
        ("--initial absent.json", "absent.json: no such file"),
        ("--initial steel-frame.json", "steel-frame.json: not a plan"),
        ("--initial steel-frame.json --save-job steel-frame.json", "overwrite an input"),
        ("--min-used 120%", "--min-used"),
        ("--min-run 0", "--min-run"),
        ("--setup-cost -1", "--setup-cost"),
        ("--smoothing fast", "a number or auto"),
        ("--start random", "heuristic, homogeneous, single"),
        ("--gap 1", "--gap"),
    ],
)
def test_a_bad_option_is_named(cutstock, rules, options, words):
    run = cutstock(f"solve {CLASSIC} {options}")
    assert (run.status, run.out) == (2, "")
    assert words in run.err


def test_an_initial_plan_is_not_lost_when_there_is_no_time(cutstock):
    order = "winder.json --json"
    best = result(cutstock(f"solve {order} -o plan.json"))
    again = result(cutstock(f"solve {order} --time-limit 0 --initial plan.json -o plan.json"))
    assert again["cost"] == best["cost"] == json.loads(Path("plan.json").read_text())["cost"]


def test_the_loops_settings(cutstock):
    full = result(cutstock("relax paper-mill.csv --stock 5600 --start single --smoothing auto --json"))
    early = result(cutstock("relax paper-mill.csv --stock 5600 --start single --gap 0.5 --json"))
    assert full["converged"]
    assert early["iterations"] < full["iterations"]


def test_the_mills_rules_are_kept_and_change_the_plan(cutstock):
    job = json.loads(Path("winder.json").read_text())
    plan = result(cutstock("solve winder.json --json"))
    for pattern in plan["patterns"]:
        cuts = pattern["pieces"]
        assert sum(cut["length"] * cut["count"] for cut in cuts) >= job["min_used"]
        assert len({cut["length"] for cut in cuts}) <= job["max_lengths"]
    assert plan["status"] == "optimal"
    assert plan["statistics"]["columns"]["fptas"] > 0
    free = {key: job[key] for key in ("format", "version", "pieces", "stock", "max_pieces", "trim")}
    Path("free.json").write_text(json.dumps(free))
    assert result(cutstock("solve free.json --json"))["cost"] < plan["cost"]


def test_options_become_a_job_that_gives_the_same_plan(cutstock):
    Path("tonnes.csv").write_text("Order,Width (mm),Weight (t)\nA,250,4\nB,400,3.2\nC,300,2.4")
    options = "--stock 1000 --stock-weight 2t --min-used 70% --max-lengths 2 --max-labels 2 --min-run 2"
    plan = result(cutstock(f"solve tonnes.csv {options} --run-multiple 2 --save-job job.json --json"))
    assert all(pattern["count"] % 2 == 0 for pattern in plan["patterns"])
    assert (plan["version"], plan["cost"], plan["ordered_length"]) == (2, 6, 4800)
    assert result(cutstock("solve job.json --json"))["patterns"] == plan["patterns"]
    assert "9.6 t ordered, 9.6 t cut, 2.4 t wasted" in cutstock("solve job.json").out
