import random
from dataclasses import astuple, replace

import pytest

from spacy_gramind import GramindError, Tree

from ..helpers import gramind, ok, random_tree

FLAT = Tree.from_string("(S (VP (RB just) (VB put) (PRP it) (RP down)))")


@pytest.mark.parametrize("direction", ["left", "right", "head"])
@pytest.mark.parametrize("collapse", [False, True])
def test_the_round_trip_loses_nothing(direction, collapse):
    rng, labels = random.Random(0), ("S", "NP", "VP", "", "SUBJ+np", "A|<B>", "x\\", "+", "|")
    for _ in range(300):
        tree = random_tree(rng, list("abcdefghij")[: rng.randint(1, 10)], labels)
        tags = tuple(rng.choice([(), (), ("SBJ",), ("LOC", "PRD")]) for _ in tree.brackets)
        tree = replace(
            tree, functions=tags if any(tags) else (), hypothesised=frozenset([len(tags) - 1])
        )
        binary = tree.binarize(direction, collapse)
        assert max(map(len, binary.child_nodes())) <= 2
        assert not collapse or len(binary.chains()) == len(binary.brackets)
        assert astuple(binary.debinarize()) == astuple(tree)


@pytest.mark.parametrize("direction", ["left", "right"])
@pytest.mark.parametrize("collapse", [False, True])
def test_nltk_agrees(direction, collapse):
    rng = random.Random(1)
    for _ in range(200):
        tree = random_tree(rng, list("abcdefghij")[: rng.randint(1, 10)])
        theirs = tree.to_nltk()
        if collapse:
            theirs.collapse_unary(collapseRoot=True)
        theirs.chomsky_normal_form(direction)
        assert tree.binarize(direction, collapse).to_nltk() == theirs
        assert Tree.from_string(str(tree.binarize(direction, collapse))).debinarize() == tree


def test_around_the_head():
    assert [own[:2] for own in FLAT.binarize("head", True).brackets] == [(0, 4), (1, 4), (1, 3)]
    with pytest.raises(GramindError, match="left, right or head"):
        FLAT.binarize("up")


@pytest.mark.parametrize("command", [("parse",), ("convert", "-")])
def test_the_commands(command):
    trees = "(S (NP-SBJ (DT The) (JJ old) (NN dog)) (VP (VBD slept)) (. .))"
    written = ok(*command, "--binarize", "right", "--functions", stdin=trees)
    assert written.startswith("(S (NP-SBJ (DT The) (NP|<JJ-NN> (JJ old) (NN dog))) (S|<VP-.> ")
    assert "needs --binarize" in gramind(*command, "--collapse-unary", stdin=trees).err


def test_a_collapsed_chain_shows_each_labels_function_tags():
    options = ("-", "--binarize", "left", "--collapse-unary")
    trees = "(S-NOM (VP-PRD (VB go) (RB on)))"
    assert ok("convert", *options, "--functions", stdin=trees).startswith("(S-NOM+VP-PRD ")
    assert ok("convert", *options, stdin=trees).startswith("(S+VP ")
