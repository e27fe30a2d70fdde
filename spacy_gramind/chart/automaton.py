"""A grammar as a weighted automaton over children, which is what the chart runs.

The rules form a trie from state 0, with loops if they are generalised. Hypothesis rules
are part of the same automaton: category A has a start state, 1 + A, from which any sequence
of two symbols or more completes an A. So recovery is the same search as parsing.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, count_matrix, int_table
from ..grammar.generalisation import NO_PUNCTUATION
from ..grammar.grammar import Grammar
from ..ragged import offsets_of
from .hypotheses import hypothesis_states
from .settings import ChartSettings
from .trie import NO_STATE, rule_arcs

#: What stands in place of a rule's number for a hypothesis, and for a root over fragments.
HYPOTHESIS, GLUE = -1, -2
_CHILD_PRIOR = 0.1
#: The probability of a repeat or a punctuation mark, which generalised rules do not count.
_EXTRA_CHILD = 0.25


class Automaton(NamedTuple):
    n_tags: int
    n_categories: int
    n_rules: int
    #: For each state: the category that it hypothesises, or -1 in the trie.
    state_categories: Array
    #: For each arc, sorted by state and then symbol.
    sources: Array
    symbols: Array
    targets: Array
    weights: Array
    #: Arc `a` ends the completions from `completion_offsets[a]` up to the next offset.
    completion_offsets: Array
    completion_categories: Array
    completion_rules: Array
    completion_weights: Array


def child_scores(grammar: Grammar) -> Array:
    """(3, categories, symbols): the log probability of a first, middle and last child.

    Each rule counts once, because a new rule is like the rare ones.
    """
    shape = (len(grammar.categories), grammar.n_symbols)
    categories, _, offsets, symbols = grammar.table
    owners = np.repeat(categories, np.diff(offsets))
    places = np.ones(len(symbols), int)
    places[offsets[:-1]], places[offsets[1:] - 1] = 0, 2
    counts = count_matrix(places * shape[0] + owners, symbols, 3 * shape[0], shape[1])
    counts = counts.reshape(3, *shape) + _CHILD_PRIOR
    counts[0] /= counts[0].sum(axis=1, keepdims=True)
    counts[1:] /= counts[1:].sum(axis=(0, 2), keepdims=True)
    if grammar.generalisation and grammar.generalisation.punctuation != NO_PUNCTUATION:
        counts[:, :, grammar.generalisation.punctuation] = _EXTRA_CHILD
    return np.log(counts)


class _Part(NamedTuple):
    """Some of the automaton's arcs, in any order, with their completions."""

    arcs: Array  # int32 (arcs, 3): source, symbol and target
    weights: Array
    completions: Array  # int32 (completions, 3): arc, category and rule
    completion_weights: Array


def build_automaton(grammar: Grammar, rule_weights: Array, settings: ChartSettings) -> Automaton:
    n_categories, n_symbols = len(grammar.categories), grammar.n_symbols
    children = settings.rule_weight * settings.score_children * child_scores(grammar)
    hypotheses = _hypothesis_part(children, settings, grammar)
    n_hypothesis_states = len(hypotheses.arcs) // n_symbols
    rules, n_states = _rule_part(grammar, 1 + n_hypothesis_states, rule_weights, settings)
    rules.completions[:, 0] += len(hypotheses.arcs)
    arcs, weights, completions, closing = map(np.concatenate, zip(hypotheses, rules, strict=True))
    del rules  # the arrays of a large grammar set the peak of memory in loading
    order = np.lexsort((arcs[:, 1], arcs[:, 0]))
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order))
    completed_arcs = places[completions[:, 0]]
    by_arc = np.argsort(completed_arcs, kind="stable")
    state_categories = np.full(n_states, -1, np.int32)
    state_categories[1 : 1 + n_hypothesis_states] = np.arange(n_hypothesis_states) % n_categories
    return Automaton(
        len(grammar.tags),
        n_categories,
        len(grammar.rules),
        state_categories,
        sources=arcs[order, 0],
        symbols=arcs[order, 1],
        targets=arcs[order, 2],
        weights=weights[order],
        completion_offsets=offsets_of(np.bincount(completed_arcs, minlength=len(arcs))),
        completion_categories=completions[by_arc, 1],
        completion_rules=completions[by_arc, 2],
        completion_weights=closing[by_arc],
    )


def _rule_part(
    grammar: Grammar, first_state: int, rule_weights: Array, settings: ChartSettings
) -> tuple[_Part, int]:
    """With the number of states in the whole automaton."""
    arcs, is_extra, completions, n_states = rule_arcs(grammar, first_state)
    weights = settings.rule_weight * np.log(_EXTRA_CHILD) * is_extra
    ending, rules = completions.T
    completions = int_table(ending, grammar.table.categories[rules], rules)
    return _Part(arcs, weights, completions, rule_weights[rules] + weights[ending]), n_states


def _hypothesis_part(children: Array, settings: ChartSettings, grammar: Grammar) -> _Part:
    """State `1 + state * categories + category` is one of `hypothesis_states` for that category."""
    _, n_categories, n_symbols = children.shape
    targets, may_end = hypothesis_states(grammar, settings.max_children)
    state, category, symbol = np.indices((len(targets), n_categories, n_symbols)).reshape(3, -1)
    source, following = 1 + state * n_categories + category, targets[state, symbol]
    target = np.where(following == NO_STATE, NO_STATE, 1 + following * n_categories + category)
    weight = children[np.minimum(state, 1), category, symbol]
    closing = children[2, category, symbol] - settings.hypothesis_cost
    completions = int_table(np.arange(len(source)), category, np.full(len(source), HYPOTHESIS))
    ends = may_end[state, symbol]
    return _Part(int_table(source, symbol, target), weight, completions[ends], closing[ends])
