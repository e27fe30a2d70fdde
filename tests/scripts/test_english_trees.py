"""The trees that the English model learns from."""

from random import Random

import pytest

from scripts.english import commands, inversions, typed
from scripts.english.augmentation import as_typed
from scripts.english.craft import restyled
from scripts.english.masc import read_masc
from spacy_gramind import Tree

from ..helpers import with_subjects

tree = Tree.from_string


@pytest.mark.parametrize(
    "written, expected",
    [
        (
            "( (S (CODE <TURN>) (NP-SBJ-1 (-NONE- *)) (VP (VB Go) (PP (TO to) (NP (NN bed)))))"
            " (SU /) )",
            "(S (VP (VB Go) (PP (IN to) (NP (NN bed)))))",
        ),
        (
            "( (NP (NP (NP (NN radio)) (CODE -LRB-) (NP (NNP FM))) (CODE -RRB-)) )",
            "(NP (NP (NP (NN radio)) (-LRB- -LRB-) (NP (NNP FM)) (-RRB- -RRB-)))",
        ),
        (
            '( (" ") (S (NP-SBJ (PRP We)) (VP (VBD won))) (" ") )',
            """(S (`` ") (NP-SBJ (PRP We)) (VP (VBD won)) ('' "))""",
        ),
        ("( (NP (REF (NN a)) (SYM $$) (NN b)) )", "(NP (NN a) (SYM /) (NN b))"),
    ],
)
def test_masc_is_cleaned(written, expected, tmp_path):
    (tmp_path / "a.mrg").write_text(written)
    assert list(map(str, read_masc(tmp_path / "a.mrg"))) == [expected]


def test_craft_loses_the_prn_around_brackets():
    craft = tree("(NP (NP (NN gene)) (PRN (-LRB- -LRB-) (NP (NN Abc)) (-RRB- -RRB-)))")
    assert str(restyled(craft)) == "(NP (NP (NN gene)) (-LRB- -LRB-) (NP (NN Abc)) (-RRB- -RRB-))"


def test_a_list_mark_keeps_its_brackets():
    item = tree("(NP (LST (-LRB- -LRB-) (LS a) (-RRB- -RRB-)) (NN gene))")
    assert restyled(item) == item


def test_a_headline_has_no_article_auxiliary_or_stop():
    full = tree("(S (NP-SBJ (DT The) (NN mayor)) (VP (VBZ is) (VP (VBN sued))) (. .))")
    headline = typed.headline(full, Random(0))
    assert str(headline) == "(S (NP-SBJ (NN Mayor)) (VP (VBN sued)))"


def test_marks_are_sisters_of_what_they_enclose():
    plain = tree("(S (NP-SBJ (PRP we)) (VP (VBP like) (NP (NN tea))))")
    assert str(typed.enclosed(plain, 1, 2, ["*"])) == (
        "(S (NP-SBJ (PRP we)) (VP (NFP *) (VBP like) (NFP *) (NP (NN tea))))"
    )


HAD_LEFT = "(S (NP-SBJ (PRP {})) (VP (VBD had) (VP (VBN left))){})"
PLAIN = [
    tree(text)
    for text in (
        f"(S (SBAR-ADV (IN If) {HAD_LEFT.format('we', '')}) (NP-SBJ (PRP it)) (VP (VBD hurt)))",
        HAD_LEFT.format("We", " (. .)"),
        f"(S (NP-SBJ (NNS Police)) (VP (VBD said) (SBAR (IN that) {HAD_LEFT.format('he', '')})))",
        "(S-IMP (SBAR (IN If) (S (NP-SBJ (PRP you)) (VP (VBP are) (ADJP (JJ ill))))) (VP (VB go)))",
        "(S (NP-SBJ (PRP We)) (VP (MD must) (VP (VB drain) (NP (DT the) (NN rice)))))",
        "(S (NP-SBJ (NNP Ann)) (VP (VP (VBD woke)) (CC and) (VP (VBD rang))) (. .))",
    )
]


@pytest.mark.parametrize(
    "change, plain, pattern, words",
    [
        (inversions.conditional, 0, "SBAR-ADV <: SINV", "Had we left it hurt"),
        (inversions.restrictive, 1, "SINV <... {ADVP; VBD; NP; VP; .}", "had we left ."),
        (inversions.tag_question, 1, "SQ < S < SQ", "We had left , had n't we ?"),
        (inversions.speaker_last, 2, "SINV < S-TPC", "He had left , said police ."),
        (inversions.conditional, 3, "SINV < (MD $ (VP < VB))", "Should you be ill go"),
        (commands.command, 4, "S-IMP < (VP < VB)", "Drain the rice ."),
        (commands.named_control, 4, "S-IMP << (VP < VB < (NP <: NNP))", ""),
        (typed.relative_subject, 5, "S < (NP-SBJ < (SBAR < WHNP)) < VP", "woke rang ."),
    ],
)
def test_changes_of_structure(change, plain, pattern, words):
    changed = change(PLAIN[plain], Random(0))
    assert " ".join(changed.words).endswith(words)
    assert changed.search(pattern)


@pytest.mark.parametrize("change", typed.CHANGES, ids=lambda change: change.__name__)
def test_each_change_gives_other_sound_trees(change, starter):
    quoted = """(S (`` ") (NP-SBJ (NNS Dogs)) (VP (VBP bark)) (. .) ('' "))"""
    trees, rng = [*map(tree, with_subjects(starter).splitlines()), tree(quoted), *PLAIN], Random(0)
    changed = {new for old in trees if (new := change(old, rng))} - set(trees)
    assert changed
    for new in changed:
        assert tree(str(new)) == new and new.brackets[0][:2] == (0, len(new.words))


def test_the_same_seed_gives_the_same_sentences(starter):
    assert list(as_typed(starter, Random(1))) == list(as_typed(starter, Random(1))) != []
