"""docs/reference.md has an entry for every public name, with each of its parameters and members."""

import inspect
import re
from collections import defaultdict
from pathlib import Path

import cutstock
import kkp_pricing
from cutstock import lab
from kkp_pricing.testing import check_oracle

PAGE = (Path(__file__).parents[1] / "docs" / "reference.md").read_text(encoding="utf-8")
PUBLIC = {name: getattr(module, name) for module in (cutstock, lab, kkp_pricing) for name in module.__all__}
PUBLIC["check_oracle"] = check_oracle


def words_in_code(text):
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", text))))


def entries():
    """An entry is a section with names in its heading, or else a table's row with names in its first cell."""
    found = defaultdict(set)
    for heading, text in re.findall(r"^#+ (.*)\n((?:(?!#).*\n)*)", PAGE, re.MULTILINE):
        rows = [(heading, text)] if "`" in heading else re.findall(r"^\|(.*?)\|(.*)", text, re.MULTILINE)
        for names, entry in rows:
            for name in words_in_code(names):
                found[name] |= words_in_code(entry)
    return dict(found)


def parameters(function):
    names = inspect.signature(function).parameters if inspect.isfunction(function) else ()
    return set(names) - {"self", "cls"}


def needed(thing):
    if not inspect.isclass(thing):
        return parameters(thing)
    words = parameters(vars(thing).get("__init__"))
    words |= {name for name, kind in inspect.get_annotations(thing).items() if "ClassVar" not in str(kind)}
    for name, member in vars(thing).items():
        if not name.startswith("_") and hasattr(member, "__get__"):
            words |= {name, *parameters(getattr(member, "__func__", member))}
    return {word for word in words - {"args", "kwargs"} if not word.startswith("_")}


ENTRIES = entries()


def test_it_lists_the_public_names_and_no_others():
    assert set(ENTRIES) == set(PUBLIC)


def test_each_entry_has_every_parameter_and_member():
    missing = {name: needed(thing) - ENTRIES.get(name, set()) for name, thing in PUBLIC.items()}
    assert {name: words for name, words in missing.items() if words} == {}
    assert {"at_most", "master", "columns"} <= needed(cutstock.ColumnGeneration)
