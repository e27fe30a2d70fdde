"""`doc.noun_chunks` from the trees, for a Doc without dependency arcs."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from ..analysis.phrases import chunks_of
from ..analysis.tables import roles_for, shipped
from .structures import Scope


class _Chunker(NamedTuple):
    """A vocabulary's `get_noun_chunks`. It is pickled with the vocabulary."""

    key: str
    from_arcs: Callable | None

    def __call__(self, text: Doc | Span) -> Iterator[tuple[int, int, int]]:
        doc = text.doc
        if self.from_arcs and (self.key not in doc.spans or doc.has_annotation("DEP")):
            yield from self.from_arcs(text)
            return
        if not len(text):
            return
        scope, label = Scope(text[:], [self.key]), doc.vocab.strings.add("NP")
        roles = roles_for(scope.view.labels, scope.view.tags) or shipped("penn")
        for start, end in chunks_of(scope.view, roles):
            if scope.holds(start, end):
                yield scope.tokens[start], scope.tokens[end - 1] + 1, label


def offer_noun_chunks(vocab: Vocab, key: str) -> None:
    """A language that has no chunks of its own gets them from its noun phrases."""
    if not isinstance(vocab.get_noun_chunks, _Chunker):
        vocab.get_noun_chunks = _Chunker(key, vocab.get_noun_chunks)  # type: ignore[assignment]
