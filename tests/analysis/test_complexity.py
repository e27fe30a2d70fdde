import csv
import re
from html.parser import HTMLParser

import pytest
from spacy.vocab import Vocab

from spacy_gramind import Tree, read_treebank, register_extensions
from spacy_gramind.analysis.complexity import COLUMNS, COUNTS, counts_of, structures, word_count
from spacy_gramind.annotation.spans import doc_of_trees

from ..helpers import INPUTS, gramind, ok, shared

ESSAYS = (INPUTS / "documents" / "essays.csv", "--text-column", "essay", "--id-column", "student")
TEXT = "We left because it rained. The old man and the boy stayed."


def rows(*arguments, stdin=""):
    return list(csv.DictReader(ok("complexity", *arguments, stdin=stdin).splitlines()))


def test_the_counts_that_l2sca_gave():
    trees = read_treebank(shared("search/trees.ptb"))
    with shared("search/complexity.tsv").open(encoding="utf-8") as stream:
        expected = [
            [int(row[n]) for n in COUNTS[2:]] for row in csv.DictReader(stream, delimiter="\t")
        ]
    assert [
        [own[n] for n in COUNTS[2:]] for own in map(counts_of, trees, structures(trees))
    ] == expected


@pytest.mark.parametrize(
    "tree, found",
    [
        ("(S (VP (VB Go)))", "VP C T"),
        ("(FRAG (NP (NN Rain) (CC and) (NN wind)))", "C T CP"),
        ("(SQ (VBZ Is) (NP (PRP it)) (ADJP (JJ far)))", "VP C T"),
        ("(S (S (VP (VBG Running))) (VP (VBZ hurts)))", "VP VP C T CN"),
        ("(S (NP (PRP I)) (VP (VBP know) (SBAR (S (VP (VBZ is))))))", "VP VP C C T DC CT CN"),
        ("(S (NP (NP (NNP Ann)) (, ,) (NP (DT a) (NN vet))) (VP (VBD left)))", "VP C T CN"),
        (
            "(S (NP (JJ old) (NNS cats)) (VP (VP (VBP eat)) (CC or) (VP (VBP nap))))",
            "VP C T CP CN",
        ),
        ("(S (NP (PRP I)) (VP (VBP hope) (S (VP (TO to) (VP (VB win))))))", "VP VP C T"),
        ("(SBARQ (WHNP (WP Who)) (SQ (VP (VBD won))))", "VP C T"),
        (
            "(S (SBAR (IN If) (S (NP (PRP it)) (VP (VBZ rains)))) (VP (VB stay)))",
            "VP VP C T DC CT",
        ),
        ("(S (S (VP (VBD won))) (CC and) (S (VP (VBD left))))", "VP VP C C T T"),
    ],
)
def test_the_definitions(tree, found):
    assert sorted(one.name for one in structures([Tree.from_string(tree)])[0]) == sorted(
        found.split()
    )


def test_words():
    tree = "(NP (DT a) (RB well) (HYPH -) (VBN known) (, ,) ($ $) (CD 5) (NN %) (POS 's) (: --))"
    assert word_count(Tree.from_string(tree)) == 5


def test_a_row_for_each_essay():
    first, _, empty = found = rows(*ESSAYS)
    assert list(first) == ["file", "id", *COLUMNS] and len(COLUMNS) == 23
    assert (first["id"], first["W"], first["T"], first["MLT"]) == ("s01", "17", "3", "5.6667")
    assert (empty["id"], empty["W"], empty["MLS"]) == ("s03", "0", "0.0000")
    assert rows(*ESSAYS, "--jobs", 2) == found


def test_python_text_and_trees_agree(english):
    doc, (from_text,) = english(TEXT), rows(stdin=TEXT)
    assert rows(stdin=ok("parse", stdin=TEXT)) == [from_text]
    assert doc._.complexity == {name: float(from_text[name]) for name in COLUMNS}
    assert [sentence._.complexity["DC"] for sentence in doc.sents] == [1, 0]
    assert [doc[2:5]._.complexity[name] for name in ("W", "S", "C", "DC")] == [3, 0, 1, 1]
    assert english("")._.complexity["MLS"] == 0


def test_other_labels_get_the_counts_that_their_roles_allow(unlabelled_model):
    options = ("--model", unlabelled_model, "--input", "tagged")
    assert "--roles" in gramind("complexity", *options, stdin="a/DT dog/NN").err
    assert "not L2SCA's" in gramind("complexity", INPUTS / "dialects" / "spmrl.ptb").err
    register_extensions()
    row = doc_of_trees(Vocab(), read_treebank(INPUTS / "dialects" / "tiger.xml"))._.complexity
    assert row["C"] >= row["T"] >= row["S"] >= 1 and row["CN"] is None


def test_the_page_marks_each_structure_and_keeps_text_as_text(tmp_path):
    text = f"{TEXT} We typed <script>alert(1)</script> & left."
    (row,) = rows("--explain", tmp_path / "page.html", stdin=text)
    page, seen = (tmp_path / "page.html").read_text("utf-8"), []
    assert page == ok("complexity", "--explain", "-", stdin=text)
    assert [page.count(f'<span class="{name}">') for name in COUNTS[1:]] == [
        int(row[name]) for name in COUNTS[1:]
    ]
    assert page.count("<u>") == int(row["W"]) and "<script" not in page
    reader = HTMLParser()
    reader.handle_data = seen.append
    reader.feed(re.search("<p>.*</p>", page)[0])
    assert "".join(seen) == text
