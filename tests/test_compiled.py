"""The compiled loops against their plain forms."""

import random
import re
import unicodedata
from zlib import crc32

import numpy as np
import pytest
import spacy
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.util import registry
from spacy.vocab import Vocab

from spacy_gramind import ragged
from spacy_gramind.annotation.tokens import line_breaks, strings_for, strings_of, text_of
from spacy_gramind.annotation.words import DocWords
from spacy_gramind.chart.automaton import GLUE, HYPOTHESIS
from spacy_gramind.chart.cells import all_spans
from spacy_gramind.chart.opening import closed_below, open_cells
from spacy_gramind.context.functions import chosen_functions
from spacy_gramind.context.labels import ChainTable
from spacy_gramind.links import DOWN, NEXT, PREVIOUS, UP, Links
from spacy_gramind.network.embed import SLOTS
from spacy_gramind.network.features import feature_keys, tag_keys
from spacy_gramind.network.lookup import Lookup
from spacy_gramind.parsers.parses import Parses, Phrases
from spacy_gramind.raw_text.layout import odds_of_ends
from spacy_gramind.raw_text.tokenizer import typed_tokenizer
from spacy_gramind.raw_text.windows import windows_of
from spacy_gramind.trees.sentences import Column, Sentences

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
    doc = Doc(Vocab(), words := [f"w{value}" for value in values])
    strings, ids = strings_of(doc.to_array("ORTH"), [doc], np.zeros(size, np.int64))
    assert strings == list(dict.fromkeys(words)) and [strings[i] for i in ids] == words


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


def test_every_word_is_its_own_in_one_window():
    nlp = spacy.blank("en")
    words = DocWords([nlp("so " * 950 + "Yes . ) a b\nc"), nlp(""), nlp("We left")])
    read, lengths, is_own = windows_of(words)
    assert read[is_own].tolist() == list(range(len(words))) and lengths.max() < 950
    for window in np.split(read, np.cumsum(lengths)[:-1]):
        assert (np.diff(window) == 1).all() and len({*words.owners[window]}) == 1


def test_longer_stretches_without_marks_are_cut_more_readily():
    nlp = spacy.blank("en")
    odds = [odds_of_ends(DocWords([nlp("So " * size + "it . ) Go")])) for size in (5, 60, 200)]
    assert odds[0][1] < odds[1][1] < odds[2][1] and odds[0][1] < 0
    assert not odds[0][[0, -2, -1]].any()  # at the start, and after a final mark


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


def test_strings_by_key():
    doc = spacy.blank("xx")(" ".join(f"w{n}" + "x" * (n % 9) ** 2 for n in range(20_000)) + " \n")
    orths, _ = (table := doc.to_array(["ORTH", "SPACY"])).T
    assert text_of(doc.vocab.strings, table) == (doc.text, [t.idx for t in doc], [len(doc) - 1])
    assert strings_for(doc.vocab.strings, [0, *orths]) == ["", *(token.text for token in doc)]
    with pytest.raises(KeyError):
        strings_for(doc.vocab.strings, [123456789])


@pytest.mark.parametrize("dtype", [np.float16, np.float32])
@pytest.mark.parametrize("reads_tags", [False, True])
def test_vectors_are_sums_of_rows(dtype, reads_tags):
    words, tags = ["the", "cat", "the", "ﬁn", "the", "zzz"], ["D", "N", "D", "N", "X", "N"]
    keys = np.array(
        [-1, *dict.fromkeys(feature_keys(["the", "cats", "fin"]).flat), *tag_keys("DN")]
    )
    halves = np.arange(2**16, dtype=np.uint16).view(np.float16)
    table = np.resize(halves[np.isfinite(halves)], (len(keys), 4096)).astype(dtype)
    lookup = Lookup(keys, table, SLOTS, lambda word: word.replace("ﬁ", "fi"))
    kinds, picks = lookup(Column.of(words), Column.of(tags) if reads_tags else None)
    rows, expected = {key: row for row, key in enumerate(keys)}, np.zeros((6, 3, 4096), "f")
    features = feature_keys([word.replace("ﬁ", "fi") for word in words])
    for word, its_keys in enumerate(np.column_stack([features, tag_keys(tags) * reads_tags])):
        for slot, key in zip(SLOTS, its_keys, strict=True):
            expected[word, slot] += table[rows.get(key, 0)]
    assert len(kinds) == 4 + reads_tags and (kinds[picks] == expected.reshape(6, -1)).all()


@pytest.mark.parametrize("threshold", [None, -9.0, 0.0, 9.0])
def test_open_cells(threshold):
    lengths = np.array([1, 2, 9, 1, 20])
    (starts, ends), offsets = all_spans(lengths), ragged.offsets_of(lengths)
    odds, expected = np.random.default_rng(0).integers(-3, 4, len(starts)).astype("f"), []
    for first, length in zip(offsets, lengths, strict=False):
        own = np.flatnonzero((first <= starts) & (starts < first + length)).tolist()
        if threshold is not None:
            best = sorted((i for i in own if odds[i] > threshold), key=lambda i: -odds[i])
            own = [i for i in own if i in best[: 2 * length] or ends[i] - starts[i] == length]
        expected += own
    found = open_cells(odds, offsets, threshold, 2)
    assert np.array_equal(found, [column[expected] for column in (starts, ends, odds)])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_closed_categories(dtype):
    scores, fit = np.random.default_rng(0).normal(size=(2, 50, 4)).astype(dtype)
    is_open = fit >= np.minimum(fit.max(axis=1, keepdims=True), 0.5)
    assert (closed_below(scores, fit, 0.5) == np.where(is_open, scores, -np.inf).astype("f")).all()
    assert (closed_below(scores, fit, None) == scores.astype("f")).all()


@pytest.mark.parametrize("is_single", [False, True])
def test_function_tags(is_single):
    rng = np.random.default_rng(0)
    possible, odds = rng.random((5, 12)) < 0.6, rng.integers(-3, 3, (40, 12)).astype("f")
    possible[0] = False
    chains, rows = rng.integers(0, 5, 100), rng.integers(0, 40, 100)
    chosen = chosen_functions(possible, chains, odds, rows, is_single).tolist()
    for found, chain, row in zip(chosen, chains, rows, strict=True):
        wanted = np.flatnonzero(possible[chain] & (odds[row] > 0)).tolist()
        wanted = sorted(wanted, key=lambda i: -odds[row, i])[:1] if is_single else wanted
        assert found == [*wanted, -1, -1, -1][:3]


def test_chains_unfold_into_brackets():
    table = ChainTable(((), ("S", "VP"), ("NP", "NP")), 1, (("NP", "SBJ"), ("VP", "PRD")))
    rows = [(3, 4, 2, GLUE), (0, 1, 2, 7), (0, 3, 1, HYPOTHESIS), (4, 6, 1, 7)]
    starts, ends, chains, rules = np.array(rows).T
    functions, numbers = np.tile([0, 1, -1], (4, 1)), np.arange(4)
    phrases = Phrases(starts, ends, chains, numbers, rules, numbers / 4, numbers / 8, functions)
    sentences = Sentences(Column.of("abcdef"), Column.of("ABCDEF"), np.array([3, 1, 2]))
    parses = Parses.of(phrases, sentences, table, ())
    assert [tree.format(functions=True) for tree in parses.trees(sentences)] == [
        "(S (VP-PRD (NP-SBJ (NP (A a))) (B b) (C c)))",
        "(NP-SBJ (NP (D d)))",
        "(S (VP-PRD (E e) (F f)))",
    ]
    assert parses.statuses.tolist() == [1, 2, 0]
    assert parses.hypotheses.tolist() == [-1, 0.25, *[-1] * 6]
    assert parses.categories.tolist() == [2, 2, 1, 1, 0, 0, 3, 3]


def test_links():
    # The phrases are 0 to 2, the tags 3 to 5, and the words 6 to 8. The last word has no tag.
    links = Links([0, 0, 0], [3, 2, 2], ["D", "N", ""])
    assert links.children(0) == [1, ~2] and [links.above(n) for n in range(3)] == [2, 2, 0]
    assert [links.around(DOWN, node) for node in (0, 1, 2, 3, 6)] == [[1, 8], [2], [3, 4], [6], []]
    assert [links.around(way, 8) for way in (UP, NEXT, PREVIOUS)] == [[0], [], [1]]
    assert links.reached(UP, [6, 8]) == {3, 0}
    assert links.reached(UP, [6], is_repeated=True) == {3, 2, 1, 0}
    with pytest.raises(IndexError):
        links.around(UP, 9)


def test_our_tagger_scores_as_spacys(english):
    ours = english.get_pipe("tagger").model
    theirs = registry.architectures.get("spacy.Tagger.v2")(ours.get_ref("tok2vec").copy())
    theirs.from_bytes(ours.to_bytes())
    texts = ["", "\n", "One.\n\nTwo, three. " * 3, "We sat down and talked. " * 900]
    docs = list(map(english.make_doc, texts))
    for found, expected in zip(ours.predict(docs), theirs.predict(docs), strict=True):
        assert np.array_equal(found, expected)
