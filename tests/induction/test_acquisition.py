from dataclasses import replace

import pytest

from spacy_gramind import GramindError, Tree
from spacy_gramind.grammar.storage import grammar_to_dict
from spacy_gramind.induction.acquisition import acquire, categorise
from spacy_gramind.induction.bracketing import Bracketing
from spacy_gramind.induction.settings import PAPER_ACQUISITION, AcquisitionSettings
from spacy_gramind.parsers.storage import seal
from spacy_gramind.workbench.grouping import node_labels, purity


def stored(trees):
    return seal(grammar_to_dict(acquire(Bracketing.of(trees), AcquisitionSettings()).grammar))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"similarity": "bayesian"},
        {"contexts": "variance"},
        {"contexts": 30},
        {"entropy_stop": 0.02},
    ],
    ids=str,
)
def test_every_bracket_gets_a_sensible_category(starter, options):
    found = acquire(Bracketing.of(starter), AcquisitionSettings(**options))
    grammar = found.grammar
    assert found.rules.min() >= 0
    assert purity(found.categories.tolist(), node_labels(starter)) > 0.7
    assert len(set(grammar.categories)) == len(grammar.categories) <= 56
    assert categorise(found.bracketing, grammar) == found.categories.tolist()


def test_later_rounds_make_recursive_rules(starter):
    grammar = acquire(Bracketing.of(starter), AcquisitionSettings(max_categories=12)).grammar
    assert any(rule.category + len(grammar.tags) in rule.children for rule in grammar.rules)


def test_the_grammar_depends_on_neither_labels_nor_order(starter):
    assert stored(starter) == stored([tree.without_labels() for tree in reversed(starter)])


def test_the_papers_settings_leave_rare_brackets_out(starter):
    found = acquire(Bracketing.of(starter), replace(PAPER_ACQUISITION, min_count=5))
    assert found.rules.min() == -1 < found.rules.max()


def test_one_tree_is_enough_and_none_is_an_error():
    assert stored([Tree.from_string("((A a) (B b))")])
    with pytest.raises(GramindError, match="no bracket"):
        stored([Tree.from_string("(NP (A a))")])
