import io
import sys
from dataclasses import replace

import pytest

from cutstock.cli.progress import live_progress
from cutstock.model.trace import Iteration

ITERATION = Iteration(17, "[/Oak]", "root", 460.5, 452.25, 455.0, -0.1, "fptas", 0.1, 3, 0.0, 0.0, 0.0)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("best", "text"), [(455.0, "best plan 455"), (None, "LP 460.5")])
def test_a_terminal_sees_the_latest_iteration(monkeypatch, best, text):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with live_progress(quiet=False) as (observer,):
        assert not observer(replace(ITERATION, best_cost=best))
    assert f"iteration 17 (root)  bound 452.25  {text}  [/Oak]" in terminal.getvalue()


@pytest.mark.parametrize(("stream", "quiet"), [(io.StringIO, False), (Terminal, True)])
def test_otherwise_nothing_observes(monkeypatch, stream, quiet):
    monkeypatch.setattr(sys, "stderr", stream())
    with live_progress(quiet) as observers:
        assert observers == ()
