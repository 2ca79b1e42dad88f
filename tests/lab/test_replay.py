import json
import time
from pathlib import Path

import numpy as np
import pytest

import cutstock
from cutstock import lab
from kkp_pricing import ExactDP, Knapsack
from tests.lab import odd_oracles

ORDER = lab.uniform(40, max_pieces=3)
VERSION_1 = Path(__file__).with_name("knapsacks-version-1.json")


@pytest.fixture(scope="module")
def knapsacks():
    recorder = lab.Recorder()
    cutstock.relax(ORDER, oracle=[recorder, "fptas"], settings=cutstock.Settings(start="single"))
    return recorder.knapsacks


@pytest.mark.parametrize("oracle", ["fptas", "exact"])
def test_recording_does_not_change_the_run(oracle):
    recorder, settings = lab.Recorder(), cutstock.Settings(start="single", smoothing=0)
    recorded = cutstock.relax(ORDER, oracle=[recorder, oracle], settings=settings)
    plain = cutstock.relax(ORDER, oracle=oracle, settings=settings)
    assert [row.master_value for row in recorded.trace] == [row.master_value for row in plain.trace]
    assert len(recorder.knapsacks) == plain.iterations
    assert recorder.knapsacks[-1].profits.tolist() == pytest.approx(list(plain.duals[None].values()))


def test_what_is_written_is_read_back(knapsacks):
    given = [*knapsacks, Knapsack([], [], 0), Knapsack([-0.1], [2**60], 2**61, 1, exact=True)]
    lab.write_knapsacks(given, "recording.json")
    for before, after in zip(given, lab.read_knapsacks("recording.json"), strict=True):
        assert all(np.array_equal(value, getattr(before, name)) for name, value in vars(after).items())


def test_version_1_loads():
    assert [ExactDP()(knapsack).value for knapsack in lab.read_knapsacks(VERSION_1)] == [1.25, 11]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "it has version 2"),
        ({"format": "cutstock-plan"}, '"format" must be'),
        ({"knapsacks": [{"profits": [1]}]}, "it lacks 'weights'"),
        ({"knapsacks": [3]}, "as a recording"),
        ({"knapsacks": {}}, "must be a list"),
    ],
)
def test_a_damaged_recording_is_refused(change, message):
    Path("bad.json").write_text(json.dumps(json.loads(VERSION_1.read_text()) | change))
    with pytest.raises(cutstock.InputError, match=message):
        lab.read_knapsacks("bad.json")


def test_replay_measures_each_oracle_against_the_optimum(knapsacks):
    oracles = [odd_oracles.scribbling, "fptas", "half", ["half", "exact"], "exact"]
    idle, coarse, fine, half, chain, exact = rows = lab.replay(knapsacks, oracles, [0.3, 0.01])
    assert {(row.calls, row.improvable) for row in rows} == {(len(knapsacks), exact.improved)}
    assert (idle.improved, idle.mean_ratio) == (0, 0)
    assert coarse.worst_ratio >= 0.7 and fine.worst_ratio >= 0.99 and exact.worst_ratio == pytest.approx(1)
    assert 0.5 <= half.worst_ratio <= half.mean_ratio < 1
    assert half.improved < chain.improved == exact.improved < len(knapsacks)


@pytest.mark.parametrize(
    ("oracle", "message"),
    [
        ("raising", "raised ZeroDivisionError"),
        ("overfull", "did not return a feasible"),
        ("boastful", "claims"),
    ],
)
def test_replay_names_a_faulty_oracle(knapsacks, oracle, message):
    with pytest.raises(cutstock.OracleError, match=f"the oracle {oracle} {message}"):
        lab.replay(knapsacks, getattr(odd_oracles, oracle))


def test_a_call_past_the_time_limit_is_not_counted(knapsacks):
    def slow(knapsack):
        time.sleep(0.06)
        return odd_oracles.idle(knapsack)

    (row,) = lab.replay(knapsacks, slow, time_limit=0.05)
    assert (row.calls, row.worst_ratio) == (0, None)
    assert "| slow" in lab.replay_table([row])
