"""CoNLL-U as people have it, both as a treebank and as text to count."""

import csv

import pytest

from spacy_gramind import read_treebank

from ..helpers import FAULTS, gramind, ok

FOLDER = FAULTS / "treebanks"
NAMES = ["own-tags.conllu", "plus.conllup", "spaces.conllu", "space-token.conllu"]


def conllu(*rows):
    """Each row has a word, its two tags, its features, its head and its relation."""
    cells = (row.split() for row in rows)
    lines = ([str(n), word, "_", *rest, "_", "_"] for n, (word, *rest) in enumerate(cells, 1))
    return "".join("\t".join(line) + "\n" for line in lines) + "\n"


@pytest.mark.parametrize("name", NAMES)
def test_only_the_words_reach_the_parser(name):
    (row,) = csv.DictReader(ok("complexity", FOLDER / name).splitlines())
    assert (row["W"], row["C"], row["DC"]) == ("6", "2", "1")
    assert ok("search", "VBD", FOLDER / name, "--words") == "left\nsnowed\n"
    assert len(ok("extract", "clauses", FOLDER / name).splitlines()) == 3


@pytest.mark.parametrize("name", NAMES)
def test_the_arcs_give_one_tree(name):
    (tree,) = read_treebank(FOLDER / name)
    assert " ".join(tree.words) == "The baker left because it snowed ."
    assert tree.brackets == read_treebank(FOLDER / NAMES[0])[0].brackets


def test_plus_may_order_its_columns_freely():
    text = (
        "# global.columns = ID UPOS FORM DEPREL HEAD\n1\tPRON\tWe\tnsubj\t2\n2\tVERB\twon\troot\t0"
    )
    assert ok("convert", "-", stdin=text) == "(S (NP (PRON We)) (VP (VERB won)))\n"
    assert ok("parse", stdin=text) == "(S (NP (PRP We)) (VP (VBD won)))\n"


def test_a_word_under_whitespace_keeps_its_place():
    text = conllu("We PRON PRP _ 2 nsubj", "~ SPACE _SP _ 3 dep", "won VERB VBD _ 0 root")
    assert ok("convert", "-", stdin=text.replace("~", "\n\n")).count("(") == 5


def test_tense_and_time():
    assert "INF" not in ok("convert", FOLDER / "participle.conllu", "--functions")
    assert "(NP-TMP (NN yesterday))" in ok("convert", FOLDER / "unmarked.conllu", "--functions")
    assert read_treebank(FOLDER / "unmarked.conllu")[0].typed[2] == "yesterday "
    absolute = conllu(
        "Dinner NOUN NN _ 2 nsubj",
        "done VERB VBN VerbForm=Part 4 advcl",
        "we PRON PRP _ 4 nsubj",
        "left VERB VBD VerbForm=Fin 0 root",
    )
    assert ok("convert", "-", "--functions", stdin=absolute).count("INF") == 1


@pytest.mark.parametrize("nouns", [1, 30])
def test_every_part_of_a_treebank_gets_the_same_tags(nouns):
    text = conllu("走 VERB VV _ 0 root", *["猫 NOUN NN _ 1 obj"] * nouns)
    assert "(NOUN 猫)" in ok("convert", "-", stdin=text)


def test_another_language_is_noticed(tmp_path):
    words = [
        "Ayer",
        "fuimos",
        "al",
        "mercado",
        "y",
        "compramos",
        "fruta",
        "para",
        "la",
        "semana",
        "con",
        "los",
        "niños",
    ]
    (tmp_path / "a.conllu").write_text(conllu(*(f"{word} X _ _ 0 root" for word in words)), "utf-8")
    assert "the language 'es'" in gramind("complexity", tmp_path / "a.conllu").err
