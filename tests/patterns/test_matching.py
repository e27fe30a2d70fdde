import random

import pytest
from nltk import ParentedTree, tgrep

from spacy_gramind import Tree, read_treebank
from spacy_gramind.patterns.pattern import compile_pattern
from spacy_gramind.treebanks.reader import read_text

from ..helpers import random_tree, shared
from .oracle import Oracle

(TREE,) = read_text(
    "(S (NP-SBJ (PRP$ Her) (JJ old) (NN dog)) (VP (VBD said) (SBAR (S (NP-SBJ (PRP it))"
    " (VP (MD would) (VP (VB eat) (NP (NP (NN meat)) (CC and) (NP (-LRB- -LRB-) (NN fish)))"
    " (NP-TMP (NN today))))))) (. ?))"
)
ALL = " ".join(TREE.words)
RELATIONS = (
    "< > << >> <, >, <<, >>, <- >- <<- >>- <: >: <<: >>: <2 >2 <-2 >-2 . , .. ,, "
    "$ $+ $- $++ $-- == <= <<< <+(S) >+(NP|VP) .+(NN|a) ,+(!DT)"
)
TGREP_RELATIONS = (
    "< > << >> <, >, <<, >>, <' >' <<' >>' <- <: >: <<: >>: <2 >-2 . , .. ,, $ % $. $, $.. $,,"
)


def random_pattern(rng, relations, labels, names=None, depth=2):
    """Without `names`, it has only what NLTK's tgrep has too."""
    node = rng.choice(labels)
    if names and rng.random() < 0.25:
        node = rng.choice("=~") + rng.choice(names)
    elif names is not None and rng.random() < 0.4:
        names.append(f"n{len(names)}")
        node += f"={names[-1]}"

    def relation():
        operator = rng.choice(["", "", "!", "" if names is None else "?"]) + rng.choice(relations)
        return f"{operator} ({random_pattern(rng, relations, labels, names, depth - 1)})"

    if not depth or rng.random() < 0.2:
        return node
    form = rng.choice(["{}", "{}", "{} {}", "{} | {}", "![{} | {}]", "{} & [{} | {}]"])
    return f"{node} {form.format(*(relation() for _ in range(form.count('{}'))))}"


def found(tree, pattern):
    def describe(place):
        start, end, label = (
            tree.brackets[place] if place >= 0 else (~place, -place, tree.tags[~place])
        )
        return label, list(range(start, end))

    return list(map(describe, compile_pattern(pattern).places(tree)))


@pytest.mark.parametrize("seed", range(20))
def test_against_the_obvious_matcher(seed):
    rng, labels = random.Random(seed), ["NP", "VP|S", "NN", "a", "__", "!NP", "DT|b"]
    for _ in range(25):
        tree = random_tree(rng, rng.choices("ab", k=rng.randint(1, 5)))
        pattern = random_pattern(rng, RELATIONS.split(), labels, names=[])
        assert found(tree, pattern) == Oracle(tree).search(compile_pattern(pattern).condition)


@pytest.mark.parametrize("seed", range(10))
def test_against_nltk(seed):
    """NLTK's words have no place in their tree, so these patterns are about the other nodes."""
    rng, labels = random.Random(seed), ["NP", "VP|S", "/^N/", '"DT"', 'i@"vb"', "i@/^s/", "'NP"]
    for _ in range(15):
        tree = random_tree(rng, rng.choices("ab", k=rng.randint(1, 7)))
        pattern = random_pattern(rng, TGREP_RELATIONS.split(), labels)
        (theirs,) = tgrep.tgrep_nodes(pattern, [ParentedTree.convert(tree.to_nltk())])
        ours = [(own.label, list(own.words)) for own in tree.search(pattern)]
        assert ours == [(node.label(), node.leaves()) for node in theirs], pattern


@pytest.mark.parametrize(
    "pattern, texts",
    [
        ("said > VBD", ["said"]),
        ("dog !>> NP", []),
        ("S > ROOT", [ALL]),
        ("ROOT", [ALL]),
        ("S !> /^ROOT$/", ["it would eat meat and ( fish today"]),
        ("__ !> __", [ALL]),
        ("_ROOT_ < NP", [ALL]),
        ("NP-SBJ", ["Her old dog", "it"]),
        ("@NP < PRP", ["it"]),
        ("@ADJP|NP-TMP", ["today"]),
        ("/-TMP$/", ["today"]),
        ("/SBJ/ < PRP", ["it"]),
        ("/^NP$/ < PRP", ["it"]),
        ("/^(?i)HER/", ["Her"]),
        ("PRP$", ["Her"]),
        ("NP < PRP$ < JJ", ["Her old dog"]),
        ("NP < (PRP$ $+ JJ)", ["Her old dog"]),
        ("PRP$|PRP", ["Her", "it"]),
        ("JJ$ NN", ["old"]),
        ("S < (. < ?)", [ALL]),
        ('NP < (__ < "(")', ["( fish"]),
        ("NP <, (__ < -LRB-)", ["( fish"]),
        ("VP <# MD", ["would eat meat and ( fish today"]),
        ("dog >># NP", ["dog"]),
        ("NP <... { PRP$ ; JJ ; NN < dog }", ["Her old dog"]),
        ("NP <... { PRP$ ; JJ }", []),
        ("NP <<<1 meat <<<- fish", ["meat and ( fish"]),
        ("__=a $++ (CC $+ ~a)", ["meat"]),
        ("NP=n < JJ : =n $ VP", ["Her old dog"]),
        ("PRP : JJ", ["it"]),
        ("/^(.)/#1%x !< __ .. (/^(.)/#1%x !< __)", []),
        ("/(.)$/#1%x !< __ . (/(.)$/#1%x !< __)", ["eat"]),
        ("(JJ < old) | (MD < would)", ["old", "would"]),
        ("JJ || MD; CC;", ["old", "would", "and"]),
        ("@ V /^VB/; @ W @V < eat; @W|MD", ["would", "eat"]),
        ("N(0,1)", ["old"]),
        ("* <' dog", ["dog"]),
        ("NP < JJ | PRP", ["Her old dog", "it"]),
    ],
)
def test_the_spellings(pattern, texts):
    assert [" ".join(match.words) for match in TREE.search(pattern)] == texts


def test_labels_that_were_read_as_written():
    tree = Tree.from_string("(ROOT (S (NP-SBJ-1 (N-N a)) (VP (V b))))")
    for pattern in ("NP", "NP-SBJ", "@NP", "@N", "S > ROOT", "ROOT"):
        assert len(tree.search(pattern)) == 1
    assert not tree.search("N")


def test_words_without_tags_hang_from_their_phrases():
    tree = Tree.from_string("(S (NP the dog) barks)")
    assert [match.words for match in tree.search("__ > NP")] == [("the",), ("dog",)]
    assert len(tree.search("/^/")) == 5


def test_named_nodes():
    named = TREE.search("NP=np < NN=noun ?< JJ=adjective", named=True)
    assert [{k: own.words[0] for k, own in names.items()} for _, names in named[:2]] == [
        {"np": "Her", "noun": "dog", "adjective": "old"},
        {"np": "meat", "noun": "meat"},
    ]
    assert len(TREE.search("NP < NP=part", named=True)) == 2


def test_a_deep_tree_needs_no_recursion():
    tree = Tree.from_string("(S (A a) " * 3000 + "(B b)" + ")" * 3000)
    for pattern, count in [("B >> (S !> S)", 1), ("B >+(S) ROOT", 1), ("B ,+(A) (A !, A)", 1)]:
        assert len(compile_pattern(pattern).places(tree)) == count
    assert compile_pattern("ROOT <<# a <<- b").places(tree) == [None]


def test_the_counts_that_tregex_gave():
    trees = read_treebank(shared("search/trees.ptb"))
    rows = (line.split("\t") for line in shared("search/counts.tsv").read_text().splitlines()[1:])
    expected = {pattern: int(count) for count, pattern in rows}
    # These two pair the same words. Tregex's own count of the second has `the mother 's womb`.
    expected["NN ,+(JJ) DT"] = expected["DT .+(JJ) NN"]
    for pattern, count in expected.items():
        ours = sum(len(compile_pattern(pattern).places(tree)) for tree in trees)
        assert ours == pytest.approx(count, rel=0.02 if "#" in pattern else 0), pattern
