"""The `tags` context model's labels: those that a node's rule had in the training trees."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, Flags, count_pairs
from ..checks import require
from ..induction.bracketing import Derivations
from ..induction.contexts import TagText
from ..ragged import within
from ..trees.tree import Tree
from .functions import chosen_functions
from .labels import NO_CHAIN, ChainTable, no_functions
from .model import Names, Nodes

_KEY_MULTIPLIER = 1_000_003


class _Table(NamedTuple):
    """The commonest value for each key, and the share of the key's cases that were not 0."""

    keys: Array
    values: Array
    shares: Array

    @classmethod
    def of(cls, keys: Array, values: Array) -> "_Table":
        known = values != NO_CHAIN
        distinct, rows = np.unique(keys[known], return_inverse=True)
        pairs = count_pairs(rows, values[known])
        pairs = pairs[np.lexsort((-pairs[:, 2], pairs[:, 0]))]
        best = pairs[np.unique(pairs[:, 0], return_index=True)[1], 1]
        shares = (np.bincount(rows, values[known] > 0) + 0.5) / (np.bincount(rows) + 1)
        return cls(distinct, best.astype(np.int32), shares.astype(np.float32))

    def over(self, earlier: "_Table") -> "_Table":
        """Return a table with these entries, and an earlier table's for all other keys."""
        keys, values, shares = map(np.concatenate, zip(self, earlier, strict=True))
        distinct, firsts = np.unique(keys, return_index=True)
        return _Table(distinct, values[firsts], shares[firsts])


def _look_up(tables: Sequence[_Table], keys: Sequence[Array]) -> tuple[Array, Array]:
    """Back off from the first table to the last."""
    values, shares = np.zeros(len(keys[0]), np.int32), np.zeros(len(keys[0]), np.float32)
    for table, key in reversed(list(zip(tables, keys, strict=True))):
        if len(table.keys):
            rows = np.searchsorted(table.keys, key).clip(max=len(table.keys) - 1)
            found = table.keys[rows] == key
            values[found], shares[found] = (table.values[rows[found]], table.shares[rows[found]])
    return values, shares


def _key(*parts: Array) -> Array:
    key = np.zeros(len(parts[0]), np.int64)
    for part in parts:
        key = key * _KEY_MULTIPLIER + part + 2
    return key


def _keys(text: TagText, nodes: Nodes) -> tuple[list[Array], list[Array]]:
    """The evidence for the nodes' chains and for the words', most specific first."""
    above = np.full(len(text.tag_ids), -1)
    parents = np.empty(len(nodes.starts), int)
    extents = zip(nodes.starts.tolist(), nodes.ends.tolist(), strict=True)
    for node, (start, end) in enumerate(extents):
        parents[node] = above[start]
        above[start:end] = node
    # With one more entry, the parent -1 reads as "none".
    starts, ends, categories, rules = (np.concatenate([column, [-2]]) for column in nodes[:4])
    first, last = text.tag_ids[nodes.starts], text.tag_ids[nodes.ends - 1]
    node_keys = [
        _key(nodes.rules, nodes.categories, first, text.before[nodes.starts], categories[parents]),
        _key(nodes.rules, nodes.categories, first),
        _key(nodes.categories, first, last),
        _key(nodes.categories),
    ]
    position = np.arange(len(above))
    place = (starts[above] == position) + 2 * (ends[above] == position + 1)
    word_keys = [
        _key(text.tag_ids, place, rules[above], categories[above]),
        _key(text.tag_ids, place, categories[above]),
        _key(text.tag_ids, above < 0),
    ]
    return node_keys, word_keys


def _function_sets(
    trees: Sequence[Tree], table: ChainTable, earlier: Iterable[Flags]
) -> tuple[list[list[int]], Flags]:
    """The number of each node's and of each word's set of functions, and the sets as flags."""
    known = [tuple(np.flatnonzero(flags).tolist()) for flags in earlier] or [()]
    numbers = {functions: number for number, functions in enumerate(known)}
    sides: list[list[int]] = [[], []]
    for tree in trees:
        found: dict[tuple[int, int], tuple[int, ...]] = {}
        for start, end, function in table.function_targets(tree):
            found[start, end] = tuple(sorted({*found.get((start, end), ()), function}))
        nodes = [(start, end) for start, end in tree.chains() if end - start > 1]
        words = [(i, i + 1) for i in range(len(tree.words))]
        for side, extents in zip(sides, (nodes, words), strict=True):
            side += [numbers.setdefault(found.get(e, ()), len(numbers)) for e in extents]
    flags = np.zeros((len(numbers), len(table.functions)), bool)
    for functions, number in numbers.items():
        flags[number, list(functions)] = True
    return sides, flags


class _Tables(NamedTuple):
    """The tables for nodes and for words, which give chains or sets of functions by number."""

    nodes: list[_Table]
    words: list[_Table]

    @classmethod
    def of(cls, keys: Sequence[list[Array]], gold: Sequence[Sequence[int]]) -> "_Tables":
        sides = zip(keys, (np.array(side, int) for side in gold), strict=True)
        return cls(*([_Table.of(key, values) for key in side] for side, values in sides))

    def over(self, earlier: "_Tables | None") -> "_Tables":
        sides = zip(self, earlier or self, strict=True)
        return _Tables(*(list(map(_Table.over, counted, others)) for counted, others in sides))

    def to_list(self) -> list[Any]:
        return [[list(table) for table in side] for side in self]

    @classmethod
    def from_list(cls, stored: list[Any], n_values: int) -> "_Tables":
        nodes, words = ([_Table(*map(np.asarray, table)) for table in side] for side in stored)
        require((len(nodes), len(words)) == (4, 3), "labels")
        for keys, values, shares in nodes + words:
            require(keys.shape == values.shape == shares.shape, "labels")
            require(within(values, 0, n_values), "labels")
        return cls(nodes, words)


@dataclass(frozen=True)
class CountNamer:
    """Names nodes by the labels that their rules had in the labelled training trees."""

    table: ChainTable
    chains: _Tables
    #: None if the trees had no function tags. With it come the sets, as (sets, functions).
    functions: tuple[_Tables, Flags] | None

    @classmethod
    def count(
        cls,
        trees: Sequence[Tree],
        derivations: Derivations,
        table: ChainTable,
        earlier: "CountNamer | None" = None,
    ) -> "CountNamer":
        """An earlier namer still decides for whatever these trees do not have."""
        bracketing = derivations.bracketing
        known = derivations.grammar.as_trained(derivations.categories, derivations.rules)
        nodes = Nodes(bracketing.starts, bracketing.ends, *known)
        keys = _keys(bracketing.text, nodes)
        gold = [list(chain(*side)) for side in zip(*map(table.targets, trees), strict=True)]
        chains = _Tables.of(keys, gold).over(earlier.chains if earlier else None)
        if not table.functions:
            return cls(table, chains, None)
        before, known_sets = earlier.functions if earlier and earlier.functions else (None, ())
        sides, sets = _function_sets(trees, table, known_sets)
        labelled = (np.where(np.equal(g, NO_CHAIN), g, s) for g, s in zip(gold, sides, strict=True))
        functions = _Tables.of(keys, [side.tolist() for side in labelled])
        return cls(table, chains, (functions.over(before), sets))

    def name(self, text: TagText, nodes: Nodes) -> Names:
        keys = _keys(text, nodes)
        (node_ids, _), (word_ids, confidence) = map(_look_up, self.chains, keys)
        functions = [no_functions(len(node_ids)), no_functions(len(word_ids))]
        if self.functions:
            tables, sets = self.functions
            possible, odds = self.table.possible_functions, sets.astype(np.float32)
            functions = [
                chosen_functions(possible, ids, odds, _look_up(table, its_keys)[0], False)
                for ids, table, its_keys in zip((node_ids, word_ids), tables, keys, strict=True)
            ]
        return Names(node_ids, word_ids, confidence, *functions)

    def to_dict(self) -> dict[str, Any]:
        functions = self.functions and [self.functions[0].to_list(), self.functions[1]]
        return {"namer": self.chains.to_list(), "functions": functions}

    @classmethod
    def from_dict(cls, stored: dict[str, Any], table: ChainTable) -> "CountNamer":
        chains = _Tables.from_list(stored["namer"], len(table.entries))
        if not stored.get("functions"):
            return cls(table, chains, None)
        sets = np.asarray(stored["functions"][1], bool)
        require(len(sets) and sets.shape[1:] == (len(table.functions),), "function tags")
        return cls(table, chains, (_Tables.from_list(stored["functions"][0], len(sets)), sets))
