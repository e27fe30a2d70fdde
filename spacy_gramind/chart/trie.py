"""The part of the automaton that reads the grammar's own rules."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Ints, int_table
from ..grammar.generalisation import NO_PUNCTUATION
from ..grammar.grammar import Grammar
from ..ragged import offsets_of, ranks_within

NO_STATE = -1


class RuleArcs(NamedTuple):
    #: int32 (arcs, 3): source, symbol and target. The start is state 0.
    arcs: Ints
    #: (arcs,): whether the arc reads a repeat or a punctuation mark that its rule leaves out.
    is_extra: Flags
    #: (completions, 2): an arc, and a rule that it ends.
    completions: Ints
    #: In the whole automaton.
    n_states: int


class _Trie(NamedTuple):
    """Arc `a` leads to state `first_state + a`."""

    arcs: Ints  # (arcs, 3)
    depths: Ints  # (arcs,): 1 for a first child
    ends: Ints  # (paths,): the state that each path ends in


def _trie(sizes: Ints, symbols: Ints, n_symbols: int, first_state: int) -> _Trie:
    """Of some paths, whose symbols lie end to end."""
    offsets, ends = offsets_of(sizes), np.zeros(len(sizes), np.int64)
    paths, levels, next_state = np.arange(len(sizes)), [], first_state
    # One level at a time, over the paths that reach it.
    for depth in range(sizes.max()):
        paths = paths[sizes[paths] > depth]
        keys = ends[paths] * n_symbols + symbols[offsets[paths] + depth]
        distinct, arcs = np.unique(keys, return_inverse=True)
        ends[paths], targets = next_state + arcs, next_state + np.arange(len(distinct))
        levels.append(int_table(*np.divmod(distinct, n_symbols), targets))
        next_state += len(distinct)
    depths = np.repeat(1 + np.arange(len(levels)), list(map(len, levels)))
    return _Trie(np.vstack(levels), depths, ends)


def rule_arcs(grammar: Grammar, first_state: int) -> RuleArcs:
    """The states after the start are numbered from `first_state`."""
    _, _, offsets, children = grammar.table
    sizes, n_rules, n_symbols = np.diff(offsets), len(grammar.rules), grammar.n_symbols
    if grammar.generalisation is None:
        trie = _trie(sizes, children, n_symbols, first_state)
        arcs = trie.arcs
    else:
        mark, firsts = grammar.generalisation.punctuation, np.unique(children[offsets[:-1]])
        pairs = _pairs(firsts, mark)
        sizes, children = np.append(sizes, np.full(len(pairs), 2)), np.append(children, pairs)
        trie = _trie(sizes, children, n_symbols, first_state)
        arcs = np.vstack([trie.arcs, *_extra_arcs(trie, pairs, mark, n_symbols)])
    n_states, targets = first_state + len(trie.arcs), arcs[:, 2]
    # Every arc into a state ends the rules whose paths end there.
    by_end = np.argsort(trie.ends[:n_rules], kind="stable")
    counts = np.bincount(trie.ends[:n_rules], minlength=n_states)
    ending = np.repeat(np.arange(len(arcs)), counts[targets])
    rules = by_end[offsets_of(counts)[targets[ending]] + ranks_within(counts[targets])]
    targets[np.bincount(arcs[:, 0], minlength=n_states)[targets] == 0] = NO_STATE
    is_extra = np.arange(len(arcs)) >= len(trie.arcs)
    return RuleArcs(arcs, is_extra, int_table(ending, rules), n_states)


def _pairs(firsts: Ints, mark: int) -> Ints:
    """(n, 2): each first child with a repeat and with punctuation, which need states."""
    marks = [] if mark == NO_PUNCTUATION else [mark]
    pairs = {(first, second) for first in [*firsts.tolist(), *marks] for second in [first, *marks]}
    return np.array(sorted(pairs))


def _extra_arcs(trie: _Trie, pairs: Ints, mark: int, n_symbols: int) -> list[Ints]:
    """The arcs that keep a state, or reach one, over children that `Generalisation` drops."""
    sources, symbols, targets = trie.arcs.T
    repeated, marked = np.full((2, n_symbols), NO_STATE)  # by first child: its pairs' states
    for states, is_kind in ((repeated, pairs[:, 1] == pairs[:, 0]), (marked, pairs[:, 1] == mark)):
        states[pairs[is_kind, 0]] = trie.ends[-len(pairs) :][is_kind]
    # After two children or more, the last may come again, and so may punctuation.
    later, second = trie.depths > 1, trie.depths == 2
    extra = [(targets[later], symbols[later], targets[later])]
    # A child that has come twice, or with punctuation, goes on as if it stood alone.
    firsts, seconds, after = symbols[sources[second] - targets[0]], symbols[second], targets[second]
    plain = (seconds != firsts) & (seconds != mark)
    extra.append((repeated[firsts[plain]], seconds[plain], after[plain]))
    if mark != NO_PUNCTUATION:
        unmarked, on = later & (symbols != mark), seconds != mark
        extra.append((targets[unmarked], np.full(unmarked.sum(), mark), targets[unmarked]))
        extra.append((marked[firsts[on]], seconds[on], after[on]))
        # Punctuation before the first child is as good as after it.
        others = np.setdiff1d(pairs[:, 0], [mark])
        for state in (targets[(trie.depths == 1) & (symbols == mark)][0], repeated[mark]):
            extra.append((np.full(len(others), state), others, marked[others]))
    return [int_table(*columns) for columns in extra]
