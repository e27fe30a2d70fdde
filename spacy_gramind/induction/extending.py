"""Add the tags and rules of more trees to a grammar. Its categories stay as they are."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Ints, count_pairs, summed_pairs
from ..grammar.generalisation import Generalisation, punctuation_tags
from ..grammar.grammar import Grammar, Rule
from ..trees.tree import Tree
from .acquisition import categorise
from .bracketing import Bracketing, Derivations


def with_tags_of(grammar: Grammar, trees: Sequence[Tree]) -> Grammar:
    """New tags follow the others, which moves the categories' symbols and all contexts."""
    added = sorted({tag for tree in trees for tag in tree.tags}.difference(grammar.tags))
    if not added:
        return grammar
    tags, n_before = (*grammar.tags, *added), len(grammar.tags)

    def moved(symbols: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(symbol + len(added) * (symbol >= n_before) for symbol in symbols)

    counts = grammar.context_counts.copy()
    left, right = np.divmod(counts[:, 1], n_before)
    counts[:, 1] = left * len(tags) + right
    if alike := grammar.generalisation:
        marks = punctuation_tags(trees) if alike.punctuation >= 0 else frozenset()
        represented = (
            alike.punctuation if t in marks else n for n, t in enumerate(added, n_before)
        )
        alike = Generalisation((*alike.stand_ins, *represented), alike.punctuation)
    return replace(
        grammar,
        tags=tags,
        rules=tuple(rule._replace(children=moved(rule.children)) for rule in grammar.rules),
        forbidden=tuple(r._replace(children=moved(r.children)) for r in grammar.forbidden),
        context_counts=counts,
        rounds=tuple(r._replace(leaves=tuple(map(moved, r.leaves))) for r in grammar.rounds),
        generalisation=alike,
    )


def with_rules_of(grammar: Grammar, trees: Sequence[Tree]) -> Derivations:
    """Count the trees' rules and contexts in. The rules that the grammar had keep their numbers."""
    nodes = Bracketing.under(grammar, trees)
    categories = categorise(nodes, grammar)
    used = [
        (its_category, nodes.bracket_type(node, categories))
        for node, its_category in enumerate(categories)
    ]
    rules, numbers = list(grammar.rules), {}
    for key, count in Counter(used).items():
        number = numbers[key] = grammar.rule_ids.get(key, len(rules))
        earlier = rules[number].frequency if number < len(rules) else 0
        rules[number : number + 1] = [Rule(*key, earlier + count)]
    owners: Ints = np.array(categories, np.int64)
    counts = summed_pairs(grammar.context_counts, count_pairs(owners, nodes.contexts))
    grown = replace(grammar, rules=tuple(rules), context_counts=counts)
    return Derivations(grown, nodes, owners, np.array([numbers[key] for key in used], np.int64))
