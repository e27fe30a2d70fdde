"""A tree for a picture, with some nodes highlighted and some phrases folded into triangles."""

from collections.abc import Collection
from dataclasses import dataclass

from .tree import Bracket, Tree


@dataclass(frozen=True, repr=False)
class Marked(Tree):
    """Nodes are numbered as in `child_nodes`. A folded phrase has one word, which is its text."""

    highlighted: frozenset[int] = frozenset()
    folded: frozenset[int] = frozenset()


def marked(tree: Tree, highlighted: Collection[int], folded: Collection[int]) -> Marked:
    """What lies within a folded phrase is no node any more, and so is not highlighted."""
    words, tags, brackets = list[str](), list[str](), list[Bracket]()
    numbers, path, depth = dict[int, int](), list[int](), 0
    for node in tree.walk():
        if depth:  # within a folded phrase
            depth += -1 if node is None else node >= 0
            if depth:
                continue
        if node is None:
            brackets[path[-1]] = brackets[path[-1]]._replace(end=len(words))
            path.pop()
        elif node < 0:
            numbers[node] = ~len(words)
            words.append(tree.words[~node])
            tags.append(tree.tags[~node])
        else:
            start, end, label = tree.brackets[node]
            path.append(numbers.setdefault(node, len(brackets)))
            brackets.append(Bracket(len(words), 0, label))
            if node in folded:
                words.append(" ".join(tree.words[start:end]))
                tags.append("")
                depth = 1
    new, lit, roofed = (
        frozenset(numbers[node] for node in nodes if node in numbers)
        for nodes in (tree.hypothesised, highlighted, [node for node in folded if node >= 0])
    )
    return Marked(tuple(words), tuple(tags), tuple(brackets), new, highlighted=lit, folded=roofed)
