import threading
from dataclasses import replace
from pathlib import Path

import pytest

import cutstock
from cutstock import lab
from cutstock.lab.races import processes
from tests.lab import odd_oracles

ORDERS = [lab.uniform(30, seed=seed) for seed in range(2)]
VERSION_1 = Path(__file__).with_name("results-version-1.jsonl")
ROWS = Path("rows.jsonl")


def bench(*arguments, orders=ORDERS, **options):
    """All results, and those of the runs that were made."""
    made = []
    options |= {"on_result": lambda result, _: made.append(result), "workers": options.get("workers", 1)}
    return lab.bench(orders, ROWS, *arguments, **options), made


def test_rows_are_those_of_single_runs_and_a_rerun_resumes_after_a_torn_line():
    grid = ["fptas", "exact"], [0.2, 0.1], [2, None]
    results, made = bench(*grid, workers=2)
    single = [lab.compare(replace(order, max_pieces=k), *grid[:2]) for order in ORDERS for k in grid[2]]
    assert results == [result for each in single for result in each]
    assert lab.read_results(ROWS) == made
    assert bench(*grid) == (results, [])

    ROWS.write_bytes(ROWS.read_bytes()[:-40])
    assert lab.read_results(ROWS) == made[:-1]
    assert bench(*grid) == (results, made[-1:])
    assert lab.read_results(ROWS) == made


def test_rows_are_saved_as_they_finish_and_only_the_same_run_is_reused():
    def interrupt(result, to_go):
        assert (lab.read_results(ROWS), to_go) == ([result], 1)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lab.bench(ORDERS, ROWS, "exact", workers=1, on_result=interrupt)
    _, made = bench("exact", orders={ORDERS[0].name: ORDERS[1]})
    assert len(made) == 1
    _, made = bench("exact", orders=ORDERS[:1], settings=cutstock.Settings(smoothing=0))
    assert len(made) == 1


def test_a_failed_or_crashed_run_costs_its_own_row_and_is_tried_again():
    oracles = {name: getattr(odd_oracles, name) for name in ("raising", "crashing", "chatty")}
    results, _ = bench(oracles | {"local": lambda knapsack: odd_oracles.idle(knapsack)}, orders=ORDERS[:1])
    assert [result.status for result in results] == ["failed", "lost", "solved", "solved"]
    assert "ZeroDivisionError: on purpose" in results[0].error
    assert results[1].error == "its process ended with status 7"

    _, made = bench(oracles | {"raising": "exact", "crashing": "exact"}, orders=ORDERS[:1])
    assert [result.oracle for result in made] == ["raising", "crashing"]
    assert [result.status for result in lab.read_results(ROWS)] == ["solved"] * 4


def test_a_run_that_hangs_is_ended(monkeypatch):
    monkeypatch.setattr(processes, "GRACE_SECONDS", 0.1)
    (result,), _ = bench(odd_oracles.hanging, orders=ORDERS[:1], time_limit=0.1)
    assert (result.status, result.error) == ("lost", "the run went on far past its time limit")


def test_version_1_loads():
    solved, failed = lab.read_results(VERSION_1)
    assert (solved.oracle, solved.epsilon, solved.max_pieces, solved.value) == ("fptas", 0.1, 3, 452.25)
    assert (failed.status, failed.value) == ("failed", None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("my notes", "as a results file"),
        ('{"format": "cutstock-results", "version": 2}\n', "it has version 2"),
        (
            '{"format": "cutstock-results", "version": 1}\n{"instance": 3}\n',
            "line 2 of .*instance cannot be 3",
        ),
        ('{"format": "cutstock-results", "version": 1}\n[\n{"torn', "line 2 of"),
    ],
)
def test_another_file_is_refused_and_left_alone(content, message):
    ROWS.write_text(content)
    with pytest.raises(cutstock.InputError, match=message):
        bench()
    assert ROWS.read_text() == content


def test_nonsense_is_refused_before_the_file_is_made():
    lock = threading.Lock()
    for options, message in [
        ({"oracles": lambda knapsack: lock}, "cannot be sent to another process"),
        ({"orders": ORDERS[:1] * 2}, "same name"),
        ({"orders": "folder"}, "read_folder"),
        ({"max_pieces": [0]}, "max_pieces must be at least 1"),
        ({"workers": 0}, "workers must be at least 1"),
    ]:
        with pytest.raises(cutstock.InputError, match=message):
            bench(**options)
    assert not ROWS.exists()


def test_a_folder_is_read_with_its_subfolders():
    Path("set/more").mkdir(parents=True)
    for name in ("more/a.txt", "b.txt", ".hidden", "README.md"):
        Path("set", name).write_text("2\n10\n6 1\n4 2\n")
    assert list(lab.read_folder("set")) == ["b.txt", "more/a.txt"]
    Path("set/c.txt").write_text("3\n10\n6 1\n")
    with pytest.raises(cutstock.InputError, match=r"c\.txt"):
        lab.read_folder("set")
    errors = []
    assert (len(lab.read_folder("set", on_error=errors.append)), len(errors)) == (2, 1)
