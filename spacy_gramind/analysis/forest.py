"""The trees of some sentences side by side, as plain lists that are quick to read."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..trees.tree import Tree

NO_NODE = -(2**31)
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
class Forest:
    """Nodes are in preorder, and are numbered as in `Tree.child_nodes`: a word is `~position`."""

    words: Sequence[str]
    tags: Sequence[str]
    starts: Sequence[int]
    ends: Sequence[int]
    labels: Sequence[str]
    functions: Sequence[tuple[str, ...]]

    @classmethod
    def of(cls, trees: Iterable[Tree]) -> "Forest":
        """A tree without a top bracket gets one."""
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
    def parents(self) -> list[int]:
        parents, ends, above = list[int](), self.ends, NO_NODE
        for node, start in enumerate(self.starts):
            while above >= 0 and ends[above] <= start:
                above = parents[above]
            parents.append(above)
            above = node
        return parents

    def children(self, node: int) -> list[int]:
        starts, ends, found = self.starts, self.ends, []
        position, end, following, size = starts[node], ends[node], node + 1, len(starts)
        while position < end:
            if following < size and starts[following] == position:
                found.append(following)
                position = ends[following]
                following = bisect_left(starts, position, following)
            else:
                found.append(~position)
                position += 1
        return found

    def following(self, node: int) -> int:
        """The first node after this one that is not within it."""
        return bisect_left(self.starts, self.ends[node], node)

    def above(self, word: int) -> int:
        """The lowest node over a word."""
        node = bisect_left(self.starts, word + 1) - 1
        while node >= 0 and self.ends[node] <= word:
            node = self.parents[node]
        return node if node >= 0 else NO_NODE

    def label(self, node: int) -> str:
        return self.labels[node] if node >= 0 else self.tags[~node]

    def start(self, node: int) -> int:
        return self.starts[node] if node >= 0 else ~node

    def end(self, node: int) -> int:
        return self.ends[node] if node >= 0 else ~node + 1

    def extent(self, node: int) -> Extent:
        return (self.starts[node], self.ends[node]) if node >= 0 else (~node, ~node + 1)

    def is_mark(self, node: int) -> bool:
        return (
            node < 0
            and not (word := self.words[~node])[:1].isalnum()
            and not any(map(str.isalnum, word))
        )
