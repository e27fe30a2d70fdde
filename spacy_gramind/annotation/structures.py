"""The extensions that answer without labels: clauses, coordinations, and text cut into pieces."""

import warnings
from dataclasses import dataclass, field
from itertools import pairwise

from spacy.tokens import Doc, Span, Token

from ..analysis.clauses import clauses_of
from ..analysis.coordinations import coordinations_of
from ..analysis.cuts import ENDINGS, Limits, Units, best_cuts, units_of
from ..analysis.tables import Kind, Roles, Table, code_for, require_roles, roles_for
from ..errors import GramindWarning
from ..view import Extent, TreeView, innermost
from .index import KEYS, Keys, index_of
from .written import touched


@dataclass(frozen=True)
class Clause:
    """A clause, as `doc._.clauses` lists them. docs/structures.md describes the attributes."""

    span: Span
    #: The clause's own words, without those of the clauses within it.
    tokens: list[Token] = field(repr=False, hash=False)
    kind: Kind
    #: None where the treebank does not tell.
    finite: bool | None
    subject: Span | None
    #: The main verb, and not its auxiliary.
    verb: Token | None
    #: What opens it, such as "because" or "which".
    marker: Span | None
    parent: "Clause | None" = field(repr=False)


@dataclass(frozen=True)
class Coordination:
    """A list of conjuncts, as `doc._.coordinations` gives them."""

    span: Span
    conjuncts: list[Span] = field(hash=False)
    #: The last one, or None where only commas join the conjuncts.
    conjunction: Span | None


class Scope:
    """The sentences that a span touches. Positions count from their first word."""

    def __init__(self, span: Span, keys: Keys, table: Table | None = None) -> None:
        """A `table` of roles takes the place of the one that the trees record."""
        self.doc, self.index = span.doc, index_of(span.doc, keys)
        start, end = self.index.extent(span)
        is_all = (start, end) == (0, len(self.index.words))
        extents = [(start, end)] if is_all else touched(self.index, span) or [(start, start)]
        self.first, self.stop = extents[0][0], extents[-1][1]
        self.start, self.end = start - self.first, end - self.first
        self.tokens = self.index.tokens[self.first : self.stop]
        self.view: TreeView = self.index.view(self.doc, (self.first, self.stop))
        self.code = self.index.recorded_roles((self.first, self.stop))
        if table:
            self.code = code_for(self.view.labels, self.view.tags, table)

    @property
    def roles(self) -> Roles:
        return require_roles(self.view.labels, self.view.tags, self.code)

    @property
    def any_roles(self) -> Roles | None:
        return roles_for(self.view.labels, self.view.tags, self.code)

    def holds(self, start: int, end: int) -> bool:
        return self.start <= start and end <= self.end

    def span(self, extent: Extent) -> Span:
        return Span(self.doc, self.tokens[extent[0]], self.tokens[extent[1] - 1] + 1)

    def units(self, limits: Limits) -> Units:
        texts = self.index.texts
        lengths = [len(texts[token]) for token in self.tokens]
        endings = []
        if self.doc.lang_ == "ja":
            endings = [n for n, token in enumerate(self.tokens) if self.doc[token].pos_ in ENDINGS]
        return units_of(
            self.view,
            self.any_roles,
            lengths,
            self.index.gaps[self.first : self.stop],
            limits,
            endings,
        )


def warn_of_gap(roles: Roles, role: str) -> None:
    if gap := roles.gap_in(role):
        warnings.warn(gap, GramindWarning, 4)


def doc_clauses(doc: Doc, keys: Keys = KEYS) -> list[Clause]:
    return span_clauses(doc[:], keys)


def span_clauses(span: Span, keys: Keys = KEYS) -> list[Clause]:
    """Return the clauses that lie within the span. Their parents may lie outside it."""
    return clauses_in(Scope(span, keys))


def clauses_in(scope: Scope) -> list[Clause]:
    doc, view, roles = scope.doc, scope.view, scope.roles
    warn_of_gap(roles, "subject" if roles["clause"] else "clause")
    found, made = clauses_of(view, roles), dict[int, Clause]()
    for one in found:
        made[id(one)] = Clause(
            scope.span((one.start, one.end)),
            [],
            one.kind,
            one.finite,
            None if one.subject is None else scope.span(view.extent(one.subject)),
            None if one.verb is None else doc[scope.tokens[one.verb]],
            one.marker and scope.span(one.marker),
            made.get(id(one.parent)),
        )
    clauses, owners = (
        list(made.values()),
        innermost(((c.start, c.end) for c in found), len(scope.tokens)),
    )
    every = list(doc) if len(scope.tokens) == len(doc) else [doc[token] for token in scope.tokens]
    for owner, token in zip(owners, every, strict=True):
        if owner >= 0:
            clauses[owner].tokens.append(token)
    return [made[id(one)] for one in found if scope.holds(one.start, one.end)]


def doc_coordinations(doc: Doc, keys: Keys = KEYS) -> list[Coordination]:
    return span_coordinations(doc[:], keys)


def span_coordinations(span: Span, keys: Keys = KEYS) -> list[Coordination]:
    return coordinations_in(Scope(span, keys))


def coordinations_in(scope: Scope) -> list[Coordination]:
    warn_of_gap(roles := scope.roles, "conjunction")
    return [
        Coordination(scope.span(extent), list(map(scope.span, parts)), joint and scope.span(joint))
        for extent, parts, joint in coordinations_of(scope.view, roles)
        if scope.holds(*extent)
    ]


def doc_split(
    doc: Doc, max_chars: int | None = None, max_words: int | None = None, *, keys: Keys = KEYS
) -> list[Span]:
    return span_split(doc[:], max_chars, max_words, keys=keys)


def span_split(
    span: Span, max_chars: int | None = None, max_words: int | None = None, *, keys: Keys = KEYS
) -> list[Span]:
    """Whitespace stays with the piece before it, or with the first."""
    limits, scope = Limits.of(max_chars, max_words), Scope(span, keys)
    if scope.start == scope.end:
        return [span] if len(span) else []
    units, offsets = scope.units(limits), scope.index.offsets
    if (scope.start, scope.end) != (0, len(scope.tokens)):
        inside = [n for n, first in enumerate(units.firsts) if scope.start < first < scope.end]
        first = inside[0] - 1 if inside else sum(first <= scope.start for first in units.firsts) - 1
        units = Units(*(column[first : first + len(inside) + 1] for column in units))  # type: ignore[arg-type]
    # The span may start and end within a unit, or with whitespace.
    edges = [
        span.start_char,
        *(offsets[scope.tokens[first]] for first in units.firsts[1:]),
        span.end_char,
    ]
    units.sizes[0], units.sizes[-1] = edges[1] - edges[0], edges[-1] - edges[-2]
    units.is_spaced[-1] = False
    cuts = [scope.tokens[units.firsts[unit]] for unit in best_cuts(units, limits)[1:]]
    return [Span(span.doc, *piece) for piece in pairwise([span.start, *cuts, span.end])]
