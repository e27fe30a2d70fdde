"""Raw text in a language whose treebank has tokens of its own."""

import json

import pytest
import spacy

from scripts.languages import bundle, corpora, pipeline, scores
from scripts.languages.scores import raw_text
from spacy_gramind import Tree, read_treebank
from spacy_gramind.pipeline.loading import blank
from spacy_gramind.training.retokenising import (
    projected,
    split_enclitics,
    with_joined_compounds,
    with_tokenised_copies,
)

from ..training.tiny import write_bert

FRENCH = (
    "( (SENT (VN (CLS-SUJ Il) (V voit)) (NP-OBJ (DET l') (NC île)) "
    "(PP-MOD (P au_sein_de) (NP (DET la) (NC mer))) (PONCT .)))\n"
    "( (SENT (NP-SUJ (DET La) (NC mer)) (VN (V monte)) (PONCT .)))\n"
)


@pytest.fixture
def trees(tmp_path):
    (tmp_path / "sequoia").mkdir()
    (tmp_path / "sequoia" / "sequoia-corpus+fct.mrg_strict").write_text(FRENCH * 20, "utf-8")
    corpora.main(tmp_path, "fr", tmp_path / "trees")
    return tmp_path / "trees"


def test_from_a_transformer_to_a_package(trees, tmp_path, monkeypatch):
    pytest.importorskip("spacy_curated_transformers", reason="needs the `trf` extra")
    write_bert(tmp_path / "bert", read_treebank(trees / "train.ptb"), layers=8)
    (tmp_path / "fr").mkdir()
    (tmp_path / "fr" / "a.txt").write_text("Il voit la mer.\nL'île monte.\n", "utf-8")
    pipeline.teacher(trees, "fr", tmp_path / "teacher", tmp_path, str(tmp_path / "bert"))
    pipeline.student(trees, "fr", tmp_path / "model", 1, str(tmp_path / "teacher"), tmp_path)
    assert len([*(tmp_path / "model-work").glob("labelled/*.ptb")]) == 1
    bundle.main(tmp_path / "model", tmp_path / "models")
    monkeypatch.syspath_prepend(tmp_path / "models" / "fr")
    nlp = spacy.blank("fr")
    nlp.add_pipe("gramind_parser")
    assert [span.text for span in nlp("La mer monte.")._.phrases(function="SUJ")] == ["La mer"]


def test_from_the_upstream_layout_to_raw_text(trees, tmp_path):
    pipeline.teacher(trees, "fr", tmp_path / "teacher", tmp_path)
    pipeline.student(trees, "fr", tmp_path / "model", epochs=1, texts=tmp_path)
    scores.main(tmp_path / "trees", tmp_path / "model", tmp_path / "scores.json", "dev")
    result = json.loads((tmp_path / "scores.json").read_text())
    assert (result["read"], result["f1_on_gold_tokens"], result["f1_from_raw_text"]) == (
        40,
        100,
        100,
    )
    doc = spacy.load(tmp_path / "model")("Il voit l'île au sein de la mer.")
    assert [span.text for span in doc._.phrases("PP", function="MOD")] == ["au sein de la mer"]
    assert doc[0].tag_ == "CLS"


def test_a_missing_corpus_says_where_to_get_it(tmp_path):
    with pytest.raises(SystemExit, match="lacks Alpino. Clone https://"):
        corpora.main(tmp_path, "nl", tmp_path)


def test_tokens_that_agree_get_no_copies(starter):
    assert with_tokenised_copies(blank("en"), starter) == starter


def test_half_of_a_teachers_trees_get_the_treebanks_compounds():
    treebank = [Tree.from_string("(IP (PP (NP (N 質疑時間)) (P に) (P は)) (VB ある))")]
    split = "(IP (NP (N 今日)) (PP (NP (N 投票) (N 結果)) (P に) (P も)) (VB ある))"
    labelled = [Tree.from_string(split)] * 2
    found = with_joined_compounds(blank("ja"), labelled, treebank)
    assert list(map(str, found)) == [split, split.replace("投票) (N 結果", "投票結果")]
    assert with_joined_compounds(blank("de"), labelled, treebank) == labelled


def test_a_tree_over_other_tokens():
    tree = Tree.from_string("(S (NP (A ab) (B c)) (NP (C d)) (VP (D ef)))")
    assert str(projected(tree, tree.words, ["a", "b", "cd", "e", "f"])) == (
        "(S (NP (A a) (A b) (B cd)) (VP (D e) (D f)))"
    )


def test_enclitics_are_split_off_as_the_treebank_has_them():
    tree = Tree.from_string('(S (A ") (A hanya) (A buku) (A ku) (A ") (A kata) (A nya) (A .))')
    nlp = blank("id")
    split_enclitics(nlp, [tree])
    assert raw_text(tree, "id") == '"hanya bukuku" katanya.'
    assert tuple(token.text for token in nlp(raw_text(tree, "id"))) == tree.words
    assert [token.text for token in nlp("rumahnya")] == ["rumah", "nya"]
