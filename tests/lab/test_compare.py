import csv
import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import cutstock
from cutstock import lab
from cutstock.lab.races.plots import performance_ratios
from kkp_pricing import FPTAS, HalfApproximation
from tests.lab import odd_oracles

ORDER = lab.uniform(40, max_pieces=3)


class Forgetful:
    """Takes an epsilon, but does not keep it under that name."""

    def __init__(self, epsilon):
        self.__call = FPTAS(epsilon)

    def __call__(self, knapsack):
        return self.__call(knapsack)


def timed(instance, oracle, seconds, status="solved"):
    asked = lab.Result(instance, "", None, oracle, None, "relax", 0, 8.0, None, {})
    return replace(asked, status=status, seconds=seconds, error="died" if status == "lost" else None)


def test_only_oracles_that_take_an_epsilon_run_at_each():
    oracles = ["fptas", "half,fptas", "exact", FPTAS(0.3), HalfApproximation, Forgetful, odd_oracles.idle]
    results = lab.compare(ORDER, oracles, [0.2, 0.1, 0.2], settings=cutstock.Settings(start="single"))
    assert [result.epsilon for result in results] == [0.2, 0.1, 0.2, 0.1, None, 0.3, None, 0.2, 0.1, None]
    assert {row.epsilon for row in results[1].trace if row.oracle == "fptas"} == {0.1}
    assert [result.value for result in results] == pytest.approx([cutstock.relax(ORDER).value] * 10)
    assert results[-1].exact_columns == results[-1].columns > 0


def test_a_failure_costs_its_own_row():
    failed, solved = lab.compare(ORDER, {"mine": odd_oracles.overfull, "theirs": "exact"})
    assert (failed.oracle, failed.status, failed.value, solved.status) == ("mine", "failed", None, "solved")
    assert "overfull returned an infeasible pattern" in failed.error


def test_whole_plans_and_unfinished_runs():
    (whole,) = lab.compare(ORDER, "fptas", task="solve")
    assert (whole.status, whole.value) == ("solved", cutstock.solve(ORDER).cost)
    (cut_short,) = lab.compare(ORDER, "fptas", settings=cutstock.Settings(max_iterations=1, start="single"))
    assert (cut_short.status, cut_short.stop_reason, cut_short.iterations) == ("unsolved", "stopping_rule", 1)


def test_ctrl_c_ends_the_comparison():
    def interrupted(knapsack):
        if knapsack.capacity == 1000:
            raise KeyboardInterrupt
        return odd_oracles.idle(knapsack)

    with pytest.raises(KeyboardInterrupt):
        lab.compare(ORDER, [interrupted, "exact"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"oracles": ["exact", "nonesuch"]}, "no oracle named 'nonesuch'"),
        ({"oracles": []}, "empty"),
        ({"oracles": [lambda k: 0, lambda k: 1]}, "two oracles are called <lambda>"),
        ({"epsilons": [0.1, 2]}, "epsilon must be"),
        ({"task": "prove"}, "task must be"),
        ({"time_limit": math.nan}, "time_limit must be"),
        ({"solver": "nonesuch"}, "unknown to PuLP"),
    ],
)
def test_nonsense_is_refused_before_any_run(options, message):
    with pytest.raises(cutstock.CutstockError, match=message):
        lab.compare(ORDER, **options)


def test_the_summary_charges_an_unsolved_run_its_time_limit():
    results = [
        timed("a", "x", 1.0),
        timed("b", "x", 4.0),
        timed("a", "y|z", 2.0),
        timed("b", "y|z", None, "lost"),
    ]
    rows = [line.replace(" ", "") for line in lab.summary_table(results).splitlines()]
    assert rows[2].startswith("|x||2|2|0|2.000|")
    assert rows[3].startswith(r"|y\|z||2|1|1|4.000|")


def test_the_profile_counts_only_solved_runs():
    results = [
        timed("a", "x", 1.0),
        timed("b", "x", 4.0),
        timed("a", "y", 3.0),
        timed("b", "y", 1.0, "unsolved"),
    ]
    assert performance_ratios(results) == {"x": [1, 1], "y": [3, math.inf]}
    assert [line.get_ydata()[-1] for line in lab.plot_profile(results).axes[0].lines] == [1, 0.5]
    with pytest.raises(cutstock.InputError, match="several runs on a"):
        lab.plot_profile(results * 2)


def test_the_convergence_plot_shows_the_trace():
    trace = [replace(row, material=r"$\nonesuch$") for row in cutstock.relax(ORDER).trace]
    bounds, reduced_costs = lab.plot_convergence(trace, "plot.svg").axes
    assert list(bounds.lines[0].get_ydata()) == [row.master_value for row in trace]
    assert sum(len(line.get_ydata()) for line in reduced_costs.lines) == len(trace) - 1
    assert "<svg" in Path("plot.svg").read_text()
    assert "before any LP" in lab.plot_convergence([]).texts[0].get_text()


def test_the_convergence_plot_ends_at_the_plan():
    plan = cutstock.solve(ORDER, settings=cutstock.Settings(start="single"))
    _, bound, best = lab.plot_convergence(plan.trace, plan=plan).axes[0].lines
    assert (bound.get_ydata()[-1], best.get_ydata()[-1]) == (plan.lower_bound, plan.cost)
    assert len(best.get_ydata()) == len(plan.trace) + 1


def test_the_comparison_as_a_plot_and_as_csv():
    results = lab.compare(ORDER, ["half", odd_oracles.raising])
    bars, curves = lab.plot_comparison(results, "plot.pdf").axes
    assert bars.texts[1].get_text() == "failed"
    assert [line.get_label() for line in curves.lines] == ["half"]
    lab.write_csv(results, "rows.csv")
    first, second = csv.DictReader(Path("rows.csv").read_text().splitlines())
    assert (float(first["value"]), second["status"]) == (results[0].value, "failed")
    assert cutstock.__version__ in first["versions"]


def test_a_missing_extra_gives_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(cutstock.MissingExtraError, match="pip install matplotlib"):
        lab.plot_convergence([])
    with pytest.raises(cutstock.MissingExtraError, match="pip install distributed"):
        lab.bench([ORDER], "rows.jsonl", scheduler="never used")


def test_every_public_name_loads_without_the_heavy_libraries():
    code = (
        "from cutstock.lab import *; import sys; print({'matplotlib', 'networkx', 'dask'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
