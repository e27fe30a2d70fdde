"""Treebank labels for the nodes of a parse. The grammar itself never sees them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Ints
from ..ragged import offsets_of
from ..trees.notation import UNKNOWN_LABEL
from ..trees.tree import Tree
from .functions import MAX_FUNCTIONS, NO_FUNCTION

Chain = tuple[str, ...]
NO_CHAIN = -1
#: Rarer pairs of a label and a function tag than so many are not learnt.
_MAX_PAIRS = 250
#: Nor is a chain or a pair that the trees have less than once in so many. Each costs time.
_RAREST = 20_000


class FlatLabels(NamedTuple):
    """A table's chains end to end, with one entry for each of their labels."""

    names: list[str]
    #: (chains + 1,): each chain's first entry.
    firsts: Ints
    #: (entries,): a number in `names`.
    label_ids: Ints
    #: (entries, functions): whether a function is the entry's.
    takes: Flags


@dataclass(frozen=True)
class ChainTable:
    """Numbers for a treebank's chains. Number 0 is the empty chain, which a bare word has.

    A *chain* is the labels on one extent, outermost first, such as ("S", "VP").
    """

    entries: tuple[Chain, ...]
    #: The number of the chain that most whole sentences have.
    root: int
    #: Each label with each function tag that it can have, in the order in which they are written.
    functions: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, trees: Sequence[Tree]) -> "ChainTable | None":
        """None if no bracket of two words or more has a label."""
        seen: Counter[Chain] = Counter()
        roots: Counter[Chain] = Counter()
        for tree in trees:
            for (start, end), chain in tree.chains().items():
                if all(chain):
                    seen[chain] += 1
                    if end - start > 1:
                        roots[chain] += 1000 if end - start == len(tree.words) else 1
        if not roots:
            return None
        root, least = roots.most_common(1)[0][0], seen.total() / _RAREST
        common = (chain for chain, count in seen.items() if count >= least or chain == root)
        entries = ((), *sorted(common, key=lambda chain: (-seen[chain], chain)))
        return cls(entries, entries.index(root), function_pairs(trees))

    def extended(
        self, chains: Iterable[Chain], functions: Iterable[tuple[str, str]] = ()
    ) -> "ChainTable":
        """A copy with those that it lacks after the others, which keep their numbers."""
        new_chains = dict.fromkeys(chain for chain in chains if chain not in self.ids)
        new_functions = (pair for pair in functions if pair not in self.function_ids)
        return ChainTable(
            (*self.entries, *new_chains), self.root, (*self.functions, *new_functions)
        )

    @cached_property
    def ids(self) -> dict[Chain, int]:
        """A chain that is listed twice has its first number."""
        return {chain: number for number, chain in reversed(list(enumerate(self.entries)))}

    @cached_property
    def function_ids(self) -> dict[tuple[str, str], int]:
        return {pair: number for number, pair in enumerate(self.functions)}

    @cached_property
    def possible_functions(self) -> Flags:
        """(chains, functions): whether the chain has the function's label."""
        rows = [[label in chain for label, _ in self.functions] for chain in self.entries]
        return np.array(rows, bool)

    @cached_property
    def flat(self) -> FlatLabels:
        names = sorted({label for chain in self.entries for label in chain})
        numbers = {name: number for number, name in enumerate(names)}
        labels = np.array([numbers[label] for chain in self.entries for label in chain], np.int64)
        outermost = np.array([x not in c[:i] for c in self.entries for i, x in enumerate(c)], bool)
        owners = [numbers.get(label, -1) for label, _ in self.functions]
        takes = (labels[:, None] == np.array(owners, int)) & outermost[:, None]
        return FlatLabels(names, offsets_of(list(map(len, self.entries))), labels, takes)

    def function_targets(self, tree: Tree) -> list[tuple[int, int, int]]:
        """The start, end and number of each function in a tree."""
        return [
            (start, end, self.function_ids[label, tag])
            for (start, end, label), tags in zip(tree.brackets, tree.functions, strict=False)
            for tag in tags
            if (label, tag) in self.function_ids
        ]

    def targets(self, tree: Tree) -> tuple[list[int], list[int]]:
        """The chains of a tree's nodes and of its words; NO_CHAIN where it does not say."""
        chains = tree.chains()
        nodes = [self.ids.get(c, NO_CHAIN) for (i, j), c in chains.items() if j - i > 1]
        if not tree.is_labelled:
            return nodes, [NO_CHAIN] * len(tree.words)
        words = (chains.get((i, i + 1), ()) for i in range(len(tree.words)))
        return nodes, [self.ids.get(chain, NO_CHAIN) for chain in words]


def function_pairs(trees: Iterable[Tree]) -> tuple[tuple[str, str], ...]:
    """Of two tags on one label, the one that the trees write first comes first."""
    seen = Counter(
        (bracket.label, tags)
        for tree in trees
        for bracket, tags in zip(tree.brackets, tree.functions, strict=False)
        if tags and bracket.label
    )
    counts: Counter[tuple[str, str]] = Counter()
    lateness: Counter[tuple[str, str]] = Counter()
    shared: Counter[tuple[str, str]] = Counter()
    for (label, tags), count in sorted(seen.items()):
        for place, tag in enumerate(tags):
            counts[label, tag] += count
            lateness[label, tag] += count * place
            shared[label, tag] += count * (len(tags) - 1)
    pairs = (pair for pair, n in counts.most_common(_MAX_PAIRS) if n * _RAREST >= counts.total())
    return tuple(sorted(pairs, key=lambda pair: (lateness[pair] / max(shared[pair], 1), pair)))


def no_functions(n_spans: int) -> Ints:
    return np.full((n_spans, MAX_FUNCTIONS), NO_FUNCTION)


#: The chains that come before the categories' own, in a model without labels.
_BEFORE_CATEGORIES = ((), (UNKNOWN_LABEL,))


def category_table(names: Sequence[str]) -> ChainTable:
    """For a model without labels, whose chains are the names of its categories."""
    entries = (*_BEFORE_CATEGORIES, *((name,) for name in names))
    return ChainTable(entries, root=entries.index((UNKNOWN_LABEL,)))


def category_chain_ids(categories: Ints) -> Ints:
    """Where `category_table` has some categories. No category, which is -1, is `X`."""
    return categories + len(_BEFORE_CATEGORIES)
