"""`doc.noun_chunks` from the trees, for a Doc without arcs that spaCy can read them from."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from ..analysis.phrases import chunks_of
from ..analysis.tables import PENN, decoded
from .index import key_of_trees
from .scope import Scope
from .spans import read_note


class _Chunker(NamedTuple):
    """A vocabulary's `get_noun_chunks`. It is pickled with the vocabulary."""

    from_arcs: Callable | None

    def __call__(self, text: Doc | Span) -> Iterator[tuple[int, int, int]]:
        key = key_of_trees(doc := text.doc)
        if self.from_arcs and (key not in doc.spans or _has_usual_arcs(doc, key)):
            yield from self.from_arcs(text)
            return
        if not len(text):
            return
        scope, label = Scope(text[:], [key]), doc.vocab.strings.add("NP")
        roles = scope.any_roles or decoded(PENN)
        for start, end in chunks_of(scope.view, roles):
            if scope.holds(start, end):
                yield scope.tokens[start], scope.tokens[end - 1] + 1, label


def _has_usual_arcs(doc: Doc, key: str) -> bool:
    trees = doc.spans[key]
    return doc.has_annotation("DEP") and not (len(trees) and read_note(trees[0].kb_id_).has_chunks)


def offer_noun_chunks(vocab: Vocab) -> None:
    """A language that has no chunks of its own gets them from its noun phrases."""
    if not isinstance(vocab.get_noun_chunks, _Chunker):
        vocab.get_noun_chunks = _Chunker(vocab.get_noun_chunks)  # type: ignore[assignment]
