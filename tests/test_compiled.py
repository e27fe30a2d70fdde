"""The compiled loops against their plain forms."""

import random
import re
import unicodedata
from zlib import crc32

import numpy as np
import pytest
import spacy
from spacy.tokenizer import Tokenizer

from spacy_gramind import ragged
from spacy_gramind.annotation.tokens import line_breaks
from spacy_gramind.annotation.words import DocWords
from spacy_gramind.network.features import feature_keys, tag_keys
from spacy_gramind.raw_text.run_ons import odds_of_ends
from spacy_gramind.raw_text.tokenizer import typed_tokenizer
from spacy_gramind.raw_text.windows import windows_of

ALIKE = {"''": '"', "``": '"', "--": "—", "---": "—", "…": "..."}
PLAIN = str.maketrans("[{]}“”„«»‘’`", '(())"""""\'\'\'')


def plain_keys(word):
    word = ALIKE.get(word, word).translate(PLAIN)
    lower = re.sub("[1-9]", "0", word.lower())
    marks = (
        unicodedata.name(char, "?")[0]
        if (kind := unicodedata.category(char)) == "Lo"
        else {"Lu": "X", "Ll": "x", "Nd": "d"}.get(kind, char)
        for char in (word if word.isascii() else word[:12])
    )
    shape = re.sub(r"(?s)(.)\1\1+", r"\1\1", "".join(marks))[:8]
    features = (lower, lower[:3], lower[-1:], lower[-2:], lower[-3:], lower[-4:], shape)
    return [crc32(text.encode("utf-8", "replace"), kind) for kind, text in enumerate(features)]


def test_features():
    rng, letters = random.Random(0), "aaaAZ07-.'`[}“’\néİΣß猫かカ٣😀\ud800"
    words = [
        "".join(rng.choices(letters[: rng.randint(1, 30)], k=rng.randint(0, 20)))
        for _ in range(3000)
    ]
    words += [*ALIKE, "aaaaaaaaaaaaaB’"]
    assert feature_keys(words).tolist() == list(map(plain_keys, words))
    assert tag_keys(words).tolist() == [crc32(w.encode("utf-8", "replace"), 7) for w in words]


@pytest.mark.parametrize("size", [0, 1, 2, 500])
def test_runs_and_distinct_keys(size):
    values = np.random.default_rng(size).integers(0, 40, size)
    assert ragged.offsets_of(values).tolist() == [0, *np.cumsum(values)]
    assert ragged.ranks_within(values).tolist() == [i for count in values for i in range(count)]
    firsts, ids = ragged.distinct(keys := values.astype(np.uint64) << np.uint64(58))
    assert (
        keys[firsts].tolist() == list(dict.fromkeys(keys.tolist()))
        and (keys[firsts][ids] == keys).all()
    )
    places = ragged.Numbering(values).places(np.arange(50)).tolist()
    assert places == [values.tolist().index(key) if key in values else 0 for key in range(50)]


@pytest.mark.parametrize(
    "cells, is_sound",
    [
        ([(0, 2), (0, 3), (1, 3), (4, 6)], True),
        ([(0, 3), (0, 2), (4, 6)], False),
        ([(0, 3), (0, 3), (4, 6)], False),
        ([(0, 3), (1, 2), (4, 6)], False),
        ([(0, 3), (2, 4), (4, 6)], False),
        ([(-1, 2), (0, 3), (4, 6)], False),
        ([(0, 3), (4, 6), (6, 8)], False),
        ([(0, 2), (4, 6)], False),
    ],
)
def test_cells(cells, is_sound):
    assert ragged.are_cells(np.array([0, 3, 4, 6], "i4"), *np.array(cells).T) == is_sound


@pytest.mark.parametrize("gap, count", [(" ", 0), ("\r\n", 1), ("\n\r", 2), ("\u2029\u2028", 3)])
def test_line_breaks(gap, count):
    assert line_breaks(gap) == count


def test_windows_and_odds():
    nlp = spacy.blank("en")
    words = DocWords([nlp("so " * 450 + "Yes . ) a b\nc"), nlp(""), nlp("We left")])
    read, lengths, is_own = windows_of(words)
    assert read[is_own].tolist() == list(range(len(words)))
    # The own words are 400, 52, 3, 1 and 2. Each run has up to 14 before it, and 6 after.
    assert lengths.tolist() == [406, 14 + 52 + 4, 14 + 3 + 1, 14 + 1, 2]
    odds = odds_of_ends(words)
    assert odds[[0, 1, 451, 452, 453, 454, 457]].tolist() == [0, 1, 1, 0, 0, 0.3, -1.4]


@pytest.mark.parametrize("lang", ["de", "en", "fr", "nl"])
def test_the_tokenizers_short_way(lang):
    rng, tokenizer = random.Random(0), typed_tokenizer(spacy.blank(lang))
    words = "a b s km US C An I ce t il m R"
    parts = [*words.split() * 2, *"'’´-.,!?()[]/$%\"5é", "...", "’s"]
    for _ in range(3000):
        chunk = "".join(rng.choices(parts, k=rng.randint(1, 5)))
        assert tokenizer.find_prefix(chunk) == Tokenizer.find_prefix(tokenizer, chunk)
        assert tokenizer.find_suffix(chunk) == Tokenizer.find_suffix(tokenizer, chunk), chunk
        ours, theirs = tokenizer.find_infix(chunk), Tokenizer.find_infix(tokenizer, chunk)
        assert [found.span() for found in ours] == [found.span() for found in theirs], chunk
    tokenizer.suffix_search = re.compile("ish$").search
    assert [token.text for token in tokenizer("greenish")] == ["green", "ish"]
