"""The parsers that the benchmark `contribution` compares are what their names say."""

from dataclasses import replace

import pytest

from benchmarks import contribution
from benchmarks.common import parser_in
from spacy_gramind.trees.sentences import Sentences


@pytest.fixture(scope="module")
def parser():
    return parser_in(None)


@pytest.fixture(scope="module")
def one_category(parser):
    return contribution.with_one_category(parser)


def test_one_category_has_every_phrase_in_fewer_rules(parser, one_category, starter):
    grammar, sentences = one_category.grammar, Sentences.of(starter[:20])
    assert grammar.category_counts.tolist() == [parser.grammar.category_counts.sum()]
    assert len(grammar.rules) < len(parser.grammar.rules)
    phrases = one_category.phrases(sentences)
    assert (phrases.rules[phrases.ends - phrases.starts > 1] >= 0).mean() > 0.9


def test_without_a_grammar_the_rules_do_not_matter(one_category, starter):
    grammar = one_category.grammar
    one_rule = one_category.rebuilt(replace(grammar, rules=grammar.rules[:1]))
    full, bare = map(contribution.without_grammar, (one_category, one_rule))
    assert full.parse_trees(starter[:50]) == bare.parse_trees(starter[:50])


def test_the_labeller_keeps_the_brackets(parser, starter):
    def spans(tree):
        return {(start, end) for start, end, _ in tree.brackets if end - start > 1}

    label = contribution.labeller(parser)
    for tree in starter[:20]:
        labelled = label(tree.without_labels())
        assert labelled.is_labelled and spans(labelled) == spans(tree)
