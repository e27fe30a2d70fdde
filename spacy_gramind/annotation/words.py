"""From Docs to the parser's arrays: their words, and the spans that no phrase may cross."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from spacy.attrs import IDX, ORTH, POS, SENT_START, TAG
from spacy.tokens import Doc, Span

from ..arrays import Array, Flags, Ints
from ..errors import GramindError
from ..trees.sentences import Column, Sentences
from .tokens import strings_of, words_among

TAG_ATTRS = {"tag_": TAG, "pos_": POS}
#: Shown for a word that has no tag.
MISSING_TAG = "XX"
_NOT_A_START = np.uint64(2**64 - 1)
_NO_TOKENS = np.zeros((0, 4), np.uint64)
_HYPHEN_AND_BREAK = re.compile(r"(?<=\w)[-\xad]\r?\n(?=\w)")


@dataclass
class Documents:
    """Docs for an encoder that reads them whole, and its output once there is one."""

    docs: Sequence[Doc]
    #: (tokens, width). Training may bring it ready, and then needs no Docs.
    encoded: Any = field(default=None, repr=False)
    #: (tokens, width): where the readers of a ready output add its gradient, if that is wanted.
    gradient: Any = field(default=None, repr=False)


def checked_tag_attr(name: str) -> str:
    """Return "tag_" or "pos_", however the user has spelt it."""
    if (attr := name.lower().rstrip("_") + "_") not in TAG_ATTRS:
        raise GramindError(f"tag_attr is 'tag_' or 'pos_', not {name!r}")
    return attr


def unbroken(word: str) -> str:
    """A word that a hyphen broke at the end of a line, in one piece."""
    return _HYPHEN_AND_BREAK.sub("", word) if "\n" in word else word


class DocWords:
    """The tokens of some Docs, end to end, that are not whitespace."""

    def __init__(self, docs: Sequence[Doc], tag_attr: str = "tag_") -> None:
        self.docs = docs
        attrs = [ORTH, TAG_ATTRS[tag_attr], SENT_START, IDX]
        tables: list[Any] = [doc.to_array(attrs) for doc in docs] or [_NO_TOKENS]
        table = tables[0] if len(tables) == 1 else np.concatenate(tables)
        #: Each Doc's first row among all tokens, and one entry more.
        self.doc_rows = [0, *accumulate(map(len, docs))]
        starts = table[:, 2]
        for doc, first in zip(docs, self.doc_rows, strict=False):
            if "sents" in doc.user_hooks:
                own = starts[first : first + len(doc)]
                own[own == 1] = _NOT_A_START
                own[[sent.start for sent in doc.sents]] = 1
        self._texts, found = words_among(table, starts, docs)
        #: Each word's row among all tokens, and its Doc.
        self.rows, self.owners = found[0], found[1]
        has_breaks = "\n" in "".join(self._texts)
        self.words = Column(
            list(map(unbroken, self._texts)) if has_breaks else self._texts, found[2]
        )
        self.sentence_ids = found[3]
        #: The line breaks between each word and the one before.
        self.breaks_before = found[4]
        #: 1 where it is still open that a sentence starts at the word.
        self.undecided = found[5]
        #: (3, words): each word's index in its Doc, and where it starts and ends in the Doc's text.
        self.places = found[6:]
        self._table = table

    @property
    def tokens(self) -> Array:
        return self.places[0]

    @cached_property
    def tags(self) -> Column:
        return self.column(self._table[:, 1][self.rows])

    @cached_property
    def is_tagged(self) -> Flags:
        return self._table[:, 1][self.rows] != 0

    def column(self, hashes: Array) -> Column:
        """The strings of one hash for each word."""
        return Column(*strings_of(hashes, self.docs, self.owners))

    def hashes(self, strings: Sequence[str]) -> Ints:
        """Add strings to the Docs' vocabularies, and return their keys in signed form."""
        keys: list[int] = []
        for vocab in {id(doc.vocab): doc.vocab for doc in self.docs}.values():
            keys = list(map(vocab.strings.add, strings))
        return np.array(keys, np.uint64).view(np.int64)

    def token_starts(self) -> Flags:
        """For each token, whitespace too, whether a sentence starts with it."""
        is_start = np.append(self._table[:, 2] == 1, True)
        is_start[self.doc_rows] = True
        return is_start[:-1]

    def offsets_of(self, doc: int) -> bytes:
        """Where the tokens of one of the Docs start, as the bytes of `to_array(IDX)`."""
        return self._table[self.doc_rows[doc] : self.doc_rows[doc + 1], 3].tobytes()

    def spans_lines(self) -> Flags:
        return np.array(["\n" in text for text in self._texts], bool)[self.words.ids]

    def __len__(self) -> int:
        return len(self.rows)

    def sentences(self) -> Sentences:
        """By the Docs' sentence boundaries. A Doc without any is one sentence."""
        counts = np.bincount(self.sentence_ids).astype(np.int32)
        return Sentences(self.words, self.tags, counts[counts > 0], Documents(self.docs), self.rows)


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
