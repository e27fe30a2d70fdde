"""A tree as patterns see it: its phrases in preorder, then its tags, then its words."""

from collections.abc import Sequence
from functools import cached_property

from ..links import DOWN, Links, grouped
from ..tree_like import TreeLike
from ..view import TreeView
from .labels import FUNCTIONS, PHRASE, TAG, WORD, spelling_of

ROOT = "ROOT"
NO_NODE = -1


def node_names(labels: Sequence[str], functions: Sequence[Sequence[str]]) -> Sequence[str]:
    if not functions:
        return labels
    pairs = zip(labels, functions, strict=True)
    return [label + FUNCTIONS + "-".join(tags) if tags else label for label, tags in pairs]


class Nodes:
    """Each column is worked out when a pattern first needs it.

    A word without a tag hangs straight from its phrase, and its tag's number is not used.
    """

    def __init__(self, tree: TreeLike, with_root: bool = False) -> None:
        self.tree, brackets = tree, tree.brackets
        phrases = node_names([bracket[2] for bracket in tree.brackets], tree.functions)
        #: 1 if there is a root that the tree does not have.
        self.added = 0
        if with_root:
            is_whole = bool(phrases) and tree.brackets[0][:2] == (0, len(tree.words))
            if is_whole and (phrases[0] == ROOT or (not phrases[0] and tree.is_labelled)):
                phrases = [ROOT, *phrases[1:]]
            else:
                phrases, self.added = [ROOT, *phrases], 1
                brackets = ((0, len(tree.words), ROOT), *tree.brackets)
        self.view = TreeView.over(tree, brackets)
        #: By kind: PHRASE, TAG and WORD.
        self.names = (phrases, node_names(tree.tags, tree.word_functions), tree.words)
        self.first_tag = len(phrases)
        self.first_word = self.first_tag + len(tree.words)
        self.size = self.first_word + len(tree.words)
        self.is_tagged = "" not in tree.tags

    def name(self, node: int) -> tuple[int, str]:
        if node < self.first_tag:
            return PHRASE, self.names[PHRASE][node]
        if node < self.first_word:
            return TAG, self.names[TAG][node - self.first_tag]
        return WORD, self.names[WORD][node - self.first_word]

    def label(self, node: int) -> str:
        return self.name(node)[1].partition(FUNCTIONS)[0]

    def in_tree(self, node: int) -> int | None:
        """Return a node's number in `Tree.child_nodes`, where a tag is its word. None is ROOT."""
        if node >= self.first_tag:
            return ~self.starts[node]
        return node - self.added if node >= self.added else None

    @cached_property
    def by_name(self) -> list[dict[str, list[int]]]:
        """For each kind, the nodes that have each name."""
        tables = list(map(grouped, self.names, (0, self.first_tag, self.first_word)))
        tables[TAG].pop("", None)
        return tables

    @cached_property
    def by_spelling(self) -> dict[str, list[str]]:
        """The distinct words, by `spelling_of`."""
        table: dict[str, list[str]] = {}
        for word in self.by_name[WORD]:
            table.setdefault(spelling_of(word), []).append(word)
        return table

    @cached_property
    def tops(self) -> Sequence[int]:
        """For each word, the node that hangs from its phrase."""
        if self.is_tagged:
            return range(self.first_tag, self.first_word)
        firsts = (self.first_tag if tag else self.first_word for tag in self.tree.tags)
        return [first + position for position, first in enumerate(firsts)]

    @cached_property
    def starts(self) -> list[int]:
        positions = range(len(self.tree.words))
        return [*self.view.starts, *positions, *positions]

    @cached_property
    def ends(self) -> list[int]:
        positions = range(1, len(self.tree.words) + 1)
        return [*self.view.ends, *positions, *positions]

    @cached_property
    def links(self) -> Links:
        return self.view.links

    @cached_property
    def preorder(self) -> list[int]:
        """Every node that is used, parents first."""
        tags = (node for node in self.tops if node < self.first_word)
        every = [*range(self.first_tag), *tags, *range(self.first_word, self.size)]
        return sorted(every, key=self.starts.__getitem__)

    @cached_property
    def heads(self) -> list[int]:
        """Each node's head child."""
        chosen = enumerate([0] * self.added + self.tree.head_children())
        phrases = [self.links.around(DOWN, node)[place] for node, place in chosen]
        return [*phrases, *range(self.first_word, self.size), *[NO_NODE] * len(self.tree.words)]
