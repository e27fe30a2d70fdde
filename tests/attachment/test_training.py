"""Arcs as a step of training: from CoNLL-U, from a teacher, and after more training."""

import re

import pytest
import spacy

from spacy_gramind import Tree, read_treebank
from spacy_gramind.trees.edits import arcs_over, without

from ..helpers import STARTER, gramind, ok

SENTENCES = [
    f"The {one} {verb} a {other} ."
    for one in ("dog", "cat", "girl")
    for verb in ("saw", "liked")
    for other in ("bird", "ball", "tree")
]
UD = "DET 2 det", "NOUN 3 nsubj", "VERB 0 root", "DET 5 det", "NOUN 3 obj", "PUNCT 3 punct"
SUD = "DET 2 det", "NOUN 3 subj", "VERB 0 root", "DET 5 det", "NOUN 3 comp", "PUNCT 3 punct"


def conllu(path, scheme):
    rows = [
        "{}\t{}\t_\t{}\t_\t_\t{}\t{}\t_\t_\n".format(number, word, *cells.split())
        + "\n" * (word == ".")
        for sentence in SENTENCES
        for number, (word, cells) in enumerate(zip(sentence.split(), scheme, strict=True), 1)
    ]
    path.write_text("".join(rows))
    return path


def relations(folder):
    return " ".join(token.dep_ for token in spacy.load(folder)("The cat saw a tree."))


@pytest.fixture(scope="module")
def from_ud(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ud")
    ok("train", conllu(folder / "a.conllu", UD), "--lang", "en", "--epochs", 1, "-o", folder / "m")
    return folder / "m"


def test_a_treebank_with_arcs_teaches_them(from_ud):
    assert relations(from_ud) == "det nsubj ROOT det obj punct"
    written = ok("parse", "--model", from_ud, "--format", "conllu", stdin=SENTENCES[0])
    assert "scheme = ud" in written and "\t0\troot\t" in written
    chunks = spacy.load(from_ud)("The cat saw a tree.").noun_chunks  # spaCy's would miss the `obj`
    assert [chunk.text for chunk in chunks] == ["The cat", "a tree"]


def test_arcs_alone_in_any_scheme(from_ud, tmp_path):
    other = conllu(tmp_path / "a.conllu", SUD)
    ok("train", other, "--from", from_ud, "--arcs-only", "--epochs", 1, "-o", tmp_path / "m")
    assert relations(tmp_path / "m") == "det subj ROOT det comp punct"
    weights = [
        (folder / "gramind_parser/model").read_bytes() for folder in (from_ud, tmp_path / "m")
    ]
    assert weights[0] == weights[1]


def test_a_teacher_teaches_them(from_ud, tmp_path):
    (text := tmp_path / "a.txt").write_text("\n\n".join(SENTENCES).replace(" .", "."))
    flags = "--arcs-only", "--teacher", "en", "--text", text, "--damage", "--epochs", 1
    ok("train", "--from", from_ud, *flags, "-o", tmp_path / "m")
    assert relations(tmp_path / "m") == "det nsubj ROOT det dobj punct"


def test_the_head_outlasts_more_training_and_renaming(from_ud, tmp_path):
    (trees := tmp_path / "a.ptb").write_text(ok("convert", from_ud.parent / "a.conllu"))
    ok("train", trees, "--from", from_ud, "--epochs", 1, "-o", tmp_path / "more")
    (edited := tmp_path / "g.txt").write_text("")
    ok("grammar", tmp_path / "more", "--export", edited)
    ok("refine", tmp_path / "more", trees, "--grammar", edited, "-o", tmp_path / "refined")
    assert relations(tmp_path / "refined") == "det nsubj ROOT det obj punct"


def test_what_cannot_give_arcs_is_refused(from_ud, tmp_path):
    for arguments, cause in (
        ([from_ud.parent / "a.conllu"], "needs --from"),
        (["--from", from_ud], "CoNLL-U files or from a --teacher"),
        (["--from", from_ud, STARTER / "dev.ptb"], "CoNLL-U|tabs"),
    ):
        result = gramind("train", "--arcs-only", *arguments, "-o", tmp_path / "m")
        assert result.code and re.search(cause, result.err)


def test_arcs_follow_changes_to_the_words(from_ud):
    tree = read_treebank(from_ud.parent / "a.conllu")[0]
    assert without(tree, {0, 4}).arcs == ((1, "nsubj"), (0, "root"), (-1, "det"), (-2, "punct"))
    assert [distance for distance, _ in without(tree, {2}).arcs] == [1, 0, 1, -2, -3]
    pair = Tree(("e-mail", "came"), ("", ""), arcs=((1, "nsubj"), (0, "root")))
    assert arcs_over(pair, [0, 0, 1]) == ((2, "nsubj"), (-1, ""), (0, "root"))
