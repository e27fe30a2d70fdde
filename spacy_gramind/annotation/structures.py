"""The extensions that answer without labels: clauses, coordinations, statements and pieces."""

import warnings
from collections.abc import Callable
from typing import Any

from spacy.tokens import Doc, Span

from ..analysis.clauses import clauses_of
from ..analysis.coordinations import coordinations_of
from ..analysis.cuts import Limits, Units
from ..analysis.english import ENGLISH_CODES
from ..analysis.pieces import best_pieces, chars_of_tokens
from ..analysis.statements import statements_of
from ..analysis.tables import PENN, Roles
from ..errors import GramindError, GramindWarning
from ..view import innermost
from .index import KEYS, Keys
from .records import Clause, Coordination, Statement
from .scope import Scope


def warn_of_gap(roles: Roles, role: str) -> None:
    if gap := roles.gap_in(role):
        warnings.warn(gap, GramindWarning, 4)


def doc_clauses(doc: Doc, keys: Keys = KEYS) -> list[Clause]:
    return span_clauses(doc[:], keys)


def span_clauses(span: Span, keys: Keys = KEYS) -> list[Clause]:
    """Return the clauses that lie within the span. Their parents may lie outside it."""
    return clauses_in(Scope(span, keys))


def clauses_in(scope: Scope) -> list[Clause]:
    clauses, _ = _clauses_and_owners(scope)
    return [clause for clause in clauses if scope.holds(clause._found.start, clause._found.end)]


def _clauses_and_owners(scope: Scope) -> tuple[list[Clause], list[int]]:
    """Return the clauses of all the scope's sentences, and the number of each word's own."""
    warn_of_gap(roles := scope.roles, "subject" if roles["clause"] else "clause")
    found, made = clauses_of(scope.view, roles), dict[int, Clause]()
    for one in found:
        made[id(one)] = Clause(scope, one, made.get(id(one.parent)))
    clauses = list(made.values())
    owners = innermost(((one.start, one.end) for one in found), len(scope.tokens))
    for place, owner in enumerate(owners):
        if owner >= 0:
            clauses[owner]._places.append(place)
    return clauses, owners


def doc_statements(doc: Doc, keys: Keys = KEYS) -> list[Statement]:
    return span_statements(doc[:], keys)


def span_statements(span: Span, keys: Keys = KEYS) -> list[Statement]:
    """Return the statements whose words all lie within the span."""
    return statements_in(Scope(span, keys))


def statements_in(scope: Scope) -> list[Statement]:
    if not scope.tokens:
        return []
    if scope.roles.base != PENN or scope.doc.lang_ not in ENGLISH_CODES:
        raise GramindError("Statements are made only from English trees with Penn's labels")
    view, (clauses, owners), found = scope.view, _clauses_and_owners(scope), []
    for root in (node for node, parent in enumerate(view.parents) if parent < 0):
        for said in (parts := statements_of(view, root)):
            places = [part for part in said.parts if isinstance(part, int)]
            if scope.holds(min(places), max(places) + 1):
                clause = clauses[owners[said.anchor]]
                while len(parts) == 1 and clause.parent:
                    clause = clause.parent
                found.append(Statement(scope, said, clause, len(parts) == 1))
    return found


def doc_coordinations(doc: Doc, keys: Keys = KEYS) -> list[Coordination]:
    return span_coordinations(doc[:], keys)


def span_coordinations(span: Span, keys: Keys = KEYS) -> list[Coordination]:
    return coordinations_in(Scope(span, keys))


def coordinations_in(scope: Scope) -> list[Coordination]:
    warn_of_gap(roles := scope.roles, "conjunction")
    lists = coordinations_of(scope.view, roles)
    return [Coordination(scope, listed) for listed in lists if scope.holds(*listed.extent)]


def doc_split(doc: Doc, *limits: int | None, keys: Keys = KEYS, **options: Any) -> list[Span]:
    return span_split(doc[:], *limits, keys=keys, **options)


def span_split(
    span: Span,
    max_chars: int | None = None,
    max_words: int | None = None,
    *,
    max_tokens: int | None = None,
    count: Callable[[str], int] | None = None,
    min_chars: int | None = None,
    overlap: int = 0,
    keys: Keys = KEYS,
) -> list[Span]:
    """Whitespace stays with the piece before it, or with the first."""
    limits = Limits.of(max_chars, max_words, max_tokens, count, min_chars, overlap)
    scope = Scope(span, keys)
    if scope.start == scope.end:
        return [span] if len(span) else []
    text, offsets = scope.index.whole_text[span.start_char : span.end_char], scope.index.offsets
    units = scope.units(chars_of_tokens(text, limits))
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
    cuts = [span.start, *(scope.tokens[first] for first in units.firsts[1:]), span.end]
    pieces = best_pieces(units, text, limits)
    return [Span(span.doc, cuts[first], cuts[stop]) for first, stop in pieces]
