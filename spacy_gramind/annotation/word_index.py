"""Where a Doc's words and sentences stand. Its words are its tokens without the whitespace."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from spacy.attrs import IDX, ORTH, SPACY
from spacy.tokens import Doc, Span

from ..view import Extent
from .spans import StaleTrees
from .tokens import strings_for, text_of
from .words import TAG_ATTRS, unbroken

#: `Doc.to_array` reads about so many tokens in the time that it takes to make one Token.
_ARRAY_ADVANTAGE = 12


class WordIndex:
    """A Doc's words. A method raises StaleTrees if it finds that the tokens have changed."""

    def __init__(self, doc: Doc) -> None:
        self._strings = doc.vocab.strings
        self._columns: Any = doc.to_array([ORTH, SPACY, IDX])
        orths, offsets = self._columns[:, 0], self._columns[:, 2]
        #: Each token's first character and text.
        self.offsets: list[int] = offsets.tolist()
        self.texts = strings_for(self._strings, orths.tolist())
        #: The token of each word.
        self.tokens: Sequence[int] = range(len(doc))
        #: Each word's text and first character.
        self.words, self.word_offsets = self.texts, self.offsets
        if any(map(str.isspace, self.texts)):
            self.tokens = [i for i, text in enumerate(self.texts) if not text.isspace()]
            self.words = [self.texts[i] for i in self.tokens]
            self.word_offsets = [self.offsets[i] for i in self.tokens]
        if "\n" in "".join(self.words):
            self.words = list(map(unbroken, self.words))

    def starts_at(self, offsets: bytes) -> bool:
        """Whether the tokens start at these offsets, which are the bytes of `to_array(IDX)`."""
        return bool(self._columns[:, 2].tobytes() == offsets)

    @cached_property
    def gaps(self) -> list[str]:
        """The whitespace after each word."""
        spaces = self._columns[:, 1].tolist()
        if len(self.words) == len(self.texts):
            return list(map(("", " ").__getitem__, spaces))
        gaps = [""]
        for text, has_space in zip(self.texts, spaces, strict=True):
            if text.isspace():
                gaps[-1] += text + (" " if has_space else "")
            else:
                gaps.append(" " if has_space else "")
        return gaps[1:]

    def extent(self, span: Span) -> Extent:
        start, end = span.start, span.end
        if start < end and (
            end > len(self.offsets)
            or self.offsets[start] != span.start_char
            or self.offsets[end - 1] + len(self.texts[end - 1]) != span.end_char
        ):
            raise StaleTrees
        if self.words is self.texts:
            return start, end
        return bisect_left(self.tokens, start), bisect_left(self.tokens, end)

    def span(self, doc: Doc, extent: Extent) -> Span:
        span = Span(doc, self.tokens[extent[0]], self.tokens[extent[1] - 1] + 1)
        self.extent(span)  # a merge and a split together leave the Doc's length as it was
        return span

    @cached_property
    def whole_text(self) -> str:
        return text_of(self._strings, self._columns)[0]

    def text(self, extent: Extent) -> str:
        start, end = extent
        if start == end:
            return ""
        stop = self.word_offsets[end - 1] + len(self.texts[self.tokens[end - 1]])
        return self.whole_text[self.word_offsets[start] : stop]

    def attribute(self, doc: Doc, extent: Extent, tag_attr: str) -> list[str]:
        """The `tag_` or the `pos_` of some words, as the Doc has it now."""
        places = self.tokens[part := slice(*extent)]
        if len(doc) <= _ARRAY_ADVANTAGE * len(places):
            rows = doc.to_array([IDX, TAG_ATTRS[tag_attr]])
            offsets, keys = (rows[part] if self.words is self.texts else rows[places]).T.tolist()
            tags = strings_for(self._strings, keys)
        else:
            tokens = [doc[i] for i in places]
            tags, offsets = [getattr(t, tag_attr) for t in tokens], [t.idx for t in tokens]
        if offsets != self.word_offsets[part]:
            raise StaleTrees
        return tags


def sentences_of(doc: Doc) -> list[Span]:
    """A Doc without sentence boundaries is one sentence."""
    if not len(doc):
        return []
    return list(doc.sents) if _has_sentences(doc) else [doc[:]]


def _has_sentences(doc: Doc) -> bool:
    return "sents" in doc.user_hooks or doc.has_annotation("SENT_START")


def sentence_around(span: Span) -> tuple[int, int]:
    if not len(span) or not _has_sentences(span.doc):
        return 0, len(span.doc)
    return span.sent.start, span.sent.end
