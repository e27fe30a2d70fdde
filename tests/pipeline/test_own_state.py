"""Two pipelines in one process, each after sourcing, pickling and storing."""

import pickle

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

import spacy_gramind
from spacy_gramind import GramindWarning
from spacy_gramind.analysis import tables

from ..helpers import tagged_doc

WORDS = "We/PRP like/VBP cats/NNS and/CC dogs/NNS"
ROLES = {"noun": "VP", "clause": "S", "conjunction": "CONJ", "NOUN": "NNS", "labels": "NP VP S"}


def sourced(nlp, folder):
    other = spacy.blank("en")
    other.add_pipe("gramind_parser", source=nlp)
    return other


def stored(nlp, folder):
    nlp.to_disk(folder)
    return spacy.load(folder)


WAYS = {
    "itself": lambda nlp, folder: nlp,
    "sourced": sourced,
    "pickled": lambda nlp, folder: pickle.loads(pickle.dumps(sourced(nlp, folder))),
    "stored": stored,
}


@pytest.fixture
def small(tags_model):
    def make(**config):
        nlp, model = spacy.blank("en"), {"@architectures": "spacy_gramind.TagContext.v1"}
        parser = nlp.add_pipe("gramind_parser", config={"model": model, **config})
        parser.from_disk(tags_model / "gramind_parser")
        return nlp

    return make


def nouns(doc):
    return [span.text for span in doc._.phrases(role="noun", level="outermost")]


@pytest.mark.parametrize("way", WAYS)
def test_a_table_of_roles_belongs_to_its_pipeline_and_its_docs(english, way, tmp_path):
    first = english("We like cats and dogs")
    (nlp := spacy.blank("en")).add_pipe("gramind_parser", config={"roles": ROLES})
    changed = WAYS[way](nlp, tmp_path)
    docs = [first, english(first.text), changed(tagged_doc(changed.vocab, WORDS))]
    copies = list(DocBin().from_bytes(DocBin(docs=docs).to_bytes()).get_docs(Vocab()))
    for one, two, three in (docs, copies, [Doc.from_docs([doc]) for doc in docs]):
        assert nouns(one) == nouns(two) == ["We", "cats and dogs"]
        assert nouns(three) == ["like cats and dogs"]
        assert [len(doc._.coordinations) for doc in (one, two, three)] == [1, 1, 0]


def test_a_registered_table_is_only_for_trees_that_record_none(english, monkeypatch):
    monkeypatch.setattr(tables, "_registered", [])
    doc = english("We like cats and dogs")
    bare = tagged_doc(Vocab(), WORDS)
    bare.spans["constituents"] = [
        bare[s.start : s.end].char_span(0, len(s.text), s.label_) for s in doc._.constituents
    ]
    spacy_gramind.register_roles(ROLES)
    assert (nouns(doc), nouns(bare)) == (["We", "cats and dogs"], ["like cats and dogs"])


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("key", ["constituents", "trees"])
def test_noun_chunks(small, way, key, tmp_path):
    nlp = WAYS[way](small(spans_key=key), tmp_path)
    doc = nlp(tagged_doc(nlp.vocab, "The/DT dog/NN barked/VBD"))
    for copy in (doc, Doc(nlp.vocab).from_bytes(doc.to_bytes())):
        assert [chunk.text for chunk in copy.noun_chunks] == ["The dog"]


def test_noun_chunks_after_the_parser_is_added_again_under_another_key():
    nlp = spacy_gramind.load(exclude=["gramind_parser"])
    nlp.add_pipe("gramind_parser")
    nlp.remove_pipe("gramind_parser")
    nlp.add_pipe("gramind_parser", config={"spans_key": "trees"})
    doc = nlp("The dog barked.")
    assert [chunk.text for chunk in doc.noun_chunks] == ["The dog"]
    assert spacy_gramind.measure_complexity(doc)["C"] == 1


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("later", ["sentencizer", "merge_entities"])
def test_the_order_is_checked_in_the_pipeline_that_runs(small, way, later, tmp_path):
    nlp = WAYS[way](small(), tmp_path)
    nlp.add_pipe(later)
    with pytest.warns(GramindWarning, match=f"after='{later}'"):
        list(nlp.pipe([tagged_doc(nlp.vocab, WORDS)]))


def test_spacys_own_parts_stay_as_they_are(small):
    before = spacy.blank("en").get_factory_meta("gramind_parser")
    nlp = small(tag_attr="pos_", set_pos=True)
    assert nlp.get_factory_meta("gramind_parser") is before
    ours, theirs = spacy_gramind.load(exclude=["tagger", "gramind_parser"]), spacy.blank("en")
    assert (
        ours.vocab.lex_attr_getters[spacy.attrs.SHAPE]
        is theirs.vocab.lex_attr_getters[spacy.attrs.SHAPE]
    )
