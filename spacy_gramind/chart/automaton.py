"""A grammar as a weighted automaton over children, which is what the chart runs.

The rules form a trie from state 0. Hypothesis rules are part of the same
automaton: category A has a start state, 1 + A, from which any sequence of two
symbols or more completes an A. So recovery is the same search as parsing.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, count_matrix, offsets_of
from ..grammar.grammar import Grammar
from .settings import ChartSettings

#: What stands in place of a rule's number for a hypothesis, and for a root over fragments.
HYPOTHESIS, GLUE = -1, -2
NO_STATE = -1
_CHILD_PRIOR = 0.1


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
    return np.log(counts)


def build_automaton(grammar: Grammar, rule_weights: Array, settings: ChartSettings) -> Automaton:
    n_categories, n_symbols = len(grammar.categories), grammar.n_symbols
    children = settings.rule_weight * settings.score_children * child_scores(grammar)
    arcs, completions = _hypothesis_arcs(children, settings)
    n_hypothesis_states = len(arcs) // n_symbols
    trie_arcs, rule_arcs, n_states = _trie_arcs(grammar, 1 + n_hypothesis_states)
    owners = grammar.table.categories
    rule_completions = np.column_stack(
        [rule_arcs + len(arcs), owners, np.arange(len(owners)), rule_weights]
    )
    arcs = np.vstack([arcs, trie_arcs])
    completions = np.vstack([completions, rule_completions])
    order = np.argsort(arcs[:, 0] * n_symbols + arcs[:, 1])
    completed_arcs = np.argsort(order)[completions[:, 0].astype(int)]
    arcs, completions = arcs[order], completions[np.argsort(completed_arcs, kind="stable")]
    state_categories = np.full(n_states, -1, np.int32)
    state_categories[1 : 1 + n_hypothesis_states] = np.arange(n_hypothesis_states) % n_categories
    sources, symbols, targets = arcs[:, :3].T.astype(np.int32, order="C")
    categories, rules = completions[:, 1:3].T.astype(np.int32, order="C")
    return Automaton(
        len(grammar.tags),
        n_categories,
        len(grammar.rules),
        state_categories,
        sources,
        symbols,
        targets,
        arcs[:, 3].copy(),
        offsets_of(np.bincount(completed_arcs, minlength=len(arcs))),
        categories,
        rules,
        completions[:, 3].copy(),
    )


def _hypothesis_arcs(children: Array, settings: ChartSettings) -> tuple[Array, Array]:
    """Arcs as (source, symbol, target, weight); completions as (arc, category, rule, weight).

    State `1 + seen * categories + category` has seen that many children. Without
    a limit on the children, the state that has seen one loops.
    """
    _, n_categories, n_symbols = children.shape
    depth = settings.max_children or 2
    seen, category, symbol = np.indices((depth, n_categories, n_symbols)).reshape(3, -1)
    source = 1 + seen * n_categories + category
    at_end = NO_STATE if settings.max_children else source
    target = np.where(seen < depth - 1, source + n_categories, at_end)
    weight = children[np.minimum(seen, 1), category, symbol]
    closing = children[2, category, symbol] - settings.hypothesis_cost
    completions = np.column_stack(
        [np.arange(len(source)), category, np.full(len(source), HYPOTHESIS), closing]
    )
    return np.column_stack([source, symbol, target, weight]), completions[seen > 0]


def _trie_arcs(grammar: Grammar, next_state: int) -> tuple[Array, Array, int]:
    """The trie's arcs, the last arc of each rule, and the number of states in all."""
    _, _, offsets, children = grammar.table
    sizes = np.diff(offsets)
    rules, states = np.arange(len(sizes)), np.zeros(len(sizes), np.int64)
    levels, last_arcs, n_arcs = [], np.zeros(len(sizes), np.int64), 0
    # One level of the trie at a time, over the rules that reach it.
    for depth in range(sizes.max()):
        keys = states * grammar.n_symbols + children[offsets[rules] + depth]
        distinct, arcs = np.unique(keys, return_inverse=True)
        last_arcs[rules] = n_arcs + arcs
        go_on = sizes[rules] > depth + 1
        continued = np.unique(arcs[go_on])
        targets = np.full(len(distinct), NO_STATE)
        targets[continued] = next_state + np.arange(len(continued))
        sources, symbols = np.divmod(distinct, grammar.n_symbols)
        levels.append(np.column_stack([sources, symbols, targets, np.zeros(len(targets))]))
        rules, states = rules[go_on], targets[arcs[go_on]]
        n_arcs, next_state = n_arcs + len(distinct), next_state + len(continued)
    return np.vstack(levels), last_arcs, next_state
