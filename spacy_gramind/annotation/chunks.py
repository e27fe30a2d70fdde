"""`doc.noun_chunks` from the trees, for a Doc without dependency arcs."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from .index import Extent, TreeIndex, index_of

_NOUN_PHRASES = ("NP", "WHNP")
#: A noun phrase with one of these in it is more than a chunk.
_LARGER = frozenset({*_NOUN_PHRASES, "PP", "WHPP", "SBAR", "S", "VP", "RRC", "PRN"})
#: Nor is one that has only such words, as an amount has.
_NO_NOUNS = frozenset(
    {"CD", "$", "EX", "JJ", "JJR", "JJS", "RB", "IN", "SYM", "HYPH", ",", ":", "."}
)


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
        index, label = index_of(doc, [self.key]), doc.vocab.strings.add("NP")
        first, stop = index.extent(text[:])
        for start, end in _chunks(doc, index, first, stop):
            yield index.tokens[start], index.tokens[end - 1] + 1, label


def _chunks(doc: Doc, index: TreeIndex, first: int, stop: int) -> Iterator[Extent]:
    """The noun phrases that hold no other, apart from a possessor as in "the dog's bowl"."""
    for node in range(index.first_at(first), index.first_at(stop)):
        start, end = index.starts[node], index.ends[node]
        if index.labels[node] not in _NOUN_PHRASES or start < first or end > stop:
            continue
        below = range(node + 1, index.first_at(end))
        tags = index.tags(doc, (start, end))
        larger = (index.ends[lower] - start for lower in below if index.labels[lower] in _LARGER)
        is_base = all(tags[last - 1] == "POS" and start + last < end for last in larger)
        if is_base and not _NO_NOUNS.issuperset(tags):
            yield start, end
            first = end


def offer_noun_chunks(vocab: Vocab, key: str) -> None:
    """A language that has no chunks of its own gets them if its trees have the label NP."""
    if not isinstance(vocab.get_noun_chunks, _Chunker):
        vocab.get_noun_chunks = _Chunker(key, vocab.get_noun_chunks)  # type: ignore[assignment]
