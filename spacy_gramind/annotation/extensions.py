"""The extensions on Doc, Span and Token. Five of them mean what they do in benepar."""

from collections.abc import Iterator
from typing import NamedTuple

from spacy.tokens import Doc, Span, Token

from ..errors import NonConstituentException
from ..trees.edits import stretch_of
from ..trees.heads import head_position
from ..trees.tree import Tree
from ..view import Extent
from .index import KEYS, Keys, TreeIndex, index_of, whole_sentence
from .written import touched


class Hypothesis(NamedTuple):
    """A rule that the grammar lacks, over `doc[start:end]`."""

    category: str
    children: tuple[str, ...]
    score: float
    start: int
    end: int

    def __str__(self) -> str:
        return f"{self.category} -> {' '.join(self.children)}"


def _locate(span: Span, keys: Keys = KEYS) -> tuple[TreeIndex, Extent]:
    index = index_of(span.doc, keys, span)
    return index, index.constituent(span)


def _locate_subtree(span: Span, keys: Keys) -> tuple[TreeIndex, Extent]:
    index, extent = _locate(span, keys)
    if not index.holds(index.within(extent)):
        index = index_of(span.doc, keys)
    return index, extent


def _chain(span: Span, keys: Keys) -> tuple[TreeIndex, list[int]]:
    """Return the index, and the nodes that cover just this span, outermost first."""
    index, extent = _locate(span, keys)
    return index, index.nodes_at.get(extent, [])


def span_labels(span: Span, keys: Keys = KEYS) -> tuple[str, ...]:
    index, nodes = _chain(span, keys)
    return tuple([index.labels[node] for node in nodes])


def span_functions(span: Span, keys: Keys = KEYS) -> tuple[str, ...]:
    index, nodes = _chain(span, keys)
    return tuple(dict.fromkeys(tag for node in nodes for tag in index.note(node).functions))


def span_category(span: Span, keys: Keys = KEYS) -> str | None:
    index, nodes = _chain(span, keys)
    return index.note(nodes[0]).category if nodes else None


def span_confidence(span: Span, keys: Keys = KEYS) -> float | None:
    index, nodes = _chain(span, keys)
    return index.confidence(nodes[0]) if nodes else None


def span_tree(span: Span, keys: Keys = KEYS) -> Tree:
    index, extent = _locate_subtree(span, keys)
    return index.tree(span.doc, extent)


def span_parse_string(span: Span, keys: Keys = KEYS) -> str:
    index, extent = _locate_subtree(span, keys)
    return index.parse_string(span.doc, extent)


def span_children(span: Span, keys: Keys = KEYS) -> Iterator[Span]:
    index, extent = _locate(span, keys)
    return (index.span(span.doc, child) for child in index.children(extent))


def span_constituents(span: Span, keys: Keys = KEYS) -> Iterator[Span]:
    index, extent = _locate_subtree(span, keys)
    below = {(index.starts[node], index.ends[node]) for node in index.within(extent)}
    below = below.union((word, word + 1) for word in range(*extent)) - {extent}
    ordered = sorted(below, key=lambda part: (part[0], -part[1]))
    return iter([span, *(index.span(span.doc, part) for part in ordered)])


def span_parent(span: Span, keys: Keys = KEYS) -> Span | None:
    index, extent = _locate(span, keys)
    above = index.parent(extent)
    if above is None:
        return None
    parent = index.span(span.doc, above)
    return parent if index.parent(above) else whole_sentence(parent, index)


def span_head(span: Span, keys: Keys = KEYS) -> Token:
    """Any span has a head, also one such as a conjunct that is no phrase of the tree."""
    index = index_of(span.doc, keys)
    start, end = index.extent(span)
    if start == end:
        raise NonConstituentException("Whitespace has no head")
    doc, tokens = span.doc, index.tokens[start:end]
    if doc[tokens[0]].dep:
        root = index.span(doc, (start, end)).root
        if not root.text.isspace():
            return root
    if end - start == 1 or index.within((start, end)):
        return doc[tokens[head_position(index.tree(doc, (start, end)))]]
    first, stop = touched(index, span)[0]
    tree = stretch_of(index.tree(doc, (first, stop)), start - first, min(end, stop) - first)
    return doc[tokens[head_position(tree)]]


def span_parse_status(span: Span, keys: Keys = KEYS) -> str | None:
    index, extent = _locate(span, keys)
    note = index.root_note(extent)
    if note is None:
        return "parsed" if extent[0] == extent[1] else None
    return note.status


def span_hypotheses(span: Span, keys: Keys = KEYS) -> list[Hypothesis]:
    return hypotheses_in(span.doc, *_locate_subtree(span, keys))


def hypotheses_in(doc: Doc, index: TreeIndex, extent: Extent) -> list[Hypothesis]:
    def name(node: int) -> str:
        return index.note(node).category or index.labels[node]

    def symbol(child: Extent) -> str:
        is_word = child[1] - child[0] == 1
        return index.tags(doc, child)[0] if is_word else name(index.within(child)[0])

    nodes = index.within(extent)
    return [
        Hypothesis(
            name(node),
            tuple(map(symbol, index.children((index.starts[node], index.ends[node])))),
            score,
            index.tokens[index.starts[node]],
            index.tokens[index.ends[node] - 1] + 1,
        )
        for node, note in zip(nodes, index.notes(nodes), strict=True)
        if (score := note.hypothesis) is not None
    ]


def _word(token: Token) -> Span:
    if token.text.isspace():
        raise NonConstituentException("A whitespace token is in no tree")
    return token.doc[token.i : token.i + 1]


def token_labels(token: Token, keys: Keys = KEYS) -> tuple[str, ...]:
    return () if token.text.isspace() else span_labels(_word(token), keys)


def token_parse_string(token: Token, keys: Keys = KEYS) -> str:
    return str(Tree((), ())) if token.text.isspace() else span_parse_string(_word(token), keys)


def token_parent(token: Token, keys: Keys = KEYS) -> Span | None:
    return None if token.text.isspace() else span_parent(_word(token), keys)


def doc_constituents(doc: Doc, keys: Keys = KEYS) -> list[Span]:
    index = index_of(doc, keys)
    spans = list(index.group)
    for span in spans:
        index.extent(doc[span.start : span.end])
    return spans


def doc_trees(doc: Doc, keys: Keys = KEYS) -> list[Tree]:
    index, trees = index_of(doc, keys), []
    for start, end in index.sentences(doc):
        if end - start > 1:
            index.constituent(index.span(doc, (start, end)))
        trees.append(index.tree(doc, (start, end)))
    return trees
