"""The extensions that find phrases: by their labels, by their roles, or by a pattern."""

from collections.abc import Iterable, Iterator
from typing import Any

from spacy.tokens import Doc, Span

from ..analysis.phrases import playing
from ..analysis.tables import ROLES
from ..errors import GramindError
from ..patterns.nodes import ROOT
from ..patterns.pattern import Place, compile_pattern
from ..trees.tree import Tree
from .index import KEYS, Keys, Node, TreeIndex, index_of
from .known import warn_of_unknown
from .spans import Note
from .structures import Scope, warn_of_gap
from .word_index import Extent
from .written import touched

LEVELS = ("all", "outermost", "innermost")
Names = str | Iterable[str] | None


def _as_set(names: Names) -> set[str] | None:
    return None if names is None else {names} if isinstance(names, str) else set(names)


def _scope(span: Span, keys: Keys) -> tuple[TreeIndex, Extent]:
    index = index_of(span.doc, keys)
    return index, index.extent(span)


def _span_of(doc: Doc, index: TreeIndex, node: Node) -> Span:
    if node.position < 0:
        return index.span(doc, node[:2])
    span = index.group[node.position]
    index.extent(doc[span.start : span.end])  # it raises if the tokens have changed
    return span


def doc_phrases(
    doc: Doc,
    label: Names = None,
    level: str = "all",
    function: Names = None,
    *,
    role: Names = None,
    keys: Keys = KEYS,
) -> list[Span]:
    return span_phrases(doc[:], label, level, function, role=role, keys=keys)


def span_phrases(
    span: Span,
    label: Names = None,
    level: str = "all",
    function: Names = None,
    *,
    role: Names = None,
    keys: Keys = KEYS,
) -> list[Span]:
    """Those that lie within the span, which may be one of them."""
    if level not in LEVELS:
        raise GramindError(f"level is one of {LEVELS}, not {level!r}")
    labels, functions, roles = _as_set(label), _as_set(function), _as_set(role)
    (index, (start, end)), kept = _scope(span, keys), list[Node]()
    if roles is None:
        nodes = index.nodes[index.first_at(start) : index.first_at(end)]
    else:
        nodes = _playing(Scope(span, keys), roles)
    for node in nodes:
        if (
            node.start < start
            or node.end > end
            or (labels is not None and node.label not in labels)
        ):
            continue
        if functions is not None and functions.isdisjoint(node.note.functions):
            continue
        if level == "all" or not kept or kept[-1].end <= node.start:
            kept.append(node)
        elif level == "innermost":
            kept[-1] = node
    warn_of_unknown(span.doc, index, labels or set(), functions or set())
    return [_span_of(span.doc, index, node) for node in kept]


def _playing(scope: Scope, wanted: set[str]) -> list[Node]:
    """A word or a clause that is no node of the tree has the position -1."""
    if unknown := wanted.difference(ROLES):
        raise GramindError(f"role is one of {ROLES}, not {min(unknown)!r}")
    roles, index, first, nodes = scope.roles, scope.index, scope.first, list[Node]()
    for role in wanted:
        warn_of_gap(roles, role)
        for start, end, node in playing(scope.forest, roles, role):
            extent = first + start, first + end
            numbers = (
                index.nodes_at.get(extent, ()) if node is None else [index.first_at(first) + node]
            )
            nodes += [
                index.nodes[numbers[0]] if numbers else Node(*extent, "", Note(), None, -1, -1)
            ]
    return sorted(set(nodes), key=lambda node: (node.start, -node.end, node.position))


def doc_search(doc: Doc, pattern: str, named: bool = False, *, keys: Keys = KEYS) -> list[Any]:
    return span_search(doc[:], pattern, named, keys=keys)


def span_search(span: Span, pattern: str, named: bool = False, *, keys: Keys = KEYS) -> list[Any]:
    """The matches that lie within the span. Their relations may reach all over the sentence."""
    compiled, found = compile_pattern(pattern), list[Any]()
    for sentence in _sentences(span, keys):
        if named:
            found += [
                (
                    sentence.span(place),
                    {name: sentence.span(named) for name, named in names.items()},
                )
                for place, names in compiled.matches(sentence.tree)
            ]
        else:
            found += map(sentence.span, dict.fromkeys(compiled.places(sentence.tree)))
    spans = (match[0] if named else match for match in found)
    pairs = zip(found, spans, strict=True)
    return [
        match for match, phrase in pairs if span.start <= phrase.start and phrase.end <= span.end
    ]


class _Sentence:
    def __init__(self, doc: Doc, index: TreeIndex, extent: Extent) -> None:
        self.doc, self.index, self.extent = doc, index, extent
        self.tree: Tree = index.tree(doc, extent)
        self.nodes = index.within(extent)

    def span(self, place: Place) -> Span:
        index, (start, end) = self.index, self.extent
        if place is None:
            return Span(self.doc, index.tokens[start], index.tokens[end - 1] + 1, ROOT)
        if place >= 0:
            return index.group[index.positions[self.nodes[place]]]
        token = index.tokens[start + ~place]
        return Span(self.doc, token, token + 1, self.tree.tags[~place])


def _sentences(span: Span, keys: Keys) -> Iterator[_Sentence]:
    """Those that the span touches."""
    index = index_of(span.doc, keys)
    return (_Sentence(span.doc, index, extent) for extent in touched(index, span))
