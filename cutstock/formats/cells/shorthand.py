"""Lines such as `2400 x 5`, `rail: 31 1/2" x 4`, `5 @ 2400 rail` and `(4) 2x4 @ 96"`."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from cutstock.errors import InputError
from cutstock.formats.cells.grid import HEADER_SEARCH, Row
from cutstock.formats.order import Hints
from cutstock.formats.words.lazy_patterns import lazy_pattern
from cutstock.formats.words.lexicon import spellings_of
from cutstock.formats.words.material_names import names_material
from cutstock.formats.words.measures import quote
from cutstock.formats.words.vocabulary import classify

_UNIT = (
    r"(?:[mc]?m|in|inch|inches|ft|feet|pcs?|pieces?|kg|lbs?|lf?m|(?-i:t)|tonnes?|[мс]?м)\b|st(?:k|ück)\b\.?"
)
_FIGURE = rf"~? ?[\d.¼-¾⅐-⅞](?:[\d.,/⁄¼-¾⅐-⅞'\"’”′″ \u00a0\u202f-]|{_UNIT})*"
_LINE = lazy_pattern(
    rf"(?:(?P<before>[^\d\s].*?)(?:[:;,] ?| ))??(?P<first>{_FIGURE})(?P<sign>[x×*@à]|off?\b) ?"
    rf"(?P<second>{_FIGURE})(?:(?:(?<=[ ,])|[:;] ?| )(?P<after>[^\d\s×*@;,|](?<!x(?=[ \d])).*))?",
    re.IGNORECASE,
)
_COUNT_WORDS = "|".join(word for word in spellings_of("piece_word") if word not in ("no", "bar", "u", "un"))
_COUNTED = rf"(?:\d+ ?(?:{_COUNT_WORDS})(?![^\W\d])\.?|qty\.?:? ?\d+\b)"
_GAP = r"(?:[ ,:;=–—-]|\b(?:of|at|по|je)\b|[x×*@à](?![^\W\d]))*"
_BEFORE = r"(?:(?P<before>[^\d\s].*?)(?:[:;,] ?| ))??"
_AFTER = r"(?:[ ,:;]*(?P<after>[^\d\s,:;.].*))?"
_WITH_COUNT_WORD = (  # 6 pcs 810, and 810 - 6 pcs
    lazy_pattern(rf"{_BEFORE}(?P<count>{_COUNTED}){_GAP}(?P<length>{_FIGURE}){_AFTER}", re.IGNORECASE),
    lazy_pattern(
        rf"{_BEFORE}(?P<length>{_FIGURE}){_GAP}(?<![\d.])\(?(?P<count>{_COUNTED})\)?{_AFTER}", re.IGNORECASE
    ),
)
_HAS_COUNT_WORD = lazy_pattern(_COUNTED, re.IGNORECASE)
_BULLET = lazy_pattern(r"^(?:[-*•]|\d{1,3}[.)]) ")
_COUNT_IN_BRACKETS = lazy_pattern(rf"({_FIGURE})\((\d+) ?x?\)")  # 1200 (4)
_SMALL = r"[12]?\d?\d(?:\.\d)?"  # a side of a cross-section
_SECTION = rf"{_SMALL}(?:[x×]{_SMALL}){{1,2}}"
_COUNTED_SECTION = lazy_pattern(  # (4) 2x4 @ 96" or 4 - 2x4x8'
    rf"\(?(\d+)(?:\) ?| ?- ?| x | )({_SMALL}[x×]{_SMALL})(?: ?[x×@-] ?| )({_FIGURE})", re.IGNORECASE
)
_SECTION_FIRST = lazy_pattern(rf"({_SECTION})(?::| [x×-])? (.+)", re.IGNORECASE)
_SECTION_IN_WORDS = lazy_pattern(rf"[^\d@]*{_SMALL}(?: ?[x×] ?{_SMALL}){{1,2}}[^\d@]*", re.IGNORECASE)
_LUMBER = lazy_pattern(r"[1-6]x(?:[23468]|1[02])", re.IGNORECASE)
_LONGEST = 200


class _Entry(NamedTuple):
    """Two figures, of which the first is the length unless the list shows otherwise, and a label."""

    first: str
    second: str
    label: str = ""


def is_shorthand(lines: list[str]) -> bool:
    """Whether the first lines are of this kind. A table with `40x60` in one of its cells is not."""
    balance = 0
    for line in islice((line for line in lines if re.search(r"\d", line[:_LONGEST])), HEADER_SEARCH):
        if entries := _entries(line):
            balance += len(entries) > 1 or not re.search(r"[;|]|,.*,", line.strip().rstrip(",;"))
        else:
            balance -= bool(re.search(r"\d[,;\t|] ?\d+(?:[,;\t|]|$)", line))
    return balance > 0


def split_shorthand(lines: list[str], hints: Hints) -> Iterator[Row]:
    """A row for each entry. Any other line is one cell, for the table's reader to judge."""
    texts = {number: line.strip() for number, line in enumerate(lines, start=1) if line.strip()}
    entries = {number: _entries(text) for number, text in texts.items()}
    read = {number: text for number, text in texts.items() if number not in hints.skip_rows}
    headings = {number for number, text in read.items() if _declares_material(text)}
    headings |= _section_headings({n: text for n, text in read.items() if n not in headings}, entries)
    for number, text in texts.items():
        if number in headings:
            yield Row(number, ["", "", text])
        elif entries[number]:
            yield from (Row(number, list(entry)) for entry in entries[number])
        else:
            yield Row(number, [text])


def _entries(line: str) -> list[_Entry]:
    """One entry, several as in `1200 x 4, 850 x 2`, or none."""
    if len(line) > _LONGEST or not (re.search(r"[x×*@Xà(]|of", line) or _HAS_COUNT_WORD.search(line)):
        return []
    line = _BULLET.sub("", " ".join(line.split())).rstrip(",;")
    match = _SECTION_FIRST.fullmatch(line)
    # "2x4 stud 92" is not four pieces of 2.
    is_lumber = match and _LUMBER.fullmatch(match[1]) and re.search(r"\d\d|\d ?(?:'|ft)", match[2])
    if not is_lumber and (entry := _entry(line)):
        return [entry]
    if match and (entry := _entry(match[2])):
        return [entry._replace(label=f"{match[1]} {entry.label}".strip())]
    entries = [_entry(part) for part in re.split(r", |; ?", line)]
    return [entry for entry in entries if entry] if len(entries) > 1 and all(entries) else []


def _entry(text: str) -> _Entry | None:
    if match := _COUNTED_SECTION.fullmatch(text):
        return _Entry(match[3].strip(), match[1], match[2])
    if match := _COUNT_IN_BRACKETS.fullmatch(text):
        return _Entry(match[1].strip(), match[2])
    match = _LINE.fullmatch(text)
    # In "shelf 2 180 x 3" the length may be 180 or 2 180.
    if match is None:
        return _entry_with_count_word(text)
    if match["before"] and re.search(r"\w \d+ \d{3}", text[: match.end("first")]):
        return None
    first, second = match["first"].strip(), match["second"].rstrip(" ,-")
    label = " ".join(filter(None, (match["before"], match["after"])))
    # "5 @ 2400" and "5 of 2400" always start with the quantity.
    quantity_first = match["sign"].lower() in ("@", "à", "of", "off")
    return _Entry(second, first, label) if quantity_first else _Entry(first, second, label)


def _entry_with_count_word(text: str) -> _Entry | None:
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _WITH_COUNT_WORD)), None)
    if match is None or (match["before"] and re.search(r"\w \d+ \d{3}", text[: match.end("length")])):
        return None
    label = " ".join(filter(None, (match["before"], match["after"])))
    # The word stays with the count, where it shows which figure is which.
    return _Entry(match["length"].strip(" ,-"), f"{re.sub(r'[^0-9]', '', match['count'])} pcs", label)


def _declares_material(text: str) -> bool:
    """`Material: 40x40`, but not `Profile: 1200 x 4`."""
    kind, colon, _ = text.partition(":")
    return bool(colon and _SECTION_IN_WORDS.fullmatch(text)) and classify(kind).role == "material"


def _section_headings(texts: dict[int, str], entries: dict[int, list[_Entry]]) -> set[int]:
    """The lines such as `2x4` or `Flat 40x5` that look like entries but head the entries under them."""
    sections = {n for n, text in texts.items() if _SECTION_IN_WORDS.fullmatch(text[:_LONGEST])}
    numbers = [number for number in texts if entries[number] or number in sections]
    tight = {number for number in numbers if re.search(r"\d[x×X]\d", texts[number])}
    named = {number for number in sections if names_material(texts[number])}
    bare = {number for number in sections if re.fullmatch(f"{_SECTION}:?", texts[number], re.IGNORECASE)}
    if not (numbers and numbers[0] in bare and tight == bare != set(numbers)):
        # Among entries written as tightly, only a size of lumber is suspect, and not in a list in feet.
        has_long = any(re.match(r"[3-9]\d|\d{3}", entry.first) for n in numbers for entry in entries[n])
        bare = {number for number in bare if has_long and _LUMBER.fullmatch(texts[number])}
    suspects = named | bare
    others = (entry for number in numbers if number not in suspects for entry in entries[number])
    each_heads_entries = not any(a and b for a, b in pairwise([*(n in suspects for n in numbers), True]))
    if not suspects or not each_heads_entries or any(names_material(entry.label) for entry in others):
        return set()
    stand_out = tight == suspects and all(n in named or _LUMBER.fullmatch(texts[n]) for n in suspects)
    if stand_out or (numbers[0] in suspects and len(suspects) > 1):
        return suspects
    text = texts[min(suspects)]
    raise InputError(
        f"row {min(suspects)}: {quote(text)} may be a piece or the material of the rows under it: "
        f"write {quote(f'Material: {text}')}, or the piece as `QUANTITY @ LENGTH`"
    )
