import pytest
from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

import spacy_gramind
from spacy_gramind import GramindError, NonConstituentException, Tree
from spacy_gramind.annotation.spans import doc_of_trees

from ..helpers import python

TEXT = "(S (NP (NP (DT The) (NN cat)) (PP (IN of) (NP (NNP Al)))) (S (VP (VBD ran) (-LRB- -LSB-))))"


@pytest.fixture
def doc():
    spacy_gramind.register_extensions()
    return doc_of_trees(Vocab(), [Tree.from_string(TEXT)])


def texts(spans):
    return [span.text for span in spans]


def test_benepars_meanings(doc):
    (sentence,) = doc.sents
    subject, rest = sentence._.children
    assert (sentence._.parse_string, sentence._.parent) == (TEXT, None)
    assert (rest._.labels, doc[0]._.labels, doc[3]._.labels) == (("S", "VP"), (), ("NP",))
    assert texts(rest._.children) == ["ran", "["]
    assert texts(subject._.constituents) == [
        "The cat of Al",
        "The cat",
        "The",
        "cat",
        "of Al",
        "of",
        "Al",
    ]
    assert subject._.parent == sentence and doc[3]._.parent == doc[2:4] == doc[2]._.parent
    assert (doc[3]._.parse_string, list(doc[3:4]._.children)) == ("(NP (NNP Al))", [])


@pytest.mark.parametrize("name", ["labels", "children", "parent", "parse_string", "tree"])
def test_a_span_that_is_no_constituent(doc, name):
    with pytest.raises(NonConstituentException):
        getattr(doc[1:3]._, name)


def test_phrases(doc):
    assert texts(doc._.phrases("NP")) == ["The cat of Al", "The cat", "Al"]
    assert texts(doc._.phrases("NP", level="outermost")) == ["The cat of Al"]
    assert texts(doc._.phrases("NP", level="innermost")) == ["The cat", "Al"]
    with pytest.raises(GramindError, match="level"):
        doc._.phrases("NP", level="top")


def test_search(doc):
    assert [(span.text, span.label_) for span in doc._.search("NP < PP")] == [
        ("The cat of Al", "NP")
    ]
    assert texts(doc._.search("/^NN/")) == ["cat", "Al"]


def test_heads_prefer_dependency_arcs(doc):
    assert doc[0:4]._.head.text == "cat"
    parsed = Doc(doc.vocab, ["a", "b"], tags=["DT", "NN"], heads=[0, 0], deps=["ROOT", "dep"])
    parsed.spans["constituents"] = [Span(parsed, 0, 2, "NP")]
    assert parsed[:]._.head.text == "a"


def test_retokenizing_gives_an_error_and_never_a_wrong_tree(doc):
    assert doc._.trees
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[0:2])
    with pytest.raises(GramindError, match="stale"):
        _ = doc._.trees


def test_a_merge_and_a_split_that_keep_the_length(doc):
    assert doc._.trees
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[0:2])
        retokenizer.split(doc[4], ["r", "an"], [(doc[4], 0)] * 2)
    for read in (lambda: doc._.trees, lambda: doc._.constituents, lambda: doc[2:4]._.labels):
        with pytest.raises(GramindError, match="stale"):
            read()


def test_as_doc_has_to_be_parsed_again(doc):
    with pytest.raises(GramindError, match="as_doc"):
        _ = doc[0:2].as_doc()._.trees


def test_another_packages_names_are_left_alone():
    program = """
import warnings, spacy
from spacy.tokens import Doc, Span
nlp = spacy.blank("en")
assert not Span.has_extension("labels")
Span.set_extension("labels", getter=lambda span: "theirs")
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    nlp.add_pipe("gramind_parser")
    spacy.blank("en").add_pipe("gramind_parser")
span = nlp(Doc(nlp.vocab, ["the", "dog"], tags=["DT", "NN"]))[:]
print(span._.labels, span._.gramind_labels, sum("Span._.labels" in str(w.message) for w in caught))
"""
    assert python("-c", program).strip() == "theirs ('NP',) 1"


def test_search_and_phrases_within_a_span(english):
    doc = english("The dog slept. We met the cat of a friend.")
    first, second = doc.sents
    assert texts(first._.phrases("NP")) == texts(first._.search("NP")) == ["The dog"]
    assert texts(second._.phrases("NP", "outermost")) == ["We", "the cat of a friend"]
    (phrase,) = second._.phrases("PP")
    assert texts(phrase._.phrases()) == ["of a friend", "a friend"]
    assert texts(phrase._.search("__ >> VP < DT")) == ["a friend"]
    assert texts(doc._.search("ROOT")) == [first.text, second.text]
    assert not phrase._.search("ROOT")


def test_named_nodes_are_spans(english):
    ((clause, names),) = english("The dog slept.")._.search("S < NP=who << (VBD=did)", named=True)
    assert (clause.label_, names["who"].text, names["did"].text) == ("S", "The dog", "slept")
