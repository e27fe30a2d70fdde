import sys
from dataclasses import replace
from xml.etree import ElementTree

import nltk
import pytest

from spacy_gramind import GramindError, Tree
from spacy_gramind.trees.heads import head_position

TEXT = "(S (NP (DT The) (NN cat)) (VP (VBD sat) (PP (IN on) (NP (PRP it)))))"
TREE = Tree.from_string(TEXT)


def test_children_and_nltk():
    assert [str(child) for child in TREE.children[1].children] == [
        "(VBD sat)",
        "(PP (IN on) (NP (PRP it)))",
    ]
    assert TREE.to_nltk() == nltk.Tree.fromstring(TEXT)


@pytest.mark.parametrize(
    "text, head",
    [
        (TEXT, "sat"),
        ("(NP (NP (NN Ann) (POS 's)) (JJ red) (NN hat))", "hat"),
        ("(NP (NNS cats) (CC and) (NNS dogs))", "cats"),
        ("(PP (RB just) (IN after) (NP (NN noon)))", "after"),
        ("(A (B (DT a) (NN cup)) (C (IN of) (NN tea)))", "cup"),
        ("(A (B (DT a) (NN cup)) (C (VBD fell) (RB down)))", "fell"),
        ("(A (ZZ «) (YY word))", "word"),
    ],
)
def test_heads(text, head):
    tree = Tree.from_string(text)
    assert tree.words[head_position(tree)] == head


def test_pictures_keep_words_as_text_and_mark_hypotheses():
    tree = replace(TREE, words=("<script>", "&\x07", "a", "b", "c"), hypothesised=frozenset({2}))
    texts = set(ElementTree.fromstring(tree.draw("svg")).itertext())
    assert {"<script>", "VP*", "S"} <= texts
    assert "<script>" not in tree.draw("html")
    assert "└─ VP*" in tree.draw() and "\x07" not in tree.draw()
    assert tree._repr_svg_() == tree.draw("svg")


def test_a_missing_extra_gives_an_install_hint(monkeypatch):
    monkeypatch.setitem(sys.modules, "svgling", None)
    with pytest.raises(GramindError, match=r"pip install 'spacy-gramind\[draw\]'"):
        TREE.draw("svg")
