"""Clauses, coordinations and statements as users get them. docs/structures.md has the attributes.

Each is also a mapping of its plain data, so that pandas makes a table of a list of them.
"""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from spacy.tokens import Span, Token

from ..analysis import predicates
from ..analysis.clauses import Found
from ..analysis.coordinations import Listed, shared_extent
from ..analysis.statements import Said
from ..analysis.tables import Kind
from .scope import Scope

_FINAL_MARKS, _PAUSES = (".", "!"), (",", ";", ":", "-", "--", "—")


class _Record(Mapping[str, Any]):
    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return its plain data: strings, flags, and offsets in the Doc's characters."""

    @abstractmethod
    def _identity(self) -> tuple[Any, ...]: ...

    @cached_property
    def _data(self) -> dict[str, Any]:
        return self.to_dict()

    def __getitem__(self, key: str) -> Any:
        return self._data[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self['text']!r})"


def _text(found: Span | Token | None) -> str | None:
    return None if found is None else found.text


def _offsets(span: Span | None, prefix: str = "") -> dict[str, int | None]:
    start, end = (None, None) if span is None else (span.start_char, span.end_char)
    return {f"{prefix}start_char": start, f"{prefix}end_char": end}


class Clause(_Record):
    """A clause, as `doc._.clauses` lists them."""

    def __init__(self, scope: Scope, found: Found, parent: "Clause | None") -> None:
        self._scope, self._found = scope, found
        self.span: Span = scope.span((found.start, found.end))
        self.kind: Kind = found.kind
        #: None where the treebank does not tell.
        self.finite: bool | None = found.finite
        self.parent: Clause | None = parent
        #: The positions of its own words.
        self._places: list[int] = []

    def _identity(self) -> tuple[Any, ...]:
        return self.span, self.kind

    def _node(self, node: int | None) -> Span | None:
        return None if node is None else self._scope.span(self._scope.view.extent(node))

    @cached_property
    def tokens(self) -> list[Token]:
        """Its own words, without those of the clauses within it."""
        return list(map(self._scope.token, self._places))

    @cached_property
    def text(self) -> str:
        """Its own words as a string."""
        return self._scope.text(self._places)

    @cached_property
    def subject(self) -> Span | None:
        """In "There are two shops", it is "two shops"."""
        return self._node(self._found.subject)

    @cached_property
    def verb(self) -> Token | None:
        """The first main verb, and not its auxiliary."""
        return None if self._found.verb is None else self._scope.token(self._found.verb)

    @cached_property
    def verbs(self) -> list[Token]:
        """All of its coordinated main verbs."""
        scope = self._scope
        return list(map(scope.token, predicates.verbs_of(scope.view, scope.roles, self._found)))

    @cached_property
    def marker(self) -> Span | None:
        """What opens it, such as "because" or "which"."""
        return self._found.marker and self._scope.span(self._found.marker)

    @cached_property
    def object(self) -> Span | None:
        """The direct object of `verb`."""
        return self._node(predicates.object_of(self._scope.view, self._scope.roles, self._found))

    @cached_property
    def negated(self) -> bool:
        """Whether `verb` is negated, also by a word such as "nobody"."""
        return predicates.is_negated(self._scope.view, self._scope.roles, self._found)

    @cached_property
    def antecedent(self) -> Span | None:
        """What a relative clause modifies."""
        extent = predicates.antecedent_of(self._scope.view, self._scope.roles, self._found)
        return extent and self._scope.span(extent)

    def to_dict(self) -> dict[str, Any]:
        """Return its plain data: strings, flags, and offsets in the Doc's characters."""
        parts = ("subject", "verb", "object", "marker", "antecedent")
        return {
            "text": self.text,
            **_offsets(self.span),
            **{name: getattr(self, name) for name in ("kind", "finite", "negated")},
            **{name: _text(getattr(self, name)) for name in parts},
            "verbs": [verb.text for verb in self.verbs],
            **_offsets(self.parent.span if self.parent else None, "parent_"),
        }


class Coordination(_Record):
    """A list of conjuncts, as `doc._.coordinations` gives them."""

    def __init__(self, scope: Scope, listed: Listed) -> None:
        self._scope, self._listed = scope, listed
        self.span: Span = scope.span(listed.extent)
        self.conjuncts: list[Span] = list(map(scope.span, listed.conjuncts))
        #: The last one, or None where only commas join the conjuncts.
        self.conjunction: Span | None = listed.conjunction and scope.span(listed.conjunction)

    def _identity(self) -> tuple[Any, ...]:
        return self.span, *self.conjuncts

    def expand(self) -> list[str]:
        """Return a string for each conjunct, with the words that they share."""
        scope, (start, end) = self._scope, self._listed.extent
        first, stop = shared_extent(scope.view, scope.roles, self._listed)
        return [
            scope.text([*range(first, start), *range(*conjunct), *range(end, stop)])
            for conjunct in self._listed.conjuncts
        ]

    def to_dict(self) -> dict[str, Any]:
        """Return its plain data: strings, and offsets in the Doc's characters."""
        return {
            "text": self.span.text,
            **_offsets(self.span),
            "conjuncts": [conjunct.text for conjunct in self.conjuncts],
            "conjunct_offsets": [[span.start_char, span.end_char] for span in self.conjuncts],
            "conjunction": _text(self.conjunction),
            "expanded": self.expand(),
        }


class Statement(_Record):
    """A simple sentence that the text entails, as `doc._.statements` lists them."""

    def __init__(self, scope: Scope, said: Said, clause: Clause, is_whole: bool) -> None:
        self._scope, self._parts = scope, said.parts if is_whole else _tidied(scope, said.parts)
        self.text: str = scope.text(self._parts)
        if not is_whole:
            opening = self.text.split()[0]
            self.text = (self.text[0].upper() if opening.islower() else self.text[0]) + self.text[
                1:
            ]
            self.text += "" if self.text.rstrip('"”)').endswith(_FINAL_MARKS) else "."
        #: The clause that it comes from.
        self.clause: Clause = clause

    def _identity(self) -> tuple[Any, ...]:
        return self.clause.span, self.text

    @cached_property
    def tokens(self) -> list[Token]:
        """The tokens that it is made of. The "is" of an apposition is none."""
        return [self._scope.token(part) for part in self._parts if isinstance(part, int)]

    def to_dict(self) -> dict[str, Any]:
        """Return its plain data: its text, and offsets in the Doc's characters."""
        offsets = [[token.idx, token.idx + len(token)] for token in self.tokens]
        ends = {"start_char": min(offsets)[0], "end_char": max(offsets)[1]}
        return {"text": self.text, **ends, "token_offsets": offsets}


def _tidied(scope: Scope, parts: Sequence[int | str]) -> list[int | str]:
    """Drop the commas that are left over at its ends, or before another mark."""
    words = [part if isinstance(part, str) else scope.view.words[part] for part in parts]
    kept: list[int | str] = []
    for part, word, following in zip(parts, words, [*words[1:], "."], strict=True):
        if word not in _PAUSES or (kept and following not in (*_PAUSES, *_FINAL_MARKS)):
            kept.append(part)
    return kept or list(parts)
