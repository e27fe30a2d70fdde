"""Trees whose phrases may have gaps, as the German and Dutch formats give them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from sys import intern

from ..spelling import escape
from ..trees.notation import MAX_DEPTH, MAX_WORDS
from ..trees.tree import Bracket, Tree
from .cleaning import ROOT_WRAPPERS
from .source import Source

_NO_EDGE = ("", "-", "--", "_")
#: The edges that mark a head, best first. After the first two come Alpino's.
_HEAD_EDGES = ("hd", "head", "cmp", "rhd", "whd", "nucl", "cj", "cnj", "konj")
#: The tags and labels that head a phrase without such an edge, by its label's first letter.
_HEAD_KINDS = {
    "S": re.compile(r"V.*FIN|V.IMP|VB[DZP]|MD|VP"),
    "V": re.compile(r"V.*|MD|TO"),
    "N": re.compile(r"N.*|PP?[EDI].*"),
    "P": re.compile(r"APP.*|IN|TO|P.*"),
    "A": re.compile(r"AD.*|JJ.*|RB.*"),
}
_PUNCTUATION_TAG = re.compile(r"\$[.,(\[]|\$-?L[RS]B-?|(?i:let|pun\w*)")


@dataclass(eq=False)
class Node:
    """A phrase, or with a `word` a tagged word."""

    label: str
    #: The labels on the edge above it, which become its function tags.
    edges: tuple[str, ...] = ()
    word: str | None = None
    #: A word's place in the sentence. Only the order of the places counts.
    position: int = 0
    children: list["Node"] = field(default_factory=list)
    #: The words that it covers, once it is continuous, counted without loose punctuation.
    start: int = 0
    end: int = 0


def edges_of(label: str | None) -> tuple[str, ...]:
    return () if label is None or label in _NO_EDGE else (_one_part(label),)


def _one_part(name: str) -> str:
    """Without the marks that would start a function tag when it is read from brackets again."""
    return re.sub(r"[-=;*]", "_", escape(name))


def under_one_root(nodes: Sequence[Node], source: Source, line: int) -> Node:
    """A root over those that are no child. Each node must be reached from it exactly once."""
    children = [child for node in nodes for child in node.children]
    attached = set(children)
    if len(attached) < len(children):
        raise source.error("a node has two parents", line)
    root = Node("", children=[node for node in nodes if node not in attached])
    if len(_preorder(root, source, line)) <= len(nodes):
        raise source.error("some phrases contain each other", line)
    return root


def continuous_tree(root: Node, source: Source, line: int) -> Tree:
    """Raise what a gap parts from its phrase's head. `root` is a wrapper without a label."""
    while wrappers := [c for c in root.children if c.word is None and _is_wrapper(c)]:
        others = (child for child in root.children if child not in wrappers)
        root.children = [*others, *(child for wrapper in wrappers for child in wrapper.children)]
    nodes = _preorder(root, source, line)
    words = sorted((node for node in nodes if node.word is not None), key=lambda n: n.position)
    if len(words) > MAX_WORDS:
        raise source.error(f"a tree has over {MAX_WORDS:,} words", line)
    if len({word.position for word in words}) < len(words):
        raise source.error("two words have the same place in the sentence", line)
    # Punctuation that hangs from the root is left out for now, so that it makes no gap.
    loose = {child for child in root.children if _is_punctuation(child)}
    places = [place for place, word in enumerate(words) if word not in loose]
    for rank, place in enumerate(places):
        words[place].start, words[place].end = rank, rank + 1
    root.children = [child for child in root.children if child not in loose]
    source.raised += _close_gaps(nodes)
    return _as_tree(root, _preorder(root, source, line), words, places)


def _is_wrapper(node: Node) -> bool:
    return node.label.upper() in ROOT_WRAPPERS


def _is_punctuation(node: Node) -> bool:
    if node.word is None:
        return False
    is_mark = all(unicodedata.category(char)[0] == "P" or char == "`" for char in node.word)
    return is_mark or bool(_PUNCTUATION_TAG.fullmatch(node.label))


def _preorder(root: Node, source: Source, line: int) -> list[Node]:
    nodes, pending = [], [(root, 0)]
    while pending:
        node, depth = pending.pop()
        if depth > MAX_DEPTH:
            raise source.error(f"phrases nest over {MAX_DEPTH:,} deep", line)
        nodes.append(node)
        pending += [(child, depth + 1) for child in reversed(node.children)]
    return nodes


def _close_gaps(nodes: Sequence[Node]) -> bool:
    """From the bottom up, a phrase keeps the run of children that has its head, and gives the
    others to its parent (Boyd 2007; Maier, Kaeshammer and Kallmeyer 2012). Was any given up?"""
    given_up: dict[Node, list[Node]] = {}
    has_changed = False
    for node in reversed(nodes):
        filled = sorted((c for c in node.children if c.start < c.end), key=lambda c: c.start)
        if not filled:  # a word, or a phrase of nothing but traces
            node.children = []
            continue
        below = [piece for child in filled for piece in given_up.pop(child, ())]
        pieces = sorted(filled + below, key=lambda piece: piece.start)
        first = stop = pieces.index(_head(node, filled))
        while first and pieces[first - 1].end == pieces[first].start:
            first -= 1
        while (stop := stop + 1) < len(pieces) and pieces[stop - 1].end == pieces[stop].start:
            pass
        node.children, given_up[node] = pieces[first:stop], pieces[:first] + pieces[stop:]
        node.start, node.end = pieces[first].start, pieces[stop - 1].end
        has_changed |= bool(given_up[node])
    return has_changed


def _head(node: Node, children: Sequence[Node]) -> Node:
    for edge in _HEAD_EDGES:
        for child in children:
            if edge in map(str.lower, child.edges):
                return child
    kind = _HEAD_KINDS.get(node.label[:1].upper())
    likely = [child for child in children if kind and kind.fullmatch(child.label.upper())]
    return min(likely or children, key=lambda child: child.word is None)


def _as_tree(root: Node, nodes: list[Node], words: list[Node], places: list[int]) -> Tree:
    """Loose punctuation falls to the lowest phrase around it, and at the ends to the top one."""
    phrases = [node for node in nodes[1:] if node.word is None]
    brackets = [
        Bracket(places[node.start], places[node.end - 1] + 1, intern(_one_part(node.label)))
        for node in phrases
    ]
    functions = [node.edges for node in phrases]
    if len(root.children) == 1 and phrases:
        brackets[0] = Bracket(0, len(words), brackets[0].label)
    elif len(words) > 1:
        brackets, functions = [Bracket(0, len(words)), *brackets], [(), *functions]
    word_functions = tuple(word.edges for word in words)
    return Tree(
        tuple(intern(word.word or "") for word in words),
        tuple(intern(escape(word.label)) for word in words),
        tuple(brackets),
        functions=tuple(functions) if any(functions) else (),
        word_functions=word_functions if any(word_functions) else (),
    )
