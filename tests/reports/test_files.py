import errno
import os
import stat
import subprocess
import sys

import pytest

from cutstock.errors import OutputError
from cutstock.reports.files import atomic_write, check_writable, extension_of

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def test_a_write_leaves_only_its_file(tmp_path):
    check_writable(tmp_path / "plan.json")
    assert list(tmp_path.iterdir()) == []
    atomic_write(tmp_path / "plan.json", b"one")
    atomic_write(str(tmp_path / "plan.json"), b"two")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"two"]


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), OutputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch, fault, raised):
    def fail(descriptor):
        raise fault

    (tmp_path / "plan.json").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        atomic_write(tmp_path / "plan.json", b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@posix_only
def test_a_write_that_the_system_cuts_short_leaves_nothing(tmp_path):
    script = (
        "import resource; from cutstock.reports.files import atomic_write;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)); atomic_write('big.csv', bytes(5000))"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert "OutputError: cannot write big.csv: file too large" in run.stderr
    assert list(tmp_path.iterdir()) == []


@posix_only
def test_permissions_are_those_of_a_plain_write(tmp_path):
    plain, new, old = tmp_path / "plain", tmp_path / "new", tmp_path / "old"
    plain.touch()
    old.touch()
    old.chmod(0o640)
    atomic_write(new, b"x")
    atomic_write(old, b"x")
    assert new.stat().st_mode == plain.stat().st_mode
    assert stat.S_IMODE(old.stat().st_mode) == 0o640


@posix_only
@pytest.mark.parametrize("exists", [True, False])
def test_a_link_stays_a_link(tmp_path, exists):
    target, link = tmp_path / "target", tmp_path / "link"
    if exists:
        target.touch()
    link.symlink_to(target)
    atomic_write(link, b"x")
    assert link.is_symlink()
    assert target.read_bytes() == b"x"


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    check_writable(tmp_path / "pipe")
    atomic_write(tmp_path / "pipe", b"x")
    assert os.read(reader, 10) == b"x"
    os.close(reader)


@pytest.mark.parametrize("attempt", [check_writable, lambda path: atomic_write(path, b"x")])
@pytest.mark.parametrize(
    ("name", "cause"),
    [("", "is a folder"), ("absent/a.csv", "no folder"), ("a\0b", "null"), ("n" * 300, "long")],
)
def test_bad_paths_are_refused_with_their_cause(tmp_path, attempt, name, cause):
    with pytest.raises(OutputError, match=cause):
        attempt(tmp_path / name)


def test_a_read_only_file_is_kept(tmp_path, monkeypatch):
    (tmp_path / "plan").write_bytes(b"old")
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # root may write to any file
    with pytest.raises(OutputError, match="read-only"):
        atomic_write(tmp_path / "plan", b"new")
    assert (tmp_path / "plan").read_bytes() == b"old"


@posix_only
@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_an_input_is_not_overwritten_under_another_name(tmp_path, link):
    order, alias = tmp_path / "order.csv", tmp_path / "alias.csv"
    order.touch()
    getattr(alias, link)(order)
    with pytest.raises(OutputError, match="overwrite an input"):
        check_writable(alias, inputs=[order])


def test_extensions_ignore_case_and_a_wrong_one_lists_the_choices():
    assert extension_of("A.CSV", [".csv"]) == ".csv"
    with pytest.raises(OutputError, match=r"end in \.lp, \.mps or \.csv"):
        extension_of("a.pdf", [".lp", ".mps", ".csv"])
