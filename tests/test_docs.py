"""Runs the `python` blocks of each page in order, and each `$ cutstock` line of its `console` blocks."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from cutstock.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(p.read_text(encoding="utf-8"))], ids=name)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    for folder in ("data", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    namespace = {"__name__": "__main__"}
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(code, name(page), "exec"), namespace)
        for line in re.findall(r"^\$ (?:cutstock|python3 run\.py) (.*)", code, re.MULTILINE):
            assert main(shlex.split(line, comments=True)) == 0, f"{line}\n{capsys.readouterr().err}"


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text(encoding="utf-8")):
        text = (page.parent / target if target else page).read_text(encoding="utf-8").lower()
        headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings], target


def test_the_readme_lists_every_page():
    table = PAGES[0].read_text(encoding="utf-8").partition("## Manual")[2]
    assert [name(page) for page in PAGES[1:] if f"({name(page)})" not in table] == []


def test_the_readmes_first_command_prices_by_the_fptas_and_gives_what_is_shown(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    command, *shown = BLOCK.search(PAGES[0].read_text(encoding="utf-8"))[2].splitlines()
    assert main(shlex.split(command)[3:]) == 0
    printed = capsys.readouterr().out
    # The other lines depend on which of the best plans is found.
    stable = [line for line in shown if re.match(r"  (Stock|Cost|Lower bound|Rules) ", line)]
    assert len(stable) == 4 and set(stable) <= set(printed.splitlines())
    assert re.search(r"Columns +FPTAS [1-9]", printed)
