"""The one way from a node to its parent and its children, for Trees, Docs and patterns."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from .links import NO_NODE, Links
from .tree_like import TreeLike

__all__ = ["NO_NODE", "Extent", "TreeView", "innermost"]
#: A run of words, from the first to behind the last.
Extent = tuple[int, int]


def innermost(extents: Iterable[Extent], size: int) -> list[int]:
    """For each position, the last of some extents in preorder that holds it, or -1."""
    found, path = list[int](), [(-1, size)]
    for number, (start, end) in enumerate([*extents, (size, size)]):
        while len(found) < start:
            owner, stop = path[-1]
            found += [owner] * (min(stop, start) - len(found))
            if stop <= start:
                path.pop()
        path.append((number, end))
    return found


@dataclass
class TreeView:
    """The trees of some sentences side by side, as columns.

    A phrase is known by its number in preorder, and a word as `~position`.
    """

    words: Sequence[str]
    tags: Sequence[str]
    starts: Sequence[int]
    ends: Sequence[int]
    labels: Sequence[str]
    functions: Sequence[tuple[str, ...]] = ()

    @classmethod
    def over(cls, tree: TreeLike, brackets: Sequence[tuple[int, int, str]]) -> "TreeView":
        """Make the view of some brackets over a tree's words."""
        starts, ends, labels = zip(*brackets, strict=True) if brackets else ((), (), ())
        return cls(tree.words, tree.tags, starts, ends, labels)

    @classmethod
    def of(cls, trees: Iterable[TreeLike]) -> "TreeView":
        """Put trees side by side. A tree without a top bracket gets one."""
        words, tags, rows = list[str](), list[str](), list[tuple]()
        for tree in trees:
            first, size = len(words), len(tree.words)
            if size and (not tree.brackets or tree.brackets[0][:2] != (0, size)):
                rows.append((first, first + size, "", ()))
            functions = tree.functions or [()] * len(tree.brackets)
            rows += [
                (first + i, first + j, x, f)
                for (i, j, x), f in zip(tree.brackets, functions, strict=True)
            ]
            words += tree.words
            tags += tree.tags
        return cls(words, tags, *(zip(*rows, strict=True) if rows else ((),) * 4))

    @cached_property
    def links(self) -> Links:
        return Links(self.starts, self.ends, self.tags)

    @cached_property
    def parents(self) -> list[int]:
        """Each phrase's parent, or NO_NODE."""
        return self.links.parents()

    def children(self, node: int) -> list[int]:
        return self.links.children(node)

    def above(self, word: int) -> int:
        """Return the lowest phrase over the word at this position, or NO_NODE."""
        return self.links.above(word)

    def following(self, node: int) -> int:
        """Return the first phrase after this one that is not within it."""
        return bisect_left(self.starts, self.ends[node], node)

    def label(self, node: int) -> str:
        return self.labels[node] if node >= 0 else self.tags[~node]

    def start(self, node: int) -> int:
        return self.starts[node] if node >= 0 else ~node

    def end(self, node: int) -> int:
        return self.ends[node] if node >= 0 else ~node + 1

    def extent(self, node: int) -> Extent:
        return (self.starts[node], self.ends[node]) if node >= 0 else (~node, ~node + 1)

    def is_wordless(self, node: int) -> bool:
        """Whether the node is a word without any letter or digit."""
        return (
            node < 0
            and not (word := self.words[~node])[:1].isalnum()
            and not any(map(str.isalnum, word))
        )
