import json

import pytest

from spacy_gramind import GramindError, Tree
from spacy_gramind.evaluation.hypotheses import judge_hypotheses
from spacy_gramind.evaluation.parseval import compare, compare_all
from spacy_gramind.parsers.alternatives import sentence_forest
from spacy_gramind.trees.crossing import crossing
from spacy_gramind.trees.sentences import Sentences
from spacy_gramind.workbench.grouping import grouping_quality, purity, treebank_grouping

from ..helpers import ok, shared, tags_parser

GOLD = Tree.from_string("(S (NP (DT a) (NN b)) (VP (VB c) (PRT (RP d))) (. .))")


def test_parseval_by_hand():
    predicted = Tree.from_string("(S (DT a) (VP (NN b) (VB c)) (ADVP (RP d) (X .)))")
    counts = compare(GOLD, predicted.brackets)
    assert (counts.gold, counts.predicted, counts.matched, counts.crossings) == (4, 3, 2, 1)
    assert counts.unlabelled == pytest.approx((50, 100 / 3, 40))


def test_misaligned_files_name_the_sentence():
    with pytest.raises(GramindError, match="Sentence 2 differs"):
        compare_all([GOLD, GOLD], [GOLD, GOLD.children[0]])
    with pytest.raises(GramindError, match="Sentence 2 is on one side only"):
        compare_all([GOLD, GOLD], [GOLD])


def test_the_rules_of_evalb(tmp_path):
    """Each pair has one of the rules of COLLINS.prm. The counts are worked out beside it."""
    pairs = {
        # The root and function tags are dropped: 3 of 3.
        "(TOP (S (NP-SBJ (PRP We)) (VP (VBD won))))": "(S (NP (PRP We)) (VP (VBD won)))",
        # Marks do not count, wherever they hang: 3 of 3.
        "(S (NP (NNS Dogs)) (VP (VBP bark)) (. .))": "(S (NP (NNS Dogs)) (VP (VBP bark) (. .)))",
        # PRT is ADVP: 2 of 2.
        "(VP (VB Go) (PRT (RP on)))": "(VP (VB Go) (ADVP (RP on)))",
        # A bracket that stands twice is matched once: 1 of 1 is found, among 2.
        "(NP (DT a) (NN cat))": "(NP (NP (DT a) (NN cat)))",
        # A trace goes with its phrase: 2 of 2.
        "(S (NP (-NONE- *)) (VP (VB Stay) (RB here)))": "(S (VP (VB Stay) (RB here)))",
        # One bracket crosses: 1 of 2.
        "(NP (ADJP (RB very) (JJ old)) (NN tea))": "(NP (RB very) (NP (JJ old) (NN tea)))",
    }
    gold, predicted = tmp_path / "gold.ptb", tmp_path / "predicted.ptb"
    gold.write_text("\n".join(pairs), "utf-8")
    predicted.write_text("\n".join(pairs.values()), "utf-8")
    result = json.loads(ok("evaluate", gold, "--predicted", predicted, "--json"))
    figures = [*result["labelled"].values(), result["complete_match"], result["average_crossing"]]
    assert figures == pytest.approx([1200 / 14, 1200 / 13, 2400 / 27, 400 / 6, 1 / 6], abs=0.01)


def test_evalb_figures():
    folder = shared("evalb")
    result = json.loads(
        ok("evaluate", folder / "gold.ptb", "--predicted", folder / "predicted.ptb", "--json")
    )
    figures = [*result["labelled"].values(), result["complete_match"], result["average_crossing"]]
    assert [round(figure, 2) for figure in figures] == [82.88, 82.66, 82.77, 36.13, 1.31]
    assert round(result["unlabelled"]["f1"], 2) == 83.98
    assert round(result["by_length"]["1-40"]["labelled"]["f1"], 2) == 84.86


def test_grouping_quality_by_hand():
    # Of 6 pairs, a = 1, b = 2, c = 1 and d = 2.
    assert grouping_quality("xxxy", "AABB") == pytest.approx(
        (1 / 2, 1 / 3, 1 / 2, 2 / 3, 1 / 2, 1 / 2, 0.4)
    )
    assert purity([0, 0, 0, 1, -1], "AABBB") == 3 / 5
    assert treebank_grouping([GOLD]) == {("DT", "NN"): "NP", ("VB", "RP"): "VP"}


def test_no_crossing_hypothesis_is_judged_correct(starter):
    parser = tags_parser(starter[:30])
    verdicts = []
    for gold in starter[100:110]:
        proposals = sentence_forest(parser, Sentences.of([gold]), hypothesise=True).proposals()
        for proposal, correct in zip(proposals, judge_hypotheses(parser, gold), strict=True):
            verdicts.append(
                (correct, crossing([proposal.mother, *proposal.children], gold.brackets).any())
            )
    assert set(verdicts) >= {(True, False), (False, True)}
    assert (True, True) not in verdicts
