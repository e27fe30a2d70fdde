"""Trees from arcs. The sentences are our own, and their arcs are model-labelled."""

import gzip
import random
import re
import warnings
from itertools import pairwise

import pytest

from spacy_gramind import GramindError, GramindWarning, read_treebank
from spacy_gramind.dependencies.converting import FUNCTIONS, LABELS
from spacy_gramind.dependencies.relations import _KNOWN, UNIVERSAL_TAGS
from spacy_gramind.evaluation.parseval import compare_all, total
from spacy_gramind.treebanks.reader import read_text
from spacy_gramind.trees.tree import in_preorder

from ..helpers import FIXTURES, gramind, ok, shared

CASES = [
    block.split("\n")
    for block in (FIXTURES / "arcs.txt").read_text("utf-8").strip().split("\n\n")
    if not block.startswith("#")
]


def conllu(sentence):
    """From `word/TAG/head/relation` or `word/TAG/head/relation/features`."""
    rows = ([*word.split("/"), "_"] for word in sentence.split(" "))
    return "".join(
        f"{n}\t{row[0].replace('~', ' ')}\t_\t{row[1]}\t_\t{row[4]}\t{row[2]}\t{row[3]}\t_\t_\n"
        for n, row in enumerate(rows, 1)
    )


def shape(tree):
    return re.sub(r"\([^\s()]+ ([^\s()]+)\)", r"\1", tree.format(functions=True))


@pytest.mark.parametrize("sentence, wanted", CASES)
def test_our_sentences(sentence, wanted):
    assert shape(read_text(conllu(sentence))[0]) == wanted


def check(tree, rows):
    """`rows` has each word's text, head and relation."""
    assert tree.words == tuple(text for text, _, _ in rows)
    assert tree.brackets[0][:2] == (0, len(rows)) and tree.brackets == in_preorder(tree.brackets)
    assert all(start < end and label in LABELS for start, end, label in tree.brackets)
    assert {tag for tags in tree.functions for tag in tags} <= set(FUNCTIONS)
    assert not any(a < c < b < d for a, b, _ in tree.brackets for c, d, _ in tree.brackets)
    below = [{word} for word in range(len(rows))]
    for word in range(len(rows)):
        above = rows[word][1]
        while above >= 0:
            below[above].add(word)
            above = rows[above][1]
    is_whole = [max(words) - min(words) + 1 == len(words) for words in below]
    marks = {word for word, row in enumerate(rows) if row[2] == "punct"}
    phrases = {frozenset(range(start, end)) - marks for start, end, _ in tree.brackets}
    has_one_root = sum(head < 0 for _, head, _ in rows) == 1
    for word, words in enumerate(below):
        if all(is_whole[inner] for inner in words) and (has_one_root or rows[word][1] >= 0):
            joints = (below[w] for w in words if rows[w][1] == word and rows[w][2].startswith("cc"))
            options = [words - marks, *(words - marks - joint for joint in joints)]
            assert any(len(option) < 2 or option in phrases for option in options), (word, tree)


def test_any_dependency_tree_gives_a_sound_tree():
    rng = random.Random(0)
    common = "nsubj obj conj cc aux cop mark case punct xcomp advmod acl:relcl nsubj:outer expl"
    relations = [*sorted(_KNOWN), *common.split() * 4, "compound:prt", "cc:preconj", "strange"]
    features = ["_", "_", "PronType=Rel", "VerbForm=Inf", "VerbForm=Part", "Mood=Imp"]
    for _ in range(3000):
        size = rng.randint(1, 12)
        heads, order = [-1] * size, rng.sample(range(size), size)
        for number, word in enumerate(order[1:], 1):
            nearest = min(order[:number], key=lambda other: abs(other - word) + 3 * rng.random())
            heads[word] = rng.choices([nearest, rng.choice(order[:number]), -1], [20, 2, 1])[0]
        names = [rng.choice(relations) if head >= 0 else "root" for head in heads]
        rows = [
            (rng.choice("(),?") if name == "punct" else "w", head, name)
            for head, name in zip(heads, names, strict=True)
        ]
        tags = [*UNIVERSAL_TAGS, "_", *["VERB", "NOUN"] * 5]
        sentence = " ".join(
            f"{text}/{rng.choice(tags)}/{head + 1}/{name}/{rng.choice(features)}"
            for text, head, name in rows
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GramindWarning)
            check(read_text(conllu(sentence))[0], rows)


def test_all_of_the_shared_treebanks():
    for path in sorted(shared("treebanks/ud").glob("*.conllu.gz")):
        blocks = gzip.decompress(path.read_bytes()).decode().strip().split("\n\n")
        for tree, block in zip(read_treebank(path), blocks, strict=True):
            table = (line.split("\t") for line in block.split("\n"))
            check(tree, [(row[1], int(row[6]) - 1, row[7]) for row in table if row[0].isdigit()])


def test_the_score_on_peoples_trees():
    names = (f"treebanks/ud/en_ewt-part.{kind}.gz" for kind in ("ptb", "conllu"))
    gold, converted = (read_treebank(shared(name))[1::2] for name in names)
    assert total(compare_all(gold, converted)).labelled[2] >= 92.5


def test_a_very_deep_sentence():
    sentence = " ".join(f"w/NOUN/{head}/nmod" for head in range(20_000))
    tree = read_text(conllu(sentence))[0]
    assert all(a.start <= b.start for a, b in pairwise(tree.brackets)) and len(tree.words) == 20_000


WRITTEN = """# text = Vengo del mar.
1\tVengo\t_\tVERB\t_\t_\t0\troot\t_\t_
1.1\tyo\t_\tPRON\t_\t_\t_\t_\t1:nsubj\t_
2-3\tdel\t_\t_\t_\t_\t_\t_\t_\t_
2\tde\t_\tADP\t_\t_\t4\tcase\t_\t_
3\tel\t_\tDET\t_\t_\t4\tdet\t_\t_
4\tmar\t_\tNOUN\t_\t_\t1\tobl\t_\tSpaceAfter=No
5\t.\t_\tPUNCT\t_\t_\t1\tpunct\t_\t_
"""


def test_written_tokens_and_empty_nodes():
    (tree,) = read_text(WRITTEN)
    assert shape(tree) == "(S (VP Vengo (PP de (NP el mar))) .)"
    assert "".join(tree.typed) == "Vengo del mar. "


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("\t1\tobl", "\t2\tobl", ":7: the heads form a cycle|:5: the heads form a cycle"),
        ("\t1\tobl", "\t9\tobl", ":7: the head '9' is none of the sentence's 5 words"),
        ("\t1\tobl", "\t_\tobl", ":7: the head '_'"),
        ("4\tmar\t_\t", "4 mar _ ", ":7: a CoNLL-U row"),
        ("5\t.", "1\t.", ":8: word 5 is due here, not 1; a blank line may be missing"),
    ],
)
def test_a_fault_gets_its_line(old, new, cause):
    with pytest.raises(
        GramindError, match=cause.replace(":7", "7").replace(":5", "5").replace(":8", "8")
    ):
        read_text(WRITTEN.replace(old, new))


def test_another_scheme_is_refused():
    text = conllu("Go/VERB/0/ROOT to/ADP/1/prep bed/NOUN/2/pobj")
    assert "not those of Universal Dependencies" in gramind("convert", "-", stdin=text).err


def test_a_folders_arcs_are_read_unless_it_has_trees(tmp_path):
    (tmp_path / "a.conllu").write_text(WRITTEN, "utf-8")
    assert ok("convert", tmp_path).startswith("(S (VP (VERB Vengo)")
    (tmp_path / "b.ptb").write_text("(S (V Vengo) (ADV ya))", "utf-8")
    result = gramind("convert", tmp_path)
    assert result.out == "(S (V Vengo) (ADV ya))\n" and "a.conllu: passed over" in result.err


def test_parse_still_takes_the_words():
    assert ok("parse", stdin=WRITTEN).count("VERB") == 0


def test_spaces_at_the_ends_of_lines(tmp_path):
    text = conllu("We/PRON/2/nsubj won/VERB/0/root") + "\n" + conllu("Go/VERB/0/root")
    (tmp_path / "a").write_text(text)
    (tmp_path / "b").write_text(text.replace("\n", "  \n"))
    assert read_treebank(tmp_path / "a") == read_treebank(tmp_path / "b")
