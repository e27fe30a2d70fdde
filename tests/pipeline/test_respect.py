"""The setting `respect`: no phrase crosses the user's spans."""

import random

import pytest
import spacy
from spacy.tokens import Span

import spacy_gramind
from spacy_gramind import GramindError, GramindWarning
from spacy_gramind.annotation.spans import doc_of_trees
from spacy_gramind.trees.crossing import crossing

from ..helpers import FIXTURES, random_tree


def respecting(model, **settings):
    config = {"components": {"gramind_parser": {"respect": "kept", **settings}}}
    nlp = spacy.load(model, config=config) if model else spacy_gramind.load(config=config)
    return nlp.get_pipe("gramind_parser")


@pytest.mark.parametrize("max_length", [200, 4])
@pytest.mark.parametrize("kind", [None, "tags", "lexical", "segmentation"])
def test_no_phrase_crosses(kind, max_length, starter):
    parser, rng = (
        respecting(kind and FIXTURES / "format2" / kind, max_length=max_length),
        random.Random(0),
    )
    docs = [
        doc_of_trees(parser.vocab, starter[i : i + 3], brackets=False) for i in range(0, 150, 3)
    ]
    for doc in docs:
        doc.spans["kept"] = [
            sentence[start:end]
            for sentence in doc.sents
            for start, end, _ in random_tree(rng, list(sentence)).brackets[::3]
        ]
    for doc in parser.pipe(docs):
        phrases, kept = (
            [(s.start, s.end) for s in doc.spans[key]] for key in ("constituents", "kept")
        )
        assert not crossing(phrases, kept).any()
        assert [len(tree.words) for tree in doc._.trees] == list(map(len, doc.sents))


def test_entities_whitespace_and_the_k_best(english):
    parser, doc = respecting(None, respect="ents"), english("We saw \n the old man. He left.")
    assert "the old man" in [span.text for span in doc._.constituents]
    doc.ents = [Span(doc, 1, 5, "X"), Span(doc, 6, 8, "OVER_TWO_SENTENCES")]
    assert "the old man" not in [span.text for span in parser(doc)._.constituents]
    for tree, _ in parser.kbest(next(doc.sents)):
        assert not crossing(tree.brackets, [(1, 4)]).any()


def test_spans_that_cross_each_other_are_named(english):
    doc = english("We saw the old man.")
    assert respecting(None)(doc.copy())._.trees == doc._.trees
    doc.spans["kept"] = [doc[0:3], doc[2:5]]
    with pytest.raises(GramindError, match="'We saw the'.*'the old man'"):
        respecting(None)(doc)


def test_before_the_entities_are_found(sm_name):
    nlp = spacy.load(sm_name)
    nlp.add_pipe("gramind_parser", before="ner", config={"respect": "ents"})
    with pytest.warns(GramindWarning, match="after='ner'"):
        nlp("We left.")
