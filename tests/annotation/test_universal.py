"""What spaCy's users expect of a Doc: `pos_` and `noun_chunks`."""

import pickle

import pytest
import spacy
from spacy.tokens import Doc

from spacy_gramind import Tree
from spacy_gramind.annotation.spans import doc_of_trees

from ..helpers import tagged_doc


def test_the_trees_decide_what_tags_leave_open(english):
    doc = english("She has not said that\nthis is in the box, but she has two.")
    assert " ".join(token.pos_ for token in doc) == (
        "PRON AUX PART VERB SCONJ SPACE PRON AUX ADP DET NOUN PUNCT CCONJ PRON VERB NUM PUNCT"
    )


def test_given_parts_of_speech_stay(english):
    doc = tagged_doc(english.vocab, "Dogs/NNS bark/VBP", pos=["PROPN", ""])
    assert [token.pos_ for token in english.get_pipe("gramind_parser")(doc)] == ["PROPN", "VERB"]


def test_noun_chunks_come_from_the_trees(without_arcs):
    english = without_arcs
    doc = english("The dog's owner met a man with a hat. We paid $5.")
    chunks = ["The dog's owner", "a man", "a hat", "We"]
    for copy in (
        doc,
        pickle.loads(pickle.dumps(doc)),
        Doc(english.vocab).from_bytes(doc.to_bytes()),
    ):
        assert [(own.text, own.label_) for own in copy.noun_chunks] == [(c, "NP") for c in chunks]
    assert [own.text for own in list(doc.sents)[1].noun_chunks] == ["We"]
    assert not list(english("").noun_chunks)


@pytest.mark.parametrize(
    "tree, chunks",
    [
        (
            "(NP (NP (NN rail) (NNS experts)) (, ,) (NNS planners) (CC and) (NNS scientists))",
            ["rail experts", "planners and scientists"],
        ),
        ("(NP (NP (NNS cars)) (, ,) (CC or) (NN tea))", ["cars", "tea"]),
        ("(NP (NN tea) (CC and) (NP (NNS cars)) (CC and) (NN milk))", ["tea", "cars", "milk"]),
        ("(NP (CC And) (DT the) (NN rest))", ["the rest"]),
        (
            "(NP (NML (NML (NN head)) (PP (IN of) (NP (NN state)))) (NNP Ada))",
            ["head", "state", "Ada"],
        ),
        ("(NP (NP (NP (NNP Ada) (POS 's)) (NN dog) (POS 's)) (NN bowl))", ["Ada 's dog 's bowl"]),
    ],
)
def test_noun_chunks_lose_no_noun_and_start_with_no_conjunction(english, tree, chunks):
    doc = doc_of_trees(english.vocab, [Tree.from_string(tree)])
    assert [chunk.text for chunk in doc.noun_chunks] == chunks


def test_arcs_come_first(sm, sm_name):
    text = "We bought apples and pears from New York-based firms."
    plain = spacy.load(sm_name)(text)
    assert list(map(str, sm(text).noun_chunks)) == list(map(str, plain.noun_chunks))
