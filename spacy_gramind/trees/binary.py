"""Binary trees, with the labels that NLTK gives them, and the way back.

    (NP (DT a) (JJ red) (NN bus))   ->   (NP (DT a) (NP|<JJ-NN> (JJ red) (NN bus)))
    (S (VP (VB go) (RB home)))      ->   (S+VP (VB go) (RB home))

A backslash protects the marks `+` and `|<` in a label that had them before.
"""

import re
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import Literal, NamedTuple

from ..errors import GramindError
from ..tree_like import TreeLike
from .writing import CHAIN_MARK, chain_parts

#: An added node names so many of its children at most, as in NLTK.
_MOST_NAMED = 999
_SPECIAL, _ESCAPED = re.compile(r"([+\\]|\|(?=<))"), re.compile(r"\\([+\\|])")
_ADDED = re.compile(r"(?:[^\\]|\\.)*?\|<", re.S)


Side = Literal["left", "right", "head"]


class Direction(str, Enum):
    left = "left"
    right = "right"
    head = "head"


class Phrase(NamedTuple):
    start: int
    end: int
    label: str
    functions: tuple[str, ...] = ()
    is_hypothesised: bool = False


def phrases_of(tree: TreeLike) -> list[Phrase]:
    return [
        Phrase(start, end, label, tree.functions_of(node), node in tree.hypothesised)
        for node, (start, end, label) in enumerate(tree.brackets)
    ]


def binary_phrases(tree: TreeLike, direction: str, collapse_unary: bool) -> list[Phrase]:
    """Return the phrases of a `Tree` once it is binary, in preorder."""
    if direction not in Direction.__members__:
        raise GramindError(f"The direction is left, right or head, not {direction!r}")
    children = tree.child_nodes()
    heads = tree.head_children() if direction == Direction.head else None
    phrases = [
        plain._replace(label=_SPECIAL.sub(r"\\\1", plain.label)) for plain in phrases_of(tree)
    ]
    # From each chain's innermost node to its one phrase, and from its outermost to its label.
    chains, labels, first = {}, {}, 0
    for node, below in enumerate(children):
        if not (collapse_unary and len(below) == 1 and below[0] >= 0):
            chains[node] = _collapsed(phrases[first : node + 1])
            labels[first], first = chains[node].label, node + 1
    found = list(chains.values())
    for node, phrase in chains.items():
        parts = [
            phrases[child]._replace(label=labels[child])
            if child >= 0
            else Phrase(~child, ~child + 1, tree.tags[~child] or tree.words[~child])
            for child in children[node]
        ]
        head = heads[node] if heads else 0 if direction == Direction.left else len(parts) - 1
        found += _added(phrase.label, parts, head)
    return sorted(found, key=lambda added: (added.start, -added.end))


def _collapsed(chain: Sequence[Phrase]) -> Phrase:
    functions = [tag for link in chain for tag in (CHAIN_MARK, *link.functions)][1:]
    return chain[-1]._replace(
        label=CHAIN_MARK.join(link.label for link in chain),
        functions=tuple(functions) if any(link.functions for link in chain) else (),
    )


def _added(label: str, children: Sequence[Phrase], head: int) -> Iterator[Phrase]:
    """The head takes its sisters on the right one by one, and then those on the left."""
    runs = [(head, stop) for stop in range(head + 2, len(children) + 1)]
    runs += [(first, len(children)) for first in reversed(range(head))]
    for first, stop in runs[:-1]:
        named = "-".join(child.label for child in children[first : min(stop, first + _MOST_NAMED)])
        yield Phrase(children[first].start, children[stop - 1].end, f"{label}|<{named}>")


def plain_phrases(tree: TreeLike) -> Iterator[Phrase]:
    """Yield the phrases of a binary `Tree` before it was made so, in preorder."""
    for phrase in phrases_of(tree):
        if not _ADDED.match(phrase.label):
            parts = chain_parts(phrase.label, phrase.functions)
            for depth, (label, functions) in enumerate(parts, 1):
                is_hypothesised = phrase.is_hypothesised and depth == len(parts)
                label = _ESCAPED.sub(r"\1", label)
                yield Phrase(phrase.start, phrase.end, label, functions, is_hypothesised)
