"""Function tags, from a treebank through training to the Doc and the command line."""

import json
import pickle
from dataclasses import replace

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

import spacy_gramind
from spacy_gramind import Tree, read_treebank
from spacy_gramind.annotation.spans import doc_of_trees
from spacy_gramind.context.labels import ChainTable
from spacy_gramind.context.targets import targets_of
from spacy_gramind.pipeline.loading import load_parser
from spacy_gramind.treebanks.reader import read_text

from ..helpers import STARTER, TINY_NETWORK, ok, tagged_doc, with_subjects

PENN = "( (S (S-NOM-SBJ-1 (VP (VBG Running))) (VP (VBZ is) (PP-LOC-PRD=2 (IN in) (NP (PRP it))))))"
TAGGED = "(S (S-NOM-SBJ (VP (VBG Running))) (VP (VBZ is) (PP-LOC-PRD (IN in) (NP (PRP it)))))"
BARE = "(S (S (VP (VBG Running))) (VP (VBZ is) (PP (IN in) (NP (PRP it)))))"
SENTENCE = "The/DT dog/NN chased/VBD a/DT ball/NN ./."


@pytest.fixture(scope="module", params=["tags", "lexical"])
def model(request, starter, tmp_path_factory):
    folder = tmp_path_factory.mktemp("functions")
    (folder / "trees.ptb").write_text(with_subjects(starter), "utf-8")
    (folder / "tiny.cfg").write_text(TINY_NETWORK, "utf-8")
    how = ("--context", "tags") if request.param == "tags" else ("--config", folder / "tiny.cfg")
    ok("train", folder / "trees.ptb", "--no-tagger", "--output", folder / "model", *how)
    return folder / "model"


def test_labels_are_bare_unless_functions_are_asked_for(tmp_path):
    (tmp_path / "a.mrg").write_text(PENN)
    (bare,), (tagged,) = (read_treebank(tmp_path, functions=wanted) for wanted in (False, True))
    assert (str(bare), str(tagged)) == (BARE, TAGGED)
    for tree in (bare, tagged):
        assert (tree.format(), tree.format(functions=True)) == (BARE, TAGGED)
    assert bare == Tree.from_string(BARE)
    assert bare.children[0].format(functions=True) == "(S-NOM-SBJ (VP (VBG Running)))"


def test_convert_and_draw(tmp_path):
    assert ok("convert", "-", stdin=PENN).strip() == BARE
    ok("convert", "-", "--output", tmp_path / "a.spacy", stdin=PENN)
    assert ok("convert", tmp_path / "a.spacy", "--functions").strip() == TAGGED
    assert read_treebank(tmp_path / "a.spacy", functions=True) == [Tree.from_string(TAGGED)]
    assert "PP-LOC-PRD" in ok("draw", "--functions", stdin=PENN)
    assert "LOC" not in ok("draw", stdin=PENN)


@pytest.mark.parametrize(
    "copy",
    [
        Doc.copy,
        lambda doc: Doc.from_docs([doc]),
        lambda doc: Doc(Vocab()).from_bytes(doc.to_bytes()),
        lambda doc: Doc(Vocab()).from_json(doc.to_json()),
        lambda doc: pickle.loads(pickle.dumps(doc)),
        lambda doc: next(DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(Vocab())),
    ],
)
def test_they_survive_storing(english, copy):
    doc = copy(doc_of_trees(english.vocab, read_text(PENN)))
    assert (doc[:1]._.functions, doc[:]._.functions) == (("NOM", "SBJ"), ())
    assert doc[:]._.parse_string == BARE and doc[:]._.tree.format(functions=True) == TAGGED
    assert [span.text for span in doc._.phrases(function=["SBJ", "LOC"])] == ["Running", "in it"]
    assert doc._.phrases("VP", function="SBJ") == []


def test_any_model_learns_them(model):
    nlp = spacy.load(model)
    doc = nlp(tagged_doc(nlp.vocab, SENTENCE))
    assert [span.text for span in doc._.phrases("NP", function="SBJ")] == ["The dog"]
    assert doc[3:5]._.functions == () and doc[:2]._.labels == ("NP",)


def test_parse_and_evaluate(model):
    options = ("parse", "--model", model, "--input", "tagged")
    assert "SBJ" not in ok(*options, stdin=SENTENCE)
    assert "(NP-SBJ (DT The)" in ok(*options, "--functions", stdin=SENTENCE)
    spans = json.loads(ok(*options, "--format", "jsonl", stdin=SENTENCE))["spans"]
    assert [span["functions"] for span in spans] == [[], ["SBJ"], [], []]
    gold = with_subjects(read_treebank(STARTER / "test.ptb"))
    result = json.loads(ok("evaluate", "-", "--model", model, "--gold-tags", "--json", stdin=gold))
    assert result["by_function"]["SBJ"]["f1"] > 60


def test_a_model_without_them_gives_none(tags_model):
    with pytest.warns(UserWarning, match="no function tag 'SBJ'. It has none"):
        assert spacy.load(tags_model)("The dog ran.")._.phrases(function="SBJ") == []


def test_tags_are_written_in_the_treebanks_order():
    table = ChainTable.of(read_text(PENN))
    assert [tag for label, tag in table.functions if label == "S"] == ["NOM", "SBJ"]


def test_a_treebank_without_them_does_not_unteach_them(model, starter):
    parser = spacy.load(model).get_pipe("gramind_parser").parser
    assert not targets_of(starter, parser.grammar, parser.labels).function_weights.any()


def test_only_the_likeliest_function(english):
    nlp, text = spacy_gramind.load(), "The book is on the table."
    component = nlp.get_pipe("gramind_parser")
    settings = replace(component.parser.settings, single_function=True)
    load_parser(nlp, component.parser.rebuilt(settings=settings))
    both, (one,) = (own(text)[3:6]._.functions for own in (english, nlp))
    assert both == ("LOC", "PRD") and one in both
    assert nlp(text)[:2]._.functions == ("SBJ",)
