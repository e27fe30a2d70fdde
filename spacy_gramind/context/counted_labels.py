"""The `tags` context model's labels: those that a node's rule had in the training trees."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, count_pairs
from ..checks import require
from ..induction.bracketing import Derivations
from ..induction.contexts import TagText
from ..trees.tree import Tree
from .labels import NO_CHAIN, ChainTable
from .model import Names, Nodes

_KEY_MULTIPLIER = 1_000_003


class _Table(NamedTuple):
    """The commonest chain for each key, and the share of the key's cases that had any."""

    keys: Array
    chain_ids: Array
    shares: Array

    @classmethod
    def of(cls, keys: Array, chain_ids: Array) -> "_Table":
        known = chain_ids != NO_CHAIN
        distinct, rows = np.unique(keys[known], return_inverse=True)
        pairs = count_pairs(rows, chain_ids[known])
        pairs = pairs[np.lexsort((-pairs[:, 2], pairs[:, 0]))]
        best = pairs[np.unique(pairs[:, 0], return_index=True)[1], 1]
        shares = (np.bincount(rows, chain_ids[known] > 0) + 0.5) / (np.bincount(rows) + 1)
        return cls(distinct, best.astype(np.int32), shares.astype(np.float32))


def _look_up(tables: Sequence[_Table], keys: Sequence[Array]) -> tuple[Array, Array]:
    """Back off from the first table to the last."""
    chain_ids, shares = np.zeros(len(keys[0]), np.int32), np.zeros(len(keys[0]), np.float32)
    for table, key in reversed(list(zip(tables, keys, strict=True))):
        if len(table.keys):
            rows = np.searchsorted(table.keys, key).clip(max=len(table.keys) - 1)
            found = table.keys[rows] == key
            chain_ids[found], shares[found] = (
                table.chain_ids[rows[found]],
                table.shares[rows[found]],
            )
    return chain_ids, shares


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
    starts, ends, categories, rules = (np.append(column, -2) for column in nodes)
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


class CountNamer:
    """Names nodes by the labels that their rules had in the labelled training trees."""

    def __init__(self, nodes: Sequence[_Table], words: Sequence[_Table]) -> None:
        self.nodes, self.words = nodes, words

    @classmethod
    def count(
        cls, trees: Sequence[Tree], derivations: Derivations, table: ChainTable
    ) -> "CountNamer":
        bracketing = derivations.bracketing
        nodes = Nodes(bracketing.starts, bracketing.ends, derivations.categories, derivations.rules)
        targets = [table.targets(tree) for tree in trees]
        tables = []
        for side, keys in enumerate(_keys(bracketing.text, nodes)):
            gold = np.array([number for target in targets for number in target[side]], int)
            tables.append([_Table.of(key, gold) for key in keys])
        return cls(*tables)

    def name(self, text: TagText, nodes: Nodes) -> Names:
        node_keys, word_keys = _keys(text, nodes)
        return Names(_look_up(self.nodes, node_keys)[0], *_look_up(self.words, word_keys))

    def to_list(self) -> list[Any]:
        return [[list(table) for table in side] for side in (self.nodes, self.words)]

    @classmethod
    def from_list(cls, stored: list[Any], n_chains: int) -> "CountNamer":
        nodes, words = ([_Table(*map(np.asarray, table)) for table in side] for side in stored)
        require((len(nodes), len(words)) == (4, 3), "labels")
        for keys, chain_ids, shares in nodes + words:
            require(keys.shape == chain_ids.shape == shares.shape, "labels")
            require(((chain_ids >= 0) & (chain_ids < n_chains)).all(), "labels")
        return cls(nodes, words)
