"""Patterns that were misread in silence, or ran without end."""

import pytest

from spacy_gramind import GramindError, Tree, read_treebank, register_extensions
from spacy_gramind.annotation.spans import doc_of_trees
from spacy_gramind.patterns import labels, selection
from spacy_gramind.patterns.files import read_patterns
from spacy_gramind.patterns.pattern import compile_pattern
from spacy_gramind.trees.tree import Bracket

from ..helpers import ok

TAGGED = (
    "(S (NP-SBJ (PRP We)) (VP (VBP 're) (NP-ADV (NN a)) (NP-DOB (POS ’s) (CD 3.5)) (NP (NN s))))"
)


@pytest.mark.parametrize(
    "pattern, count",
    [
        ("/DOB/", 1),
        ("/ADV$/", 1),
        ("/^NP[-=]/", 3),
        ("/^NP(?!-SBJ)/", 3),
        ("/^NP$/", 4),
        ("/^(NP|VP)$/", 5),
        ("/^NP[$]/", 0),
        ("@/SBJ/", 0),
        ("VBP < 're", 1),
        ("POS|NN < 's", 1),
        ("'NP < 'We|'PRP", 1),
        ("CD < 3.5", 1),
    ],
)
def test_files_docs_and_trees_agree(pattern, count, english, tmp_path):
    (tmp_path / "a.ptb").write_text(TAGGED, "utf-8")
    register_extensions()
    doc = doc_of_trees(english.vocab, read_treebank(tmp_path / "a.ptb"))
    assert int(ok("search", pattern, tmp_path / "a.ptb", "--count")) == count
    assert len(Tree.from_string(TAGGED).search(pattern)) == len(doc._.search(pattern)) == count


@pytest.mark.parametrize(
    "name, text",
    [
        ("p.txt", '@ N NN|NNS\nnouns\t"NP < @N $, ""a b"""\n'),
        ("p.txt", '"@ N NN|NNS"\t\n"nouns"\t"NP < @N $, ""a b"""\t\n\t\n'),
        ("p.csv", '\ufeffName,Pattern\r\n\'@ N,NN|NNS\r\n,\r\nnouns,"NP < @N $, ""a b""",\r\n'),
        ("p", 'sep=;\n@ N NN|NNS;\nnouns;"NP < @N $, ""a b"""\n'),
    ],
)
def test_patterns_from_a_spreadsheet(name, text, tmp_path):
    (tmp_path / name).write_text(text, "utf-8")
    assert read_patterns(tmp_path / name) == {"nouns": '@ N NN|NNS; NP < @N $, "a b"'}


def test_a_quoted_word_stays_one_and_a_bad_macro_has_its_own_line(tmp_path):
    (tmp_path / "p").write_text('us\t"U.S."\ncity "New York"\n')
    assert list(read_patterns(tmp_path / "p").values()) == ['"U.S."', '"New York"']
    (tmp_path / "p").write_text("a NP\n@ M NP <\n\nb VP\n")
    with pytest.raises(GramindError, match="line 2"):
        read_patterns(tmp_path / "p")


@pytest.mark.parametrize("pattern", ["/^(a|aa)+$/", "/^(a|aa|aaa)*b?$/"])
def test_a_regular_expression_that_would_never_end(pattern, monkeypatch):
    monkeypatch.setattr(labels, "SECONDS", 0.3)
    with pytest.raises(GramindError, match="takes too long"):
        Tree(("a" * 90 + "!",), ("NN",)).search(pattern)
    monkeypatch.undo()
    assert len(Tree(("aaa", "ab"), ("NN", "NN")).search(pattern)) in (1, 2)


def test_an_unclosed_path():
    with pytest.raises(GramindError, match="<HERE>"):
        compile_pattern("N(" + "0 " * 5000)


def flat(size):
    return Tree(("a",) * size, ("NN",) * size, (Bracket(0, size, "NP"),))


def test_many_back_references(monkeypatch):
    monkeypatch.setattr(selection, "MAX_STEPS", 50_000)
    with pytest.raises(GramindError, match="too many ways"):
        flat(200).search(
            "__=a .. (__=b .. (__=c .. (__=d .. (VB , =a , =b , =c , =d))))".replace(
                "VB", "~a < VB"
            )
        )


RELATIONS = "$+ $- $ $++ $-- << >> .. ,, . , <<< <<, <<- <<# <+(S) .+(NN) :"


@pytest.mark.parametrize("relation", RELATIONS.split())
def test_wide_and_deep_trees_take_no_step_twice(relation):
    """In quadratic time, these would take hours."""
    size = 20_000
    deep = Tree(
        flat(size).words, flat(size).tags, tuple(Bracket(i, size, "S") for i in range(size))
    )
    for tree in (flat(size), deep):
        assert compile_pattern(f"NN|S {relation} VB").places(tree) == []
    assert any(compile_pattern(f"__ {relation} __").places(tree) for tree in (flat(size), deep))


@pytest.mark.parametrize("level", ["NP < (", "NP !< (", "NP=a < (", "NP < DT | < (", "__ [< "])
def test_the_nesting_limit_is_as_documented(level):
    tree, closer = Tree.from_string("(NP " * 50 + "(DT a)" + ")" * 50), "]" if "[" in level else ")"
    assert isinstance(tree.search(level * 40 + "NP" + closer * 40, named=True), list)
    with pytest.raises(GramindError, match="40 deep"):
        tree.search(level * 41 + "NP" + closer * 41)
