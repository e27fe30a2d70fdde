"""Changes to a tree's words and labels that keep it a sound tree."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

from .notation import UNKNOWN_LABEL
from .tree import Bracket, Tree

#: A bracket with its function tags.
Phrase = tuple[Bracket, tuple[str, ...]]


def phrases_of(tree: Tree) -> list[Phrase]:
    return [(bracket, tree.functions_of(node)) for node, bracket in enumerate(tree.brackets)]


def tree_of(words: Iterable[str], tags: Iterable[str], phrases: Sequence[Phrase]) -> Tree:
    """`phrases` are in preorder."""
    functions = tuple(functions for _, functions in phrases)
    brackets = tuple(bracket for bracket, _ in phrases)
    return Tree(tuple(words), tuple(tags), brackets, functions=functions if any(functions) else ())


def without(tree: Tree, positions: Collection[int]) -> Tree:
    """A phrase goes with its last word, and so does one that would repeat its parent.

    >>> print(without(Tree.from_string("(NP (NP (NN tea)) (, ,))"), {1}))
    (NP (NN tea))
    """
    kept = [place for place in range(len(tree.words)) if place not in positions]
    new = list(accumulate((place not in positions for place in range(len(tree.words))), initial=0))
    phrases: list[Phrase] = []
    for (start, end, label), functions in phrases_of(tree):
        bracket = Bracket(new[start], new[end], label)
        if phrases and phrases[-1][0] == bracket:
            phrases[-1] = bracket, tuple(dict.fromkeys(phrases[-1][1] + functions))
        elif bracket.start < bracket.end:
            phrases.append((bracket, functions))
    shorter = tree_of((tree.words[i] for i in kept), (tree.tags[i] for i in kept), phrases)
    return replace(shorter, arcs=arcs_over(tree, kept)) if tree.arcs else shorter


def arcs_over(tree: Tree, owners: Sequence[int]) -> tuple[tuple[int, str], ...]:
    """Return a tree's arcs for new words, each of which stands for the old word in `owners`.

    A word whose head is gone takes that head's head. The later parts of a split word hang from its
    first part, by the relation "", which means that it is unknown.
    """
    if not tree.arcs:
        return ()
    places = {old: new for new, old in reversed(list(enumerate(owners)))}
    arcs, roots = list[tuple[int, str]](), dict[int, int]()
    for new, old in enumerate(owners):
        head = old + tree.arcs[old][0]
        while head not in places and tree.arcs[head][0]:
            head += tree.arcs[head][0]
        if places[old] != new:
            arcs.append((places[old] - new, ""))
        elif head in places:
            arcs.append((places[head] - new, tree.arcs[old][1]))
        else:
            arcs.append((roots.setdefault(head, new) - new, ""))
    return tuple(arcs)


def joined(label: str, parts: Sequence[Tree]) -> Tree:
    """A phrase with these children."""
    offsets = list(accumulate((len(part.words) for part in parts), initial=0))
    phrases = [
        (Bracket(start + offset, end + offset, name), functions)
        for part, offset in zip(parts, offsets, strict=False)
        for (start, end, name), functions in phrases_of(part)
    ]
    words = (word for part in parts for word in part.words)
    tags = (tag for part in parts for tag in part.tags)
    return tree_of(words, tags, [(Bracket(0, offsets[-1], label), ()), *phrases])


def word(text: str, tag: str) -> Tree:
    return Tree((text,), (tag,))


def respelled(tree: Tree, words: Iterable[str]) -> Tree:
    return replace(tree, words=tuple(words), typed=())


def capitalised(tree: Tree) -> Tree:
    first, *rest = tree.words
    return respelled(tree, [first[0].upper() + first[1:], *rest])


def letters_of(words: Iterable[str]) -> str:
    """Return what stays of a sentence however it is cut. A space in a word is written as `_`."""
    return re.sub(r"\s", "_", "".join(words))


def is_nested(brackets: Iterable[Bracket]) -> bool:
    """Whether no two of some brackets in preorder cross."""
    open_ends: list[int] = []
    for start, end, _ in brackets:
        while open_ends and open_ends[-1] <= start:
            open_ends.pop()
        if open_ends and open_ends[-1] < end:
            return False
        open_ends.append(end)
    return True


def relabelled(
    tree: Tree, extents: Collection[tuple[int, int]], old: Collection[str], label: str
) -> Tree:
    """Give a label to the innermost bracket of each extent, if it has one of the `old` ones."""
    innermost = {bracket[:2]: node for node, bracket in enumerate(tree.brackets)}
    brackets = list(tree.brackets)
    for extent, node in innermost.items():
        if extent in extents and brackets[node].label in old:
            brackets[node] = Bracket(*extent, label)
    return replace(tree, brackets=tuple(brackets))


def with_unknown_labels(tree: Tree) -> Tree:
    """Label each bracket that has no label `X`."""
    named = (bracket._replace(label=bracket.label or UNKNOWN_LABEL) for bracket in tree.brackets)
    return replace(tree, brackets=tuple(named))


def inner_extents(brackets: Iterable[Sequence[Any]], size: int) -> set[tuple[int, int]]:
    """Return the extents of the brackets that hold several words, but not all `size` of them."""
    return {(start, end) for start, end, *_ in brackets if 1 < end - start < size}


def actions_between(proposed: Tree, wanted: Tree) -> int:
    """Count the phrases to add and to remove. Adding one removes any that cross it."""
    given, needed = (inner_extents(tree.brackets, len(tree.words)) for tree in (proposed, wanted))
    missing = needed - given
    return len(missing) + sum(
        not any(i < start < j < end or start < i < end < j for start, end in missing)
        for i, j in given - needed
    )


def stretch_of(tree: Tree, start: int, end: int) -> Tree:
    """Return some words as a phrase, with the label of the smallest one that holds them."""
    around = [label for i, j, label in tree.brackets if i <= start and end <= j]
    inside = [
        (Bracket(i - start, j - start, label), functions)
        for (i, j, label), functions in phrases_of(tree)
        if start <= i and j <= end
    ]
    top = Bracket(0, end - start, around[-1] if around else "")
    return tree_of(tree.words[start:end], tree.tags[start:end], [(top, ()), *inside])
