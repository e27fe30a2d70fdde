"""The sentence boundaries of which a rule is surer than the splitter's network."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from spacy.attrs import ORTH, SENT_START, SPACY
from spacy.tokens import Doc

from ..annotation.tokens import line_breaks, text_of
from ..arrays import Array
from .stops import GOES_ON, STARTS, Ruling, Stops, at_other_stops, at_quotes, at_wide_stops

SPACE_TAG = "_SP"
_BULLET = r"[-*•·–—▪◦‣]|#{1,6}"
_NUMBER = r"\(?(?:\d{1,2}|[a-h]|[ivx]{2,4})[.)]|\d{1,2}(?:\.\d{1,2})+\.?(?= +[A-Z])"
_LIST_MARK = re.compile(rf"(?:{_BULLET}|{_NUMBER})[ \t]+(?=\S)")
#: A line of such a length may have been wrapped, so a dash or a number can follow by chance.
_WRAPPED = range(55, 101)
_SHORT = 38
_FOOTNOTES = re.compile(r"(?:\[(?:\d{1,3}|[a-z]|\w+ needed|note \d+)\])+|[¹²³⁰⁴-⁹†‡]+")
_NOTE_MARKS = "[¹²³⁰⁴⁵⁶⁷⁸⁹†‡"
_LINK = re.compile(r"\[[^\[\]\n]{1,200}\]\([^()\s]{1,2000}\)")
_DASH = re.compile(r"-(?<=\s-)(?=\s)")
_FINAL_MARKS = tuple('.?!…"”')


class Rules:
    """The component `gramind_whitespace`. docs/config.md describes its settings.

    It runs before the sentence splitter and the tagger, which keep what it sets.
    """

    def __init__(
        self, lang: str, abbreviations: Iterable[str] = (), dash_tag: str | None = None
    ) -> None:
        self.lang, self.dash_tag = lang, dash_tag
        self.abbreviate(abbreviations)

    def abbreviate(self, abbreviations: Iterable[str]) -> None:
        """Take these in place of the user's earlier abbreviations."""
        stems = [word.removesuffix(".") for phrase in abbreviations for word in phrase.split()]
        self._stops = Stops(self.lang, [*stems, *(stem[:1].upper() + stem[1:] for stem in stems)])

    def __call__(self, doc: Doc) -> Doc:
        """Tag whitespace as spaCy does, and set the sentence boundaries that rules can tell.

        Whitespace stays with the sentence before it, or with the first.
        """
        table: Any = doc.to_array([ORTH, SPACY, SENT_START])
        text, offsets, spaces = text_of(doc.vocab.strings, table)
        starts = table[:, 2].view(np.int64).tolist()
        for position in spaces:
            doc[position].tag_ = SPACE_TAG
        # Given tokens all have a space after them, whatever the writer typed.
        dashes = list(_DASH.finditer(text)) if self.dash_tag else []
        if dashes and (not table[:, 1].all()):
            for dash in dashes:
                if (word := doc.char_span(*dash.span())) and not word[0].tag:
                    word[0].tag_ = self.dash_tag or ""
        if 0 not in starts:
            return doc
        gaps = [(offsets[i], doc[i].text) for i in spaces]
        # A later ruling overrides an earlier one.
        rulings = [
            *self._stops.rulings(text, set(offsets)),
            *at_quotes(text, self.lang, self._stops),
            *at_wide_stops(text),
            *at_other_stops(text),
            *_at_notes(text),
            *_at_lines(text, gaps),
        ]
        if not rulings and not gaps:
            return doc
        wanted = [0] * len(doc)
        for first, last, verdict in rulings:
            for token in range(bisect_left(offsets, first), bisect_right(offsets, last)):
                wanted[token] = verdict
        for token in spaces:
            wanted[token] = GOES_ON
        if spaces[:1] == [0] and len(doc) > 1:
            wanted[1] = GOES_ON
        wanted[0] = STARTS
        wanted = [given or ruled for given, ruled in zip(starts, wanted, strict=True)]
        return set_sentence_starts(doc, np.array(wanted))


def _at_notes(text: str) -> Iterator[Ruling]:
    """A footnote's mark stays with its sentence, and no sentence ends inside a link."""
    if any(map(text.__contains__, _NOTE_MARKS)):
        for marks in _FOOTNOTES.finditer(text):
            start, end = marks.span()
            mark = start - text.endswith(" ", 0, start)
            is_final = text.endswith(_FINAL_MARKS, 0, mark)
            if start and (is_final or not text[start - 1].isspace()):
                yield Ruling(start, end - 1, GOES_ON)
                if is_final and text[end + 1 : end + 2].isupper() and text[end].isspace():
                    yield Ruling(end + 1, end + 1, STARTS)
    if "](" in text:
        for link in _LINK.finditer(text):
            yield Ruling(link.start() + 1, link.end() - 1, GOES_ON)


def _at_lines(text: str, gaps: list[tuple[int, str]]) -> Iterator[Ruling]:
    """Paragraphs and list items. `gaps` has the offset and the text of each whitespace token."""
    line = len(text) - len(text.lstrip())
    if mark := _LIST_MARK.match(text, line):
        yield Ruling(line + 1, mark.end(), GOES_ON)
    ends = [(at, at + len(gap), breaks) for at, gap in gaps if at and (breaks := line_breaks(gap))]
    following = [text[start : start + 1] if breaks == 1 else "" for _, start, breaks in ends[1:]]
    for (offset, start, breaks), third in zip(ends, [*following, ""], strict=False):
        offset -= text[offset - 1] == " "
        may_go_on = offset - line in _WRAPPED and not mark and text[offset - 1] not in ".:;?!"
        is_heading = bool(mark) and text[line] == "#"
        # Even in a narrow column, some of three wrapped lines would start with a small letter.
        is_alone = offset - line < _SHORT and text[start : start + 1].isupper()
        is_alone &= not (text[line].islower() or third.islower() or text[offset - 1] == "-")
        line, mark = start, _LIST_MARK.match(text, start)
        if breaks > 1 or is_heading or is_alone or (mark and not may_go_on):
            yield Ruling(line, line, STARTS)
            if mark:
                yield Ruling(line + 1, mark.end(), GOES_ON)


def set_sentence_starts(doc: Doc, starts: Array) -> Doc:
    """1 is yes, -1 no and 0 unknown. spaCy's setter on a token would scan the Doc each time."""
    column: Any = starts.astype(np.uint64)
    return doc.from_array([SENT_START], column) if len(doc) else doc
