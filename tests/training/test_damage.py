"""`gramind train --damage`."""

from random import Random

import pytest
import spacy

from spacy_gramind import Tree
from spacy_gramind.raw_text.spacing import spaced, text_of
from spacy_gramind.raw_text.typed import Habits, as_typed
from spacy_gramind.training.damage import Damage
from spacy_gramind.treebanks.reader import read_text
from spacy_gramind.trees.tree import in_preorder

from ..helpers import STARTER, TINY_NETWORK, gramind, ok, random_tree

TREES = read_text("""
(S (NP-SBJ (DT The) (NN boy)) (VP (VBZ likes) (NP (NNS cats))) (. .))
(S (NP-SBJ (PRP We)) (VP (VBD went) (S (VP (TO to) (VP (VB like) (NP (DT the) (NN cat)))))) (. .))
(S (NP-SBJ (PRP I)) (VP (VBP am) (PP-PRD (IN from) (NP (NNP Peru)))) (. .))
(S (VP (VB Go) (SBAR-PRP (IN because) (S (NP-SBJ (PRP it)) (VP (VBD rained))))) (. .))
""")


def made_of(trees):
    damage, rng = Damage(trees), Random(0)
    return {tree for _ in range(1500) for tree in damage(trees, rng)}


@pytest.fixture(scope="module")
def made():
    return set(map(str, made_of(TREES)))


@pytest.mark.parametrize(
    "part",
    [
        "(NN boy)) (VP (VBP like) (NP (NNS cats)))",
        "(VBZ likes) (NP (NN cat))",
        "(S (NP (NN Boy)) (VP (VBZ likes)",
        "(PRP We)) (VP (VBP go)",
        "(FRAG (NP (PRP I)) (PP (IN from) (NP (NNP Peru))) (. .))",
        "(FRAG (SBAR (IN Because) (S (NP (PRP it)) (VP (VBD rained)))) (. .))",
        "(S (NP (PRP i)) (VP (VBP am) (PP (IN from) (NP (NNP peru)))))",
        "(NNS cats)))) (S (NP (PRP we))",
        "(NN Theboy)",
        "(NNS cts)",
        "(. 。)",
    ],
)
def test_a_kind_of_mistake(made, part):
    assert any(part in tree for tree in made)


def test_another_language_gets_no_english_mistakes():
    tree = Tree.from_string("(S (NP (DT la) (NNS as)) (VP (VBZ is) (NN a)))")
    assert {damaged.tags for damaged in made_of([tree]) if len(damaged.words) == 4} == {tree.tags}


def test_any_tree_stays_sound():
    rng, words = Random(0), ["the", "is", "cats", ",", ".", "?", "-", "(", "I", "because"]
    trees = [random_tree(rng, rng.choices(words, k=rng.randint(1, 9))) for _ in range(2000)]
    for tree in Damage([*TREES * 200, *trees])(trees, rng):
        assert all(tree.words) and tree.brackets == in_preorder(tree.brackets)
        assert Tree.from_string(str(tree)) == tree


def test_a_transcript_keeps_its_sentences_starts():
    habits = Habits(runs_on=1, no_marks=1, lower_case=1)
    words, firsts = as_typed(TREES[:3], "en", habits, Random(0))
    assert text_of(words).split() == [
        "the",
        "boy",
        "likes",
        "cats",
        "we",
        "went",
        "to",
        "like",
        "the",
        "cat",
        "i",
        "am",
        "from",
        "peru",
    ]
    assert firsts == [0, 4, 10]


def test_a_model_learns_the_ends_without_marks(starter, tmp_path):
    (tmp_path / "tiny.cfg").write_text(TINY_NETWORK)
    options = ("--config", tmp_path / "tiny.cfg", "--epochs", 12, "-o", tmp_path / "model")
    ok("train", STARTER / "train.ptb", "--damage", *options)
    sentences = [text_of(spaced(tree, "en")).lower().rstrip(". ") for tree in starter[:12]]
    doc = spacy.load(tmp_path / "model")(" ".join(sentences))
    assert len({sentence.text for sentence in doc.sents} & {*sentences}) >= 4


def test_spacys_loop_cannot_damage(tmp_path):
    (tmp_path / "a.cfg").write_text(TINY_NETWORK.replace("patience = 0", "patience = 9"))
    options = ("--config", tmp_path / "a.cfg", "--no-tagger", "-o", tmp_path / "model")
    assert "With --damage" in gramind("train", STARTER / "dev.ptb", "--damage", *options).err
