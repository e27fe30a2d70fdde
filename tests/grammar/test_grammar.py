import nltk
import numpy as np
import pytest

from spacy_gramind import GramindError
from spacy_gramind.grammar.grammar import SPECIAL_TAGS, Grammar, Rule
from spacy_gramind.grammar.names import name_categories
from spacy_gramind.workbench.pcfg import to_pcfg

TAGS = (*SPECIAL_TAGS, "''", "NN", "PRP$")
RULES = (Rule(0, (4, 3), 3), Rule(0, (5, 6), 5), Rule(1, (2, 5), 1), Rule(2, (4, 3), 1))
GRAMMAR = Grammar(TAGS, name_categories(TAGS, RULES, 3), RULES, np.array([[0, 0, 2]]))


def test_names_come_from_typical_rules_and_are_unique():
    assert GRAMMAR.categories == ("PRPS_NN", "QUOTE_PRPS_NN", "PRPS_NN_2")


def test_nltk_reads_the_export_even_with_shared_names():
    grammar = GRAMMAR.renamed({"PRPS_NN": "NP", "PRPS_NN_2": "NP"})
    (tree,) = nltk.ViterbiParser(nltk.PCFG.fromstring(to_pcfg(grammar))).parse(["PRP$", "NN"])
    assert (tree[0].label(), tree.prob()) == ("NP", pytest.approx(3 / 8))
    assert grammar.renamed({"NP": "N"}).names == ("N", "QUOTE_PRPS_NN", "N")


@pytest.mark.parametrize("names", [{"nope": "NP"}, {"PRPS_NN": "N;P"}])
def test_bad_names(names):
    with pytest.raises(GramindError, match="category"):
        GRAMMAR.renamed(names)


def test_extending_keeps_rule_numbers_and_adds_no_duplicates():
    assert GRAMMAR.extended([RULES[0], Rule(1, (3, 3), 1)]).rules == (*RULES, Rule(1, (3, 3), 1))
