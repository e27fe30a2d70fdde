"""The trees that a span touches, and the way back from their positions to the Doc."""

from collections.abc import Sequence
from functools import cached_property

from spacy.tokens import Span, Token

from ..analysis.cuts import ENDINGS, Limits, Units, units_of
from ..analysis.tables import Roles, Table, code_for, require_roles, roles_for
from ..view import Extent, TreeView
from .index import Keys, index_of
from .written import touched

_CLOSERS = tuple(",.;:!?)]”’'、。") + ("n't", "n’t")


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

    @cached_property
    def roles(self) -> Roles:
        return require_roles(self.view.labels, self.view.tags, self.code)

    @property
    def any_roles(self) -> Roles | None:
        return roles_for(self.view.labels, self.view.tags, self.code)

    def holds(self, start: int, end: int) -> bool:
        return self.start <= start and end <= self.end

    def span(self, extent: Extent) -> Span:
        return Span(self.doc, self.tokens[extent[0]], self.tokens[extent[1] - 1] + 1)

    def token(self, place: int) -> Token:
        return self.doc[self.tokens[place]]

    def text(self, parts: Sequence[int | str]) -> str:
        """Write some words, and any that are added, with single spaces where the text has any."""
        words, gaps, pieces = self.view.words, self.index.gaps, list[str]()
        for before, part in zip([None, *parts], parts, strict=False):
            word = part if isinstance(part, str) else words[part]
            if isinstance(before, str) and isinstance(part, int):
                word = word.lower() if self.view.tags[part] in ("DT", "PRP$") else word
            if isinstance(before, int) and isinstance(part, int):
                is_apart = bool(gaps[self.first + part - 1])
                if part != before + 1:
                    is_closer = word.startswith(_CLOSERS) and not is_apart
                    is_apart = not is_closer and (
                        is_apart or bool(gaps[self.first + before]) or word.isascii()
                    )
            else:
                is_apart = before is not None
            pieces.append(f" {word}" if is_apart else word)
        return "".join(pieces)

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
