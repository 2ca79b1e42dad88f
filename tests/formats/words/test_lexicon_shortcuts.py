import pytest

from cutstock.formats.words import lexicon
from cutstock.formats.words.lexicon import is_only, pattern_of, says, spellings_of, words_of

MEANINGS = list(lexicon._words_by_meaning())
TEXTS = {
    words_of(frame.format(word.replace("*", stem)))
    for meaning in MEANINGS
    for word in spellings_of(meaning)
    for frame, stem in (("{}", ""), ("my {} 2", "ab"), ("q{}", ""))
}


@pytest.mark.parametrize("meaning", MEANINGS)
def test_the_shortcuts_say_what_the_whole_pattern_says(meaning):
    pattern = pattern_of(meaning)
    assert {text for text in TEXTS if says(meaning, text)} == set(filter(pattern.search, TEXTS))
    assert {text for text in TEXTS if is_only(meaning, text)} == set(filter(pattern.fullmatch, TEXTS))
