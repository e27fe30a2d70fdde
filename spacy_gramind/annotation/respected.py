"""The spans of a Doc that no phrase may cross."""

from collections.abc import Sequence

import numpy as np
from spacy.tokens import Doc, Span

from ..arrays import Ints
from ..errors import GramindError
from .words import DocWords

ENTITIES = "ents"


def _spans_of(doc: Doc, key: str) -> Sequence[Span]:
    """Parents first. Two that cross cannot both be kept."""
    if key != ENTITIES and key not in doc.spans:
        return ()
    spans = sorted(doc.ents if key == ENTITIES else doc.spans[key], key=lambda s: (s.start, -s.end))
    path: list[Span] = []
    for span in spans:
        while path and path[-1].end <= span.start:
            path.pop()
        if path and path[-1].end < span.end:
            first, second = (
                f"{crossing.text[:80]!r} ({crossing.start}:{crossing.end})"
                for crossing in (path[-1], span)
            )
            raise GramindError(
                f"The spans {first} and {second} in doc.spans[{key!r}] cross each other, so no "
                "tree can respect both"
            )
        path.append(span)
    return spans


def respected_spans(words: DocWords, key: str) -> Ints:
    """(n, 2), among the words. A span over several sentences is respected within each."""
    found = [np.zeros((0, 2), int)]
    bounds = np.searchsorted(words.owners, np.arange(len(words.docs) + 1)).tolist()
    for doc, first, stop in zip(words.docs, bounds, bounds[1:], strict=False):
        if spans := [(span.start, span.end) for span in _spans_of(doc, key)]:
            found.append(first + np.searchsorted(words.tokens[first:stop], spans))
    starts, ends = np.concatenate(found).T
    starts, ends, sentences = starts[starts < ends], ends[starts < ends], words.sentence_ids
    heads = starts, np.minimum(ends, np.searchsorted(sentences, sentences[starts], "right"))
    tails = np.maximum(starts, np.searchsorted(sentences, sentences[ends - 1])), ends
    return np.concatenate([np.column_stack(heads), np.column_stack(tails)])
