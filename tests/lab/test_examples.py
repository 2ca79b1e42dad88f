import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
EXPECTED = {
    "batch.py": ("|    3 |      3 |      0 |", 6),
    "greedy_oracle.py": ("| solved |", 4),
    "own_master.py": ("LP optimum 452.25,", 1),
    "pattern_flow.py": ("452.25 in all", 1),
}


@pytest.mark.parametrize("script", sorted(path.name for path in EXAMPLES.glob("*.py")))
def test_the_example_runs(script, capsys):
    runpy.run_path(str(EXAMPLES / script), run_name="__main__")
    text, times = EXPECTED[script]
    assert capsys.readouterr().out.count(text) == times
