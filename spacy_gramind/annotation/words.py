"""From Docs to the parser's arrays, leaving out whitespace tokens."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.attrs import IDX, ORTH, POS, SENT_START, TAG
from spacy.tokens import Doc

from ..arrays import Array, Flags
from ..ragged import offsets_of
from ..trees.sentences import Column, Sentences
from .tokens import strings_of, words_among

TAG_ATTRS = {"tag_": TAG, "pos_": POS}
#: Shown for a word that has no tag.
MISSING_TAG = "XX"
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


def unbroken(word: str) -> str:
    """A word that a hyphen broke at the end of a line, in one piece."""
    return _HYPHEN_AND_BREAK.sub("", word) if "\n" in word else word


class DocWords:
    """The tokens of some Docs, end to end, that are not whitespace."""

    def __init__(self, docs: Sequence[Doc], tag_attr: str = "tag_") -> None:
        self.docs = docs
        attrs = [ORTH, TAG_ATTRS[tag_attr], SENT_START, IDX]
        table = np.concatenate([_NO_TOKENS, *[doc.to_array(attrs) for doc in docs]])
        sizes = list(map(len, docs))
        doc_rows, opens = offsets_of(sizes), table[:, 2] == 1
        #: Each Doc's first row among all tokens, and one entry more.
        self.doc_rows: list[int] = doc_rows.tolist()
        for doc, first in zip(docs, self.doc_rows, strict=False):
            if "sents" in doc.user_hooks:
                opens[first : first + len(doc)] = False
                opens[[first + sent.start for sent in doc.sents]] = True
        self._texts, ids = strings_of(table[:, 0], docs, np.arange(len(docs)).repeat(sizes))
        found = words_among(table, doc_rows, opens.view(np.uint8), self._texts, ids)
        #: Each word's row among all tokens, its Doc, and its index in that.
        self.rows, self.owners, self.tokens = found[0], found[1], found[2]
        has_breaks = "\n" in "".join(self._texts)
        self.words = Column(
            list(map(unbroken, self._texts)) if has_breaks else self._texts, found[3]
        )
        self.sentence_ids = found[4]
        #: Where each word starts and ends in its Doc's text.
        self.characters = found[5], found[6]
        #: The line breaks between each word and the one before.
        self.breaks_before = found[7]
        self._table = table

    @cached_property
    def tags(self) -> Column:
        return self.column(self._table[self.rows, 1])

    @cached_property
    def is_tagged(self) -> Flags:
        return self._table[self.rows, 1] != 0

    @property
    def is_undecided(self) -> Flags:
        """Whether it is still open that a sentence starts at each word."""
        return self._table[self.rows, 2] == 0

    def column(self, hashes: Array) -> Column:
        """The strings of one hash for each word."""
        return Column(*strings_of(hashes, self.docs, self.owners))

    def by_doc(self, rows: Array) -> list[Array]:
        """Each Doc's part of an array that has a row for each token."""
        return [rows[first:stop] for first, stop in pairwise(self.doc_rows)]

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
