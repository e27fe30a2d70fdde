"""Partial brackets, brackets without tags, and plain text."""

import random
import warnings

import numpy as np
import pytest
import spacy

from spacy_gramind import GramindError, GramindWarning, Tree, read_treebank
from spacy_gramind.annotation.inputs import read_trees
from spacy_gramind.evaluation.parseval import compare_all, total
from spacy_gramind.induction.brackets import direction_of_text
from spacy_gramind.induction.inside_outside import N_SYMBOLS, InsideOutside
from spacy_gramind.induction.word_classes import learn_classes, read_words
from spacy_gramind.training.inducing import induce_parser
from spacy_gramind.training.partial import plainly_partial, with_completed
from spacy_gramind.trees.tree import Bracket, in_preorder

from ..helpers import FAULTS, INPUTS, STARTER, gramind, ok, shared, tags_parser

WORDS, NESTED = ("the", "dog", "chased", "a", "cat"), {(0, 5), (0, 2), (2, 5), (3, 5)}


def read(text, tmp_path, **options):
    (tmp_path / "trees").write_text(text, "utf-8")
    return read_trees([tmp_path / "trees"], **options)


@pytest.mark.parametrize(
    "text",
    [
        "((the dog) (chased (a cat)))",
        "[[the dog] [chased [a cat]]]",
        "( ( the dog )\n  ( chased ( a cat ) ) )",
        "s1\t((the dog) ((chased) (a cat)))",
        "[S [NP the dog] [VP chased [NP a cat]]]",
        "(s (np the dog) (vp chased (np a cat)))",
    ],
)
def test_brackets_without_tags(text, tmp_path):
    (tree,) = read(text, tmp_path)
    assert (tree.words, tree.tags, set(tree.chains())) == (WORDS, ("",) * 5, NESTED)


def test_a_file_that_can_be_read_in_two_ways(tmp_path):
    text = "((le chien) (mange tout))"
    with pytest.warns(GramindWarning, match="two ways.*--treebank-format brackets"):
        assert len(read(text, tmp_path)[0].words) == 4
    assert read(text, tmp_path, treebank_format="brackets")[0].tags == ("le", "mange")
    assert read("((det the) (noun dog))", tmp_path)[0].tags == ("det", "noun")
    assert len(read("((det the) (noun dog))", tmp_path, treebank_format="words")[0].words) == 4


@pytest.mark.parametrize(
    "text, label, tag",
    [
        ("[the dog] chased [a cat]", "", ""),
        ("(the dog) chased (a cat)", "", ""),
        ("[NP the dog] chased [NP a cat]", "NP", ""),
        ("[ the/D dog/N ] chased/V [ a/D cat/N ]", "", "D"),
        ("the D B-NP\ndog N I-NP\nchased V B-VP\na D B-NP\ncat N I-NP", "NP", "D"),
    ],
)
def test_partial_brackets_as_people_write_them(text, label, tag, tmp_path):
    (tree,) = read(text, tmp_path, takes_partial=True)
    assert (tree.words, tree.tags[0]) == (WORDS, tag)
    assert tree.brackets == ((0, 5, ""), (0, 2, label), (3, 5, label))


def test_penns_chunked_text_and_a_broken_line(tmp_path):
    (tree,) = read_trees([INPUTS / "dialects" / "chunked.pos"], takes_partial=True)
    assert len(tree.words) == 8 and len(tree.brackets) > 1
    with pytest.raises(GramindError, match="line 3: .*unclosed"):
        read("[a b] c\n[a b] c\n[a b c\nd [e f]", tmp_path, takes_partial=True)


def noun_phrases(tree, label=""):
    found = [b[:2] for b in tree.brackets if b.label == "NP" and b.end - b.start > 1]
    base = {a for a in found if not any(a != b and a[0] <= b[0] <= b[1] <= a[1] for b in found)}
    brackets = [Bracket(0, len(tree.words)), *(Bracket(*extent, label) for extent in sorted(base))]
    return Tree(tree.words, tree.tags, in_preorder(brackets))


@pytest.mark.parametrize("n_full", [0, 15])
def test_partial_trees_are_completed_under_their_brackets(starter, n_full):
    full, gold = starter[:n_full], starter[15:]
    partial = [noun_phrases(tree, "NP") for tree in gold]
    completed = with_completed(full, partial)[-len(partial) :]
    for given, tree in zip(partial, completed, strict=True):
        assert set(given.brackets[1:]) <= set(tree.brackets)
    assert ("VP" in {b.label for tree in completed for b in tree.brackets}) == bool(n_full)
    dev = read_treebank(STARTER / "dev.ptb")
    naive, ours = (
        total(compare_all(dev, tags_parser([*full, *trees]).parse_trees(dev))).unlabelled[2]
        for trees in (partial, completed)
    )
    assert ours > naive + 5


@pytest.mark.parametrize("label", ["", "NP"])
def test_plainly_partial_trees_need_no_flag(starter, tmp_path, label):
    trees = [*starter[:20], *(noun_phrases(tree, label) for tree in starter[20:])]
    (tmp_path / "a.ptb").write_text("\n".join(map(str, trees)), "utf-8")
    options = ("--context", "tags", "--no-tagger", "-o", tmp_path / "model")
    assert "are plainly partial" in gramind("train", tmp_path / "a.ptb", *options).err
    assert "partial" not in gramind("train", STARTER / "train.ptb", *options).err.split("saved")[0]


@pytest.mark.parametrize(
    "name",
    ["sequoia", "keyaki/dev", "icon", "mctb/dialogue.cleaned.txt", "ud/tr_boun-dev.conllu.gz"],
)
def test_no_real_treebank_seems_partial(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GramindWarning)
        trees = read_trees([shared(f"treebanks/{name}")], takes_partial=True)
    assert not plainly_partial(trees)[1]
    assert not plainly_partial([tree.without_labels() for tree in trees])[1]


def toy_sentences(count):
    rng = random.Random(0)
    kinds = [
        "the a",
        "dog cat bird fox",
        "chased helped followed",
        "the a",
        "dog cat bird fox",
        ".",
    ]
    return [[rng.choice(kind.split()) for kind in kinds] for _ in range(count)]


def test_word_classes_and_unseen_words():
    classes = learn_classes(*read_words(toy_sentences(300)))
    found = classes.classify(*read_words([["The", "wug", "zorped", "a", "cat", "!"]])).tolist()
    words = [set(classes.examples[number]) for number in found]
    assert words[0] <= {"the", "a"} and words[1] <= {"dog", "cat", "bird", "fox"}
    assert words[2] <= {"chased", "helped", "followed"} and classes.names[found[5]] == "PUNCT"


@pytest.mark.parametrize("name", ["untagged.txt", "square.txt"])
def test_training_without_tags(name, tmp_path):
    (tmp_path / "text").write_text(" ".join(map(" ".join, toy_sentences(200))))
    options = ("--text", tmp_path / "text", "--context", "tags", "-o", tmp_path / "model")
    result = gramind("train", FAULTS / "grammars" / name, *options, "--epochs", 1)
    assert "Its tags: none" in result.err and "word classes" in result.err
    nlp = spacy.load(tmp_path / "model")
    assert set(nlp("the fox helped a wug")._.trees[0].chains()) == NESTED
    assert "word classes, which are the tags" in ok("grammar", tmp_path / "model")
    assert nlp.from_bytes(nlp.to_bytes())("a fox")[1].tag_ == nlp("a fox")[1].tag_ != ""


def test_induction_from_plain_text(tmp_path):
    text = " ".join(map(" ".join, toy_sentences(200)))
    result = gramind("induce", "-", "--output", tmp_path, "--direction", "right", stdin=text)
    assert "branch to the right, like those of English, as you set" in result.err
    first, second = spacy.load(tmp_path)("The dog chased a cat. A fox helped the wug.")._.trees
    assert (3, 5) in first.chains() and set(first.chains()) == set(second.chains())


def mirrored(tree):
    size = len(tree.words)
    brackets = in_preorder(Bracket(size - j, size - i) for i, j, _ in tree.brackets)
    return Tree(tree.words[::-1], tree.tags[::-1], brackets)


def test_induction_assumes_no_direction_and_no_tag_for_marks(starter):
    def f1(trees, **options):
        strange = [t.with_tags("Zq" if tag in ".," else tag for tag in t.tags) for t in trees]
        parser = induce_parser(strange, {"cdc": {"reestimations": 1}}, **options)
        return total(compare_all(trees, parser.parse_trees(strange))).unlabelled[2]

    backwards = list(map(mirrored, starter))
    assert [direction_of_text(trees) for trees in (starter, backwards)] == ["right", "left"]
    assert f1(backwards) == pytest.approx(f1(starter), abs=3) and f1(starter) > 65
    assert f1(backwards, brackets=starter[:5]) < f1(backwards) - 10


def test_inside_outside_against_every_tree():
    rng, n, tags = np.random.default_rng(0), N_SYMBOLS, np.array([0, 1, 1, 0, 1], "i4")
    shapes = [(n, n, n), (2, n, n), (2, n, n), (2, 2, n), (n,)]
    tables, factors = [rng.random(s, "f") / 8 for s in shapes], rng.random((5, 5), "f") + 0.5

    def trees(first, last):
        """Each with its spans, and its score for each symbol."""
        if first == last:
            yield [], None
        for cut in range(first, last):
            for a, left in trees(first, cut):
                for b, right in trees(cut + 1, last):
                    if left is None:
                        rule = tables[3 if right is None else 1][tags[first]]
                        score = rule[tags[last]] if right is None else right @ rule
                    else:
                        rule = tables[2][tags[last]] if right is None else right @ tables[0]
                        score = left @ rule
                    yield [*a, *b, (first, last)], score * factors[first, last]

    wanted = np.zeros((5, 5))
    for spans, score in trees(0, 4):
        wanted[tuple(zip(*spans, strict=True))] += score @ tables[4]
    chart = InsideOutside(tables)
    whole, spans = chart.add(tags, factors)
    assert whole == pytest.approx(wanted[0, 4], rel=1e-4)
    assert spans == pytest.approx(wanted / wanted[0, 4], abs=1e-3)
    uses = [
        float((table * counts).sum()) for table, counts in zip(tables, chart.gradients, strict=True)
    ]
    assert (sum(uses[:4]), uses[4]) == pytest.approx((4, 1), abs=1e-2)


def test_lines_that_are_taken_for_comments_are_counted():
    with pytest.warns(GramindWarning, match="4 lines that may be sentences"):
        assert len(read_trees([FAULTS / "grammars" / "partial-hash.txt"], takes_partial=True)) == 8
