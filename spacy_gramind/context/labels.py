"""Treebank labels for the nodes of a parse. The grammar itself never sees them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..trees.notation import UNKNOWN_LABEL
from ..trees.tree import Tree

Chain = tuple[str, ...]
NO_CHAIN = -1


@dataclass(frozen=True)
class Chains:
    """The label chains of a treebank, outermost label first. Chain 0 is empty."""

    chains: tuple[Chain, ...]
    #: The chain of most whole sentences.
    root: int

    @classmethod
    def of(cls, trees: Sequence[Tree]) -> "Chains | None":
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
        chains = ((), *sorted(seen, key=lambda chain: (-seen[chain], chain)))
        return cls(chains, chains.index(roots.most_common(1)[0][0]))

    @cached_property
    def ids(self) -> dict[Chain, int]:
        """A chain that is listed twice has its first number."""
        return {chain: number for number, chain in reversed(list(enumerate(self.chains)))}

    def targets(self, tree: Tree) -> tuple[list[int], list[int]]:
        """The chains of a tree's nodes and of its words; NO_CHAIN where it does not say."""
        chains = tree.chains()
        nodes = [self.ids.get(c, NO_CHAIN) for (i, j), c in chains.items() if j - i > 1]
        if not tree.is_labelled:
            return nodes, [NO_CHAIN] * len(tree.words)
        words = (chains.get((i, i + 1), ()) for i in range(len(tree.words)))
        return nodes, [self.ids.get(chain, NO_CHAIN) for chain in words]


def category_chains(names: Sequence[str]) -> Chains:
    """For a model without labels: category `c` has chain `c + 2`, and no category has 1."""
    return Chains(((), (UNKNOWN_LABEL,), *((name,) for name in names)), 1)
