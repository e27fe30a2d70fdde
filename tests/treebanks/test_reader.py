import gzip
import pickle
import random

import pytest

from spacy_gramind import GramindError, GramindWarning, Tree, read_treebank
from spacy_gramind.treebanks import reader
from spacy_gramind.treebanks.reader import read_text
from spacy_gramind.treebanks.tagged import parse_tagged, read_conllu
from spacy_gramind.trees import notation

from ..helpers import INPUTS, random_tree

EXPECTED = read_treebank(INPUTS / "expected.ptb")
GOOD = "(S (NP (DT a) (NN b)) (VP (VB c)))"
WORDS = ["dog", "(", ")", "f(x)", "[", "{}", "\\", "é", "猫", "*", "1/2", '"', "#", "a_b", "<s>"]


@pytest.mark.filterwarnings("ignore::spacy_gramind.GramindWarning")
@pytest.mark.parametrize("path", sorted((INPUTS / "same").iterdir()), ids=lambda p: p.name)
def test_every_dialect_gives_the_same_trees(path):
    expected = EXPECTED
    if path.name.startswith("unlabelled"):
        expected = [tree.without_labels() for tree in expected]
    if path.name.startswith("untagged"):
        expected = [tree.with_tags([""] * len(tree.words)) for tree in expected]
    assert read_treebank(path) == expected


@pytest.mark.parametrize(
    "text",
    [
        "(S\n(NP (DT a) (NN b))\n(VP (VB c)))",
        f"   {GOOD}",
        f"( (TITLE {GOOD}) )",
        f"17 {GOOD}",
        GOOD.replace(" ", "\xa0"),
        "[S [NP a/DT b/NN] [VP c/VB]]",
        "(S (NP a/DT b/NN) (VP c/VB))",
        "( (S-MAT (NP-SBJ;{x} (DT a) (NN b)) (NP-OB1 *を*) (VP (VB c) (AX *))) (ID 1;JP))",
    ],
)
def test_more_layouts(text):
    assert [str(tree) for tree in read_text(f"{text}\n{text}")] == [GOOD, GOOD]


def test_a_star_is_a_word_outside_corpus_search_files():
    assert read_text("(NP (SYM *) (NN *p))")[0].words == ("*", "*p")


def test_a_legacy_encoding_is_named_once():
    with pytest.warns(GramindWarning, match="windows-1252.*--encoding") as caught:
        read_treebank(INPUTS / "same" / "windows-1252.txt")
    assert len(caught) == 1


def test_folders_and_gzip(tmp_path):
    (tmp_path / "a.ptb.gz").write_bytes(gzip.compress(GOOD.encode()))
    (tmp_path / "README.txt").write_text("About (these) files")
    with pytest.warns(GramindWarning, match="README.txt"):
        assert [str(tree) for tree in read_treebank(tmp_path)] == [GOOD]


def test_cut_off_gzip_is_an_error(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(GOOD.encode() * 50)[:-12])
    with pytest.raises(GramindError, match="a.gz: cannot read"):
        read_treebank(tmp_path)


def test_an_unclosed_tree_does_not_swallow_the_next():
    errors = []
    trees = read_text("\n".join([GOOD, GOOD[:-1], GOOD, GOOD + ")", GOOD]), "f", errors.append)
    assert (len(trees), [error.line for error in errors]) == (3, [2, 4])


def test_a_deep_tree_needs_no_recursion():
    text = "(S (A a) " * 5000 + "(A a)" + ")" * 5000
    (tree,) = read_text(text)
    assert str(tree) == text
    assert pickle.loads(pickle.dumps(tree)) == tree


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(GramindError, match="nest over"):
        read_text("(" * (notation.MAX_DEPTH + 5))
    monkeypatch.setattr(reader, "MAX_FILE_CHARS", 100)
    (tmp_path / "big.gz").write_bytes(gzip.compress(f"{GOOD}\n".encode() * 10))
    with pytest.raises(GramindError, match="limit of 100"):
        read_treebank(tmp_path)


@pytest.mark.filterwarnings("ignore::spacy_gramind.GramindWarning")
@pytest.mark.parametrize("seed", range(100))
def test_write_then_read(seed):
    rng = random.Random(seed)
    trees = [random_tree(rng, rng.choices(WORDS, k=rng.randint(1, 9))) for _ in range(3)]
    trees += [tree.without_labels() for tree in trees]
    assert read_text("\n".join(map(str, trees))) == trees
    assert [Tree.from_string(str(tree)) for tree in trees] == trees


@pytest.mark.filterwarnings("ignore::spacy_gramind.GramindWarning")
@pytest.mark.parametrize("path", sorted((INPUTS / "same").iterdir()), ids=lambda p: p.name)
def test_mutated_input_gives_trees_or_our_error(path, tmp_path):
    rng = random.Random(path.name)
    for _ in range(100):
        data = bytearray(path.read_bytes())
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 3)] = rng.choices(
                b'()[] \n\\*/,"-\xe9\0a', k=rng.randint(0, 2)
            )
        (tmp_path / "mutated").write_bytes(data)
        try:
            trees = read_treebank(tmp_path / "mutated")
        except GramindError as error:
            assert "mutated" in str(error)
        else:
            assert all(0 <= i < j <= len(t.words) for t in trees for i, j, _ in t.brackets)


def test_tagged_lines():
    assert parse_tagged("and/or_CC -LRB-_-LRB- x_NN").words == ("and/or", "(", "x")
    with pytest.raises(GramindError, match="f, line 3: 'dog' has no tag"):
        parse_tagged("the/DT dog", "f", 3)


def test_conllu_skips_ranges_and_falls_back_to_upos():
    rows = ["# c", "1-2\tdel\t_\t_\t_", "1\tde\t_\tADP\t_", "2\tel\t_\tDET\tda"]
    assert list(read_conllu(rows, "f")) == [Tree(("de", "el"), ("ADP", "da"))]
