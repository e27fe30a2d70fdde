"""Treebank labels for the nodes of a parse. The grammar itself never sees them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..arrays import Ints
from ..trees.notation import UNKNOWN_LABEL
from ..trees.tree import Tree

Chain = tuple[str, ...]
NO_CHAIN = -1


@dataclass(frozen=True)
class ChainTable:
    """Numbers for a treebank's chains. Number 0 is the empty chain, which a bare word has.

    A *chain* is the labels on one extent, outermost first, such as ("S", "VP").
    """

    entries: tuple[Chain, ...]
    #: The number of the chain that most whole sentences have.
    root: int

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
        entries = ((), *sorted(seen, key=lambda chain: (-seen[chain], chain)))
        return cls(entries, entries.index(roots.most_common(1)[0][0]))

    @cached_property
    def ids(self) -> dict[Chain, int]:
        """A chain that is listed twice has its first number."""
        return {chain: number for number, chain in reversed(list(enumerate(self.entries)))}

    def targets(self, tree: Tree) -> tuple[list[int], list[int]]:
        """The chains of a tree's nodes and of its words; NO_CHAIN where it does not say."""
        chains = tree.chains()
        nodes = [self.ids.get(c, NO_CHAIN) for (i, j), c in chains.items() if j - i > 1]
        if not tree.is_labelled:
            return nodes, [NO_CHAIN] * len(tree.words)
        words = (chains.get((i, i + 1), ()) for i in range(len(tree.words)))
        return nodes, [self.ids.get(chain, NO_CHAIN) for chain in words]


#: The chains that come before the categories' own, in a model without labels.
_BEFORE_CATEGORIES = ((), (UNKNOWN_LABEL,))


def category_table(names: Sequence[str]) -> ChainTable:
    """For a model without labels, whose chains are the names of its categories."""
    entries = (*_BEFORE_CATEGORIES, *((name,) for name in names))
    return ChainTable(entries, root=entries.index((UNKNOWN_LABEL,)))


def category_chain_ids(categories: Ints) -> Ints:
    """Where `category_table` has some categories. No category, which is -1, is `X`."""
    return categories + len(_BEFORE_CATEGORIES)
