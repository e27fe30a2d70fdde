"""From Docs to the parser's arrays, leaving out whitespace tokens."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from spacy.attrs import IDX, ORTH, POS, SENT_START, TAG
from spacy.tokens import Doc

from ..arrays import Array, Flags, Ints, offsets_of
from ..trees.sentences import Column, Sentences

TAG_ATTRS = {"tag_": TAG, "pos_": POS}
#: Shown for a word that has no tag.
MISSING_TAG = "XX"
_HYPHEN_AND_BREAK = re.compile(r"(?<=\w)[-\xad]\r?\n(?=\w)")


@dataclass
class Documents:
    """Docs for an encoder that reads them whole, and its output once there is one."""

    docs: Sequence[Doc]
    #: (tokens, width). Training may bring it ready, and then needs no Docs.
    encoded: Any = field(default=None, repr=False)
    #: (tokens, width): where the readers of a ready output add its gradient, if that is wanted.
    gradient: Any = field(default=None, repr=False)


def line_breaks(gap: str) -> int:
    """Unicode's end of a paragraph counts as two."""
    unix = gap.replace("\r\n", "\n")
    return sum(map(unix.count, "\n\r\u2028")) + 2 * unix.count("\u2029")


def unbroken(word: str) -> str:
    """A word that a hyphen broke at the end of a line, in one piece."""
    return _HYPHEN_AND_BREAK.sub("", word) if "\n" in word else word


def _column(hashes: Array, docs: Sequence[Doc], owners: Array) -> Column:
    """Docs of one batch may have different vocabularies, so ask each string's own."""
    distinct, firsts, ids = np.unique(hashes, return_index=True, return_inverse=True)
    stores = [doc.vocab.strings for doc in docs]
    pairs = zip(distinct.tolist(), owners[firsts].tolist(), strict=True)
    return Column([stores[owner][key] for key, owner in pairs], ids)


class DocWords:
    """The tokens of some Docs, end to end, that are not whitespace."""

    def __init__(self, docs: Sequence[Doc], tag_attr: str = "tag_") -> None:
        self.docs = docs
        attrs = [ORTH, TAG_ATTRS[tag_attr], SENT_START, IDX]
        table = np.concatenate(
            [np.zeros((0, len(attrs)), np.uint64), *(d.to_array(attrs) for d in docs)]
        )
        sizes = np.array([len(doc) for doc in docs], int)
        doc_rows, owners = offsets_of(sizes), np.repeat(np.arange(len(docs)), sizes)
        self._every = every = _column(table[:, 0], docs, owners)
        #: Each word's row among all tokens.
        self.rows = np.flatnonzero(
            np.array([not w.isspace() for w in every.values], bool)[every.ids]
        )
        self.owners = owners[self.rows]
        #: Each word's index in its own Doc.
        self.tokens = self.rows - doc_rows[self.owners]
        self.words = Column(list(map(unbroken, every.values)), every.ids[self.rows])
        self.tags = _column(table[self.rows, 1], docs, self.owners)
        self.is_tagged = table[self.rows, 1] != 0
        #: Whether it is still open that a sentence starts at the word.
        self.is_undecided = table[self.rows, 2] == 0
        opens = table[:, 2] == 1
        for doc, first in zip(docs, doc_rows, strict=False):
            if "sents" in doc.user_hooks:
                opens[first : first + len(doc)] = False
                opens[[first + sent.start for sent in doc.sents]] = True
        opens[doc_rows[:-1][sizes > 0]] = True
        self.sentence_ids = np.cumsum(opens)[self.rows]
        self._offsets, self._doc_rows = table[:, 3], doc_rows.tolist()

    def offsets_of(self, doc: int) -> bytes:
        """Where the tokens of one of the Docs start, as the bytes of `to_array(IDX)`."""
        return self._offsets[self._doc_rows[doc] : self._doc_rows[doc + 1]].tobytes()

    def _each(self, measure: Callable[[str], int]) -> Ints:
        """(tokens,), with the whitespace."""
        return np.array(list(map(measure, self._every.values)), int)[self._every.ids]

    def characters(self) -> tuple[Ints, Ints]:
        """Where each word starts and ends in its Doc's text."""
        starts = self._offsets[self.rows].astype(int)
        return starts, starts + self._each(len)[self.rows]

    def breaks_before(self) -> Ints:
        """(words,): the line breaks between each word and the one before."""
        breaks = self._each(lambda text: line_breaks(text) if text.isspace() else 0)
        return np.diff(np.cumsum(breaks)[self.rows], prepend=0)

    def spans_lines(self) -> Flags:
        return self._each(lambda text: "\n" in text)[self.rows] > 0

    def __len__(self) -> int:
        return len(self.rows)

    def sentences(self) -> Sentences:
        """By the Docs' sentence boundaries. A Doc without any is one sentence."""
        firsts = np.flatnonzero(np.diff(self.sentence_ids, prepend=-1))
        lengths = np.diff(firsts, append=len(self)).astype(np.int32)
        return Sentences(self.words, self.tags, lengths, Documents(self.docs), self.rows)
