"""The extensions that find phrases: by their labels, by their roles, or by a pattern."""

import warnings
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span

from ..analysis.phrases import playing
from ..analysis.tables import ROLES, roles_for
from ..errors import GramindError, GramindWarning
from ..patterns.nodes import ROOT
from ..patterns.pattern import Place, compile_pattern
from ..trees.tree import Tree
from ..view import Extent
from .index import KEYS, Keys, TreeIndex, index_of
from .scope import Scope
from .spans import ParsedGroup
from .structures import warn_of_gap
from .written import touched

LEVELS = ("all", "outermost", "innermost")
_SHOWN = 60
Names = str | Iterable[str] | None


def _as_set(names: Names) -> set[str] | None:
    return None if names is None else {names} if isinstance(names, str) else set(names)


class _Phrase(NamedTuple):
    start: int
    end: int
    #: -1 for a word or a clause that is no node of the tree.
    node: int


def _span_of(doc: Doc, index: TreeIndex, phrase: _Phrase) -> Span:
    if phrase.node < 0:
        return index.span(doc, phrase[:2])
    span = index.group[index.positions[phrase.node]]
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
    """Return the wanted phrases that lie within the span, which may be one of them."""
    if level not in LEVELS:
        raise GramindError(f"level is one of {LEVELS}, not {level!r}")
    labels, functions, roles = _as_set(label), _as_set(function), _as_set(role)
    index, kept = index_of(span.doc, keys), list[_Phrase]()
    start, end = index.extent(span)
    if roles is None:
        nodes = range(index.first_at(start), index.first_at(end))
        phrases = [_Phrase(index.starts[node], index.ends[node], node) for node in nodes]
    else:
        phrases = _playing(Scope(span, keys), roles)
    if labels is not None:
        phrases = [p for p in phrases if p.node >= 0 and index.labels[p.node] in labels]
    if functions is not None:
        phrases = [
            p for p in phrases if p.node >= 0 and functions & {*index.note(p.node).functions}
        ]
    for phrase in phrases:
        if phrase.start < start or phrase.end > end:
            continue
        if level == "all" or not kept or kept[-1].end <= phrase.start:
            kept.append(phrase)
        elif level == "innermost":
            kept[-1] = phrase
    if labels and not labels <= index.label_set:
        _warn_of_unknown("label", labels - index.label_set, _known_names(span.doc, index)[0])
    if functions and not functions <= index.function_set:
        _warn_of_unknown(
            "function tag", functions - index.function_set, _known_names(span.doc, index)[1]
        )
    return [_span_of(span.doc, index, phrase) for phrase in kept]


def _known_names(
    doc: Doc, index: TreeIndex
) -> tuple[Collection[str] | None, Collection[str] | None]:
    """Return the labels and function tags of the Doc's model. A stored Doc's roles tell them."""
    if isinstance(index.group, ParsedGroup):
        return index.group.names
    first = next(iter(index.root_extents()), (0, 0))
    roles = roles_for(index.labels, index.tags(doc, first), index.recorded_roles(first))
    return (roles.labels, roles.functions) if index.labels and roles and roles.pos else (None, None)


def _warn_of_unknown(kind: str, wanted: set[str], known: Collection[str] | None) -> None:
    if known is not None and (missing := wanted.difference(known)):
        listed = " ".join(sorted(known)[:_SHOWN]) or "none"
        warnings.warn(
            f"The model has no {kind} {min(missing)!r}. It has {listed}. "
            "With role=..., you need not know a model's names.",
            GramindWarning,
            4,
        )


def spans_playing(scope: Scope, role: str) -> list[Span]:
    return [_span_of(scope.doc, scope.index, phrase) for phrase in _playing(scope, {role})]


def _playing(scope: Scope, wanted: set[str]) -> list[_Phrase]:
    if unknown := wanted.difference(ROLES):
        raise GramindError(f"role is one of {ROLES}, not {min(unknown)!r}")
    roles, index, first, phrases = scope.roles, scope.index, scope.first, set[_Phrase]()
    for role in wanted:
        warn_of_gap(roles, role)
        for start, end, node in playing(scope.view, roles, role):
            extent = first + start, first + end
            if node is None:
                phrases.add(_Phrase(*extent, index.nodes_at.get(extent, [-1])[0]))
            else:
                phrases.add(_Phrase(*extent, index.first_at(first) + node))
    return sorted(phrases, key=lambda phrase: (phrase.start, -phrase.end, phrase.node))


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
    """Yield the sentences that the span touches."""
    index = index_of(span.doc, keys)
    return (_Sentence(span.doc, index, extent) for extent in touched(index, span))
