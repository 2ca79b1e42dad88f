import io
from dataclasses import replace

import pytest
from rich.cells import cell_len
from rich.console import Console

from cutstock.model.trace import Audit, Statistics
from cutstock.reports.terminal import plan_summary
from tests.reports.plans import (
    AWKWARD_LABELS,
    CONTROL_LABEL,
    doors,
    enormous,
    labelled,
    pattern,
    plan_of,
    scattered,
)


def shown(plan, encoding="utf-8", width=80, colours=None):
    file = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n")
    console = Console(file=file, width=width, color_system=colours, no_color=False, legacy_windows=False)
    console.print(plan_summary(plan, console), crop=False)
    return file.buffer.getvalue().decode(encoding)


def test_the_totals():
    lines = [" ".join(line.split()) for line in shown(doors()).splitlines()]
    assert {
        "Feasible plan, not proved optimal: 6 rolls or bars, 2 setups",
        "Stock 3 × 4200 mm Oak at 79.80",
        "Keep 3 × 1010 mm Pine",
        "Gap 3.53%",
        "Yield 87.70% (24468 mm)",
        "Waste 1.44% (402 mm)",
        "Offcuts 10.86% (3030 mm)",
        "Stopped the time limit was reached",
        "Columns FPTAS 12, exact DP 3",
    } <= set(lines)


def test_bars_are_to_scale_in_plain_ascii():
    plan = plan_of(pattern(2, 100, (50, 1), (25, 1)), pattern(1, 50, (1, 50)))
    assert shown(plan, "ascii", width=53).splitlines()[:4] == [
        "#1  2 x 100 |=========50========|====25===|..........",
        "            1 x 50, 1 x 25 [scrap 25]",
        "#2   1 x 50 |========50x1=======|",
        "            50 x 1",
    ]


def test_a_setup_that_comes_back_later_is_a_knife_change():
    a, b = pattern(1, 100, (40, 2, "a")), pattern(1, 100, (40, 1, "a"), (40, 1, "b"))
    text = shown(plan_of(a, b, pattern(1, 100, (99, 1)), a), width=120)
    assert text.count("[same setup as #1, no knife change]") == 1
    assert text.count("[same setup as #1]") == 1


@pytest.mark.parametrize("width", [60, 80, 200])
@pytest.mark.parametrize("plan", [scattered(100), enormous(), plan_of(pattern(1, 9, (1, 1, "門" * 200)))])
def test_lines_fit_and_every_pattern_is_there(plan, width):
    lines = shown(plan, width=width).splitlines()
    assert max(map(cell_len, lines)) <= width
    assert sum(line.startswith("#") for line in lines) == len(plan.patterns)


@pytest.mark.parametrize("label", AWKWARD_LABELS)
def test_labels_stay_text(label):
    assert f"({label})" in shown(labelled(label))


def test_only_a_colour_terminal_gets_escape_codes():
    assert "\x1b" in shown(doors(), colours="256")
    assert "\x1b" not in shown(labelled(CONTROL_LABEL))


def test_an_audit_is_shown():
    plan = replace(doors(), statistics=Statistics(audit={"half": Audit(7, 0.5, 0.875)}))
    assert "half: 7 calls, worst 0.5000 and mean 0.8750 of the optimum" in shown(plan)
